"""The figures that compare configurations. No run that was cut off counts as if it had finished."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from mpscp_mzn.problem.solution import OPTIMAL_GAP
from mpscp_mzn.study.grouping import grouped
from mpscp_mzn.study.rows import Row

SHIFT_SECONDS = 1
PENALTY = 2


@dataclass(frozen=True)
class Score:
    configuration: str
    presolve: str
    runs: int
    solved: int
    unproved: int
    failed: int
    solver_found: int
    """Runs in which the solver itself found the best plan that any run has."""
    solver_proved: int
    common_seconds: float | None
    penalised_seconds: float | None


@dataclass(frozen=True)
class Summary:
    scores: list[Score]
    common_instances: int
    """How many were solved by every configuration that solved any."""
    compared_instances: int
    """How many were run by every configuration."""


def summarise(rows: Sequence[Row]) -> Summary:
    """Instances with no connected plan say nothing about a solver, and are left out."""
    impossible = {row.instance for row in rows if row.status == "infeasible"}
    rows = [row for row in rows if row.instance not in impossible]
    groups = grouped(rows, lambda row: row.label)
    solved = [{row.instance for row in group if row.solved} for group in groups.values()]
    common = _shared([names for names in solved if names])
    compared = _shared([{row.instance for row in group} for group in groups.values()])
    cheapest = _cheapest_plans(rows)

    def found_the_best(row: Row) -> bool:
        if row.plan_from != "solver" or row.solver_total is None:
            return False
        return row.solver_total * (1 - OPTIMAL_GAP) <= cheapest[row.instance]

    def score(label: str, group: list[Row]) -> Score:
        statuses = Counter(row.status for row in group)
        on_common = [row.seconds or 0 for row in group if row.instance in common and row.solved]
        return Score(
            configuration=label,
            presolve=group[0].presolve_asked,
            runs=len(group),
            solved=statuses["optimal"],
            unproved=statuses["feasible"],
            failed=statuses["failed"],
            solver_found=sum(map(found_the_best, group)),
            solver_proved=sum(row.proved_by == "solver" for row in group),
            common_seconds=shifted_geometric_mean(on_common),
            penalised_seconds=_penalised([row for row in group if row.instance in compared]),
        )

    return Summary([score(*group) for group in groups.items()], len(common), len(compared))


def _cheapest_plans(rows: Sequence[Row]) -> dict[str, float]:
    plans = grouped((row for row in rows if row.total_power is not None), lambda row: row.instance)
    return {name: min(row.total_power or 0 for row in group) for name, group in plans.items()}


def shifted_geometric_mean(seconds: Sequence[float]) -> float | None:
    """The shift keeps a few very quick runs from deciding the ranking."""
    if not seconds:
        return None
    return math.exp(fmean(math.log(each + SHIFT_SECONDS) for each in seconds)) - SHIFT_SECONDS


def mean_time(rows: Sequence[Row], seconds: Callable[[Row], float | None]) -> str:
    """The arithmetic mean in words. With a run cut off it is only a lower bound, and says so."""
    count, unproved = len(rows), sum(row.status == "feasible" for row in rows)
    if failed := count - unproved - sum(row.solved for row in rows):
        return f"{failed} of {count} failed"
    if not count or (not unproved and None in map(seconds, rows)):
        return "-"

    def searched(row: Row) -> float:
        """What an unproved run spent beyond its limit went on stopping."""
        return min(seconds(row) or 0, math.inf if row.solved else row.time_limit or math.inf)

    mean = duration(fmean(map(searched, rows)))
    return f"> {mean} ({unproved} of {count} timed out)" if unproved else mean


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    return f"{seconds:.2f}" if seconds < 100 else f"{seconds:.0f}"


def _penalised(rows: Sequence[Row]) -> float | None:
    if any(not row.solved and not 0 < row.time_limit < math.inf for row in rows):
        return None
    return shifted_geometric_mean(
        [(row.seconds or 0) if row.solved else PENALTY * row.time_limit for row in rows]
    )


def _shared(sets: Sequence[set[str]]) -> set[str]:
    return set.intersection(*sets) if sets else set()
