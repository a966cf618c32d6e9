"""Rows of cells, whether from text, a workbook or JSON, read as points or as links."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables.bare import read_bare
from mpscp_mzn.formats.tables.columns import Row
from mpscp_mzn.formats.tables.headings import parse_heading, unit_named
from mpscp_mzn.formats.tables.links import read_links
from mpscp_mzn.formats.tables.matrix import labels_of, read_labelled
from mpscp_mzn.formats.tables.numbers import is_number
from mpscp_mzn.formats.tables.packed import packed_below, unpacked
from mpscp_mzn.formats.tables.points import read_points
from mpscp_mzn.formats.tables.roles import (
    has_ids,
    is_header,
    is_link_header,
    link_roles,
    numeric_columns,
    point_roles,
)

HEADER_WITHIN = 50
NO_UNIT = ("", "-", "[-]", "(-)")


def read_table(source: Source, all_rows: Iterable[Row]) -> Contents:
    """Find the header among the first rows, if there is one, and read what is below it."""
    rest = iter(all_rows)
    head = list(islice(rest, HEADER_WITHIN))
    if not head:
        raise source.error("there are no nodes in it.")
    for at, (line, cells) in enumerate(head):
        below = head[at + 1 :]
        if labels := labels_of(source, cells, below):
            _skip_titles(source, head[:at], range(1, len(labels)))
            return read_labelled(source, (line, labels), chain(below, rest))
        if is_header(cells, source.hints) and not _header_follows(source, below):
            _skip_titles(source, head[:at], numeric_columns(cells, source.hints))
            header = cells
            if below and _is_row_of_units(source, cells, below[0][1]):
                header = _with_units(cells, below.pop(0)[1])
            rows = _without_repeats(source, cells, chain(below, rest))
            return read_under_header(source, (line, header), rows)
        # A matrix is too wide to search any further.
        if len(cells) > HEADER_WITHIN and all(map(is_number, cells[1:HEADER_WITHIN])):
            break
    if (contents := _read_packed(source, head, rest)) is not None:
        return contents
    for at, (line, cells) in enumerate(head if source.hints.lists_nodes else []):
        if has_ids(cells, source.hints):
            _skip_titles(source, head[:at], ())
            return read_under_header(source, (line, cells), chain(head[at + 1 :], rest))
    return read_bare(source, head, rest)


def read_under_header(source: Source, top: Row, rows: Iterable[Row]) -> Contents:
    line, header = top
    if is_link_header(header, source.hints):
        return read_links(source, header, link_roles(source, header, line), rows)
    return read_points(source, header, point_roles(source, header, line), rows)


def _read_packed(source: Source, head: list[Row], rest: Iterator[Row]) -> Contents | None:
    """None, with `rest` untouched, unless a column under a header holds whole positions."""
    hints = source.hints
    at = next((at for at, (_, cells) in enumerate(head) if sum(map(bool, cells)) > 1), 0)
    (line, header), below = head[at], head[at + 1 :]
    packed = None if hints.measure or any(map(is_number, header)) else packed_below(header, below)
    is_chosen = hints.lists_nodes or hints.columns.keys() - {"id", "z"}
    if packed is None or (is_chosen and not is_header(packed.header, hints)):
        return None
    _skip_titles(source, head[:at], ())
    rows = unpacked(source, packed, chain(below, rest))
    return read_under_header(source, (line, packed.header), rows)


def _header_follows(source: Source, below: list[Row]) -> bool:
    """A title may mention x and y too. So may a row of data, but that has numbers as well."""
    cells = below[0][1] if below else []
    return is_header(cells, source.hints) and not any(map(is_number, cells))


def _skip_titles(source: Source, rows: list[Row], numeric: Sequence[int]) -> None:
    """`numeric` lists the columns in which a row of data has numbers."""
    for line, cells in rows:
        if numeric and all(i < len(cells) and is_number(cells[i]) for i in numeric):
            raise source.error("this looks like a row of data, but the header is below it.", line)
    source.note_lines("Text above the header was skipped", [line for line, _ in rows])


def _is_row_of_units(source: Source, header: list[str], cells: list[str]) -> bool:
    """Units under the measurements, rather than a node called Mile End with no position."""
    filled = {column: cell for column, cell in enumerate(cells) if cell not in NO_UNIT}
    if not filled:
        return True
    if needed := [filled[i] for i in numeric_columns(header, source.hints) if i in filled]:
        return all(map(_is_unit, needed)) and not any(map(is_number, filled.values()))
    roles = {parse_heading(header[column]).role for column in filled if column < len(header)}
    return not roles <= {None, "id", "kind", "from", "to"} and all(map(_is_unit, filled.values()))


def _is_unit(cell: str) -> bool:
    return bool(unit_named(cell)) and not re.search(r"\d", re.sub(r"(?i)wgs ?84", "", cell))


def _with_units(header: list[str], units: list[str]) -> list[str]:
    """Under the other headings such a row may say anything, such as "text"."""
    pairs = zip(header, chain(units, [""] * len(header)), strict=False)
    return [f"{name} ({unit.strip('()[]')})" if _is_unit(unit) else name for name, unit in pairs]


def _without_repeats(source: Source, header: list[str], rows: Iterable[Row]) -> Iterator[Row]:
    """Files joined end to end repeat their header."""
    repeats = []
    for row in rows:
        if row[1] == header:
            repeats.append(row[0])
        else:
            yield row
    source.note_lines("The header comes again, and was skipped", repeats)
