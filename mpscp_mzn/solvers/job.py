"""A job for MiniZinc, and the reports that come back."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from mpscp_mzn.solvers.catalogue import BUNDLED_ID, Entry
from mpscp_mzn.solvers.driver import minizinc


@dataclass(frozen=True, kw_only=True)
class Job:
    driver: minizinc.Driver
    solver: Entry
    model: str
    data: str
    includes: tuple[Path, ...]
    """The user's own MiniZinc files."""
    seconds: float
    threads: int
    gap: float
    seed: int
    keep: str | os.PathLike[str] | None
    """A folder for the model, the data and the log."""

    def flags(self) -> dict[str, Any]:
        """MiniZinc refuses a flag that the solver does not list."""
        configuration = self.solver.configuration
        assert configuration is not None
        takes = set(configuration.stdFlags)
        flags: dict[str, Any] = {
            "intermediate_solutions": bool(takes & {"-i", "-a"}),
            "free_search": self.solver.dialect == "sat" and "-f" in takes,
        }
        if math.isfinite(self.seconds):
            # MiniZinc takes 0 ms to mean no limit, and its count has 31 bits.
            flags["time_limit"] = timedelta(seconds=min(max(self.seconds, 0.002), 2e6))
        if "-p" in takes:
            flags["processes"] = self.threads
        if "-r" in takes:
            flags["random_seed"] = self.seed
        if configuration.id.startswith((BUNDLED_ID, "org.minizinc.mip.")):
            flags["relGap"] = repr(self.gap)
        return flags


@dataclass(frozen=True)
class Flattened:
    seconds: float
    variables: int
    constraints: int


@dataclass(frozen=True)
class Found:
    values: dict[str, Any]


@dataclass(frozen=True)
class Bounded:
    """No solution has a lower objective. A final bound ends a complete search."""

    objective: float
    is_final: bool = False


@dataclass(frozen=True)
class Unsatisfiable:
    """The solver says, with this word, that there is no best solution at all."""

    word: str


@dataclass(frozen=True)
class GaveUp:
    """The solver ended without a proof, although it had time left or had found a solution."""

    said_unknown: bool


Report = Flattened | Found | Bounded | Unsatisfiable | GaveUp
