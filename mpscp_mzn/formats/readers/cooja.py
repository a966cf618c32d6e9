"""The motes and measured links of a Cooja simulation (.csc), of Contiki or of Contiki-NG."""

from __future__ import annotations

from mpscp_mzn.formats import limits, meshes
from mpscp_mzn.formats.contents import EVERY_CHANNEL, Contents
from mpscp_mzn.formats.places import METRES, Place, read_places, without_zero_heights
from mpscp_mzn.formats.readers.xml_elements import Element, elements
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables.columns import Row
from mpscp_mzn.formats.tables.links import read_links

# The tags of an edge of the DirectedGraphMedium, and their roles.
EDGE = {
    "source": "from",
    "radio": "to",
    "signal": "rssi",
    "ratio": "delivery",
    "channel": "channel",
}
DEFAULT_SIGNALS = {"-10.0", "-10"}


def read(source: Source) -> Contents:
    motes: list[Place] = []
    edges: list[Row] = []
    # Plugins refer to motes with the same tag, so they are taken whole and passed over.
    for element in elements(source, {"mote", "edge", "plugin"}):
        if element.tag == "mote":
            motes.append(_place(element))
            source.check(len(motes), limits.NODES, element.line)
        elif element.tag == "edge":
            edges.append(_row(element))
    signals = {cells[2] for _, cells in edges} - {""}
    if not edges or not meshes.uses_links(source, ["rssi"] if signals else []):
        return without_zero_heights(read_places(source, motes, METRES))
    if not signals:
        raise source.error("its links give no signal, so only the positions can be used.")
    if signals <= DEFAULT_SIGNALS:
        source.note("Every link has Cooja's default signal of -10 dBm, so none was measured.")
    if source.hints.measure not in (None, "rssi"):
        raise source.error(f"its links give an rssi, and no {source.hints.measure}.")
    roles = {role: column for column, role in enumerate(EDGE.values())}
    links = read_links(meshes.for_links(source), list(EDGE), roles, edges)
    if source.hints.is_joined or not motes:
        return links
    nodes = without_zero_heights(read_places(meshes.for_nodes(source), motes, METRES))
    return meshes.linked(source, nodes, links)


def _place(mote: Element) -> Place:
    parts = mote.descendants("x", "y", "z", "id", "motetype_identifier")
    values = {part.tag: part.text for part in parts}
    for position in mote.descendants("pos"):
        values |= position.attributes
    x, y, z = values.get("x", ""), values.get("y", ""), values.get("z", "0")
    fields = {"id": values.get("id", ""), "motetype": values.get("motetype_identifier", "")}
    return Place(mote.line, (x, y, z), fields)


def _row(edge: Element) -> Row:
    values = {part.tag: part.text for part in edge.descendants(*EDGE)}
    if values.get("channel", "-1") == "-1":
        values["channel"] = EVERY_CHANNEL
    return edge.line, [values.get(tag, "") for tag in EDGE]
