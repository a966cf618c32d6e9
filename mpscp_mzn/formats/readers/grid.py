"""Tables drawn with lines, as `meshtastic --nodes`, Markdown and database shells print them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables import read_table
from mpscp_mzn.formats.tables.columns import Row
from mpscp_mzn.formats.tables.numbers import is_number
from mpscp_mzn.formats.tables.roles import is_header

RULE = re.compile(r"(?=.*[-=─━═])[-=|+: ─-╿]+")
TOP_CORNERS = "╒┌╔┏╭╓"
DRAWN_BAR = re.compile("[│┃║]")
TYPED_BAR = re.compile(r"(?<!\\)\|")
COLOUR = re.compile(r"\x1b\[[0-9;]*m")
EMPHASIS = re.compile(r"(`|\*\*)(.+)\1")
Line = tuple[int, str]


def read(source: Source) -> Contents:
    # Names may hold a | of their own.
    bar = DRAWN_BAR if re.search(r"(?m)^[ \t]*[│┃║]", source.text) else TYPED_BAR
    first, after = _chosen_table(source, bar)
    rows = _rows(source, islice(_lines(source), first - 1, after and after - 1), bar)
    has_rule_for_each_row = "╞" in source.text and "├" in source.text
    return read_table(source, _with_cells_joined(rows) if has_rule_for_each_row else rows)


def _lines(source: Source) -> Iterator[Line]:
    return ((number, COLOUR.sub("", line).strip()) for number, line in source.lines())


def _chosen_table(source: Source, bar: re.Pattern[str]) -> tuple[int, int | None]:
    """The number of its first line, and that of the next table's."""
    # Further down, a row with numbers is data that a blank line has parted from its table.
    headers = {
        number: line
        for at, (number, line) in enumerate(_headers(source, bar))
        if not at or not any(map(is_number, _cells(line, bar)))
    }
    fitting = [n for n, line in headers.items() if is_header(_cells(line, bar), source.hints)]
    fitting = fitting or list(headers)
    if not fitting:
        return 1, None
    first = fitting[source.chosen([f"line {number}" for number in fitting], "tables at")]
    if len(headers) > 1:
        source.note(f"Of the {len(headers):,} tables, only that at line {first} was read.")
    elif not is_header(_cells(headers[first], bar), source.hints):
        return 1, None  # The header may be any line above the rule.
    return first, next((number for number in headers if number > first), None)


def _headers(source: Source, bar: re.Pattern[str]) -> Iterator[Line]:
    """A table's first row has a rule below it, and no part of another table above."""
    above, last = "", ""
    for number, line in _lines(source):
        is_first = (
            not above or above[0] in TOP_CORNERS or not (bar.search(above) or RULE.fullmatch(above))
        )
        if is_first and bar.search(last) and RULE.fullmatch(line) and not RULE.fullmatch(last):
            yield number - 1, last
        above, last = last, line


def _rows(source: Source, lines: Iterable[Line], bar: re.Pattern[str]) -> Iterator[Row]:
    width, is_framed = 0, False
    outside = []
    for number, line in lines:
        if not line or RULE.fullmatch(line):
            continue
        starts_with_bar = bool(bar.match(line))
        is_framed = is_framed if width else starts_with_bar
        cells = _cells(line, bar, is_framed=is_framed)
        is_prose = is_framed and not starts_with_bar and len(cells) != width
        if is_prose or not bar.search(line):
            if width:
                outside.append(number)
            continue
        width = width or len(cells)
        if len(cells) != width:
            raise source.error(
                f"there are {len(cells)} values for {width} columns. Is the line cut or wrapped?",
                number,
            )
        if any(cells):
            yield number, cells
    source.note_lines("Text that is not part of the table was skipped", outside)


def _cells(line: str, bar: re.Pattern[str], *, is_framed: bool = True) -> list[str]:
    cells = bar.split(line)
    if is_framed and not cells[0]:
        # Markdown lets the last bar be left out.
        cells = cells[1:] if cells[-1] and bar is TYPED_BAR else cells[1:-1]
    return [_plain(cell.strip()) for cell in cells]


def _plain(cell: str) -> str:
    marked = EMPHASIS.fullmatch(cell) if cell[:1] in "`*" else None
    return (marked[2] if marked else cell).replace("\\|", "|")


def _with_cells_joined(rows: Iterable[Row]) -> Iterator[Row]:
    """A name with a line break runs on into the next line, with no rule between."""
    held: list[Row] = []
    for row in rows:
        if held and (row[0] > held[-1][0] + 1 or row[1][0]):
            yield _joined(held)
            held = []
        held.append(row)
    if held:
        yield _joined(held)


def _joined(rows: list[Row]) -> Row:
    if len(rows) == 1:
        return rows[0]
    columns = zip(*(cells for _, cells in rows), strict=True)
    return rows[0][0], [" ".join(filter(None, parts)) for parts in columns]
