"""Excel workbooks (.xlsx)."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import openpyxl

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.readers.xml_elements import elements_in
from mpscp_mzn.formats.source import CHUNK, Source, listed, quoted
from mpscp_mzn.formats.tables import HEADER_WITHIN, read_table
from mpscp_mzn.formats.tables.columns import Row
from mpscp_mzn.formats.tables.numbers import Exact
from mpscp_mzn.formats.tables.roles import is_header, is_link_header
from mpscp_mzn.formats.wrappings.archive import bytes_of, opened

LAST_ROW = 1_048_576
UNCALCULATED = "a formula with no saved result"
# Excel's "Strict Open XML" differs, for a table, only in these names.
STRICT = b"http://purl.oclc.org/ooxml/"
STRICT_NAME = re.compile(re.escape(STRICT) + rb"(\w+)/")
USUAL_NAME = rb"http://schemas.openxmlformats.org/\1/2006/"


def read(source: Source) -> Contents:
    has_formulas = _inspect(source)
    source = _in_usual_names(source)
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it would lose in saving.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _loaded(source, data_only=True) as book:
            sheet = _chosen_sheet(source, book.worksheets)
            within = replace(
                source, name=f"{source.name}, sheet {quoted(sheet.title)}", line_word="row"
            )
            formulas: set[tuple[int, int]] = set()
            if has_formulas:
                with _loaded(source, data_only=False) as written:
                    formulas = _formula_cells(within, written[sheet.title])
            return read_table(within, _rows(within, sheet, formulas))


def _inspect(source: Source) -> bool:
    """Apply the XML limits to every part before openpyxl sees it. True if there are formulas."""
    has_formulas = False
    with opened(source) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise source.error("this archive is not an .xlsx workbook. Save it as .xlsx or CSV.")
        for member in archive.infolist():
            with archive.open(member) as stream:
                start = stream.read(CHUNK).translate(None, b"\0\xff\xfe\xef\xbb\xbf").lstrip()
                if not start.startswith(b"<") or member.filename.endswith((".vml", ".svg")):
                    continue
                stream.seek(0)
                part = replace(source, name=f"{source.name}, part {quoted(member.filename)}")
                for _ in elements_in(part, iter(partial(stream.read, CHUNK), b""), {"f"}):
                    has_formulas = True
    return has_formulas


def _in_usual_names(source: Source) -> Source:
    with opened(source) as archive:
        if "_rels/.rels" not in archive.namelist() or STRICT not in bytes_of(
            archive, "_rels/.rels"
        ):
            return source
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as renamed:
            for name in dict.fromkeys(archive.namelist()):
                renamed.writestr(name, STRICT_NAME.sub(USUAL_NAME, bytes_of(archive, name)))
    return replace(source, data=stream.getvalue())


@contextmanager
def _damage_reported(source: Source) -> Iterator[None]:
    """openpyxl has no error type of its own: a damaged part can raise anything."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # openpyxl has bare excepts, which turn even Ctrl-C into a TypeError.
        cause = error.__context__
        while isinstance(cause, Exception):
            cause = cause.__context__
        if cause is not None:
            raise cause from None
        raise source.error(f"the workbook is damaged ({quoted(str(error))}).") from None


def _loaded(source: Source, *, data_only: bool) -> closing[Any]:
    with _damage_reported(source):
        stream = io.BytesIO(source.data)
        return closing(
            openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
        )


def _chosen_sheet(source: Source, sheets: list[Any]) -> Any:
    wanted, titles = source.hints.sheet, [sheet.title for sheet in sheets]
    if wanted is not None:
        numbers = [str(number) for number in range(1, len(sheets) + 1)]
        for names in [title.casefold() for title in titles], numbers:
            if wanted.casefold() in names:
                return sheets[names.index(wanted.casefold())]
        raise source.error(f"there is no sheet {quoted(wanted)}, only {listed(titles)}.")
    heads = [(sheet, list(islice(_rows(source, sheet, set()), HEADER_WITHIN))) for sheet in sheets]
    filled = [sheet for sheet, head in heads if head]
    headed = [sheet for sheet, head in heads if any(_is_wanted(source, c) for _, c in head)]
    if not filled:
        raise source.error("the workbook is empty.")
    if len(filled) == 1:
        return filled[0]
    if len(headed) != 1:
        choices = listed([sheet.title for sheet in headed or filled])
        raise source.error(f"the network could be on any of {choices}. Pick one with --sheet.")
    source.note(f"The sheet {quoted(headed[0].title)} was read. --sheet names another.")
    return headed[0]


def _is_wanted(source: Source, cells: list[str]) -> bool:
    """A workbook may have a sheet of nodes and a sheet of links."""
    hints = source.hints
    if hints.use == "links":
        return is_link_header(cells, hints)
    return is_header(cells, hints) and not (hints.use and is_link_header(cells, hints))


def _cells(source: Source, sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    with _damage_reported(source):
        # Some programs state too small a size, and rows beyond it would be lost.
        sheet.reset_dimensions()
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if number > LAST_ROW:
                raise source.error("the workbook is damaged: it has more rows than a sheet can.")
            yield number, cells


def _formula_cells(source: Source, sheet: Any) -> set[tuple[int, int]]:
    rows = _cells(source, sheet)
    return {(n, i) for n, cells in rows for i, cell in enumerate(cells) if cell.data_type == "f"}


def _rows(source: Source, sheet: Any, formulas: set[tuple[int, int]]) -> Iterator[Row]:
    with _damage_reported(source):
        for number, cells in _cells(source, sheet):
            texts = [_text(cell, (number, i) in formulas) for i, cell in enumerate(cells)]
            while texts and not texts[-1]:
                texts.pop()
            if texts and not (len(texts) == 1 and re.match(r"#\s", texts[0])):
                yield number, texts


def _text(cell: Any, is_formula: bool) -> str:
    value = cell.value
    if value is None:
        # A formula that gives empty text has the type "str"; one never calculated has none.
        return UNCALCULATED if is_formula and cell.data_type == "n" else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if isinstance(value, int) or (value.is_integer() and abs(value) < 1e15):
        # The format 000 shows the number 7 as 007, and that is the id that the user knows.
        padding = cell.number_format if re.fullmatch("0+", cell.number_format) else ""
        return Exact(str(int(value)).zfill(len(padding)))
    return Exact(value)
