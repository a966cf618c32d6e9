"""GeoJSON points."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from mpscp_mzn.formats.contents import Points
from mpscp_mzn.formats.json_stream import Document, Item, text_of
from mpscp_mzn.formats.places import DEGREES, METRES, Place, read_places
from mpscp_mzn.formats.source import Source, quoted

SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")
# Older files may name their system. These are degrees on WGS84, or within a metre or two of it.
IN_DEGREES = re.compile(r"CRS:?84h?$|\b(4326|4979|4258|4269)$", re.IGNORECASE)
UTM = re.compile(r"\b(32[67](0[1-9]|[1-5]\d|60)|258(2[89]|3[0-8]))$")


def is_geojson(document: Document) -> bool:
    if isinstance(document, list):
        first = document[0].value if document else None
        return isinstance(first, dict) and first.get("type") == "Feature"
    kind = document["type"].value if "type" in document else None
    return kind in ("FeatureCollection", "Feature", "Point", "MultiPoint", *SHAPES)


def read_features(source: Source, document: Document) -> Points:
    if isinstance(document, list):
        return read_places(source, _places(source, document, DEGREES), DEGREES)
    axes = _axes(source, document.get("crs"))
    line, kind = document["type"]
    members = {name: _plain(member.value) for name, member in document.items()}
    if kind == "FeatureCollection":
        features = document["features"].value if "features" in document else None
        if not isinstance(features, list):
            raise source.error("the FeatureCollection has no list of features.", line)
    else:
        features = [Item(line, members if kind == "Feature" else {"geometry": members})]
    return read_places(source, _places(source, features, axes), axes)


def _plain(value: Any) -> Any:
    return [item.value for item in value] if isinstance(value, list) else value


def _axes(source: Source, crs: Item | None) -> dict[str, str]:
    if crs is None or crs.value is None:
        return DEGREES
    name = str(_member(_member(crs.value, "properties"), "name")).strip()
    if IN_DEGREES.search(name):
        return DEGREES
    if UTM.search(name):
        return METRES
    raise source.error(
        f"the coordinate system {quoted(name)} is neither WGS84 nor UTM, so its distances may "
        "be distorted. Export the layer as EPSG:4326.",
        crs.line,
    )


def _member(value: object, name: str) -> Any:
    return value.get(name) if isinstance(value, dict) else None


def _places(source: Source, features: list[Item], axes: dict[str, str]) -> Iterator[Place]:
    others = []
    for number, (line, feature) in enumerate(features, 1):
        geometry = _member(feature, "geometry")
        kind, positions = _member(geometry, "type"), _member(geometry, "coordinates")
        if kind in SHAPES:
            others.append(line)
            continue
        if kind not in ("Point", "MultiPoint") or not isinstance(positions, list) or not positions:
            raise source.error(f"feature {number} has no point.", line)
        fields = _fields(source, feature, line)
        for position in [positions] if kind == "Point" else positions:
            if not isinstance(position, list) or len(position) < 2:
                raise source.error(f"feature {number} needs a longitude and a latitude.", line)
            east, north, up = (text_of(source, part, line) for part in [*position, None][:3])
            yield Place(line, (north, east, up) if axes is DEGREES else (east, north, up), fields)
    source.note_lines("Features that are not points were skipped", others)


def _fields(source: Source, feature: dict[str, Any], line: int) -> dict[str, str]:
    properties = feature.get("properties")
    fields = dict(properties) if isinstance(properties, dict) else {}
    if fields.get("id") is None:
        fields["id"] = feature.get("id")
    return {name: text_of(source, value, line) for name, value in fields.items()}
