"""Comes near the optimum of a large linear programme, by products with its matrix alone.

This is the primal-dual hybrid gradient method (Chambolle and Pock), reflected and anchored at its
start (Lu and Yang). Nothing rests on its accuracy: any prices give a true bound.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from mpscp_mzn.base.arrays import Floats
from mpscp_mzn.base.stopping import Stop, until

# What a variable at 0, and a row with no price, count for when the steps are shared out.
IDLE_VALUE, IDLE_PRICE = 0.1, 0.1
# How far prices move, against how far values do.
PRICE_WEIGHT = 1.0


@dataclass(frozen=True)
class Programme:
    """Minimize `costs` over values from 0 to 1, with `matrix @ values >= limits`."""

    costs: Floats
    matrix: Any
    limits: Floats
    equations: int
    """This many of the rows come first, and hold exactly."""
    scales: Floats
    """For each row, about how high its price could be. Powers span many orders of magnitude."""


def approach(
    programme: Programme, values: Floats, prices: Floats, steps: int, stop: Stop
) -> tuple[Floats, Floats]:
    """Better values and prices than these."""
    rows, sizes = programme.matrix, abs(programme.matrix)
    value_weight = values + IDLE_VALUE
    price_weight = PRICE_WEIGHT * (np.abs(prices) + IDLE_PRICE * programme.scales)
    # Pock and Chambolle's steps, which converge for any positive weights.
    pull = np.maximum(sizes.T @ price_weight, 1e-6 * programme.costs + price_weight.min())
    value_step = value_weight / pull
    price_step = 1 / np.maximum(sizes @ value_weight, IDLE_VALUE)
    # Prices count in their own weights from here on, so that single precision will do.
    to_values = _scaled(rows.T.tocsr(), value_step, price_weight)
    to_prices = _scaled(rows, -price_step, np.ones(len(values)))
    costs, limits, first_values, first_prices = (
        each.astype(np.float32)
        for each in (
            value_step * programme.costs,
            price_step * programme.limits,
            values,
            prices / price_weight,
        )
    )
    now_values, now_prices = first_values.copy(), first_prices.copy()
    for step in until(stop, range(steps)):
        next_values = to_values @ now_prices
        next_values -= costs
        next_values += now_values
        np.clip(next_values, 0, 1, out=next_values)
        _reflect(now_values, next_values)
        next_prices = to_prices @ now_values
        next_prices += limits
        next_prices += now_prices
        one_sided = next_prices[programme.equations :]
        np.maximum(one_sided, 0, out=one_sided)
        _reflect(now_prices, next_prices)
        for now, first in (now_values, first_values), (now_prices, first_prices):
            now -= first
            now *= (step + 1) / (step + 2)
            now += first
    return next_values.astype(float), next_prices * price_weight


def _reflect(point: Any, through: Any) -> None:
    np.subtract(through, point, out=point)
    point += through


def _scaled(matrix: Any, by_row: Floats, by_column: Floats) -> Any:
    factors = np.repeat(by_row, np.diff(matrix.indptr)) * by_column[matrix.indices]
    entries = (matrix.data * factors).astype(np.float32), matrix.indices, matrix.indptr
    return type(matrix)(entries, shape=matrix.shape)
