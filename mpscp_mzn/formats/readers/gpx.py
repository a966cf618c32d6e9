"""GPX waypoints; in a file that has none, the points of its routes and tracks."""

from __future__ import annotations

from collections.abc import Iterator

from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.places import DEGREES, Place, read_places
from mpscp_mzn.formats.readers.xml_elements import Element, elements
from mpscp_mzn.formats.source import Source

PATH_POINTS = {"rtept", "trkpt"}


def read(source: Source) -> Contents:
    return read_places(source, map(_place, _points(source)), DEGREES)


def _points(source: Source) -> Iterator[Element]:
    has_waypoints = has_paths = False
    for point in elements(source, {"wpt", *PATH_POINTS}):
        if point.tag == "wpt":
            has_waypoints = True
            yield point
        else:
            has_paths = True
    if has_paths and has_waypoints:
        source.note("The waypoints are the nodes; routes and tracks were skipped.")
    elif has_paths:
        source.note("There are no waypoints, so the points of routes and tracks are the nodes.")
        yield from elements(source, PATH_POINTS)


def _place(point: Element) -> Place:
    latitude, longitude = (point.attributes.get(axis, "").strip() for axis in ("lat", "lon"))
    fields = {tag: point.child_text(tag) for tag in ("name", "cmt", "desc", "type", "sym")}
    return Place(point.line, (latitude, longitude, point.child_text("ele")), fields)
