"""Tables in plain text: CSV and its relatives."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import islice

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.readers.delimiters import SPACES, guess_delimiter, split, split_loosely
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables import HEADER_WITHIN, read_table
from mpscp_mzn.formats.tables.columns import Row
from mpscp_mzn.formats.tables.numbers import is_number
from mpscp_mzn.formats.tables.roles import is_header, is_link_header

EXCEL_HINT = re.compile(r'"?sep=([^\w"\n])"?[,;\t ]*$', re.IGNORECASE)
JSON_TITLE = re.compile(r'\{ *".*\}\s*')
COMMENT = re.compile(r"[ \t]*(#+|//+|%+)")
FILLED_LINE = re.compile(r"^[ \t,;]*[^\s,;#/%]", re.MULTILINE)
COMMENTS_SAMPLED = 1000


def read(source: Source) -> Contents:
    lines = (line for _, line in source.lines() if line.strip())
    top = list(islice(lines, COMMENTS_SAMPLED))
    if top and (hint := EXCEL_HINT.match(top[0].strip(" "))):
        source.delimiter = hint[1]
    else:
        plain = [line for line in top if not COMMENT.match(line) or _is_tight(line)]
        bare = [line for line in plain if not COMMENT.match(line)]
        sample = bare if any(re.search(r"\d", line) for line in bare) else plain
        source.delimiter = guess_delimiter(sample[:HEADER_WITHIN], source.hints)
    _refuse_too_many_links(source, source.delimiter, top)
    return read_table(source, _rows(source, source.delimiter, top))


def _refuse_too_many_links(source: Source, delimiter: str, top: list[str]) -> None:
    """Counting lines is far quicker than reading them."""
    most = limits.LINKS.most
    if source.text.count("\n") < most:
        return
    head = [split_loosely(line, delimiter) for line in top if FILLED_LINE.match(line)]
    for above, cells in enumerate(head[:HEADER_WITHIN], 1):
        if is_header(cells, source.hints):
            if not is_link_header(cells, source.hints):
                return  # Points reach their own, lower limit soon enough.
            most += above
            break
    if excess := next(islice(FILLED_LINE.finditer(source.text), most, None), None):
        raise source.error(limits.LINKS.complaint, source.text.count("\n", 0, excess.start()) + 1)


def _is_tight(line: str) -> bool:
    """Whether the comment sign touches what follows, as it would in an id such as #7."""
    return re.match(r"[ \t]*(?:#+|//+|%+)[^\s#/%]", line) is not None


def _rows(source: Source, delimiter: str, top: list[str]) -> Iterator[Row]:
    comments = _Comments(source, delimiter, top)
    lines = source.lines()
    run_on: list[int] = []

    def following() -> Iterator[str]:
        for number, line in lines:
            if line.count(delimiter) >= comments.width - 1:
                run_on.append(number)
            yield line

    for number, line in lines:
        start = line.lstrip()[:1]
        if start in 'sS"' and EXCEL_HINT.match(line.strip(" ")):
            continue
        if start == "{" and line == top[0] and JSON_TITLE.fullmatch(line):
            yield number, [line.strip()]
            continue
        if start in "#/%" and COMMENT.match(line):
            line = comments.data_in(number, line)
        elif delimiter == SPACES and "#" in line and '"' not in line:
            line = re.split(r"\s#\s", line)[0]
        try:
            cells = split(line, delimiter, following() if '"' in line else ())
        except csv.Error:
            raise source.error(
                "a quoted value is not closed, or has text after its closing quote. "
                'Inside quotes, write " as "".',
                number,
            ) from None
        if any(cells):
            yield number, cells
    source.note_lines("Rows that are commented out were skipped", comments.skipped_rows)
    source.note_lines("Lines inside a quoted value were not read as rows", run_on)


class _Comments:
    """Tells a comment from a header or an id that merely starts like one."""

    def __init__(self, source: Source, delimiter: str, top: list[str]) -> None:
        self._source, self._delimiter = source, delimiter
        self.skipped_rows: list[int] = []
        plain = islice((line for line in top if not COMMENT.match(line)), HEADER_WITHIN)
        rows = [split_loosely(line, delimiter) for line in plain]
        data = [cells for cells in rows if any(map(is_number, cells[1:]))]
        self._wants_header = not any(is_header(cells, source.hints) for cells in rows)
        self._signs_are_ids = not data
        data = data or [split_loosely(line, delimiter) for line in top[-1:]]
        self.width = len(data[-1]) if data else 0

    def data_in(self, number: int, line: str) -> str:
        """The line if it belongs to the table, and otherwise nothing."""
        uncommented = COMMENT.sub("", line, count=1).lstrip(" ")
        cells = split_loosely(uncommented, self._delimiter)
        if self._wants_header:
            for text in uncommented, line:
                header = split_loosely(text, self._delimiter)
                if len(header) == self.width and is_header(header, self._source.hints):
                    return text if header[0] else line
        numbers = sum(map(is_number, cells[1:]))
        # Prose is parted by spaces too, so there it takes more to look like a row.
        enough = max(1, self.width - 2) if self._delimiter == SPACES else 1
        # Rows may leave out their last cells.
        is_short_row = self._delimiter != SPACES and numbers >= 2
        if not is_short_row and (len(cells) != self.width or numbers < enough):
            return ""
        if not _is_tight(line):
            self.skipped_rows.append(number)
            return ""
        if self._signs_are_ids:
            return line
        sign = line.lstrip()[0]
        raise self._source.error(
            f"this could be a comment, or a row whose id starts with {sign}. "
            f"Put a space after the {sign} for a comment, or put the id in quotes.",
            number,
        )
