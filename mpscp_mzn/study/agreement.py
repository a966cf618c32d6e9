"""Checks the runs on each instance against each other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from mpscp_mzn.base.display import amount
from mpscp_mzn.problem.solution import OPTIMAL_GAP
from mpscp_mzn.study.grouping import grouped
from mpscp_mzn.study.rows import Row


@dataclass(frozen=True)
class Contradiction:
    claimant: Row
    """The run whose claim is false, since `witness` holds a checked plan that disproves it."""
    witness: Row
    claim: str

    def __str__(self) -> str:
        return (
            f"{self.claimant.instance}: {self.claimant.label} claims {self.claim}, but "
            f"{self.witness.label} has a plan of {amount(self.witness.total_power or 0)}."
        )


def contradictions(rows: Iterable[Row]) -> list[Contradiction]:
    by_instance = grouped(rows, lambda row: row.instance)
    return [found for rivals in by_instance.values() for found in _among(rivals)]


def _among(rows: Sequence[Row]) -> Iterator[Contradiction]:
    """Whatever contradicts any plan contradicts the cheapest one."""
    plans = [(row.total_power, row) for row in rows if row.total_power is not None]
    if not plans:
        return
    cheapest, witness = min(plans, key=lambda plan: plan[0])

    def too_high(figure: float) -> bool:
        return figure * (1 - OPTIMAL_GAP) > cheapest

    for row in rows:
        total, bound = row.total_power or 0, max(row.lower_bound or 0, row.solver_bound or 0)
        if row.status == "infeasible":
            yield Contradiction(row, witness, "that no plan exists")
        elif row.solved and too_high(total):
            yield Contradiction(row, witness, f"an optimum of {amount(total)}")
        elif too_high(bound):
            yield Contradiction(row, witness, f"a lower bound of {amount(bound)}")
