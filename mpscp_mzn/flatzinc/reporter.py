"""What a back end is told, and how its findings are printed in FlatZinc's output format."""

from __future__ import annotations

import enum
import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TextIO

from mpscp_mzn.flatzinc.parser import FlatModel, Number, Output, Scalar
from mpscp_mzn.flatzinc.program import Program

SECONDS_BETWEEN_BOUNDS = 0.25


@dataclass(frozen=True)
class Limits:
    deadline: float
    threads: int
    gap: float
    seed: int

    @property
    def seconds_left(self) -> float:
        return max(0.001, self.deadline - time.monotonic())


class Ending(enum.Enum):
    """A back end reports COMPLETE when it stops at the wanted gap, too."""

    COMPLETE = enum.auto()
    STOPPED = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()


class Reporter:
    """Back ends may call this from their own threads."""

    def __init__(
        self, flat: FlatModel, program: Program, stream: TextIO, intermediate: bool, stats: bool
    ) -> None:
        self._flat, self._program, self._stream = flat, program, stream
        self._intermediate, self._stats = intermediate, stats
        self._best: Number = math.inf
        self._bound = -math.inf
        self._held_back = ""
        self._bound_printed_at = -math.inf
        self._lock = threading.Lock()

    def solution(self, raw_values: Sequence[float]) -> None:
        values = self._program.tidy(raw_values)
        objective = self._program.objective(values)
        with self._lock:
            if objective >= self._best or objective > self._program.cutoff + _slack(objective):
                return
            self._best = objective
            lines = [self._assignment(output, values) for output in self._flat.outputs]
            self._held_back = "".join(lines) + "----------\n"
            if self._intermediate:
                self._print_solution()

    def bound(self, bound: float) -> None:
        with self._lock:
            if math.isfinite(bound) and bound > self._bound:
                self._bound = bound
                if time.monotonic() > self._bound_printed_at + SECONDS_BETWEEN_BOUNDS:
                    self._print_bound()

    def finish(self, ending: Ending) -> None:
        found = self._best < math.inf
        # A solver's tolerances can make its own idea of the best objective too low.
        unbeaten = min(self._best, self._program.cutoff)
        proved = ending is Ending.COMPLETE and self._bound >= unbeaten - _slack(unbeaten)
        self._print_solution()
        self._print_bound()
        if found:
            # For a satisfaction problem this line would mean that there are no more solutions.
            self._write("==========\n" if proved and self._flat.goal != "satisfy" else "")
        elif ending is Ending.INFEASIBLE or proved:
            # Proved, yet nothing found: the optimum lies beyond the objective's domain.
            self._write("=====UNSATISFIABLE=====\n")
        elif ending is Ending.UNBOUNDED:
            self._write("=====UNSATorUNBOUNDED=====\n")
        else:
            self._write("=====UNKNOWN=====\n")

    def _print_solution(self) -> None:
        self._write(self._held_back)
        self._held_back = ""

    def _print_bound(self) -> None:
        if self._stats and math.isfinite(self._bound) and self._flat.goal != "satisfy":
            self._bound_printed_at = time.monotonic()
            bound = self._program.sign * float(min(self._bound, self._best))
            self._write(f"%%%mzn-stat: objectiveBound={bound!r}\n%%%mzn-stat-end\n")

    def _assignment(self, output: Output, values: Sequence[Number]) -> str:
        def show(scalar: Scalar) -> str:
            value = self._program.value_of(scalar, values)
            return str(bool(value)).lower() if output.is_boolean else repr(value)

        if not isinstance(output.value, list):
            return f"{output.name} = {show(output.value)};\n"
        shape, members = ", ".join(output.index_sets), ", ".join(map(show, output.value))
        return f"{output.name} = array{len(output.index_sets)}d({shape}, [{members}]);\n"

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()


def _slack(objective: Number) -> float:
    return max(1e-6, 1e-9 * abs(objective))
