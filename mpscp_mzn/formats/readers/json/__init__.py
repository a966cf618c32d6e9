"""Finds the network in JSON: a list of objects or of lists, perhaps inside an object."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.readers.json import geojson
from mpscp_mzn.formats.readers.json.mesh import read_mesh
from mpscp_mzn.formats.readers.json.paths import flattened
from mpscp_mzn.formats.readers.json.records import Records, read_items
from mpscp_mzn.formats.readers.json.stream import Item, parse
from mpscp_mzn.formats.source import Source, listed, quoted
from mpscp_mzn.formats.tables.roles import (
    has_ends,
    has_ids,
    has_positions,
    is_header,
    is_link_header,
)

# Where an API or a message puts what was asked for.
WRAPPERS = (
    "data",
    "value",
    "result",
    "response",
    "payload",
    "nodes",
    "graph",
    "network",
    "topology",
)
NODE_LISTS = ("nodes", "devices", "vertices")
LAST_EPSG_WKID = 32767
Members = dict[str, Item]


def read(source: Source) -> Contents:
    document = parse(source)
    if isinstance(document, dict):
        document = _unwrapped(source, document)
    if geojson.is_geojson(document):
        return geojson.read_features(source, document)
    if isinstance(document, list):
        return read_items(source, document)
    source = _in_stated_system(source, document)
    if tables := _tables(document):
        is_netjson = "type" in document and document["type"].value == "NetworkGraph"
        return _read_tables(source, tables, is_netjson=is_netjson)
    return read_items(source, _records_in(source, document))


def _in_stated_system(source: Source, members: Members) -> Source:
    """An ArcGIS server gives x and y, and says apart from them what they are."""
    stated = members["spatialReference"].value if "spatialReference" in members else None
    if source.hints.crs is not None or not isinstance(stated, dict):
        return source
    code = str(stated.get("latestWkid") or stated.get("wkid") or stated.get("wkt") or "")
    crs = f"ESRI:{code}" if code.isdigit() and int(code) > LAST_EPSG_WKID else code
    return replace(source, hints=replace(source.hints, crs=crs or None))


def _tables(members: Members) -> dict[str, list[Item]]:
    lists = {name: m.value for name, m in members.items() if isinstance(m.value, list) and m.value}
    return {name: items for name, items in lists.items() if isinstance(items[0].value, dict | list)}


def _unwrapped(source: Source, members: Members) -> Members:
    tables = _tables(members)
    if "collection" in tables and members.get("type", (0, ""))[1] == "NetworkCollection":
        graphs = [item for item in tables["collection"] if isinstance(item.value, dict)]
        graphs = [item for item in graphs if "nodes" in item.value] or graphs
        labels = [str(item.value.get("label") or at) for at, item in enumerate(graphs, 1)]
        return _members(graphs[source.chosen(labels, "graphs")]) if graphs else members
    if tables or geojson.is_geojson(members):
        return members
    wrapper = next((m for name, m in members.items() if _is_wrapper(source, name, m.value)), None)
    return members if wrapper is None else _unwrapped(source, _members(wrapper))


def _is_wrapper(source: Source, name: str, value: object) -> bool:
    """Rather than a node that happens to have such a name."""
    if name.lower() not in WRAPPERS or not isinstance(value, dict):
        return False
    is_node = name.lower() != "nodes" and is_header(list(flattened(value)), source.hints)
    return not is_node and any(isinstance(inner, dict | list) for inner in value.values())


def _members(item: Item) -> Members:
    """The lines within a record are not known, so all have its first."""

    def listed_as_items(value: Any) -> Any:
        return [Item(item.line, each) for each in value] if isinstance(value, list) else value

    return {name: Item(item.line, listed_as_items(value)) for name, value in item.value.items()}


def _read_tables(source: Source, tables: dict[str, list[Item]], *, is_netjson: bool) -> Contents:
    hints, layer = source.hints, source.layer
    firsts = {
        n: list(flattened(i[0].value)) for n, i in tables.items() if isinstance(i[0].value, dict)
    }
    links = [
        name
        for name, names in firsts.items()
        if is_link_header(names, hints)
        or (has_ends([*names, *tables[name][0].value]) and not has_positions(names, hints))
    ]
    if len(tables) == 1 and layer is None:
        return read_items(source, *tables.values())
    others = {name: Records(source, tables[name]) for name in firsts if name not in links}
    nodes = [name for name, each in others.items() if has_positions(each.header, hints)]
    nodes = nodes or [name for name in others if name.lower() in NODE_LISTS]
    if not nodes and hints.lists_nodes:
        nodes = [name for name, each in others.items() if has_ids(each.header, hints)]
    wants_links = hints.use == "links" or hints.measure or hints.has_measured_at
    if len(nodes) == 1 and len(links) == 1 and layer is None:
        return read_mesh(source, others[nodes[0]], tables[links[0]], is_netjson=is_netjson)
    fitting = (links if wants_links else nodes) or nodes or links or list(tables)
    choices = fitting if layer is None else list(tables)
    name = choices[source.chosen(choices, "lists")]
    if layer is None:
        source.note(f"Only the list {quoted(name)} was read.")
    return read_items(source, tables[name])


def _records_in(source: Source, members: Members) -> list[Item]:
    """An object with no list of records holds columns, one node, or a node for each name."""
    lists = {name: m.value for name, m in members.items() if isinstance(m.value, list) and m.value}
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


def _keyed_record(source: Source, name: str, member: Item) -> Item:
    line, value = member
    if isinstance(value, dict):
        return Item(line, {"id": name} | value)
    if isinstance(value, list) and len(value) in (2, 3):
        return Item(line, {"id": name, "position": [item.value for item in value]})
    raise source.error(
        f"there is no list of nodes, and {quoted(name)} is not a node with a position.", line
    )
