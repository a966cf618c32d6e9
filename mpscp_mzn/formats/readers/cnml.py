"""guifi.net's CNML: nodes within zones. Its links have no signal or loss, so they are not read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.places import DEGREES, Place, read_places
from mpscp_mzn.formats.readers.xml_elements import elements
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables.columns import Nested


def read(source: Source) -> Contents:
    return read_places(source, _places(source), DEGREES)


def _places(source: Source) -> Iterator[Place]:
    statuses: Counter[str] = Counter()
    for node in elements(source, {"node"}, groups={"zone"}):
        fields = {name.lower(): value.strip() for name, value in node.attributes.items()}
        fields["zone"] = Nested("/".join(zone.attributes.get("title", "") for zone in node.groups))
        statuses[fields.get("status", "")] += 1
        # antenna_elevation is above the ground, and is no altitude.
        yield Place(node.line, (fields.pop("lat", ""), fields.pop("lon", ""), ""), fields)
    source.note_mixture("status", statuses)
