"""Keeps the rows that --where asks for."""

from __future__ import annotations

import operator
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from mpscp_mzn.base.spelling import likeness_of, look_of
from mpscp_mzn.errors import InputError
from mpscp_mzn.formats.source import Condition, Source, listed, quoted
from mpscp_mzn.formats.tables.columns import Nested, Row, fitted
from mpscp_mzn.formats.tables.numbers import NO_VALUES, Exact, is_blank, readings
from mpscp_mzn.formats.tables.roles import by_name_or_number

ORDERS: dict[str, Callable[..., bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
DATE = re.compile(r"\d{4}-\d\d")
UNIT = re.compile(r"(?<=\d) ?(?:[%°]|[A-Za-z]{1,4})$")
VALUES_SHOWN = 12


def selected(
    source: Source,
    header: list[str],
    rows: Iterable[Row],
    what: str,
    on_left_out: Callable[[list[str]], None] = lambda cells: None,
) -> Iterable[Row]:
    """`what` is "node" or "row". Of two joined tables, each takes the conditions that it can."""
    source.tally.columns += header
    by_column: dict[int, list[Condition]] = defaultdict(list)
    for condition in source.hints.where:
        columns = by_name_or_number(header, condition.column)
        if len(columns) > 1:
            names = listed([header[column] for column in columns])
            raise source.error(f"{condition} could mean any of the columns {names}.")
        if columns:
            by_column[columns[0]].append(condition)
            source.tally.applied.add(condition)
        elif not source.hints.is_joined:
            raise no_such_column(source, condition)
    return _kept(source, header, by_column, rows, what, on_left_out) if by_column else rows


def no_such_column(source: Source, condition: Condition) -> InputError:
    if not source.tally.columns:
        return source.error(f"{condition} needs columns, and a matrix has none.")
    names = list(dict.fromkeys(source.tally.columns))
    return source.error(f"{condition} fits no column. There are: {listed(names, 30)}.")


def _kept(
    source: Source,
    header: list[str],
    by_column: dict[int, list[Condition]],
    rows: Iterable[Row],
    what: str,
    on_left_out: Callable[[list[str]], None],
) -> Iterator[Row]:
    verdicts: dict[int, dict[str, bool]] = {column: {} for column in by_column}
    kept = left_out = 0
    for line, cells in rows:
        whole = cells if len(cells) == len(header) else fitted(source, (line, cells), len(header))
        passes = True
        for column, known in verdicts.items():
            if (cell := whole[column]) not in known:
                known[cell] = _meets(source, by_column[column], cell, line)
            if not (passes := known[cell]):
                break
        kept, left_out = kept + passes, left_out + (not passes)
        if passes:
            yield line, cells
        else:
            on_left_out(whole)
    if left_out and not kept:
        last = max(at for at, known in enumerate(verdicts.values()) if known)
        column = list(verdicts)[last]
        asked = " and ".join(str(c) for each in list(by_column.values())[: last + 1] for c in each)
        found = listed(list(verdicts[column]), VALUES_SHOWN)
        raise source.error(f"no {what} is left by {asked}. {quoted(header[column])} has: {found}.")
    for column, known in verdicts.items():
        _note_near_misses(source, by_column[column], known)
    if what == "node":
        source.tally.nodes_left_out += left_out
    else:
        source.tally.rows_left_out += left_out


def _note_near_misses(source: Source, conditions: list[Condition], kept: dict[str, bool]) -> None:
    asked = {
        likeness_of(each.value): each for each in conditions if each.sign == "=" and each.value
    }
    for cell in (cell for cell in kept if cell and not kept[cell]) if asked else ():
        if condition := asked.get(likeness_of(cell)):
            source.note(f"{condition} left out {quoted(cell)}, which is spelt almost the same.")
            return


def _meets(source: Source, conditions: list[Condition], cell: str, line: int) -> bool:
    """A cell has one value, so several = on one column offer a choice."""
    equals = partial(_equals, cell)
    choices = [each.value for each in conditions if each.sign == "="]
    return (not choices or any(map(equals, choices))) and all(
        not equals(each.value) if each.sign == "!=" else _in_order(source, each, cell, line)
        for each in conditions
        if each.sign != "="
    )


def _equals(cell: str, value: str) -> bool:
    text, wanted = look_of(cell).casefold(), look_of(value).casefold()
    if isinstance(cell, Nested) and wanted:
        return f"/{wanted}/" in f"/{text}/"
    if not wanted:
        return is_blank(cell)
    # 11.0 is 11, but 007 is not 7.
    return _without_zeros(text) == _without_zeros(wanted)


def _without_zeros(text: str) -> str:
    decimal = re.fullmatch(r"(-?\d{1,20})[.,](\d{1,20})", text)
    return f"{decimal[1]}.{decimal[2].rstrip('0')}".rstrip(".") if decimal else text


def _in_order(source: Source, condition: Condition, cell: str, line: int) -> bool:
    compare, value = ORDERS[condition.sign], condition.value
    if cell.lower() in NO_VALUES:
        return False
    if DATE.match(value):
        if not DATE.match(cell):
            raise source.error(f"{condition} needs dates, but here is {quoted(cell)}.", line)
        # 2026-01-05 stands for the whole of that day.
        return compare(cell[: len(value)].replace("T", " "), value.replace("T", " "))
    if "." not in (bound := readings(value)):
        raise InputError(f"{condition} needs a number, or a date such as 2026-01-31.")
    found = readings(UNIT.sub("", cell))
    plain = isinstance(cell, Exact) or ("," not in cell and source.delimiter != ";")
    mark = "." if isinstance(cell, Exact) else source.hints.decimal or ("." if plain else None)
    verdicts = {compare(number, bound["."]) for key, number in found.items() if mark in (None, key)}
    if len(verdicts) != 1:
        cure = " Name the decimal mark with --decimal." if verdicts else ""
        raise source.error(
            f"{condition} needs plain numbers, but here is {quoted(cell)}.{cure}", line
        )
    return verdicts.pop()
