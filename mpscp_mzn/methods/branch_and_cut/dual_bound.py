"""A bound on a linear programme that does not rest on its solver's word.

Move every row into the objective at any prices of the right sign, and let each variable take
whichever of its bounds is then cheaper. No solution costs less (Neumaier and Shcherbina).
"""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints

# Covers floating-point error in the sums, as a share of the prices that go into them.
SAFETY = 1e-13


class Rows:
    """Our own copy of the rows. Each is an equation, or else has only a lower limit."""

    def __init__(self) -> None:
        self._row = self._column = np.empty(0, dtype=np.intp)
        self._factor = self._limit = np.empty(0)
        self._is_equation = np.empty(0, dtype=bool)

    def add(
        self, limits: Floats, are_equations: bool, at: tuple[Ints, Ints], factors: Floats
    ) -> None:
        """`at` has each factor's row, counted among the new ones, and its column."""
        self._row = np.append(self._row, len(self._limit) + at[0])
        self._column = np.append(self._column, at[1])
        self._factor = np.append(self._factor, factors)
        self._limit = np.append(self._limit, limits)
        self._is_equation = np.append(self._is_equation, np.full(len(limits), are_equations))

    def delete(self, rows: Ints) -> None:
        is_kept: Bools = np.ones(len(self._limit), dtype=bool)
        is_kept[rows] = False
        entries = is_kept[self._row]
        self._row = (np.cumsum(is_kept) - 1)[self._row[entries]]
        self._column, self._factor = self._column[entries], self._factor[entries]
        self._limit, self._is_equation = self._limit[is_kept], self._is_equation[is_kept]

    def bound(self, prices: Floats, costs: Floats, lower: Floats, upper: Floats) -> float:
        """With costs of zero, a bound above zero shows that there is no solution."""
        if len(prices) != len(self._limit) or not np.isfinite(prices).all():
            return -np.inf
        prices = np.where(self._is_equation, prices, np.maximum(prices, 0))
        earned = prices[self._row] * self._factor
        reduced = costs - np.bincount(self._column, earned, minlength=len(costs))
        cheaper = np.minimum(reduced * lower, reduced * upper)
        magnitude = np.abs(earned).sum() + np.abs(prices).sum() + np.abs(cheaper).sum()
        return float((prices * self._limit).sum() + cheaper.sum() - SAFETY * magnitude)
