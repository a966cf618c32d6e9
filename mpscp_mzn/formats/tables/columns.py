"""Gathers the wanted columns from a stream of rows."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress

from mpscp_mzn.formats.limits import Limit
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables.headings import parse_heading

Row = tuple[int, list[str]]
"""A line number, and that line's cells with no space around them. Never wholly blank."""


@dataclass(frozen=True)
class Column:
    label: str
    cells: list[str]
    lines: Sequence[int]
    unit: str | None = None

    @property
    def is_from_list(self) -> bool:
        return isinstance(self.label, InList)


class InList(str):
    """The heading that we gave to one part of a JSON list, such as position.x."""

    __slots__ = ()


class Nested(str):
    """The names of folders, one inside another, as outer/inner."""

    __slots__ = ()


def rows_of(columns: dict[str, Column], kept: Sequence[bool]) -> dict[str, Column]:
    lines = array("q", compress(next(iter(columns.values())).lines, kept))
    return {
        role: replace(column, cells=list(compress(column.cells, kept)), lines=lines)
        for role, column in columns.items()
    }


def gather(
    source: Source, header: list[str], roles: dict[str, int], rows: Iterable[Row], limit: Limit
) -> dict[str, Column]:
    """Only these columns are kept, and equal cells share one string, to spare memory."""
    lines = array("q")
    kept: list[tuple[int, list[str]]] = [(position, []) for position in roles.values()]
    shared = dict[str, str]().setdefault
    short: list[int] = []
    for line, cells in rows:
        if len(cells) != len(header):
            if len(cells) < len(header) and source.delimiter:
                short.append(line)
            cells = fitted(source, (line, cells), len(header))
        lines.append(line)
        if len(lines) > limit.most:
            raise source.error(limit.complaint, line)
        for position, column in kept:
            cell = cells[position]
            column.append(shared(cell, cell) if type(cell) is str else cell)
    if not lines:
        raise source.error("there are no rows below the header.")
    source.note_lines("Cells missing from short rows were taken to be the last ones", short)
    return {
        role: Column(header[position], cells, lines, parse_heading(header[position]).unit)
        for role, (position, cells) in zip(roles, kept, strict=True)
    }


def fitted(source: Source, row: Row, width: int) -> list[str]:
    """The row's cells at the table's width, if that leaves no doubt about their columns."""
    line, cells = row
    if any(cells[width:]) or (source.delimiter == " " and len(cells) < width):
        hint = ""
        if len(cells) > width and source.delimiter in (",", " "):
            hint = (
                f" A value with a {'comma' if source.delimiter == ',' else 'space'} needs quotes."
            )
        raise source.error(f"there are {len(cells)} values for {width} columns.{hint}", line)
    return cells[:width] + [""] * (width - len(cells))
