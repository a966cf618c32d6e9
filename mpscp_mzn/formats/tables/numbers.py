"""Numbers as people write them. A spelling with two readings is refused, not guessed."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.angles import sexagesimal
from mpscp_mzn.formats.tables.columns import Column

BLANKS = {"", "na", "n/a", "#n/a", "null", "none", "-", "\u2013", "\u2014"}
NO_VALUES = BLANKS | {"nan"}
INFINITIES = {"inf", "+inf", "infinity", "\u221e"}
# Minus signs, the full-width point, and the spaces and apostrophes that group digits.
TYPOGRAPHY = str.maketrans("\u2212\u2013\uff0d\uff0e\u00a0\u202f\u2009\u2019'", "---.     ")
OTHER_MARK = {".": ",", ",": "."}
SPELLING = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:(?: \d{{3}})+|(?:[{other}]\d{{3}})+))"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in OTHER_MARK.items()
}
NOT_PLAIN = {mark: re.compile(rf"[^\d\n{mark}+-]|,(?!\d)") for mark in OTHER_MARK}
NOT_A_GROUP = re.compile(r"[.,](?!\d{3}(?!\d))")
LONGEST_NUMBER = 400


class Exact(str):
    """A number from a format that fixes the decimal point, such as JSON or a workbook."""

    __slots__ = ()


def cell_of(value: object) -> str:
    """A value from a database as a table's cell."""
    if value is None or isinstance(value, bytes) or value != value:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    return Exact(int(value) if abs(value) < 1e15 and value == int(value) else value)


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    text = cell.translate(TYPOGRAPHY).strip()
    found: dict[str, float] = {}
    if text.endswith(","):
        return found  # "3," is prose or a list, though "3." is a number.
    for mark, other in OTHER_MARK.items():
        if len(text) <= LONGEST_NUMBER and SPELLING[mark].fullmatch(text):
            with suppress(ValueError):
                found[mark] = float(text.replace(" ", "").replace(other, "").replace(mark, "."))
    return found


def is_number(cell: str) -> bool:
    return bool(readings(cell))


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANKS


class Evidence(NamedTuple):
    decimal_marks: set[str]
    grouping_marks: set[str]


class Numbers:
    """Reads the numeric columns of one table, which share a decimal mark."""

    def __init__(self, source: Source, columns: Iterable[Column]) -> None:
        self._source = source
        self._columns = list(columns)

    def read(
        self, column: Column, *, optional: bool = False, unbounded: bool = False, axis: str = ""
    ) -> Floats:
        """Blanks give NaN if `optional`. `axis` is "lat" or "lon" for a column of degrees."""
        if cells := self._as_python_writes(column.cells):
            with suppress(ValueError):
                plain = np.fromiter(map(float, cells), float, len(cells))
                if np.isfinite(plain).all():
                    return plain
        values = np.empty(len(column.cells))
        known: dict[str, float] = {}
        for row, cell in enumerate(column.cells):
            try:
                if isinstance(cell, Exact):
                    values[row] = _finite(float(cell), unbounded)
                    continue
                if cell not in known:
                    known[cell] = self._value(cell, optional, unbounded, axis)
                values[row] = known[cell]
            except ValueError as error:
                shown = f"is {quoted(cell)}, " if cell else ""
                raise self._source.error(
                    f"{column.label} {shown}{error}", column.lines[row]
                ) from None
        return values

    def refuse(self, column: Column, wrong: Bools, cause: str) -> None:
        """Name the first of the cells that are numbers, but not possible ones."""
        if wrong.any():
            row = int(wrong.argmax())
            raise self._source.error(
                f"{column.label} is {quoted(column.cells[row])}, {cause}", column.lines[row]
            )

    def _as_python_writes(self, cells: list[str]) -> list[str] | None:
        """The quick way, for a column whose decimal mark is beyond doubt."""
        text = "\n".join(cells)
        if not self._marks_in_doubt:
            return None if "_" in text else cells
        mark = "," if "," in text else "."
        chosen = self._source.hints.decimal
        is_clear = mark not in text or chosen == mark or (not chosen and NOT_A_GROUP.search(text))
        if not is_clear or NOT_PLAIN[mark].search(text):
            return None
        return [cell.replace(",", ".") for cell in cells]

    def _value(self, cell: str, optional: bool, unbounded: bool, axis: str) -> float:
        if optional and is_blank(cell):
            return math.nan
        if not cell:
            raise ValueError("is missing.")
        if cell.lower() in INFINITIES:
            return _finite(math.inf, unbounded)
        found = readings(cell)
        if not found:
            if axis:
                return sexagesimal(cell, axis)
            raise ValueError("which is not a number.")
        chosen = self._source.hints.decimal
        if chosen and chosen not in found:
            raise ValueError(f"which is not a number with --decimal '{chosen}'.")
        if chosen or len(set(found.values())) == 1:
            return _finite(found[chosen or min(found)], unbounded)
        # No angle runs into the thousands.
        return min(found.values(), key=abs) if axis else self._settle(cell, found)

    def _settle(self, cell: str, found: dict[str, float]) -> float:
        """1,234 or 1.234: the other numbers must show whether that mark is the decimal one."""
        mark = "," if "," in cell else "."
        decimal_marks, grouping_marks = self._evidence
        if decimal_marks == {mark}:
            return found[mark]
        if decimal_marks == {OTHER_MARK[mark]} and mark in grouping_marks:
            return found[OTHER_MARK[mark]]
        if not decimal_marks and mark == "." and self._source.delimiter != ";":
            return found[mark]
        raise ValueError(
            f"which could be {found[mark]:g} or {found[OTHER_MARK[mark]]:g}. "
            "Name the decimal mark with --decimal ',' or --decimal '.'."
        )

    @cached_property
    def _marks_in_doubt(self) -> bool:
        """Semicolons part the cells in the countries where a point may group thousands."""
        if self._source.hints.decimal == "," or self._source.delimiter == ";":
            return True
        return any("," in "".join(column.cells) for column in self._columns)

    @cached_property
    def _evidence(self) -> Evidence:
        evidence = Evidence(set(), set())
        cells = {cell for column in self._columns for cell in column.cells if type(cell) is str}
        for cell in cells:
            if len(found := readings(cell)) == 1:
                (mark,) = found
                evidence.decimal_marks.add(mark)
                evidence.grouping_marks.update({OTHER_MARK[mark]}.intersection(cell))
        return evidence


def _finite(value: float, unbounded: bool) -> float:
    if math.isfinite(value) or (unbounded and value > 0):
        return value
    raise ValueError("which is not a finite number.")
