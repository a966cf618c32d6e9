"""The nodes of a saved plan, from its columns, whether those came from CSV or from JSON."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from decimal import Decimal

from mpscp_mzn.formats.source import Source, listed, quoted
from mpscp_mzn.formats.tables.columns import Column
from mpscp_mzn.formats.tables.headings import parse_heading
from mpscp_mzn.formats.tables.numbers import Numbers
from mpscp_mzn.problem.saved_plan import SavedNode

POWER_UNITS = {"mw": "mW", "ma": "mA"}
NUMERIC = ("power", "dbm", "range")
FLOAT_DIGITS = 17


def field_named(heading: str) -> str | None:
    """The field of `SavedNode` that a column holds, if any."""
    role, unit, _ = parse_heading(heading)
    bare = re.sub(r"[(\[].*|[\W_]", "", heading).lower()
    if role in ("power", "sent_at"):
        return "dbm" if unit == "dBm" else "power"
    if bare in ("dbm", "range", "parent"):
        return bare
    return "power_unit" if bare == "powerunit" else "id" if role == "id" else None


def names_a_plan(header: list[str]) -> bool:
    fields = set(map(field_named, header))
    return "id" in fields and not fields.isdisjoint(("power", "dbm"))


def columns_of(source: Source, header: list[str], line: int) -> dict[str, int]:
    """Each field's column, counted from 0."""
    found: dict[str, list[int]] = {}
    for column, heading in enumerate(header):
        if field := field_named(heading):
            found.setdefault(field, []).append(column)
    best = min(parse_heading(header[column]).rank for column in found["id"])
    found["id"] = [column for column in found["id"] if parse_heading(header[column]).rank == best]
    for field, columns in found.items():
        if len(columns) > 1:
            names = listed([header[column] for column in columns])
            raise source.error(f"{names} could each be the {field}. Rename all but one.", line)
    return {field: columns[0] for field, columns in found.items()}


def saved_nodes(
    source: Source, columns: Mapping[str, Column], unit: str | None = None
) -> tuple[SavedNode, ...]:
    """`unit` is that of the powers, where the plan states one for all of them."""
    ids = columns["id"]
    numbers = Numbers(source, [columns[field] for field in NUMERIC if field in columns])
    values = {field: _decimals(numbers, columns[field]) for field in NUMERIC if field in columns}
    unit = (columns["power"].unit if "power" in columns else None) or unit
    nodes: dict[str, SavedNode] = {}
    for row, (name, line) in enumerate(zip(ids.cells, ids.lines, strict=True)):
        power, dbm, reach = (values[field][row] if field in values else None for field in NUMERIC)
        parent, own_unit = (
            columns[field].cells[row] if field in columns else ""
            for field in ("parent", "power_unit")
        )
        if not name:
            raise source.error("the id is missing.", line)
        if name in nodes:
            raise source.error(f"the id {quoted(name)} is used more than once.", line)
        if power is None and dbm is None:
            raise source.error(f"{quoted(name)} has neither a power nor a dbm.", line)
        if power is not None and power < 0:
            raise source.error(
                f"the power of {quoted(name)} is below zero. If it is in dBm, call it dbm.", line
            )
        nodes[name] = SavedNode(
            id=str(name),
            power=power,
            dbm=dbm,
            power_unit=_power_unit(source, own_unit or unit, line),
            range=None if reach is None else float(reach),
            parent=str(parent) or None,
        )
    return tuple(nodes.values())


def _decimals(numbers: Numbers, column: Column) -> list[Decimal | None]:
    values = numbers.read(column, optional=True).tolist()
    return [
        None if math.isnan(value) else Decimal(f"{value:.{_digits_in(cell) - 1}e}")
        for value, cell in zip(values, column.cells, strict=True)
    ]


def _digits_in(cell: str) -> int:
    significant = re.sub(r"[eE].*|\D", "", cell).lstrip("0")
    return min(max(len(significant), 1), FLOAT_DIGITS)


def _power_unit(source: Source, written: str | None, line: int) -> str | None:
    if written and written.lower() not in POWER_UNITS:
        raise source.error(
            f"the power is in {quoted(written)}. Give it in mW or mA, or as dbm.", line
        )
    return POWER_UNITS[written.lower()] if written else None
