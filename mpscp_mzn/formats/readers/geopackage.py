"""A GeoPackage's layer of points: an SQLite table with a geometry in each row (OGC 12-128)."""

from __future__ import annotations

import sqlite3
import struct
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import count
from pathlib import Path

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.places import Place, Position, places_at, read_layer
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.numbers import Exact, cell_of

POINT_LAYERS = ("POINT", "MULTIPOINT")
MIXED_LAYERS = ("GEOMETRY", "GEOMETRYCOLLECTION", "GEOMCOLLECTION")
ENVELOPE_BYTES = (0, 32, 48, 48, 64)
# Kinds of well-known binary. All others are lists of geometries.
POINT, LINES, POLYGON, OF_POINTS = 1, (2, 8), 3, (4, 7)
# A layer may be a view, which could run for ever. A plain one takes a few steps for each cell.
STEPS_AT_A_TIME, MOST_STEPS = 100_000, 200_000_000


def read(source: Source) -> Contents:
    # Python 3.10 cannot open a database in memory from its bytes.
    with tempfile.TemporaryDirectory(prefix="mpscp-mzn-") as folder:
        copy = Path(folder, "copy.gpkg")
        copy.write_bytes(source.data)
        try:
            with closing(sqlite3.connect(f"{copy.as_uri()}?immutable=1", uri=True)) as database:
                steps = count(0, STEPS_AT_A_TIME)
                database.set_progress_handler(lambda: next(steps) > MOST_STEPS, STEPS_AT_A_TIME)
                database.execute("PRAGMA trusted_schema = OFF")
                return _read_layer(replace(source, line_word="feature"), database)
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise source.error(f"this is not a sound GeoPackage ({quoted(str(error))}).") from None


def _read_layer(source: Source, database: sqlite3.Connection) -> Contents:
    layers = database.execute(
        "SELECT table_name, column_name, upper(geometry_type_name), srs_id "
        "FROM gpkg_geometry_columns"
    ).fetchmany(limits.FIELDS.most)
    fitting = [layer for layer in layers if layer[2] in (*POINT_LAYERS, *MIXED_LAYERS)]
    if not fitting:
        raise source.error("there is no layer of points in it.")
    table, column, _, system = fitting[source.chosen([str(each[0]) for each in fitting], "layers")]
    if len(layers) > 1 and source.hints.layer is None:
        source.note(f"Only the layer {quoted(str(table))} has points, and was read.")
    places = _places(source, database, str(table), str(column))
    return read_layer(source, places, _system(database, system))


def _system(database: sqlite3.Connection, number: object) -> str | None:
    found = database.execute(
        "SELECT upper(organization), organization_coordsys_id, definition "
        "FROM gpkg_spatial_ref_sys WHERE srs_id = ?",
        [number],
    ).fetchone()
    if found is None or number in (0, -1) or "undefined" in str(found[2])[:30].lower():
        return f"EPSG:{found[1]}" if found and found[0] == "EPSG" else None
    return f"EPSG:{found[1]}" if found[0] == "EPSG" else str(found[2])


def _places(
    source: Source, database: sqlite3.Connection, table: str, column: str
) -> Iterator[Place]:
    name = table.replace('"', '""')
    rows = database.execute(f'SELECT * FROM "{name}"')
    names = [description[0] for description in rows.description]
    geometry = next((each for each in names if each.lower() == column.lower()), None)
    others, size = [], 0
    for number, row in enumerate(rows, 1):
        size += sum(len(value) for value in row if isinstance(value, str | bytes)) + len(row)
        source.check(size, limits.UNPACKED_BYTES)
        values = dict(zip(names, row, strict=True))
        try:
            parts = _geometry(values.pop(geometry))
        except (struct.error, LookupError, ValueError):
            raise source.error("its geometry is damaged.", number) from None
        positions = [part for part in parts if part is not None]
        if parts and not positions:
            others.append(number)
        else:
            fields = {name: cell_of(value) for name, value in values.items()}
            yield from places_at(source, number, positions, fields)
    source.note_lines("Features that are not points were skipped", others)


def _geometry(blob: object) -> list[Position | None]:
    """Each point, and None for each other shape."""
    if blob is None:
        return []
    if not isinstance(blob, bytes) or blob[:2] != b"GP":
        raise ValueError
    flags = blob[3]
    parts: list[Position | None] = []
    if not flags & 0b10000:
        _add_parts(blob, 8 + ENVELOPE_BYTES[flags >> 1 & 0b111], parts, 1)
    return parts


def _add_parts(blob: bytes, at: int, parts: list[Position | None], depth: int) -> int:
    """Reads one geometry in well-known binary, and gives where it ends."""
    order = "<" if blob[at] else ">"
    (code,) = struct.unpack_from(order + "I", blob, at + 1)
    # The thousands say which of z and m follow x and y.
    extras, kind = divmod(code, 1000)
    width = (2, 3, 3, 4)[extras]
    at += 5
    if kind == POINT:
        x, y, *rest = struct.unpack_from(f"{order}{width}d", blob, at)
        if x == x:  # An empty point is NaN.
            parts.append((Exact(x), Exact(y), cell_of(rest[0] if extras % 2 else None)))
        return at + 8 * width
    if depth > limits.NESTING.most or len(parts) > limits.NODES.most:
        raise ValueError
    (size,) = struct.unpack_from(order + "I", blob, at)
    at += 4
    if kind not in OF_POINTS:
        parts.append(None)
    if kind in LINES:
        return int(at + 8 * width * size)
    for _ in range(size):
        if kind == POLYGON:
            at += 4 + 8 * width * struct.unpack_from(order + "I", blob, at)[0]
        else:
            at = _add_parts(blob, at, parts, depth + 1)
    return at
