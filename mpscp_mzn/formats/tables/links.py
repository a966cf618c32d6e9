"""A table with one row for each measurement from one node to another."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, compress

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import MEASURES, Links
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.columns import Column, Row, gather
from mpscp_mzn.formats.tables.numbers import Numbers
from mpscp_mzn.formats.tables.roles import Roles
from mpscp_mzn.formats.tables.units import length_unit, read_caps
from mpscp_mzn.problem.radio import MAX_DB

UNITS = {"rssi": ("dBm", "dB"), "path_loss": ("dB", "dBm"), "power": ("mW", "W")}


def read_links(source: Source, header: list[str], roles: Roles, rows: Iterable[Row]) -> Links:
    columns = gather(source, header, roles, rows, limits.LINKS)
    ends = columns.pop("from"), columns.pop("to")
    for end in ends:
        if not all(end.cells):
            raise source.error(f"{end.label} is missing.", end.lines[end.cells.index("")])
    ids = dict.fromkeys(chain.from_iterable(zip(ends[0].cells, ends[1].cells, strict=True)))
    source.check(len(ids), limits.NODES)
    _note_lookalikes(source, ids)
    number_of = {str(name): number for number, name in enumerate(ids)}
    senders, receivers = (np.fromiter(map(number_of.get, end.cells), np.intp) for end in ends)
    measure = next(measure for measure in MEASURES if measure in columns)
    links = measured_links(source, list(number_of), senders, receivers, measure, columns)
    caps = read_caps(source, Numbers(source, columns.values()), columns, links.length_unit)
    return replace(links, caps={k: _least_for_each(len(ids), senders, v) for k, v in caps.items()})


def _note_lookalikes(source: Source, ids: Iterable[str]) -> None:
    """Each id is typed many times here, so one slip makes a node that does not exist."""
    first_spelling: dict[str, str] = {}
    for name in ids:
        plain = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".")
        first = first_spelling.setdefault(plain.lstrip("0"), name)
        if first != name:
            source.note(
                f"The ids {quoted(first)} and {quoted(name)} look alike, but are two nodes."
            )
            return


def measured_links(
    source: Source,
    ids: list[str],
    senders: Ints,
    receivers: Ints,
    measure: str,
    columns: dict[str, Column],
    *,
    is_matrix: bool = False,
) -> Links:
    """Check each value against what its measure can be. What a node says of itself is ignored."""
    apart = senders != receivers
    lines = np.asarray(columns[measure].lines, dtype=np.intp)[apart]
    columns = {
        role: replace(column, cells=list(compress(column.cells, apart)), lines=lines.data)
        for role, column in columns.items()
    }
    column, numbers = columns[measure], Numbers(source, columns.values())
    if measure != "distance" and column.unit not in (None, *UNITS[measure]):
        raise source.error(f"the column {quoted(column.label)} must be in {UNITS[measure][0]}.")
    values = numbers.read(column, optional=True, unbounded=is_matrix)
    _refuse_impossible(numbers, column, np.where(np.isinf(values), np.nan, values), measure)
    # A blank distance is taken from the other direction, and an infinite one is not.
    heard = ~np.isnan(values) if measure == "distance" else np.isfinite(values)
    if not is_matrix:
        source.note_lines(f"Rows with no {measure} give no link", lines[~heard].tolist())
    elif measure in ("distance", "power"):
        free = lines[values == 0].tolist()
        source.note_lines("A 0 off the diagonal is a free link; a blank would be no link", free)
    sent_at = None
    if "sent_at" in columns:
        if columns["sent_at"].unit not in (None, "dBm"):
            raise source.error(f"the column {quoted(columns['sent_at'].label)} must be in dBm.")
        sent_at = numbers.read(columns["sent_at"])[heard]
    return Links(
        ids=ids,
        length_unit=length_unit(source, column) if measure == "distance" else None,
        measure=measure,
        senders=senders[apart][heard],
        receivers=receivers[apart][heard],
        values=values[heard],
        lines=lines[heard],
        sent_at=sent_at,
    )


def _refuse_impossible(numbers: Numbers, column: Column, values: Floats, measure: str) -> None:
    """Loggers write 0 for "not heard", which would be the best link of all."""
    if measure == "rssi":
        wrong, rule = (values >= 0) | (values < -MAX_DB), f"between -{MAX_DB} and 0 dBm"
    elif measure == "path_loss":
        wrong, rule = (values <= 0) | (values > MAX_DB), f"between 0 and {MAX_DB} dB"
    else:
        wrong, rule = values < 0, "zero or more"
    numbers.refuse(column, wrong, f"but it must be {rule}. Leave it empty for no link.")


def _least_for_each(count: int, senders: Ints, caps: Floats) -> Floats:
    least = np.full(count, np.inf)
    np.minimum.at(least, senders, caps)
    return least
