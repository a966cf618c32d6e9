"""Esri shapefiles of points. They arrive zipped, by their owner or by `sidecars`."""

from __future__ import annotations

import codecs
import io
import logging
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.decoding import DecodingError, decode
from mpscp_mzn.formats.places import Place, places_at, read_layer
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.systems import from_extra
from mpscp_mzn.formats.tables.numbers import Exact, cell_of
from mpscp_mzn.formats.wrappings.archive import ZIP, bytes_of, files_in, opened

# Point and MultiPoint, each also with Z and with M, and the null shape.
POINT_TYPES = (0, 1, 11, 21, 8, 18, 28)
SHAPE_TYPE = slice(32, 36)
MOST_BYTES_OF_POINT = 113  # A MultiPointZ of one point takes 112.
# A table's byte 29 names its code page. Writers put 0 or 87 there whatever they use.
CODE_PAGES = {1: 437, 2: 850, 19: 932, 77: 936, 78: 949, 79: 950, 100: 852, 101: 866}
CODE_PAGES |= {200: 1250, 201: 1251, 202: 1254, 203: 1253}
Parts = dict[str, bytes]


def read(source: Source) -> Contents:
    shapefile = from_extra(source, "shapefile", "a shapefile")
    parts = _parts(source)
    # pyshp unpacks a MultiPoint whole, before its points can be counted.
    source.check(len(parts["shp"]) // MOST_BYTES_OF_POINT, limits.NODES)
    source = replace(source, line_word="record")
    if "dbf" not in parts:
        source.note("The shapefile has no .dbf beside it, so the nodes have no names.")
    system = parts.get("prj", b"").decode("utf-8-sig", "replace").strip() or None
    return read_layer(source, iter(_places(source, shapefile, parts)), system)


def _parts(source: Source) -> Parts:
    if not source.data.startswith(ZIP):
        raise source.error("a shapefile is several files. Name its .shp file, or zip them all.")
    with opened(source) as archive:
        by_stem: dict[str, dict[str, str]] = {}
        for name in files_in(archive):
            stem, _, suffix = name.lower().rpartition(".")
            by_stem.setdefault(stem, {})[suffix] = name
        layers = [names for names in by_stem.values() if "shp" in names]
        layers = [names for names in layers if _has_points(bytes_of(archive, names["shp"]))]
        if not layers:
            raise source.error("there is no layer of points in it.")
        names = layers[source.chosen([names["shp"] for names in layers], "shapefiles")]
        return {suffix: bytes_of(archive, name) for suffix, name in names.items()}


def _has_points(shapes: bytes) -> bool:
    return int.from_bytes(shapes[SHAPE_TYPE], "little") in POINT_TYPES


def _places(source: Source, shapefile: Any, parts: Parts) -> Iterator[Place]:
    for number, (shape, record) in enumerate(_features(source, shapefile, parts), 1):
        if record is None:
            continue  # Deleted, though its shape is still there.
        heights = [*getattr(shape, "z", ()), *[None] * len(shape.points)]
        positions = [
            (Exact(point[0]), Exact(point[1]), cell_of(height))
            for point, height in zip(shape.points, heights, strict=False)
        ]
        fields = {name: cell_of(value) for name, value in record.items()}
        yield from places_at(source, number, positions, fields)


def _features(
    source: Source, shapefile: Any, parts: Parts
) -> Iterator[tuple[Any, dict[str, Any] | None]]:
    streams = {kind: io.BytesIO(parts[kind]) for kind in ("shp", "shx", "dbf") if kind in parts}
    encoding = _encoding(source, parts) if "dbf" in parts else "utf-8"
    logging.getLogger("shapefile").setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            reader = shapefile.Reader(**streams, encoding=encoding, encodingErrors="replace")
            count = 0
            for count, shape in enumerate(reader.iterShapes(), 1):
                if shape.shapeType not in POINT_TYPES:
                    raise ValueError("it mixes shapes")
                record = reader.record(count - 1) if "dbf" in parts else None
                yield shape, {} if "dbf" not in parts else record and record.as_dict()
            if "dbf" in parts and count != reader.numRecords:
                raise ValueError(f"{count} shapes, {reader.numRecords} records")
    except (InputError, MemoryError):
        raise
    # pyshp lets through whatever a damaged file makes its unpacking raise.
    except Exception as error:
        raise source.error(f"the shapefile is damaged ({quoted(str(error))}).") from None


def _encoding(source: Source, parts: Parts) -> str:
    table = parts["dbf"]
    named = source.hints.encoding or parts.get("cpg", b"").decode("ascii", "ignore").strip()
    named = named or str(CODE_PAGES.get(int.from_bytes(table[29:30], "little"), ""))
    if named:
        named = re.sub(r"(?i)^(?:ansi|oem)? ?(\d{3,4})$", r"cp\1", named)
        named = re.sub(r"^8859-?(\d+)$", r"iso8859-\1", named).replace("65001", "utf-8")
        try:
            b" ".decode(codecs.lookup(named).name, "replace")
        except (LookupError, ValueError):
            raise source.error(f"the encoding {quoted(named)} is not known.") from None
        return named
    try:
        _, guess = decode(table[int.from_bytes(table[8:10], "little") :].replace(b"\0", b" "), None)
    except DecodingError:
        raise source.error("the .dbf file's encoding is not stated. Name its --encoding.") from None
    if guess:
        source.note(guess)
    return "windows-1252" if guess else "utf-8"
