"""report.html: one file that needs no network."""

from __future__ import annotations

import base64
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jinja2

from mpscp_mzn.base.display import amount, gap_percent, printable
from mpscp_mzn.problem.solution import OPTIMAL_GAP
from mpscp_mzn.study.report.findings import Findings
from mpscp_mzn.study.rows import Row
from mpscp_mzn.study.summary import duration


@dataclass(frozen=True)
class Column:
    heading: str
    field: str
    show: Callable[[Any], str] | None = None
    """How a figure is worded. A column without it holds text."""

    def value(self, row: Row) -> Any:
        return getattr(row, self.field)

    def text(self, row: Row) -> str:
        value = self.value(row)
        return "" if value is None else (self.show or str)(value)


def _power(total: float) -> str:
    return amount(total, digits=7)


RUN_COLUMNS = (
    Column("Instance", "instance"),
    Column("Nodes", "nodes", str),
    Column("Configuration", "label"),
    Column("Status", "status"),
    Column("Seconds", "seconds", duration),
    Column("Presolve", "presolve"),
    Column("Proved by", "proved_by"),
    Column("Total", "total_power", _power),
    Column("Plan from", "plan_from"),
    Column("Bound", "lower_bound", _power),
    Column("Bound from", "bound_from"),
    Column("Gap", "gap", lambda gap: "0%" if gap <= OPTIMAL_GAP else gap_percent(gap)),
    Column("Solver's total", "solver_total", _power),
    Column("Solver's bound", "solver_bound", _power),
    Column("Presolve (s)", "presolve_seconds", duration),
    Column("Flatten (s)", "flatten_seconds", duration),
    Column("Solve (s)", "solve_seconds", duration),
    Column("Memory (MiB)", "peak_memory_mib", "{:.0f}".format),
    Column("Variables", "variables", "{:,}".format),
    Column("Constraints", "constraints", "{:,}".format),
)


def page(findings: Findings, cactus: str, scaling: str) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    return environment.get_template("page.html.j2").render(
        findings=findings,
        columns=RUN_COLUMNS,
        disproved={each.claimant for each in findings.contradictions},
        network_options=sorted({row.network_options for row in findings.rows} - {""}),
        cactus=_embedded(cactus),
        scaling=_embedded(scaling),
    )


def _embedded(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _printable(value: object) -> object:
    """A macro's output is markup already. Other text may hold invisible controls."""
    return printable(value) if type(value) is str else value
