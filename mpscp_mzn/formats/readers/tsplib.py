"""TSPLIB files. Distances are exact: TSPLIB's rounding is for tours, not for radios."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Contents, Links
from mpscp_mzn.formats.places import DEGREES, LENGTHS, Place, read_places
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.columns import Column, Row
from mpscp_mzn.formats.tables.links import measure_in, measured_links
from mpscp_mzn.formats.tables.numbers import Exact

AXIS_COUNTS = {"EUC_2D": 2, "CEIL_2D": 2, "ATT": 2, "GEO": 2, "EUC_3D": 3}
# A triangle by columns lists the same pairs as the other triangle by rows.
TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
SECTION = re.compile(r"(\w+_SECTION)[\s:]*|EOF", re.IGNORECASE)
KEYWORD = re.compile(r"([A-Za-z_]+)\s*:(.*)")


class _File:
    """The keywords, and a stream of the rows in the one section that matters."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._keywords: dict[str, tuple[int, str]] = {}
        for line, text in source.lines():
            if SECTION.fullmatch(text.strip()):
                break
            if match := KEYWORD.match(text.strip()):
                self._keywords[match[1].upper()] = line, match[2].strip().upper()

    def keyword(self, name: str) -> tuple[int, str]:
        if name not in self._keywords:
            raise self._source.error(f"the TSPLIB keyword {name} is missing.")
        return self._keywords[name]

    def rows(self, wanted: str) -> Iterator[Row]:
        inside = ended = False
        for line, text in self._source.lines():
            if match := SECTION.fullmatch(text.strip()):
                inside, ended = match[0].upper().startswith(wanted), match[1] is None
            elif (cells := text.split()) and not cells[0].startswith("#"):
                if ended:
                    raise self._source.error("there is more after EOF.", line)
                if inside:
                    yield line, cells


def read(source: Source) -> Contents:
    file = _File(source)
    size_line, size = file.keyword("DIMENSION")
    if not re.fullmatch(r"0*[1-9][0-9]{0,17}", size):
        raise source.error(f"DIMENSION is {quoted(size)}, not a number of nodes.", size_line)
    count = int(size.lstrip("0"))
    source.check(count, limits.NODES, size_line)
    kind_line, kind = file.keyword("EDGE_WEIGHT_TYPE")
    if kind == "EXPLICIT":
        return _read_weights(source, file, count)
    if kind not in AXIS_COUNTS:
        known = ", ".join([*AXIS_COUNTS, "EXPLICIT"])
        raise source.error(f"EDGE_WEIGHT_TYPE is {quoted(kind)}, not one of {known}.", kind_line)
    places = (_place(source, row, kind) for row in file.rows("NODE_COORD_SECTION"))
    points = read_places(source, places, DEGREES if kind == "GEO" else LENGTHS)
    if (found := len(points.ids) + source.tally.nodes_left_out) != count:
        cause = f"DIMENSION is {count}, but {found} nodes follow."
        raise source.error(cause, size_line)
    return points


def _place(source: Source, row: Row, kind: str) -> Place:
    line, (name, *position) = row
    if len(position) != AXIS_COUNTS[kind]:
        raise source.error(f"{kind} needs an id and {AXIS_COUNTS[kind]} coordinates.", line)
    if kind == "GEO":
        position = [_decimal_degrees(source, line, text) for text in position]
    return Place(line, (position[0], position[1], "".join(position[2:])), {"id": name})


def _decimal_degrees(source: Source, line: int, text: str) -> str:
    """GEO writes 14 degrees 55 minutes as 14.55."""
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text):
        raise source.error(f"{quoted(text)} is not degrees and minutes, DDD.MM.", line)
    fraction, degrees = math.modf(float(text))
    if abs(fraction) > 0.6 + 1e-9:
        source.note("GEO was read as degrees and minutes, though some minutes are above 60.")
    return Exact(degrees + fraction * 100 / 60)


def _read_weights(source: Source, file: _File, count: int) -> Links:
    if source.hints.columns:
        raise source.error("this file has a matrix, so there are no columns to name.")
    senders, receivers = _pairs(source, file, count)
    cells: list[str] = []
    lines: list[int] = []
    for line, row in file.rows("EDGE_WEIGHT_SECTION"):
        cells += row
        lines += [line] * len(row)
        if len(cells) > len(senders):
            raise source.error(f"{count} nodes need only {len(senders)} weights.", line)
    if len(cells) < len(senders):
        raise source.error(
            f"{count} nodes need {len(senders)} weights, but there are {len(cells)}.",
            max(lines, default=None),
        )
    measure = source.hints.measure or "distance"
    ids = [str(number) for number in range(1, count + 1)]
    if file.keyword("EDGE_WEIGHT_FORMAT")[1] in TRIANGLES and measure != "distance":
        senders, receivers = np.append(senders, receivers), np.append(receivers, senders)
        cells, lines = cells * 2, lines * 2
    columns = {measure: Column("a weight", cells, lines)}
    links = measured_links(source, ids, senders, receivers, measure, columns)
    return replace(links, origin=f"a matrix of {measure_in(links, columns[measure])}")


def _pairs(source: Source, file: _File, count: int) -> tuple[Ints, Ints]:
    """The sender and the receiver of each weight, in the file's order."""
    line, layout = file.keyword("EDGE_WEIGHT_FORMAT")
    if layout == "FULL_MATRIX":
        source.check(count**2, limits.LINKS, line)
        return np.divmod(np.arange(count**2), count)
    if layout not in TRIANGLES:
        known = ", ".join(["FULL_MATRIX", *TRIANGLES])
        raise source.error(f"EDGE_WEIGHT_FORMAT is {quoted(layout)}, not one of {known}.", line)
    source.check(count * (count - 1) // 2, limits.LINKS, line)
    indices, offset = TRIANGLES[layout]
    senders, receivers = indices(count, offset)
    return senders, receivers
