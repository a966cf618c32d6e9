"""A list of JSON records, read as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.readers.json.paths import flattened, found_at
from mpscp_mzn.formats.readers.json.stream import Item, text_of
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables import read_table, read_under_header
from mpscp_mzn.formats.tables.columns import Row
from mpscp_mzn.formats.tables.headings import parse_heading
from mpscp_mzn.formats.tables.roles import by_name, has_ends, is_header

PLACING = ("x", "y", "z", "lat", "lon", "altitude")


class Records:
    """The columns of a list of objects."""

    def __init__(self, source: Source, items: list[Item]) -> None:
        self.items = items
        self._source = source
        self._deep = False
        self._paths: list[str] = []
        self.header = self._names(deep=False)
        self._add_paths()
        if not is_header(self.header, source.hints) and not has_ends(self.header):
            self._deep = True
            self.header = list(dict.fromkeys([*self.header, *self._names(deep=True)]))

    def _names(self, *, deep: bool) -> list[str]:
        """The first record's names, and whichever others could matter."""
        names: dict[str, bool] = {}
        wanted = self._source.hints.wanted
        for number, (line, record) in enumerate(self.items):
            for name in flattened(record, deep=deep) if isinstance(record, dict) else ():
                if name not in names:
                    role = parse_heading(name.rpartition(".")[2] if deep else name).role
                    matters = (
                        role in PLACING or name[-2:] in (".0", ".1") if deep else role or not number
                    )
                    names[name] = bool(matters) or any(by_name([name], each) for each in wanted)
            if len(names) > limits.FIELDS.most:
                names = {name: True for name in names if names[name]}
                self._source.check(len(names), limits.FIELDS, line)
        return [name for name in names if names[name]]

    def _add_paths(self) -> None:
        for path in self._source.hints.wanted:
            is_new = not path.isdigit() and not by_name(self.header, path)
            if is_new and any(found_at(record, path) is not None for _, record in self.items):
                self.header.append(path)
                self._paths.append(path)

    def rows(self) -> Iterator[Row]:
        for line, record in self.items:
            flat: dict[str, Any] = flattened(record)
            if self._deep:
                flat |= flattened(record, deep=True)
            for path in self._paths:
                flat[path] = found_at(record, path)
            yield line, [text_of(self._source, flat.get(name), line) for name in self.header]

    def read(self, source: Source) -> Contents:
        """`source` may differ from the first in how the table is to be used."""
        _refuse_mixed(source, self.items, dict)
        return read_under_header(source, (self.items[0].line, self.header), self.rows())


def read_items(source: Source, items: list[Item]) -> Contents:
    if not items:
        raise source.error("there are no nodes in it.")
    if isinstance(items[0].value, dict):
        return Records(source, items).read(source)
    _refuse_mixed(source, items, list)
    return read_table(source, _rows_of_lists(source, items))


def _refuse_mixed(source: Source, items: list[Item], kind: type) -> None:
    for number, (line, value) in enumerate(items, 1):
        if not isinstance(value, kind) or not value:
            wanted = "an object" if kind is dict else "a list"
            raise source.error(f"entry {number} is not {wanted} with a node's values.", line)


def _rows_of_lists(source: Source, items: list[Item]) -> Iterator[Row]:
    width = len(items[0].value)
    for line, values in items:
        cells = [text_of(source, value, line) for value in values]
        if len(cells) != width or not any(cells):
            filled = sum(map(bool, cells))
            raise source.error(f"this list has {filled} values, and the first has {width}.", line)
        yield line, cells
