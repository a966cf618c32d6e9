"""The formats that can be read, and how a file's format is told."""

from __future__ import annotations

import re
from importlib import import_module
from pathlib import PurePath
from typing import NamedTuple

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.source import Source


class Format(NamedTuple):
    module: str
    """Has `read(source)`. It is imported only when it is needed."""
    suffixes: tuple[str, ...]
    signature: str | None = None
    """A pattern found near the start of such a file and of no other."""


XML_ROOT = r"\A\s*(?:<[?!][^\0]*?)?<(?:\w+:)?{}[\s>]"
# Testbed traces put one line of JSON above a plain table.
JSON_START = r'\A(?!\{.*\}\n\w)\s*(?:\{\s*["}]|\[\s*[\[{\]])'
FORMATS = {
    "csv": Format("delimited", ("tsv", "txt")),
    "xlsx": Format("workbook", ("xlsm",)),
    "json": Format("json_records", ("jsonl",), JSON_START),
    "geojson": Format("json_records", ()),
    "kml": Format("kml", ("kmz",), XML_ROOT.format("kml")),
    "gpx": Format("gpx", (), XML_ROOT.format("gpx")),
    "cooja": Format("cooja", ("csc",), XML_ROOT.format("simconf")),
    "tsplib": Format(
        "tsplib", ("tsp", "atsp"), r"(?im)^[ \t]*(?:NODE_COORD|EDGE_WEIGHT)_SECTION[ \t:]*$"
    ),
    "ns2": Format(
        "ns2", ("tcl", "ns-2"), r"(?m)^[ \t]*\$\S+[ \t]+(?:set[ \t]+X_[ \t]|at .*setdest)"
    ),
}
SIGNATURE_WITHIN = 65536
ZIP = b"PK\x03\x04"
UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook. Save it as plain .xlsx or CSV",
    b"\x1f\x8b": "a compressed file. Unpack it first",
    b"%PDF-": "a PDF. Give the table or map that it was made from",
}


def read_contents(source: Source, format_name: str | None) -> Contents:
    if not source.data or source.data.isspace():
        raise source.error("the file is empty.")
    chosen = _guess(source) if format_name is None else _named(format_name)
    if chosen is None:
        raise InputError(f"--format takes one of {', '.join(FORMATS)}, not {format_name!r}.")
    if source.hints.sheet is not None and chosen != FORMATS["xlsx"]:
        raise source.error("--sheet is for workbooks, and this is not one.")
    contents: Contents = import_module(f"mpscp_mzn.formats.{chosen.module}").read(source)
    return contents


def _named(name: str) -> Format | None:
    name = name.lower().lstrip(".")
    return next((form for key, form in FORMATS.items() if name in (key, *form.suffixes)), None)


def _guess(source: Source) -> Format:
    """The content counts for more than the suffix, which standard input does not have."""
    for start, what in UNREADABLE.items():
        if source.data.startswith(start):
            raise source.error(f"this is {what}.")
    if source.data.startswith(ZIP):
        from mpscp_mzn.formats.archive import opened

        with opened(source) as archive:
            is_map = any(name.lower().endswith(".kml") for name in archive.namelist())
        return FORMATS["kml" if is_map else "xlsx"]
    head = source.text[:SIGNATURE_WITHIN]
    for form in FORMATS.values():
        if form.signature and re.search(form.signature, head):
            return form
    by_suffix = _named(PurePath(source.name).suffix)
    if by_suffix is None and head.lstrip().startswith("<?xml"):
        raise source.error("this XML is not KML, GPX or a Cooja simulation.")
    # Some programs export plain text under a workbook's suffix.
    return FORMATS["csv"] if by_suffix is None or by_suffix == FORMATS["xlsx"] else by_suffix
