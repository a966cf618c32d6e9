"""The formats that can be read, and how a file's format is told."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path, PurePath
from typing import NamedTuple

from mpscp_mzn.base.files import FilePath
from mpscp_mzn.errors import InputError
from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.source import Hints, Source, quoted
from mpscp_mzn.formats.wrappings import archive, markdown, printouts, sidecars


class Format(NamedTuple):
    module: str
    """Has `read(source)`. It is imported only when it is needed."""
    suffixes: tuple[str, ...]
    """Besides its key in `FORMATS`. Each is also a name that --format takes."""
    signature: str | None = None
    """A pattern found near the start of such a file and of no other."""


XML_ROOT = r"\A\s*(?:<[?!][^\0]*?)?<(?:\w+:)?{}[\s>]"
JSON_COMMENT = r"(?://.*\n|/\*(?:(?!\*/)[^\0])*\*/)\s*"
# Testbed traces put one line of JSON above a plain table.
JSON_START = (
    rf"\A(?!\s*\{{.*\}}[ \t]*\n\s*\w)\s*(?:{JSON_COMMENT})*"
    rf'(?:\{{\s*(?:{JSON_COMMENT})*["}}]|\[\s*(?:{JSON_COMMENT})*[\[{{\]])'
)
# A rule over two columns or more, and a row below it.
GRID_RULE = (
    r"(?m)^[ |+:┌-╋╒-╰]{0,9}[-=─━═]{1,999}[ :]{0,2}[|+┬┼╤╪┳╇╦╬╋][ :]{0,2}[-=─━═]"
    r"(?=[-=|+: ─-╿]*\n.*[|│┃║])"
)
FORMATS = {
    "csv": Format("delimited", ("tsv", "txt", "k7")),
    "xlsx": Format("workbook", ("xlsm",)),
    "json": Format("json", ("jsonl", "jsonc", "netjson"), JSON_START),
    "geojson": Format("json", ()),
    "kml": Format("kml", ("kmz",), XML_ROOT.format("kml")),
    "gpx": Format("gpx", (), XML_ROOT.format("gpx")),
    "gpkg": Format("geopackage", ("geopackage",)),
    "shapefile": Format("shapefiles", ("shp",)),
    "cnml": Format("cnml", (), XML_ROOT.format("cnml")),
    "cooja": Format("cooja", ("csc",), XML_ROOT.format("simconf")),
    "tsplib": Format(
        "tsplib", ("tsp", "atsp"), r"(?im)^[ \t]*(?:NODE_COORD|EDGE_WEIGHT)_SECTION[ \t:]*$"
    ),
    "ns2": Format(
        "ns2", ("tcl", "ns-2"), r"(?m)^[ \t]*\$\S+[ \t]+(?:set[ \t]+X_[ \t]|at .*setdest)"
    ),
    "tossim": Format(
        "tossim", (), r"(?im)^[ \t]*gain(?:[ \t]+\d+){2}[ \t]+\S+[ \t]*\n\s*(gain|noise)\s"
    ),
    "grid": Format("grid", ("meshtastic",), GRID_RULE),
}
SIGNATURE_WITHIN = 65536
BINARY = {b"SQLite format 3\0": "gpkg", b"\0\0\x27\x0a": "shapefile"}
UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook. Save it as plain .xlsx or CSV",
    b"\xfd7zXZ\0": "a compressed file. Unpack it first, or use gzip",
    b"BZh91AY": "a compressed file. Unpack it first, or use gzip",
    b"%PDF-": "a PDF. Give the table or map that it was made from",
}
OTHER_WORKBOOKS = {"content.xml", "Index/Document.iwa"}
NO_NETWORK = re.compile(
    r"(?i)(^|/)(readme|licen[cs]e|copying)[^/]*$|\.(png|jpe?g|pdf|html?|qml|csvt|prj)$"
)
MOST_WRAPPINGS = 3


def load(path: FilePath, hints: Hints) -> Source:
    """All that the reader will need is in the source's bytes, so a study can pass them on."""
    source = Source.load(path, hints)
    if path != "-" and source.data.startswith(b"SQLite"):
        journal = Path(f"{os.fspath(path)}-wal")
        if journal.is_file() and journal.stat().st_size:
            raise source.error(
                "it has changes that are not written yet. Close it in the GIS first."
            )
    return source if path == "-" else sidecars.with_sidecars(source, Path(path))


def read_contents(source: Source, format_name: str | None) -> Contents:
    chosen = None if format_name is None else _named(format_name)
    if format_name is not None and chosen is None:
        raise InputError(f"--format takes one of {', '.join(FORMATS)}, not {format_name!r}.")
    source, suffix = _unwrapped(source)
    if not source.data or source.data.isspace():
        raise source.error("the file is empty.")
    told = _by_first_bytes(source) if chosen in (None, FORMATS["csv"]) else chosen
    if told is None:
        source = printouts.without_other_output(source)
        if _by_signature(source) in (None, FORMATS["grid"], FORMATS["tossim"]):
            source = markdown.unfenced(source)
        told = _by_signature(source) or _by_suffix(source, suffix)
    chosen = chosen or told
    if source.hints.sheet is not None and chosen != FORMATS["xlsx"]:
        raise source.error("--sheet is for workbooks, and this is not one.")
    contents: Contents = import_module(f"mpscp_mzn.formats.readers.{chosen.module}").read(source)
    return contents


def _named(name: str) -> Format | None:
    name = name.lower().lstrip(".")
    return next((form for key, form in FORMATS.items() if name in (key, *form.suffixes)), None)


def _unwrapped(source: Source) -> tuple[Source, str]:
    """What gzip or a plain zip file holds, and its suffix."""
    name = source.name
    for _ in range(MOST_WRAPPINGS + 1):
        if source.data.startswith(archive.GZIP):
            source, name = archive.gunzipped(source), re.sub(r"(?i)\.gz$", "", name)
        elif source.data.startswith(archive.ZIP) and _zipped_format(source) is None:
            with archive.opened(source) as zipped:
                names = archive.files_in(zipped)
                if not names or OTHER_WORKBOOKS.intersection(names):
                    raise source.error(
                        "this archive is not an .xlsx workbook. Save it as .xlsx or CSV."
                    )
                name = _zipped_network(source, names)
                source = replace(source, data=archive.bytes_of(zipped, name))
        else:
            return source, PurePath(name).suffix
    raise source.error(f"it is packed more than {MOST_WRAPPINGS} times over. Unpack it first.")


def _zipped_network(source: Source, names: list[str]) -> str:
    likely = [name for name in names if not NO_NETWORK.search(name)]
    if len(names) > 1 and len(likely) == 1 and source.layer is None:
        source.note(f"Of the zipped files, {quoted(likely[0])} was read. --layer names another.")
        return likely[0]
    return names[source.chosen(names, "zipped files")]


def _zipped_format(source: Source) -> Format | None:
    with archive.opened(source) as zipped:
        names = [name.lower() for name in archive.files_in(zipped)]
    for suffix, kind in (".shp", "shapefile"), (".kml", "kml"), ("[content_types].xml", "xlsx"):
        if any(name.endswith(suffix) for name in names):
            return FORMATS[kind]
    return None


def _by_first_bytes(source: Source) -> Format | None:
    """The content counts for more than the suffix, which standard input does not have."""
    for start, what in UNREADABLE.items():
        if source.data.startswith(start):
            raise source.error(f"this is {what}.")
    if source.data[257:263] in (b"ustar\0", b"ustar "):
        raise source.error("this is a tar archive. Unpack it first.")
    if source.data.startswith(archive.ZIP):
        return _zipped_format(source)
    return next((FORMATS[k] for start, k in BINARY.items() if source.data.startswith(start)), None)


def _by_signature(source: Source) -> Format | None:
    head = source.text[:SIGNATURE_WITHIN]
    return next((f for f in FORMATS.values() if f.signature and re.search(f.signature, head)), None)


def _by_suffix(source: Source, suffix: str) -> Format:
    by_suffix = _named(suffix)
    if by_suffix is None and source.text[:SIGNATURE_WITHIN].lstrip().startswith("<?xml"):
        raise source.error("this XML is not KML, GPX or a Cooja simulation, and not CNML.")
    # Some programs export plain text under a workbook's suffix.
    return FORMATS["csv"] if by_suffix is None or by_suffix == FORMATS["xlsx"] else by_suffix
