"""JSON that holds a table: a list of objects or of lists, perhaps inside an object."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from mpscp_mzn.formats import geojson, limits
from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.json_stream import Item, parse, text_of
from mpscp_mzn.formats.source import Source, listed, quoted
from mpscp_mzn.formats.tables import read_table, read_under_header
from mpscp_mzn.formats.tables.columns import Row
from mpscp_mzn.formats.tables.headings import parse_heading
from mpscp_mzn.formats.tables.roles import is_header, is_link_header

POSITION_NAMES = ("pos", "position", "location", "coords", "coordinates")


def read(source: Source) -> Contents:
    document = parse(source)
    if geojson.is_geojson(document):
        return geojson.read_features(source, document)
    items = document if isinstance(document, list) else _records_in(source, document)
    if not items:
        raise source.error("there are no nodes in it.")
    kind = dict if isinstance(items[0].value, dict) else list
    for number, (line, value) in enumerate(items, 1):
        if not isinstance(value, kind) or not value:
            wanted = "an object" if kind is dict else "a list"
            raise source.error(f"entry {number} is not {wanted} with a node's values.", line)
    if kind is list:
        return read_table(source, _rows_of_lists(source, items))
    header = _header(source, items)
    return read_under_header(source, (items[0].line, header), _rows(source, header, items))


def _rows_of_lists(source: Source, items: list[Item]) -> Iterator[Row]:
    width = len(items[0].value)
    for line, values in items:
        cells = [text_of(source, value, line) for value in values]
        if len(cells) != width or not any(cells):
            filled = sum(map(bool, cells))
            raise source.error(f"this list has {filled} values, and the first has {width}.", line)
        yield line, cells


def _header(source: Source, items: list[Item]) -> list[str]:
    """The first record's names, and whichever others could matter."""
    names = dict.fromkeys(_flattened(items[0].value))
    named = {name.casefold() for name in source.hints.named.values()}
    for line, record in items:
        for name in _flattened(record):
            if name not in names and (parse_heading(name).role or name.casefold() in named):
                names[name] = None
        source.check(len(names), limits.FIELDS, line)
    return list(names)


def _rows(source: Source, header: list[str], items: list[Item]) -> Iterator[Row]:
    for line, record in items:
        flat = _flattened(record)
        yield line, [text_of(source, flat.get(name), line) for name in header]


def _flattened(record: dict[str, Any]) -> dict[str, Any]:
    """{"position": {"x": 1}} and {"position": [1, 2]} both give the name position.x."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, list) and name.lower() in POSITION_NAMES and len(value) in (2, 3):
            value = dict(zip("xyz", value, strict=False))
        if isinstance(value, dict):
            flat |= {f"{name}.{inner}": each for inner, each in value.items()}
        else:
            flat[name] = value
    return flat


def _records_in(source: Source, members: dict[str, Item]) -> list[Item]:
    """The table inside an object: its columns, a list among its members, or the members."""
    lists = {name: m.value for name, m in members.items() if isinstance(m.value, list) and m.value}
    tables = {n: items for n, items in lists.items() if isinstance(items[0].value, dict | list)}
    if tables:
        return _chosen_table(source, tables)
    if is_header(list(lists), source.hints):
        if len({len(items) for items in lists.values()}) > 1:
            raise source.error(f"the lists {listed(list(lists))} differ in length.")
        return [
            Item(row[0].line, {name: item.value for name, item in zip(lists, row, strict=True)})
            for row in zip(*lists.values(), strict=True)
        ]
    if not lists and is_header(list(members), source.hints):
        return [Item(1, {name: member.value for name, member in members.items()})]
    return [_keyed_record(source, name, member) for name, member in members.items()]


def _chosen_table(source: Source, tables: dict[str, list[Item]]) -> list[Item]:
    def fits(first: object) -> bool:
        names = list(_flattened(first)) if isinstance(first, dict) else []
        wants_links = source.hints.measure or source.hints.has_measured_at
        return (is_link_header if wants_links else is_header)(names, source.hints)

    fitting = [name for name, items in tables.items() if fits(items[0].value)] or list(tables)
    if len(fitting) > 1:
        raise source.error(
            f"each of the lists {listed(fitting)} could be the network. Keep one, or give "
            "--measure for the links, or --x and --y for the points."
        )
    if len(tables) > 1:
        source.note(f"Only the list {quoted(fitting[0])} was read.")
    return tables[fitting[0]]


def _keyed_record(source: Source, name: str, member: Item) -> Item:
    line, value = member
    if isinstance(value, dict):
        return Item(line, {"id": name} | value)
    if isinstance(value, list) and len(value) in (2, 3):
        return Item(line, {"id": name, "position": [item.value for item in value]})
    raise source.error(
        f"there is no list of nodes, and {quoted(name)} is not a node with a position.", line
    )
