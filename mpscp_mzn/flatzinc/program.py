"""Turns parsed FlatZinc into a mixed-integer programme that minimises."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mpscp_mzn.flatzinc.parser import FlatModel, FlatZincError, Number, Scalar, Value, Variable

EQUAL = (0, 0)
AT_MOST = (-math.inf, 0)
INTEGER_BELOW = (-math.inf, -1)

# For each constraint, the range of (left side - right side).
COMPARISONS: dict[str, tuple[Number, Number]] = {
    **dict.fromkeys(["int_eq", "float_eq", "bool_eq", "int2float", "bool2int"], EQUAL),
    **dict.fromkeys(["int_le", "float_le", "bool_le"], AT_MOST),
    **dict.fromkeys(["int_lt", "bool_lt"], INTEGER_BELOW),
}
SUMS: dict[str, tuple[Number, Number]] = {
    **dict.fromkeys(["int_lin_eq", "float_lin_eq"], EQUAL),
    **dict.fromkeys(["int_lin_le", "float_lin_le"], AT_MOST),
}
KNOWN_CONSTRAINTS = COMPARISONS.keys() | SUMS.keys()


@dataclass(frozen=True)
class Row:
    terms: dict[int, Number]
    lower: Number
    upper: Number


class Program:
    """Minimise `offset` + the sum of `costs` times columns, which may not exceed `cutoff`."""

    def __init__(self, flat: FlatModel) -> None:
        self.sign = -1 if flat.goal == "maximize" else 1
        self.columns: list[Variable] = []
        self.rows: list[Row] = []
        self.cutoff: Number = math.inf
        self._column_of: dict[Variable, int] = {}
        self._inlined: int | None = None

        self._make_columns(flat)
        for name, arguments in flat.constraints:
            self._add_row(name, arguments)
        self.costs, self.offset = self._linear([self.sign], [flat.objective])
        self._inline_objective()
        self.start = {self._column_of[variable]: value for variable, value in flat.start.items()}

    @property
    def is_contradictory(self) -> bool:
        """True if a row with no variables, or an empty domain, rules out every solution."""
        return any(_is_empty(column) for column in self.columns) or any(
            not row.terms and not row.lower <= 0 <= row.upper for row in self.rows
        )

    def tidy(self, values: Sequence[float]) -> list[Number]:
        """A solver's values, with whole numbers where they belong."""
        pairs = zip(self.columns, values, strict=True)
        tidied = [round(value) if column.is_integer else value for column, value in pairs]
        if self._inlined is not None:
            tidied[self._inlined] = self.sign * self.objective(tidied)
        return tidied

    def objective(self, values: Sequence[Number]) -> Number:
        return self.offset + sum(cost * values[column] for column, cost in self.costs.items())

    def value_of(self, scalar: Scalar, values: Sequence[Number]) -> Number:
        if not isinstance(scalar, Variable):
            return scalar
        value = values[self._column_of[scalar]]
        return round(value) if scalar.is_integer else float(value)

    def _make_columns(self, flat: FlatModel) -> None:
        """Variables that are declared equal, such as both sides of int2float, share a column."""
        same_as: dict[Variable, Variable] = {}

        def leader(variable: Variable) -> Variable:
            while variable in same_as:
                variable = same_as[variable]
            return variable

        for name, arguments in flat.constraints:
            match arguments:
                case [Variable() as left, Variable() as right] if COMPARISONS.get(name) == EQUAL:
                    if leader(left) is not leader(right):
                        same_as[leader(right)] = leader(left)

        for variable in flat.variables:
            first = leader(variable)
            if first not in self._column_of:
                self._column_of[first] = len(self.columns)
                self.columns.append(Variable(first.name, False, -math.inf, math.inf))
            self._column_of[variable] = self._column_of[first]
            column = self.columns[self._column_of[first]]
            column.is_integer |= variable.is_integer
            column.lower = max(column.lower, variable.lower)
            column.upper = min(column.upper, variable.upper)

    def _add_row(self, name: str, arguments: list[Value]) -> None:
        match arguments:
            case [list(factors), list(scalars), right] if name in SUMS:
                lower, upper = SUMS[name]
                terms, constant = self._linear([*factors, -1], [*scalars, right])
            case [left, right] if name in COMPARISONS:
                lower, upper = COMPARISONS[name]
                terms, constant = self._linear([1, -1], [left, right])
            case _:
                raise FlatZincError(f"the constraint {name} has the wrong arguments")
        if lower == upper and list(terms.values()) in ([1], [-1]):
            ((index, sign),) = terms.items()
            column, value = self.columns[index], sign * (upper - constant)
            column.lower, column.upper = max(column.lower, value), min(column.upper, value)
        elif terms or not lower <= constant <= upper:
            self.rows.append(Row(terms, lower - constant, upper - constant))

    def _linear(
        self, factors: Iterable[Scalar], scalars: Iterable[Value]
    ) -> tuple[dict[int, Number], Number]:
        terms: dict[int, Number] = {}
        constant: Number = 0
        for factor, scalar in zip(factors, scalars, strict=True):
            if isinstance(factor, Variable) or isinstance(scalar, list):
                raise FlatZincError("a constraint is not linear")
            if isinstance(scalar, Variable):
                column = self._column_of[scalar]
                terms[column] = terms.get(column, 0) + factor
            else:
                constant += factor * scalar
        return {column: factor for column, factor in terms.items() if factor}, constant

    def _inline_objective(self) -> None:
        """Replace the objective variable by the sum that defines it.

        As a row, that sum has huge coefficients and a huge integer in it, which is slow and
        unsafe under a MIP solver's absolute tolerances.
        """
        if not self.costs:
            return
        (index,) = self.costs
        column = self.columns[index]
        uses = [row for row in self.rows if index in row.terms]
        if len(uses) != 1 or uses[0].lower != uses[0].upper or abs(uses[0].terms[index]) != 1:
            return
        row = uses[0]
        if column.is_integer and not self._is_whole(row):
            return
        self.rows.remove(row)
        direction = self.sign * row.terms[index]
        self.costs = {other: -direction * a for other, a in row.terms.items() if other != index}
        self.offset = direction * row.upper
        least, self.cutoff = sorted([self.sign * column.lower, self.sign * column.upper])
        if least > self._least_possible():
            self.rows.append(Row(self.costs, least - self.offset, math.inf))
        column.lower = column.upper = 0
        self._inlined = index

    def _is_whole(self, row: Row) -> bool:
        return row.upper % 1 == 0 and all(
            self.columns[column].is_integer and factor % 1 == 0
            for column, factor in row.terms.items()
        )

    def _least_possible(self) -> Number:
        return self.offset + sum(
            cost * (self.columns[column].lower if cost > 0 else self.columns[column].upper)
            for column, cost in self.costs.items()
        )


def _is_empty(column: Variable) -> bool:
    if column.is_integer and math.isfinite(column.lower):
        return math.ceil(column.lower) > column.upper
    return column.lower > column.upper
