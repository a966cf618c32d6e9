"""Tables with no header that we know, where the values must show what the columns are."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import MEASURES, Contents, Links
from mpscp_mzn.formats.source import Source, listed
from mpscp_mzn.formats.tables.columns import Column, Row, fitted
from mpscp_mzn.formats.tables.ids import checked_ids
from mpscp_mzn.formats.tables.links import read_links
from mpscp_mzn.formats.tables.matrix import read_square
from mpscp_mzn.formats.tables.numbers import INFINITIES, is_blank, is_number, readings
from mpscp_mzn.formats.tables.points import read_points
from mpscp_mzn.formats.tables.roles import GLOBE, PLANE, Roles, named_roles, point_roles

WIDEST_POINTS = 4
FEWEST_COUNTED = 4


def read_bare(source: Source, head: list[Row], rest: Iterator[Row]) -> Contents:
    """`head` holds the first rows, and `rest` all the others."""
    at = next((i for i, (_, cells) in enumerate(head) if any(map(is_number, cells))), 0)
    line, (first, *others) = head[at]
    if not re.fullmatch("[1-9][0-9]{0,8}", first) or len(head) == at + 1:
        return _read_rows(source, head, rest)
    # A second figure, such as the number of links, may follow the count.
    width, figures = _filled_width(head[at + 1][1]), 1 + sum(map(bool, others))
    if width <= figures or figures > 2 or (figures == 2 and not _is_count_and_figure(head, at)):
        contents = _read_rows(source, head, rest)
        if width == figures == 2 and len(contents.ids) == int(first) + 1 > FEWEST_COUNTED:
            source.note_lines(
                "A row that could be a count of the others was read as a node", [line]
            )
        return contents
    contents = _read_rows(source, head[:at] + head[at + 1 :], rest)
    if figures == 2:
        source.note_lines("A row of two figures was taken to count the rows below", [line])
    counts = [len(contents.ids) + source.tally.nodes_left_out]
    if isinstance(contents, Links):
        counts.append(len(contents.values))
    if int(first) not in counts and not source.tally.rows_left_out:
        raise source.error(
            f"this looks like a count of {first} nodes, but {counts[0]} follow.", line
        )
    return contents


def _is_count_and_figure(head: list[Row], at: int) -> bool:
    """Rather than a first node whose last cell is empty, or a corner of a matrix."""
    below = {_filled_width(cells) for _, cells in head[at + 1 :]}
    return len(head[at][1]) == 2 and is_number(head[at][1][1]) and below == {3}


def _read_rows(source: Source, head: list[Row], rest: Iterator[Row]) -> Contents:
    widths = Counter(_filled_width(cells) for _, cells in head if any(map(is_number, cells)))
    width = max(widths, key=lambda each: (widths[each], each), default=0)
    if width < 2:
        raise source.error(
            f"no header or row of positions was found; the file starts {listed(head[0][1])}. "
            "A table needs columns such as id, x, y, or from, to, rssi.",
            head[0][0],
        )
    start = next(i for i, (_, cells) in enumerate(head) if not _is_prose(cells, width))
    header = head[start - 1] if start and len(head[start - 1][1]) >= width else None
    # One heading may be blank. A spreadsheet pads a title with many more blanks.
    if header and sum(map(bool, header[1])) < max(2, width - 1):
        header = None
    titles = head[: start - bool(header)]
    source.note_lines("Text above the table was skipped", [line for line, _ in titles])
    head = head[start:]
    if header:
        width = max(width, _filled_width(header[1]))
    elif source.delimiter != " " and not source.hints.columns:
        width = max(width, _matrix_width(head))
    if not source.hints.named:
        if width > WIDEST_POINTS:
            source.check(width**2, limits.LINKS, head[0][0])
            head += islice(rest, width + 1)
        if _is_matrix(source, head, width):
            ids = [str(number) for number in range(1, width + 1)]
            if header:
                ids = checked_ids(source, Column("", header[1][:width], [header[0]] * width))
            return read_square(source, ids, head)
    rows = chain(head, rest)
    if source.hints.measure:
        if width != 3:
            raise source.error(
                "links need a square matrix, or the columns from, to and a value.", head[0][0]
            )
        roles = {"from": 0, "to": 1, source.hints.measure: 2}
        source.note("The columns were taken to be from, to and the value, in that order.")
        return read_links(source, ["from", "to", source.hints.measure], roles, rows)
    if not header and not source.hints.named and _are_signals(head):
        raise source.error(
            "these look like links. Give --format tossim if the third column is a gain in dB, "
            "--measure rssi if it is a signal in dBm, or --id none if the columns are x, y, z.",
            head[0][0],
        )
    if header:
        return read_points(source, header[1], point_roles(source, header[1], header[0]), rows)
    return _read_bare_points(source, width, rows)


def _are_signals(rows: list[Row]) -> bool:
    """Two whole numbers, of which the first repeats, and then a negative one."""
    shaped = all(len(c) == 3 and (c[0] + c[1]).isdigit() and c[2][:1] == "-" for _, c in rows)
    return shaped and len({cells[0] for _, cells in rows}) < len(rows)


def _filled_width(cells: list[str]) -> int:
    return max(i for i, cell in enumerate(cells) if cell) + 1


def _matrix_width(rows: list[Row]) -> int:
    """The rows of a matrix may end in blanks, so the widest counts. 0 if this is no matrix."""
    width = max(len(cells) for _, cells in rows)
    return width if width >= len(rows) and _has_empty_diagonal(rows) and len(rows) > 2 else 0


def _is_prose(cells: list[str], width: int) -> bool:
    """A title or a header, rather than a row of data with something wrong in it."""
    words = sum(1 for cell in cells if cell and not is_number(cell))
    if words == sum(map(bool, cells)):
        return not any(cell.lower() in ("nan", *INFINITIES) for cell in cells)
    return words >= 2 and _filled_width(cells) != width and not is_number(cells[0])


def _is_matrix(source: Source, rows: list[Row], width: int) -> bool:
    if len(rows) != width:
        return False
    if source.hints.measure or source.hints.has_measured_at:
        return width != 3 or _has_empty_diagonal(rows)
    if width > WIDEST_POINTS:
        return _has_empty_diagonal(rows)
    # Three or four points could have this shape, but hardly this pattern. Two could.
    square = [fitted(source, row, width) for row in rows]
    mirrored = all(square[i][j] == square[j][i] != "0" for i in range(width) for j in range(i))
    return width > 2 and mirrored and _has_empty_diagonal(rows)


def _has_empty_diagonal(rows: list[Row]) -> bool:
    diagonal = (cells[i] for i, (_, cells) in enumerate(rows) if i < len(cells))
    return all(
        is_blank(cell) or cell.lower() in INFINITIES or 0 in readings(cell).values()
        for cell in diagonal
    )


def _read_bare_points(source: Source, width: int, stream: Iterator[Row]) -> Contents:
    header = [f"column {number}" for number in range(1, width + 1)]
    roles = named_roles(source, header, None)
    rows: list[Row] = []
    for row in stream:
        source.check(len(rows) + 1, limits.NODES, row[0])
        rows.append((row[0], fitted(source, row, width)))
    axes = GLOBE if roles.keys() & GLOBE else PLANE
    free = [i for i in range(width) if i not in roles.values() and any(c[i] for _, c in rows)]
    needed = [axis for axis in axes if axis not in roles]
    # Once the user has named the positions, the other columns may hold anything.
    if needed:
        roles |= _guess(source, rows, free, needed)
    elif "id" not in source.hints.columns and 0 in free and not is_number(rows[0][1][0]):
        roles["id"] = 0
    if any(i not in roles.values() for i in free):
        source.note("Columns that no option names were left out.")
    return read_points(source, header, roles, rows)


def _guess(source: Source, rows: list[Row], free: list[int], needed: list[str]) -> Roles:
    named, line = source.hints.columns, rows[0][0]
    optional = [role for role in ("id", "z") if role not in named]
    spare = len(free) - len(needed)
    top = [cells for _, cells in rows[:20]]
    texts = [i for i in free if 2 * sum(is_number(cells[i]) for cells in top) < len(top)]
    if len(free) == 3 and texts == free[:2] and not named:
        raise source.error(
            f"these look like links. Give --measure with one of {', '.join(MEASURES)}.", line
        )
    if not 0 <= spare <= len(optional):
        raise source.error(
            "with no header, it is not clear which columns are positions. Add a header such as "
            "id,x,y, or number them, as in --id 1 --x 2 --y 3.",
            line,
        )
    if spare == 0:
        return dict(zip(needed, free, strict=True))
    if "id" in optional and texts == free[-1:] and not _are_ids([c[free[0]] for _, c in rows]):
        free = [free[-1], *free[:-1]]
    first = [cells[free[0]] for _, cells in rows]
    # 0,0,0 then 1,0,0 and 2,0,0 count like ids, but would then be nodes at one spot.
    counted = _are_ids(first) and not (spare == 1 and _only_the_first_varies(rows, free))
    if "id" not in optional or (spare == 1 and "z" in optional and _are_lengths(source, first)):
        order = [*needed, "z"]
    elif "z" not in optional or counted or (spare == 2 and all(map(str.isdigit, first))):
        order = ["id", *needed, "z"][: len(free)]
    else:
        raise source.error(
            "the first column could hold ids or positions. Add a header, or give --id 1 if it "
            "holds ids, --id none if the columns are x, y, z, or --measure if the rows are links.",
            line,
        )
    if not named and (is_number(first[0]) or "z" in order):
        source.note(f"There is no header, so the columns were taken to be {', '.join(order)}.")
    return dict(zip(order, free, strict=True))


def _are_ids(cells: list[str]) -> bool:
    """Names, numbers padded like 007, or a count from 0 or 1."""
    names = sum(1 for cell in cells if not is_number(cell))
    # A few names among numbers are more likely typing errors in a position.
    if names:
        return 2 * names >= len(cells)
    if all(map(str.isdigit, cells)) and any(cell[0] == "0" and cell[1:] for cell in cells):
        return True
    counts = ([str(start + i) for i in range(len(cells))] for start in (0, 1))
    return len(cells) > 2 and cells in counts


def _only_the_first_varies(rows: list[Row], columns: list[int]) -> bool:
    others = {tuple(cells[column] for column in columns[1:]) for _, cells in rows}
    return len(others) == 1 and all(is_number(cells[columns[0]]) for _, cells in rows)


def _are_lengths(source: Source, cells: list[str]) -> bool:
    """Nobody numbers nodes with fractions or negative numbers."""
    values = [readings(cell) for cell in cells]
    if source.delimiter != ";" and source.hints.decimal != ",":
        # Here 1.234 is not the id 1234 with its thousands marked.
        values = [
            {".": v["."]} if "." in c and "." in v else v
            for c, v in zip(cells, values, strict=True)
        ]
    return all(values) and any(all(v < 0 or v % 1 for v in each.values()) for each in values)
