"""A square table: a row for each sender and a column for each receiver."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mpscp_mzn.base.spelling import look_of
from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import MEASURES, Links
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.columns import Column, Row, fitted
from mpscp_mzn.formats.tables.headings import parse_heading
from mpscp_mzn.formats.tables.ids import checked_ids
from mpscp_mzn.formats.tables.links import measure_in, measured_links
from mpscp_mzn.formats.tables.numbers import is_number


def labels_of(source: Source, top: list[str], below: list[Row]) -> list[str] | None:
    """The corner and the ids, if the rows below begin with the ids that `top` lists."""
    names = [look_of(cells[0]) for _, cells in below]
    if source.hints.columns or len(names) < 2:
        return None
    top = top[: max(i for i, cell in enumerate(top) if cell) + 1]
    # Where spaces part the cells, an empty corner leaves no trace.
    if look_of(top[0]) == names[0] and len(below[0][1]) == len(top) + 1:
        top = ["", *top]
    if len(top) <= 2 or is_number(top[0]):
        return None
    labels = set(map(look_of, top[1:]))
    if len(set(names)) == len(names) and labels.issuperset(names):
        return top
    # An empty corner shows that a matrix was meant, even if some of its ids are wrong.
    mostly = 2 * len(labels.intersection(names)) > len(names)
    return top if mostly and not top[0] else None


def read_labelled(source: Source, top: Row, rows: Iterable[Row]) -> Links:
    top_line, (corner, *labels) = top
    source.check(len(labels) ** 2, limits.LINKS, top_line)
    ids = checked_ids(source, Column("", labels, [top_line] * len(labels)))
    waiting, by_sender = set(ids), {}
    spelling = {look_of(name): name for name in ids}
    for row in rows:
        name, *cells = fitted(source, row, len(ids) + 1)
        name = spelling.get(look_of(name), name)
        if name not in waiting:
            cause = "has two rows" if name in by_sender else "has a row but no column"
            raise source.error(f"the id {quoted(name)} {cause}.", row[0])
        waiting.remove(name)
        by_sender[name] = row[0], cells
    if waiting:
        raise source.error(f"the id {quoted(min(waiting))} has a column but no row.", top_line)
    return read_square(source, ids, [by_sender[name] for name in ids], corner)


def read_square(source: Source, ids: list[str], rows: list[Row], corner: str = "") -> Links:
    count, heading, hints = len(ids), parse_heading(corner), source.hints
    stated = hints.measure or (heading.role if heading.role in MEASURES else None)
    measure = stated or ("rssi" if hints.has_measured_at else None)
    cells = [cell for row in rows for cell in fitted(source, row, count)]
    unclear = source.error(
        "this is a matrix, but of what? Give --measure with one of " + ", ".join(MEASURES) + "."
    )
    if measure is None and (hints.has_budget or any(c[:1] == "-" and c[1:] for c in cells)):
        raise unclear
    lines = np.repeat([line for line, _ in rows], count)
    column = Column(f"the {measure or 'value'}", cells, lines.data)
    if heading.role in (None, measure):
        column = replace(column, unit=heading.unit)
    senders, receivers = np.divmod(np.arange(count**2), count)
    measure_used = measure or "distance"
    links = measured_links(
        source, ids, senders, receivers, measure_used, {measure_used: column}, is_matrix=True
    )
    if measure is None:
        if not _is_symmetric(links):
            raise unclear
        source.note("The matrix was taken to hold distances. --measure says otherwise.")
    return replace(links, origin=f"a matrix of {measure_in(links, column)}")


def _is_symmetric(links: Links) -> bool:
    """A triangle counts too."""
    matrix = np.full((len(links.ids),) * 2, np.nan)
    matrix[links.senders, links.receivers] = links.values
    return not (matrix < matrix.T).any()
