"""GeoJSON points."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.places import Place, Position, places_at, read_layer
from mpscp_mzn.formats.readers.json.paths import found_at
from mpscp_mzn.formats.readers.json.stream import Document, Item, text_of
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.systems import WGS84

SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")
POINTS = ("Point", "MultiPoint", "GeometryCollection")


def is_geojson(document: Document) -> bool:
    if isinstance(document, list):
        first = document[0].value if document else None
        return isinstance(first, dict) and first.get("type") == "Feature"
    kind = document["type"].value if "type" in document else None
    return kind in ("FeatureCollection", "Feature", *POINTS, *SHAPES)


def read_features(source: Source, document: Document) -> Contents:
    if isinstance(document, list):
        return read_layer(source, _places(source, document), WGS84)
    line, kind = document["type"]
    members = {name: _plain(member.value) for name, member in document.items()}
    if kind == "FeatureCollection":
        features = document["features"].value if "features" in document else None
        if not isinstance(features, list):
            raise source.error("the FeatureCollection has no list of features.", line)
    else:
        features = [Item(line, members if kind == "Feature" else {"geometry": members})]
    return read_layer(source, _places(source, features), _system(members.get("crs")))


def _plain(value: Any) -> Any:
    return [item.value for item in value] if isinstance(value, list) else value


def _system(crs: object) -> str:
    """RFC 7946 has only WGS84, but the specification of 2008 lets a file name another."""
    if crs is None or isinstance(crs, str):
        return crs or WGS84
    about = _member(crs, "properties")
    return str(_member(about, "name") or _member(about, "code") or _member(about, "href"))


def _member(value: object, name: str) -> Any:
    return value.get(name) if isinstance(value, dict) else None


def _places(source: Source, features: list[Item]) -> Iterator[Place]:
    others = []
    paths = [name for name in source.hints.wanted if "." in name]
    for number, (line, feature) in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise source.error(f"feature {number} has no point.", line)
        parts = list(_parts(source, feature.get("geometry"), number, line))
        positions = [part for part in parts if part is not None]
        if parts and not positions:
            others.append(line)
        else:
            yield from places_at(source, line, positions, _fields(source, feature, paths, line))
    source.note_lines("Features that are not points were skipped", others)


def _parts(source: Source, geometry: object, number: int, line: int) -> Iterator[Position | None]:
    """Each point, and None for each other shape. An empty geometry has no parts."""
    kind = _member(geometry, "type")
    parts = _member(geometry, "geometries" if kind == "GeometryCollection" else "coordinates")
    if kind in SHAPES:
        yield None
    elif geometry is None or geometry == {} or (kind in POINTS and parts in (None, [])):
        return
    elif kind not in POINTS or not isinstance(parts, list):
        raise source.error(f"feature {number} has no point.", line)
    elif kind == "GeometryCollection":
        for part in parts:
            yield from _parts(source, part, number, line)
    else:
        for position in [parts] if kind == "Point" else parts:
            if not isinstance(position, list) or len(position) < 2:
                raise source.error(f"feature {number} needs a longitude and a latitude.", line)
            east, north, up = (text_of(source, part, line) for part in [*position, None][:3])
            yield east, north, up


def _fields(source: Source, feature: dict[str, Any], paths: list[str], line: int) -> dict[str, str]:
    properties = feature.get("properties")
    fields = dict(properties) if isinstance(properties, dict) else {}
    if fields.get("id") is None:
        fields["id"] = feature.get("id")
    for path in paths:
        for value in found_at(fields, path), found_at(feature, path):
            if value is not None:
                fields.setdefault(path, value)
    return {name: text_of(source, value, line) for name, value in fields.items()}
