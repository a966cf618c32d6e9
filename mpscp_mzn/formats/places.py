"""Points from the formats that fix where a position is written, such as maps and simulators."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Contents, Points
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.systems import NO_SYSTEM, system_named
from mpscp_mzn.formats.tables.headings import parse_heading
from mpscp_mzn.formats.tables.numbers import readings
from mpscp_mzn.formats.tables.points import read_points
from mpscp_mzn.formats.tables.roles import CAPS, by_name, named_roles, naming_roles

DEGREES = {"lat": "the latitude", "lon": "the longitude", "z": "the altitude"}
EAST_FIRST = {axis: DEGREES[axis] for axis in ("lon", "lat", "z")}
LENGTHS = {"x": "x", "y": "y", "z": "z"}
METRES = {"x": "x (m)", "y": "y (m)", "z": "z (m)"}
SAMPLE = 1000

Position = tuple[str, str, str]
NOWHERE = ("", "", "")


class Place(NamedTuple):
    line: int
    position: Position
    """As written, in the order of the axes. The third is empty if there is none."""
    fields: dict[str, str]
    """Whatever else the file says about it. The id and the caps are looked for here."""


def places_at(
    source: Source, line: int, positions: Sequence[Position], fields: dict[str, str]
) -> Iterator[Place]:
    """The nodes of a map's feature. If it has several points, each gets its number after the id."""
    if len(positions) < 2:
        yield Place(line, positions[0] if positions else NOWHERE, fields)
        return
    named = source.hints.columns.get("id", "").casefold()
    ids = [
        n for n in fields if fields[n] and (parse_heading(n).role == "id" or n.casefold() == named)
    ]
    if ids:
        source.note("Each point of a feature with several is a node, with a number after its id.")
    for number, position in enumerate(positions, 1):
        yield Place(line, position, fields | {name: f"{fields[name]}/{number}" for name in ids})


def read_layer(source: Source, stream: Iterator[Place], declared: str | None) -> Contents:
    """A map's layer, whose positions have east first, in the system that it declares."""
    crs = source.hints.crs or declared
    if crs is None:
        head = list(islice(stream, SAMPLE))
        sizes = (
            abs(v) for place in head for axis in place.position[:2] for v in readings(axis).values()
        )
        if head and max(sizes, default=0) <= 360:
            raise source.error(
                "it names no coordinate system. Give --crs EPSG:4326 if its positions are degrees, "
                "or --crs none if they are lengths."
            )
        source.note(
            "The layer names no coordinate system, so x and y are lengths. --crs names one."
        )
        crs, stream = NO_SYSTEM, chain(head, stream)
    axes = EAST_FIRST if system_named(source, crs).kind == "degrees" else LENGTHS
    return read_places(replace(source, hints=replace(source.hints, crs=crs)), stream, axes)


def read_places(source: Source, stream: Iterable[Place], axes: dict[str, str]) -> Contents:
    named = source.hints.columns
    if fixed := sorted(named.keys() - {"id", "z"}):
        raise source.error(
            f"this format fixes where positions are, so --{fixed[0]} does not apply."
        )
    wanted = source.hints.wanted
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
    source.tally.columns += names
    chosen = named_roles(source, names, None)
    ids = [
        i for i, n in enumerate(names) if parse_heading(n).role == "id" and i != chosen.get("roles")
    ]
    chosen |= naming_roles(source, names, ids)
    for position, name in enumerate(names):
        role = parse_heading(name).role
        if role in CAPS and chosen.setdefault(role, position) != position:
            raise source.error(f"more than one field gives {role}.")
    if "z" in named:
        chosen.pop("datum", None)  # It is about the geometry's own altitude.
    asked = (position for name in wanted for position in by_name(names, name))
    kept = [names[position] for position in dict.fromkeys([*chosen.values(), *asked])]
    roles = {axis: column for column, axis in enumerate(axes) if axis not in named}
    roles |= {role: len(axes) + kept.index(names[position]) for role, position in chosen.items()}
    rows = ((p.line, [*p.position, *(p.fields.get(name, "") for name in kept)]) for p in places)
    # The format has said what the axes are, so they need no second guess.
    settled = replace(source, hints=replace(source.hints, columns=axes | named))
    return read_points(settled, [*axes.values(), *kept], roles, rows)


def without_zero_heights(nodes: Contents) -> Contents:
    """Simulators write z = 0 for every node of a flat network."""
    if not isinstance(nodes, Points) or nodes.positions[:, 2:].any():
        return nodes
    return replace(nodes, positions=nodes.positions[:, :2])
