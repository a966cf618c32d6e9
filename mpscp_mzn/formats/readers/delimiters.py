"""Tells what parts the cells of a text table, and splits a line at it."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from itertools import chain

from mpscp_mzn.formats.source import Hints
from mpscp_mzn.formats.tables.numbers import is_number
from mpscp_mzn.formats.tables.roles import has_ids, is_header, numeric_columns

SPACES = " "
LONGEST_SAMPLE = 2000


def split(line: str, delimiter: str, following: Iterable[str] = ()) -> list[str]:
    """A quoted cell may run on into the `following` lines. Raises csv.Error for a stray quote."""
    if delimiter == SPACES:
        cells = (
            _quoted(" ".join(line.split("\t")).strip(), " ", ()) if '"' in line else line.split()
        )
        return _with_units_joined(cells) if "(" in line or "[" in line else cells
    cells = _quoted(line, delimiter, following) if '"' in line else line.split(delimiter)
    return [cell.strip() for cell in cells]


def _quoted(line: str, delimiter: str, following: Iterable[str]) -> list[str]:
    """Strictly, or an unclosed quote would swallow the rows below it."""
    if delimiter != SPACES and '" ' in line:
        mark = re.escape(delimiter)
        line = re.sub(rf'((?:^|{mark}) *"(?:[^"]|"")*") +(?={mark}|$)', r"\1", line)
    lines = chain([line], following)
    return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))


def _with_units_joined(cells: list[str]) -> list[str]:
    """Keeps a heading such as X (m) in one piece."""
    joined: list[str] = []
    for cell in cells:
        if joined and re.fullmatch(r"[(\[][^\d\s]{1,12}[)\]]", cell) and not is_number(joined[-1]):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def split_loosely(line: str, delimiter: str) -> list[str]:
    """For a first look at a line, which may be prose or part of a longer row."""
    try:
        return split(line, delimiter)
    except csv.Error:
        return split(line.replace('"', ""), delimiter)


def guess_delimiter(sample: list[str], hints: Hints) -> str:
    lines = [line[:LONGEST_SAMPLE] for line in sample]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines if re.search(r"\d", line)]
    if hints.lists_nodes and all(_header_at(lines, m, hints) is None for m in "\t;|, "):
        # A list of nodes may have no numbers at all, or nothing but its ids.
        mark = max(",;\t|", key="".join(lines).count)
        if any(has_ids(split_loosely(line, mark), hints) for line in lines):
            return mark
    # With a tab after each comma, the tabs are only padding.
    marks = [m for m in "\t;|," if m != "\t" or not any(re.search(r"\d[,;]\t", x) for x in lines)]
    used = [mark for mark in marks if 2 * sum(mark in line for line in unquoted) >= len(unquoted)]
    delimiter = next((m for m in (*used, *marks) if _header_at(lines, m, hints) is not None), None)
    if delimiter is None and used in ([], [","]) and _words_fit_header(lines, hints):
        return SPACES
    if delimiter is None:
        delimiter = used[0] if used else SPACES
        # "1,5 2,5" is two numbers with decimal commas.
        if delimiter == "," and _numeric_share(lines, SPACES) > _numeric_share(lines, ","):
            return SPACES
    return SPACES if delimiter == "\t" and _tabs_only_align(lines, hints) else delimiter


def _header_at(lines: list[str], delimiter: str, hints: Hints) -> int | None:
    rows = (split_loosely(line, delimiter) for line in lines)
    return next((at for at, cells in enumerate(rows) if is_header(cells, hints)), None)


def _words_fit_header(lines: list[str], hints: Hints) -> bool:
    """Whether spaces give a header, and most rows below it a word for each heading."""
    at = _header_at(lines, SPACES, hints)
    if at is None:
        return False
    header, *counts = (len(split_loosely(line, SPACES)) for line in lines[at:])
    return 2 * counts.count(header) >= len(counts)


def _cells_fit_header(lines: list[str], hints: Hints) -> bool:
    """Whether tabs give a header, and every row below it a number wherever one belongs."""
    at = _header_at(lines, "\t", hints)
    if at is None:
        return False
    header, *rows = (split_loosely(line, "\t") for line in lines[at:])
    numeric = numeric_columns(header, hints)
    return all(i < len(cells) and is_number(cells[i]) for cells in rows for i in numeric)


def _numeric_share(lines: list[str], delimiter: str) -> float:
    """Of the cells after the first, which may be a name."""
    cells = [cell for line in lines for cell in split_loosely(line, delimiter)[1:] if cell]
    return sum(" " not in cell and is_number(cell) for cell in cells) / max(len(cells), 1)


def _tabs_only_align(lines: list[str], hints: Hints) -> bool:
    """Typed by hand: the rows have equally many words, but not equally many tabs."""
    if _cells_fit_header(lines, hints):
        return False
    start = _header_at(lines, SPACES, hints)
    if start is None:
        start = next((at for at, line in enumerate(lines) if "\t" in line.strip()), 0)
    rows = lines[start:]
    # A program writes the tabs of empty last cells too, so its rows agree before they are trimmed.
    uneven = all(
        len({row.count("\t") for row in form}) > 1 for form in (rows, map(str.rstrip, rows))
    )
    return uneven and len({len(split_loosely(row, SPACES)) for row in rows}) == 1
