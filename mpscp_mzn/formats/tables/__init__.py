"""Rows of cells, whether from text, a workbook or JSON, read as points or as links."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables.bare import read_bare
from mpscp_mzn.formats.tables.columns import Row
from mpscp_mzn.formats.tables.headings import unit_named
from mpscp_mzn.formats.tables.links import read_links
from mpscp_mzn.formats.tables.matrix import labels_of, read_labelled
from mpscp_mzn.formats.tables.numbers import is_number
from mpscp_mzn.formats.tables.points import read_points
from mpscp_mzn.formats.tables.roles import is_header, is_link_header, link_roles, point_roles

HEADER_WITHIN = 50


def read_table(source: Source, all_rows: Iterable[Row]) -> Contents:
    """Find the header among the first rows, if there is one, and read what is below it."""
    rest = iter(all_rows)
    head = list(islice(rest, HEADER_WITHIN))
    if not head:
        raise source.error("there are no nodes in it.")
    for at, (line, cells) in enumerate(head):
        below = head[at + 1 :]
        if labels := labels_of(source, cells, below):
            _skip_titles(source, head[:at], len(labels))
            return read_labelled(source, (line, labels), chain(below, rest))
        # A title may mention x and y too; then the header follows it.
        if is_header(cells, source.hints) and not (below and is_header(below[0][1], source.hints)):
            _skip_titles(source, head[:at], len(cells))
            header = cells
            if below and _is_row_of_units(below[0][1]):
                units = chain(below.pop(0)[1], [""] * len(cells))
                header = [f"{c} ({u})" if u else c for c, u in zip(cells, units, strict=False)]
            rows = _without_repeats(source, cells, chain(below, rest))
            return read_under_header(source, (line, header), rows)
        if sum(map(is_number, cells[:HEADER_WITHIN])) > 4:
            break
    return read_bare(source, head, rest)


def read_under_header(source: Source, top: Row, rows: Iterable[Row]) -> Contents:
    line, header = top
    if is_link_header(header, source.hints):
        return read_links(source, header, link_roles(source, header, line), rows)
    return read_points(source, header, point_roles(source, header, line), rows)


def _skip_titles(source: Source, rows: list[Row], width: int) -> None:
    for line, cells in rows:
        numbers = sum(map(is_number, cells))
        if len(cells) == width and numbers >= min(2, width - 1) and is_number(cells[-1]):
            raise source.error("this looks like a row of data, but the header is below it.", line)
    source.note_lines("Text above the header was skipped", [line for line, _ in rows])


def _is_row_of_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell not in ("", "-")]
    return bool(filled) and all(unit_named(c) and not any(map(str.isdigit, c)) for c in filled)


def _without_repeats(source: Source, header: list[str], rows: Iterable[Row]) -> Iterator[Row]:
    """Files joined end to end repeat their header."""
    repeats = []
    for row in rows:
        if row[1] == header:
            repeats.append(row[0])
        else:
            yield row
    source.note_lines("The header comes again, and was skipped", repeats)
