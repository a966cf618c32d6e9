"""The plan as CSV: one row per node."""

from __future__ import annotations

import csv
import io
import re

from mpscp_mzn.problem.solution import Solution

# Spreadsheets run a cell that starts like this, unless an apostrophe comes first. Ids that
# already have apostrophes there get one more, so that reading can always take one off.
FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")


def plan_csv(solution: Solution) -> str:
    nodes = solution.node_records()
    if solution.network.power_unit is not None:
        nodes = [node | {"power_unit": solution.network.power_unit} for node in nodes]
    return "\n".join([_line(list(nodes[0])), *(_line(list(node.values())) for node in nodes)])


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
