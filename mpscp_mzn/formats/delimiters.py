"""Tells what parts the cells of a text table, and splits a line at it."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from itertools import chain

from mpscp_mzn.formats.source import Hints
from mpscp_mzn.formats.tables.numbers import is_number
from mpscp_mzn.formats.tables.roles import is_header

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
    # With a tab after each comma, the tabs are only padding.
    marks = [m for m in "\t;|," if m != "\t" or not any(re.search(r"\d[,;]\t", x) for x in lines)]
    used = [mark for mark in marks if 2 * sum(mark in line for line in unquoted) >= len(unquoted)]
    with_header = (
        mark
        for mark in (*used, *marks, SPACES)
        if any(is_header(split_loosely(line, mark), hints) for line in lines)
        and (mark in used or not used or used == [","] or mark != SPACES)
        and (mark != SPACES or not used or _numeric_share(lines, mark) > _numeric_share(lines, ","))
    )
    delimiter = next(with_header, None)
    if delimiter is None:
        delimiter = used[0] if used else SPACES
        # "1,5 2,5" is two numbers with decimal commas.
        if delimiter == "," and _numeric_share(lines, SPACES) > _numeric_share(lines, ","):
            return SPACES
    return SPACES if delimiter == "\t" and _tabs_only_align(lines, hints) else delimiter


def _numeric_share(lines: list[str], delimiter: str) -> float:
    """Of the cells after the first, which may be a name."""
    cells = [cell for line in lines for cell in split_loosely(line, delimiter)[1:] if cell]
    return sum(" " not in cell and is_number(cell) for cell in cells) / max(len(cells), 1)


def _tabs_only_align(lines: list[str], hints: Hints) -> bool:
    """Typed by hand: the rows have equally many words, but not equally many tabs."""
    rows = [(line, split_loosely(line, SPACES)) for line in lines]
    rows = [(line, c) for line, c in rows if is_header(c, hints) or any(map(is_number, c[-1:]))]
    tab_counts = {line.rstrip().count("\t") for line, _ in rows}
    return len(tab_counts) > 1 and len({len(cells) for _, cells in rows}) == 1
