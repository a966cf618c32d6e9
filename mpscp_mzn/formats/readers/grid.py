"""Tables drawn with lines, as `meshtastic --nodes`, Markdown and database shells print them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables import read_table
from mpscp_mzn.formats.tables.columns import Row

RULE = re.compile(r"(?=.*[-=─━═])[-=|+: ─-╿]+")
DRAWN_BAR = re.compile("[│┃║]")
TYPED_BAR = re.compile(r"(?<!\\)\|")
COLOUR = re.compile(r"\x1b\[[0-9;]*m")
EMPHASIS = re.compile(r"(`|\*\*)(.+)\1")


def read(source: Source) -> Contents:
    return read_table(source, _rows(source))


def _rows(source: Source) -> Iterator[Row]:
    # Names may hold a | of their own.
    bar = DRAWN_BAR if re.search(r"(?m)^[ \t]*[│┃║]", source.text) else TYPED_BAR
    width, is_framed = 0, False
    outside = []
    for number, written in source.lines():
        line = COLOUR.sub("", written).strip()
        if not line or RULE.fullmatch(line):
            continue
        cells = bar.split(line)
        if len(cells) == 1:
            if width:
                outside.append(number)
            continue
        if not width:
            is_framed = not cells[0] and not cells[-1]
        if is_framed and not cells[0]:
            # Markdown lets the last bar be left out.
            cells = cells[1:] if cells[-1] and bar is TYPED_BAR else cells[1:-1]
        width = width or len(cells)
        if len(cells) != width:
            raise source.error(
                f"there are {len(cells)} values for {width} columns. Is the line cut or wrapped?",
                number,
            )
        if any(cells := [_plain(cell.strip()) for cell in cells]):
            yield number, cells
    source.note_lines("Text that is not part of the table was skipped", outside)


def _plain(cell: str) -> str:
    marked = EMPHASIS.fullmatch(cell) if cell[:1] in "`*" else None
    return (marked[2] if marked else cell).replace("\\|", "|")
