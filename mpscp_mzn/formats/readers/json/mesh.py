"""A list of nodes beside a list of links, as NetJSON, meshviewer and Zigbee2MQTT write them."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from typing import Any

from mpscp_mzn.base.spelling import look_of
from mpscp_mzn.errors import InputError
from mpscp_mzn.formats import meshes
from mpscp_mzn.formats.contents import Contents, Links
from mpscp_mzn.formats.readers.json.paths import flattened
from mpscp_mzn.formats.readers.json.records import Records
from mpscp_mzn.formats.readers.json.stream import Item
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables.headings import parse_heading
from mpscp_mzn.formats.tables.roles import has_positions, measures_in, pair_in

KEYS_TRIED = 50


def read_mesh(source: Source, nodes: Records, items: list[Item], *, is_netjson: bool) -> Contents:
    key = _key_in_ends(items[0].value, nodes.header)
    if key or is_netjson:
        items = [Item(line, _plain_link(link, key, is_netjson=is_netjson)) for line, link in items]
    table = Records(meshes.for_links(source), items)
    measures = measures_in(table.header)
    # NetJSON's cost is whatever the routing protocol counts, such as ETX.
    has_metric = is_netjson and "power" in measures and source.hints.measure is None
    if has_metric and (len(measures) > 1 or source.hints.use != "links"):
        measures.remove("power")
        table.header = [name for name in table.header if parse_heading(name).role != "power"]
    is_placed = has_positions(nodes.header, source.hints)
    if source.hints.use == "positions" or (is_placed and not meshes.uses_links(source, measures)):
        return nodes.read(source)
    if not measures and source.hints.measure is None:
        cure = (
            "Give a table with --links, or a --measure, or name the positions with --lat and "
            f"--lon{pair_in(nodes.header)}."
        )
        if has_metric:
            cure = "Their cost is a routing metric, which --measure power takes as the power."
        lacking = "" if is_placed else "the nodes have no positions, and "
        raise source.error(f"{lacking}the links give no signal, loss or distance. {cure}")
    if has_metric and "power" in measures:
        source.note("The links' cost, which is a routing metric, was taken as their power.")
    links = table.read(meshes.for_links(source))
    assert isinstance(links, Links)
    if source.hints.is_joined and key is None:
        return links
    return _with_nodes(source, nodes, links, key)


def _with_nodes(source: Source, nodes: Records, links: Links, key: str | None) -> Links:
    hints = source.hints
    asks_nodes = bool(key or hints.named or hints.where or hints.skip_unplaced)
    found = key or _key_by_values(nodes, links.ids, whole=not asks_nodes)
    if found is None and not asks_nodes:
        source.note("Only the list of links was read, since it names nodes that are not listed.")
        return links
    listing = meshes.for_nodes(source, found)
    if found is not None and key is None:
        # The links' own names for the nodes stay their ids.
        listing = replace(
            listing, hints=replace(listing.hints, columns={"id": found} | hints.columns)
        )
    try:
        listed = Records(listing, nodes.items).read(listing)
    except InputError as error:
        if asks_nodes:
            raise
        source.note(f"Only the list of links was read. The list of nodes has a fault: {error}")
        return links
    return meshes.linked(source, listed, links, in_order=key is not None)


def _key_in_ends(link: dict[str, Any], header: list[str]) -> str | None:
    """Zigbee2MQTT writes each end as an object, with some of the fields of its node."""
    ends = (v for name, v in link.items() if parse_heading(name).role == "from")
    end = next((end for end in ends if isinstance(end, dict)), {})
    if any(parse_heading(f"source.{name}") == ("from", None, 0) for name in end):
        return None  # As source.id it is a column of ends already.
    return next((name for name in end if name in header), None)


def _plain_link(link: Any, key: str | None, *, is_netjson: bool) -> Any:
    if not isinstance(link, dict):
        return link
    if is_netjson and isinstance(link.get("properties"), dict):
        own = {parse_heading(name).role for name in link} - {None}
        link = {
            n: v for n, v in link["properties"].items() if parse_heading(n).role not in own
        } | link
    return {
        name: value.get(key)
        if key and isinstance(value, dict) and parse_heading(name).role in ("from", "to")
        else value
        for name, value in link.items()
    }


def _key_by_values(nodes: Records, ends: list[str], *, whole: bool) -> str | None:
    """The field of the nodes that holds the most of the links' ends, or all if `whole`."""
    wanted = set(map(look_of, ends))
    ranked = sorted(nodes.header, key=lambda name: parse_heading(name).role != "id")
    held: dict[str, set[str]] = {name: set() for name in islice(ranked, KEYS_TRIED)}
    for _, record in nodes.items:
        for name, value in flattened(record).items() if isinstance(record, dict) else ():
            if (
                name in held
                and isinstance(value, str)
                and (look := look_of(value.strip())) in wanted
            ):
                held[name].add(look)
    # Small numbers are found among positions too.
    names = [name for name in held if parse_heading(name).role in ("id", None)]
    best = max(names, key=lambda name: len(held[name]), default=None)
    return best if best and len(held[best]) >= (len(wanted) if whole else 1) else None
