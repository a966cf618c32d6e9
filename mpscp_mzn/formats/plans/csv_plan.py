"""The plan as CSV: one row per node."""

from __future__ import annotations

import csv
import io
import re

from mpscp_mzn.problem.rules import PLAN_RULES
from mpscp_mzn.problem.solution import Solution

# Spreadsheets run a cell that starts like this, unless an apostrophe comes first. Ids that
# already have apostrophes there get one more, so that reading can always take one off.
FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
# Scripts that read a plain plan count on its columns.
ONLY_UNDER_RULES = ("role", "hops", "critical")


def plan_csv(solution: Solution) -> str:
    nodes = solution.node_records()
    if solution.network.power_unit is not None:
        nodes = [node | {"power_unit": solution.network.power_unit} for node in nodes]
    if rules := solution.rules:
        for_all = {name: rules[name] for name in PLAN_RULES if name in rules}
        nodes = [node | {"critical": str(node["critical"]).lower()} | for_all for node in nodes]
    header = [name for name in nodes[0] if rules or name not in ONLY_UNDER_RULES]
    return "\n".join(
        [_line([*header]), *(_line([node[name] for name in header]) for node in nodes)]
    )


def unguarded(cell: str) -> str:
    """The id that a cell stands for: without the apostrophe that `plan_csv` put before it."""
    return cell.removeprefix("'") if FORMULA.match(cell) else cell


def _line(values: list[object]) -> str:
    cells = [f"'{v}" if isinstance(v, str) and FORMULA.match(v) else v for v in values]
    # A spreadsheet may split at semicolons or tabs too, and find a formula inside an id.
    # An id that starts with # or // would pass for a comment, and spaces at its ends for padding.
    risky = any(isinstance(cell, str) and re.search(r"[;\t]|^[#/\s]|\s$", cell) for cell in cells)
    line = io.StringIO()
    csv.writer(line, quoting=csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL).writerow(cells)
    return line.getvalue().removesuffix("\r\n")
