"""KML placemarks, plain or zipped as KMZ."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.places import DEGREES, NOWHERE, Place, Position, places_at, read_places
from mpscp_mzn.formats.readers.xml_elements import Element, elements
from mpscp_mzn.formats.source import Source, listed, quoted
from mpscp_mzn.formats.tables.columns import Nested
from mpscp_mzn.formats.wrappings.archive import ZIP, bytes_of, files_in, opened

SHAPES = ("LineString", "LinearRing", "Polygon", "Track", "Model")
MAIN_FILE = "doc.kml"


def read(source: Source) -> Contents:
    if source.data.startswith(ZIP):
        source = _unzipped(source)
    return read_places(source, _places(source), DEGREES)


def _unzipped(source: Source) -> Source:
    with opened(source) as archive:
        maps = {n: bytes_of(archive, n) for n in files_in(archive) if n.lower().endswith(".kml")}
    if not maps:
        raise source.error("it holds no KML file.")
    # GDAL writes a doc.kml that only links to the layers beside it.
    names = [name for name in maps if b"Placemark" in maps[name].replace(b"\0", b"")] or list(maps)
    if len(names) > 1 and MAIN_FILE in names and source.layer is None:
        source.note(
            f"Of the KML files {listed(names)}, only {MAIN_FILE} was read. --layer names another."
        )
        names = [MAIN_FILE]
    return replace(source, data=maps[names[source.chosen(names, "KML files")]])


def _places(source: Source) -> Iterator[Place]:
    others, links = [], []
    folders: Counter[str] = Counter()
    for mark in elements(source, {"Placemark", "NetworkLink"}, groups={"Folder", "Document"}):
        points = list(mark.descendants("Point"))
        if mark.tag == "NetworkLink":
            links.append(mark.line)
        elif not points and any(mark.descendants(*SHAPES)):
            others.append(mark.line)
        else:
            fields = _fields(mark)
            if points and (mode := points[0].child_text("altitudeMode")):
                fields["altitudeMode"] = mode
            folders[fields["folder"]] += 1
            yield from places_at(source, mark.line, [_position(source, p) for p in points], fields)
    source.note_lines("Placemarks that are not points were skipped", others)
    source.note_lines("Links to other maps were not followed", links)
    source.note_mixture("folder", folders)


def _position(source: Source, point: Element) -> Position:
    text = point.child_text("coordinates")
    parts = [part.strip() for part in text.split(",")]
    if not any(parts):
        return NOWHERE
    if len(parts) not in (2, 3) or any(re.search(r"\s", part) for part in parts):
        cause = f"the coordinates {quoted(text)} are not longitude,latitude[,altitude]."
        raise source.error(cause, point.line)
    return parts[1], parts[0], "".join(parts[2:])


def _fields(mark: Element) -> dict[str, str]:
    fields = {"name": mark.child_text("name") or mark.attributes.get("id", "")}
    for data in mark.descendants("Data", "SimpleData"):
        fields[data.attributes.get("name", "")] = data.child_text("value") or data.text
    # The outermost document is the file itself. Google Earth makes a folder of any other.
    groups = (group for at, group in enumerate(mark.groups) if at or group.tag == "Folder")
    fields.setdefault("folder", Nested("/".join(group.child_text("name") for group in groups)))
    return fields
