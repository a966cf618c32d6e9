"""A table with one row for each node."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import compress

import numpy as np

from mpscp_mzn.base.arrays import Floats
from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Points
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.columns import Column, Row, gather
from mpscp_mzn.formats.tables.node_roles import read_roles
from mpscp_mzn.formats.tables.numbers import Numbers, is_number
from mpscp_mzn.formats.tables.roles import Roles
from mpscp_mzn.formats.tables.units import converted, length_unit, read_caps

# From the deepest sea to beyond the geostationary orbit, in metres.
LOWEST, HIGHEST = -12_000, 1e8
TEXTS = ("id", "first", "roles")
SUMMARY = re.compile(r"(grand )?(totals?|totale|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
NEGATIVE_HEMISPHERES = {"lat": r"(?i)(?<![a-z])(s|south)\W*$", "lon": r"(?i)(?<![a-z])(w|west)\W*$"}


def read_points(source: Source, header: list[str], roles: Roles, rows: Iterable[Row]) -> Points:
    if source.hints.measure:
        raise source.error("--measure is for link tables and matrices, but this file has points.")
    if "id" not in roles and "id" not in source.hints.columns and 0 not in roles.values():
        roles = roles | {"first": 0}
    columns = gather(source, header, roles, rows, limits.NODES)
    numbers = Numbers(source, (c for role, c in columns.items() if role not in TEXTS))
    in_degrees = "lat" in columns
    if in_degrees:
        unit: str | None = "m"
        axes = [_degrees(source, numbers, columns[axis], axis) for axis in ("lat", "lon")]
    else:
        plane = columns["x"], columns["y"]
        unit = length_unit(source, plane[0]) or length_unit(source, plane[1])
        axes = [converted(source, column, numbers.read(column), unit) for column in plane]
        if unit is None and not source.hints.columns.keys() & {"x", "y"}:
            _question_degrees(source, np.column_stack(axes))
    heights = _heights(source, numbers, columns, unit)
    _refuse_summary_row(source, columns)
    return Points(
        ids=_ids(source, columns, len(axes[0])),
        # Transposed, so that each axis lies in one piece for the distance sums.
        positions=np.array(axes if heights is None else [*axes, heights]).T,
        in_degrees=in_degrees,
        length_unit=unit,
        caps=read_caps(source, numbers, columns, unit),
        roles=read_roles(source, columns["roles"]) if "roles" in columns else None,
    )


def _degrees(source: Source, numbers: Numbers, column: Column, axis: str) -> Floats:
    if column.unit in ("rad", "m", "km", "ft"):
        raise source.error(f"the column {quoted(column.label)} must be in degrees.")
    values = numbers.read(column, axis=axis)
    hemisphere = re.search(NEGATIVE_HEMISPHERES[axis], column.label)
    # "(E/W)" names both, and a minus sign has made the choice already.
    if hemisphere and "/" not in column.label and (values >= 0).all():
        source.note(f"The column {quoted(column.label)} was negated, as its hemisphere asks.")
        values = -values
    if axis == "lat":
        cause = "but a latitude lies between -90 and 90. Is this the longitude, or not degrees?"
        numbers.refuse(column, abs(values) > 90, cause)
    else:
        cause = "but a longitude lies between -180 and 180, or between 0 and 360."
        numbers.refuse(column, (values < -180) | (values > 360), cause)
    return values


def _question_degrees(source: Source, points: Floats) -> None:
    """GIS programs head longitude and latitude X and Y: long decimals, far from the origin."""
    smaller, larger = np.sort(abs(points).max(axis=0))
    if smaller > 90 or larger > 180:
        return
    spans = np.ptp(points, axis=0)
    # A network across the date line is a tight cluster too.
    span = np.minimum(spans, np.ptp(points % 360, axis=0)).max()
    whole, short = (np.allclose(points.round(n), points, rtol=0, atol=1e-9) for n in (1, 2))
    cure = "name their columns with --lat and --lon"
    if 0 < span < min(2, larger / 10) and not short:
        raise source.error(
            f"the positions look like degrees. If they are, {cure}. "
            "If they are lengths, name them with --x and --y."
        )
    if span > 0 and not whole and span < abs(points).min(axis=0).max():
        source.note(f"The positions were taken as lengths. If they are degrees, {cure}.")


def _refuse_summary_row(source: Source, columns: dict[str, Column]) -> None:
    """A spreadsheet's last row may add up the others, and would pass for a distant node."""
    names = columns.get("id") or columns.get("first")
    if names is None or len(names.cells) < 3 or not SUMMARY.fullmatch(names.cells[-1]):
        return
    raise source.error(
        f"the row {quoted(names.cells[-1])} looks like a summary, not a node. "
        "Delete it, or rename the node.",
        names.lines[-1],
    )


def _heights(
    source: Source, numbers: Numbers, columns: dict[str, Column], unit: str | None
) -> Floats | None:
    column = columns.get("z") or columns.get("altitude")
    if column is None or not any(column.cells):
        return None
    in_degrees = "lat" in columns
    optional = in_degrees or "z" not in columns
    heights = converted(source, column, numbers.read(column, optional=optional), unit)
    if unknown := list(compress(column.lines, np.isnan(heights))):
        source.note_lines("Heights were left out, because some nodes have none", unknown)
        return None
    if in_degrees:
        numbers.refuse(column, (heights < LOWEST) | (heights > HIGHEST), "which no altitude is.")
        if heights.any():
            zeros = list(compress(column.lines, heights == 0))
            source.note_lines("An altitude of 0 counts as given (--z none ignores all)", zeros)
    elif optional:
        source.note(f"The column {quoted(column.label)} was used as z. --z none leaves it out.")
    return heights


def _ids(source: Source, columns: dict[str, Column], count: int) -> list[str]:
    if (column := columns.get("id")) and any(column.cells):
        return checked_ids(source, column, "--id names another column, or none.")
    if (first := columns.get("first")) and _could_be_ids(first):
        source.note("The ids are from the first column. --id names another, or none.")
        return checked_ids(source, first)
    if first and any(first.cells):
        source.note("The nodes were numbered from 1. --id names a column of ids.")
    return [str(number) for number in range(1, count + 1)]


def _could_be_ids(column: Column) -> bool:
    """Distinct names or whole numbers, rather than some measurement."""
    cells = column.cells
    if len(set(cells)) < len(cells) or not all(cells):
        return False
    return all(map(str.isdigit, cells)) or not all(map(is_number, cells))


def checked_ids(source: Source, column: Column, cure: str = "") -> list[str]:
    first_seen: dict[str, int] = {}
    for name, line in zip(column.cells, column.lines, strict=True):
        if not name:
            raise source.error(f"the id is missing. {cure}".strip(), line)
        if name in first_seen:
            where = f"{source.line_word} {first_seen[name]}"
            raise source.error(f"the id {quoted(name)} is also on {where}. {cure}".strip(), line)
        first_seen[str(name)] = line
    return list(first_seen)
