"""One run's result as the reports see it, derived from the saved record."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mpscp_mzn.errors import InfeasibleError
from mpscp_mzn.model.choices import ModelChoice
from mpscp_mzn.study.design import Configuration

# Totals closer than this differ only by rounding.
SAME_PLAN = 1e-9
RESULT_FIGURES = ("total_power", "lower_bound", "gap", "mst_power", "seconds")
SOLVER_FIGURES = ("start_total", "solver_total", "solver_bound")
STAGE_FIGURES = ("presolve_seconds", "flatten_seconds", "solve_seconds")


@dataclass(frozen=True, kw_only=True)
class Row:
    """The fields are the columns of runs.csv. None is a figure that is not known."""

    instance: str
    nodes: int
    solver: str
    formulation: str
    cuts: str
    status: str
    total_power: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    found_by: str = ""
    bound_from: str = ""
    start_total: float | None = None
    solver_total: float | None = None
    solver_bound: float | None = None
    mst_power: float | None = None
    presolve_seconds: float | None = None
    flatten_seconds: float | None = None
    solve_seconds: float | None = None
    wall_seconds: float | None = None
    peak_memory_mib: float | None = None
    variables: int | None = None
    constraints: int | None = None
    time_limit: float = 0
    threads: int = 1
    solver_threads: int | None = None
    seed: int = 0
    network_options: str = ""
    solve_options: str = ""
    solver_origin: str = ""
    solver_version: str = ""
    minizinc_version: str = ""
    mpscp_mzn_version: str = ""
    source_digest: str = ""
    python_version: str = ""
    highspy_version: str = ""
    numpy_version: str = ""
    ortools_version: str = ""
    host: str = ""
    hardware: str = ""
    system: str = ""
    finished_at: str = ""
    notes: str = ""
    error: str = ""

    @property
    def label(self) -> str:
        """The configuration: solver, formulation and cuts."""
        return f"{self.solver} {self.formulation} {self.cuts}".strip()

    @property
    def solved(self) -> bool:
        return self.status == "optimal"

    @property
    def plan_from(self) -> str:
        """Stricter than `found_by`: with strong, the solver may just hand back presolve's plan."""
        if self.formulation != "strong" or self.total_power is None:
            return self.found_by
        if self.start_total is None:
            was_known = self.solved and self.bound_from != "solver"
        else:
            was_known = self.start_total <= self.total_power * (1 + SAME_PLAN)
        return "presolve" if was_known else self.found_by


def row_from(record: Mapping[str, Any]) -> Row:
    """Raises KeyError, TypeError or ValueError if the record is damaged."""
    run = record["run"]
    model = ModelChoice(str(run["formulation"]), tuple(map(int, run["cuts"])))
    facts = {**record["software"], **record["machine"]}
    return Row(
        instance=str(run["instance"]),
        nodes=int(run["nodes"]),
        solver=str(run["solver"]),
        formulation=model.formulation,
        cuts=Configuration(run["solver"], model).cuts,
        time_limit=float(run["time_limit"]),
        threads=int(run["threads"]),
        seed=int(run["seed"]),
        network_options=_spelt_out(run["network_options"]),
        solve_options=_spelt_out(run.get("solve_options", {})),
        finished_at=str(record["finished_at"]),
        **_figures(record, ("wall_seconds", "peak_memory_mib")),
        **_texts(facts),
        **_outcome(record),
    )


def _spelt_out(options: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={value}" for name, value in dict(options).items())


def _outcome(record: Mapping[str, Any]) -> dict[str, Any]:
    if record["error"] is not None:
        # A failed solver's run still prints the heuristic's plan. That is no result of its own.
        infeasible = record["exit_code"] == InfeasibleError.exit_code
        return {"status": "infeasible" if infeasible else "failed", "error": str(record["error"])}
    result = record["result"]
    statistics = dict(result.get("statistics") or {})
    if result["status"] not in ("optimal", "feasible"):
        raise ValueError(f"There is no status {result['status']!r}.")
    sizes = {name: statistics.get(name) for name in ("variables", "constraints")}
    sizes["solver_threads"] = statistics.get("threads")
    return {
        "status": result["status"],
        "found_by": str(result["found_by"]),
        "notes": " ".join(result["notes"]),
        "bound_from": str(statistics.get("bound_from") or ""),
        **{name: _finite(result[name]) for name in RESULT_FIGURES},
        **_figures(statistics, SOLVER_FIGURES + STAGE_FIGURES),
        **{name: None if size is None else int(size) for name, size in sizes.items()},
    }


def _figures(values: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: None if values.get(name) is None else _finite(values[name]) for name in names}


def _finite(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number.")
    return float(value)


def _texts(facts: Mapping[str, Any]) -> dict[str, Any]:
    return {name: str(text) for name, text in facts.items() if name in Row.__dataclass_fields__}
