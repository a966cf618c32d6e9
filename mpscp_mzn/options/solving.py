"""The options of a run, checked before any work is done."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mpscp_mzn.errors import InputError
from mpscp_mzn.model.choices import ModelChoice

if TYPE_CHECKING:
    from mpscp_mzn.problem.network import Network

LINEAR_SOLVER = "highs"
# The quickest for each formulation, by docs/speed.md and docs/paper.md.
DEFAULT_SOLVERS = {"strong": "gecode", "paper": "ortools"}
DEFAULT_TIME_LIMIT = 300.0
DEFAULT_WINDOW, LARGEST_WINDOW = 40, 500
METHODS = ("auto", "exact", "local")


@dataclass(frozen=True, kw_only=True)
class Settings:
    model: ModelChoice
    solver: str | None = None
    root: str | None = None
    time_limit: float = DEFAULT_TIME_LIMIT
    gap: float = 0
    threads: int | None = None
    seed: int = 0
    minizinc: str | os.PathLike[str] | None = None
    keep: str | os.PathLike[str] | None = None
    method: str = "auto"
    window: int = DEFAULT_WINDOW
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if math.isnan(self.time_limit) or self.time_limit < 0:
            raise InputError(f"The time limit must be 0 (none) or more, not {self.time_limit:g}.")
        if not 0 <= self.gap < 1:
            raise InputError(
                f"The gap is a share from 0 to below 1, such as 0.01 for 1 %, not {self.gap:g}."
            )
        if self.threads is not None and self.threads < 1:
            raise InputError(f"The number of threads must be 1 or more, not {self.threads}.")
        if not 0 <= self.seed < 2**31:
            raise InputError(f"The seed must be from 0 to {2**31 - 1}, not {self.seed}.")
        if self.method not in METHODS:
            raise InputError(f"There is no method {self.method!r}. Use auto, exact or local.")
        if self.method == "local" and self.model.formulation == "paper":
            raise InputError(
                "The local method solves its windows with the strong formulation. "
                "Use --method exact with --formulation paper, --cuts or --include."
            )
        if not 3 <= self.window <= LARGEST_WINDOW:
            raise InputError(f"A window has from 3 to {LARGEST_WINDOW} nodes, not {self.window}.")

    def root_in(self, network: Network) -> int:
        if self.root is None:
            return 0
        if self.root not in network.ids:
            raise InputError(
                f"The root {self.root!r} is not a node's id. The first id is {network.ids[0]!r}."
            )
        return network.ids.index(self.root)
