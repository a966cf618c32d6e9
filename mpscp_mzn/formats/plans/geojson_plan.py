"""The plan as GeoJSON: a point for each node and a line for each link."""

from __future__ import annotations

import math
from typing import Any

from mpscp_mzn.formats.plans.json_layout import record_per_line
from mpscp_mzn.problem.lengths import METRES_IN
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.solution import Solution

Position = list[float]


def plan_geojson(solution: Solution) -> str:
    network = solution.network
    on_earth = network.geographic is not None
    position = dict(zip(network.ids, _positions(network), strict=True))
    nodes = [
        _feature("node", node, {"type": "Point", "coordinates": position[node["id"]]})
        for node in solution.node_records()
    ]
    links = [
        _feature("link", link, _line(position[link["from"]], position[link["to"]], on_earth))
        for link in solution.link_records()
    ]
    grid = {} if on_earth else {"crs": _system(network)}
    return record_per_line(
        {"type": "FeatureCollection", **grid, "plan": solution.summary(), "features": nodes + links}
    )


def _system(network: Network) -> dict[str, Any]:
    """Without this a GIS would take plain x and y for degrees."""
    unit = network.length_unit or "m"
    name = f'LOCAL_CS["Local grid",UNIT["{"metre" if unit == "m" else unit}",{METRES_IN[unit]}]]'
    if network.crs is not None:
        name = "urn:ogc:def:crs:" + network.crs.replace(":", "::")
    return {"type": "name", "properties": {"name": name}}


def _feature(kind: str, properties: dict[str, Any], geometry: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "properties": {"kind": kind, **properties}, "geometry": geometry}


def _positions(network: Network) -> list[Position]:
    if network.geographic is None:
        assert network.coordinates is not None
        return [list(point) for point in network.coordinates.tolist()]
    return [
        [math.remainder(longitude, 360), latitude, *altitude]
        for latitude, longitude, *altitude in network.geographic.tolist()
    ]


def _line(start: Position, end: Position, on_earth: bool) -> dict[str, Any]:
    """A link across the date line is cut there; a map would draw it the long way round."""
    if not on_earth or abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    width = end[0] + 2 * edge - start[0]
    share = (edge - start[0]) / width if width else 0.0
    crossing = [a + share * (b - a) for a, b in zip(start[1:], end[1:], strict=True)]
    halves = [[start, [edge, *crossing]], [[-edge, *crossing], end]]
    return {"type": "MultiLineString", "coordinates": halves}
