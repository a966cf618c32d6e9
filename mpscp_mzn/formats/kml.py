"""KML placemarks, plain or zipped as KMZ."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from mpscp_mzn.formats.archive import opened
from mpscp_mzn.formats.contents import Points
from mpscp_mzn.formats.detection import ZIP
from mpscp_mzn.formats.places import DEGREES, Place, read_places
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.xml_elements import Element, elements


def read(source: Source) -> Points:
    if source.data.startswith(ZIP):
        source = _unzipped(source)
    return read_places(source, _places(source), DEGREES)


def _unzipped(source: Source) -> Source:
    with opened(source) as archive:
        maps = [member for member in archive.infolist() if member.filename.lower().endswith(".kml")]
        if len(maps) != 1:
            raise source.error(f"it holds {len(maps)} KML files. Unpack it, and give one of them.")
        with archive.open(maps[0]) as stream:
            return replace(source, data=stream.read(maps[0].file_size))


def _places(source: Source) -> Iterator[Place]:
    others, links = [], []
    for mark in elements(source, {"Placemark", "NetworkLink"}):
        points = list(mark.descendants("Point"))
        if mark.tag == "NetworkLink":
            links.append(mark.line)
        elif len(points) == 1:
            yield Place(mark.line, _position(source, points[0]), _fields(mark))
        elif points:
            raise source.error("this placemark has several points. Give each its own.", mark.line)
        elif any(mark.descendants("LineString", "LinearRing", "Polygon", "Track", "Model")):
            others.append(mark.line)
        else:
            raise source.error("this placemark has no position.", mark.line)
    source.note_lines("Placemarks that are not points were skipped", others)
    source.note_lines("Links to other maps were not followed", links)


def _position(source: Source, point: Element) -> tuple[str, str, str]:
    text = point.child_text("coordinates")
    parts = [part.strip() for part in text.split(",")]
    if len(parts) not in (2, 3) or any(re.search(r"\s", part) for part in parts):
        cause = f"the coordinates {quoted(text)} are not longitude,latitude[,altitude]."
        raise source.error(cause, point.line)
    return parts[1], parts[0], "".join(parts[2:])


def _fields(mark: Element) -> dict[str, str]:
    fields = {"name": mark.child_text("name") or mark.attributes.get("id", "")}
    for data in mark.descendants("Data", "SimpleData"):
        fields[data.attributes.get("name", "")] = data.child_text("value") or data.text
    return fields
