"""The motes of a Cooja simulation (.csc), in the layouts of Contiki and of Contiki-NG."""

from __future__ import annotations

from collections.abc import Iterator

from mpscp_mzn.formats.contents import Points
from mpscp_mzn.formats.places import METRES, Place, read_places, without_zero_heights
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.xml_elements import elements


def read(source: Source) -> Points:
    return without_zero_heights(read_places(source, _places(source), METRES))


def _places(source: Source) -> Iterator[Place]:
    # Plugins refer to motes with the same tag, so they are taken whole and passed over.
    for mote in elements(source, {"mote", "plugin"}):
        if mote.tag == "plugin":
            continue
        values = {part.tag: part.text for part in mote.descendants("x", "y", "z", "id")}
        for position in mote.descendants("pos"):
            values |= position.attributes
        x, y, z = values.get("x", ""), values.get("y", ""), values.get("z", "0")
        yield Place(mote.line, (x, y, z), {"id": values.get("id", "")})
