"""Brings columns of lengths and of caps to the units that the network uses."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from mpscp_mzn.base.arrays import Floats
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.columns import Column
from mpscp_mzn.formats.tables.headings import SPELLINGS, UNITS
from mpscp_mzn.formats.tables.numbers import Numbers, is_blank
from mpscp_mzn.formats.tables.roles import CAPS
from mpscp_mzn.problem.lengths import METRES_IN
from mpscp_mzn.problem.radio import MAX_DB


def with_unit_in_heading(column: Column) -> Column:
    """A table made for reading writes 120 m in each cell."""
    filled = (cell for cell in column.cells if not is_blank(cell))
    match = re.search(r"(?<=\d) ?([A-Za-z]{1,12})$", next(filled, ""))
    unit = UNITS.get(match[1].lower()) if match else None
    if match is None or unit is None or column.unit not in (None, unit):
        return column
    if not all(
        cell.endswith(match[0]) and cell[: -len(match[0])][-1:].isdigit() for cell in filled
    ):
        return column
    return replace(column, cells=[cell.removesuffix(match[0]) for cell in column.cells], unit=unit)


def length_unit(source: Source, column: Column) -> str | None:
    if column.unit is None or column.unit in METRES_IN:
        return column.unit
    if column.unit in SPELLINGS:
        cure = " Name degrees with --lat and --lon." if column.unit == "deg" else ""
        raise source.error(f"the column {quoted(column.label)} does not hold lengths.{cure}")
    source.note(f"The unit of the column {quoted(column.label)} is not known, and was ignored.")
    return None


def converted(source: Source, column: Column, values: Floats, unit: str | None) -> Floats:
    """The lengths in `unit`. A column with no unit of its own is taken to be in it already."""
    own = length_unit(source, column)
    if own is None or own == unit:
        return values
    if unit is None:
        source.note(f"Lengths with no unit were taken to be in {own}, like {quoted(column.label)}.")
        return values
    source.note(f"The column {quoted(column.label)} was converted to {unit}.")
    with np.errstate(over="ignore"):
        return values * METRES_IN[own] / METRES_IN[unit]


def read_caps(
    source: Source, numbers: Numbers, columns: dict[str, Column], unit: str | None
) -> dict[str, Floats]:
    """Each row's caps. A blank is no cap."""
    caps = {}
    for role in CAPS:
        if (column := columns.get(role)) is None:
            continue
        values = numbers.read(column, optional=True, unbounded=True)
        if role == "max_dbm":
            absurd = np.isfinite(values) & (abs(values) > MAX_DB)
            numbers.refuse(column, absurd, "which no radio can be set to.")
        else:
            numbers.refuse(column, values < 0, "but a cap must be zero or more.")
        if role == "max_range":
            values = converted(source, column, values, unit)
        elif role == "max_power":
            values = _in_milliwatts(source, column, values, columns.get("power"))
        caps[role] = np.where(np.isnan(values), np.inf, values)
    return caps


def _in_milliwatts(source: Source, cap: Column, values: Floats, power: Column | None) -> Floats:
    if cap.unit is None or (power is not None and power.unit in (None, cap.unit)):
        return values
    if cap.unit not in ("mW", "W"):
        raise source.error(f"the column {quoted(cap.label)} must be in mW, W or dBm.")
    if not source.hints.has_budget:
        raise source.error(f"a cap in {cap.unit} needs a link budget: give --sensitivity.")
    with np.errstate(over="ignore"):
        return values * (1000 if cap.unit == "W" else 1)
