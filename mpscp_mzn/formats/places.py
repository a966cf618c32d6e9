"""Points from the formats that fix where a position is written, such as maps and simulators."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Points
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables.headings import parse_heading
from mpscp_mzn.formats.tables.points import read_points
from mpscp_mzn.formats.tables.roles import CAPS, NO_COLUMN, id_role, named_roles

DEGREES = {"lat": "the latitude", "lon": "the longitude", "z": "the altitude"}
LENGTHS = {"x": "x", "y": "y", "z": "z"}
METRES = {"x": "x (m)", "y": "y (m)", "z": "z (m)"}


class Place(NamedTuple):
    line: int
    position: tuple[str, str, str]
    """As written, in the order of the axes. The third is empty if there is none."""
    fields: dict[str, str]
    """Whatever else the file says about it. The id and the caps are looked for here."""


def read_places(source: Source, stream: Iterable[Place], axes: dict[str, str]) -> Points:
    named = source.hints.columns
    flat = named.get("z", "").lower() == NO_COLUMN
    if fixed := sorted(named.keys() - {"id"} - ({"z"} if flat else set())):
        raise source.error(
            f"this format fixes where positions are, so --{fixed[0]} does not apply."
        )
    wanted = set(source.hints.named.values())
    places: list[Place] = []
    fields: dict[str, None] = {}
    for place in stream:
        source.check(len(places) + 1, limits.NODES, place.line)
        places.append(place)
        fields.update(
            (name, None) for name, value in place.fields.items() if value or name in wanted
        )
        source.check(len(fields), limits.FIELDS, place.line)
    if not places:
        raise source.error("there are no points in it.")
    names = list(fields)
    ids = [i for i, name in enumerate(names) if parse_heading(name).role == "id"]
    chosen = named_roles(source, names, None) | id_role(source, names, ids)
    for position, name in enumerate(names):
        role = parse_heading(name).role
        if role in CAPS and chosen.setdefault(role, position) != position:
            raise source.error(f"more than one field gives {role}.")
    kept = [names[position] for position in chosen.values()]
    roles = {
        role: column for column, role in enumerate([*axes, *chosen]) if role != "z" or not flat
    }
    rows = ((p.line, [*p.position, *(p.fields.get(name, "") for name in kept)]) for p in places)
    # The format has said what the axes are, so they need no second guess.
    settled = replace(source, hints=replace(source.hints, columns=axes | named))
    return read_points(settled, [*axes.values(), *kept], roles, rows)


def without_zero_heights(points: Points) -> Points:
    """Simulators write z = 0 for every node of a flat network."""
    if points.positions[:, 2:].any():
        return points
    return replace(points, positions=points.positions[:, :2])
