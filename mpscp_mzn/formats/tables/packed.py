"""Gives columns of their own to a position in one cell: POINT (7.6 45.1), or "45.1, 7.6"."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.columns import Row, fitted
from mpscp_mzn.formats.tables.numbers import Exact, is_blank

NUMBER = r"([-+]?\d{1,40}(?:\.\d{1,40})?(?:e[-+]?\d{1,2})?)"
WELL_KNOWN_TEXT = re.compile(
    rf"(?i)(?:multi)?point ?(?:zm? ?)?\({{1,2}}"
    rf"{NUMBER} {NUMBER}(?: {NUMBER}(?: \S{{1,40}}?)?)?\){{1,2}}"
)
PAIR_IN_TEXT = re.compile(r"\s*\(?(-?\d{1,3}\.\d+)\s*[,;]\s*(-?\d{1,3}\.\d+)\)?\s*")


class Packed(NamedTuple):
    column: int
    pattern: re.Pattern[str]
    header: list[str]
    """The table's own headings, and then those of the parts."""


def packed_below(header: list[str], rows: list[Row]) -> Packed | None:
    for pattern, parts in (WELL_KNOWN_TEXT, "xyz"), (PAIR_IN_TEXT, "01"):
        for column, name in enumerate(header):
            cells = (cells[column] for _, cells in rows if column < len(cells))
            if name and not pattern.fullmatch(name) and any(map(pattern.fullmatch, cells)):
                return Packed(column, pattern, [*header, *(f"{name}.{part}" for part in parts)])
    return None


def unpacked(source: Source, packed: Packed, rows: Iterable[Row]) -> Iterator[Row]:
    count = packed.pattern.groups
    for row in rows:
        cells = fitted(source, row, len(packed.header) - count)
        cell = cells[packed.column]
        if found := packed.pattern.fullmatch(cell):
            yield row[0], [*cells, *(Exact(part) if part else "" for part in found.groups())]
        elif is_blank(cell) or cell.upper().endswith("EMPTY"):
            yield row[0], [*cells, *[""] * count]
        else:
            raise source.error(f"{quoted(cell)} is not one position, like those around it.", row[0])
