"""Turns each node's power into a colour."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import BoundaryNorm, LogNorm, Normalize
from matplotlib.ticker import LogLocator, NullLocator

from mpscp_mzn.base.arrays import Floats
from mpscp_mzn.base.display import titled
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.solution import Solution

MOST_SWATCHES = 20
LOGARITHMIC_FROM = 30
# Reversed, so that the dearest nodes are the darkest and stand out on white.
PALETTE = "viridis_r"


def add_colour_bar(axes: Axes, solution: Solution) -> Floats:
    """Draw the scale, and return each node's colour on it."""
    network = solution.network
    if solution.dbm is None or not (sends := np.isfinite(solution.dbm)).any():
        label = titled(solution.quantity.capitalize(), network.power_unit)
        return _scale(axes, network, solution.powers, label, in_decibels=False)
    # A gateway that needs no link has no dBm, and stays white.
    colours = np.ones((len(network), 4))
    colours[sends] = _scale(
        axes, network, solution.dbm[sends], "Transmit power (dBm)", in_decibels=True
    )
    return colours


def _scale(
    axes: Axes, network: Network, values: Floats, label: str, *, in_decibels: bool
) -> Floats:
    has_levels = network.budget is not None and bool(network.budget.levels)
    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        return _swatches(axes, np.full(len(values), values[0]), label)
    if has_levels and len(np.unique(values)) <= MOST_SWATCHES:
        return _swatches(axes, values, label)
    positive = values[values > 0]
    if not in_decibels and positive.max() > LOGARITHMIC_FROM * positive.min():
        return _logarithmic(axes, values, label)
    scale = ScalarMappable(Normalize(values.min(), values.max()), PALETTE)
    Colorbar(axes, scale, label=label)
    return np.asarray(scale.to_rgba(values))


def _swatches(axes: Axes, values: Floats, label: str) -> Floats:
    """One block of colour for each value in use."""
    used, rank = np.unique(values, return_inverse=True)
    scale = ScalarMappable(BoundaryNorm(np.arange(len(used) + 1) - 0.5, 256), PALETTE)
    bar = Colorbar(axes, scale, label=label)
    bar.set_ticks(range(len(used)), labels=[f"{value:.4g}" for value in used])
    bar.minorticks_off()
    return np.asarray(scale.to_rgba(rank))


def _logarithmic(axes: Axes, values: Floats, label: str) -> Floats:
    # A few nodes with next to no power should not use up the colours.
    low = min(np.quantile(values[values > 0], 0.02), values.max() / LOGARITHMIC_FROM)
    scale = ScalarMappable(LogNorm(low, values.max()), PALETTE)
    steps = (1, 2, 5) if values.max() < 300 * low else (1,)
    Colorbar(
        axes,
        scale,
        label=label,
        ticks=LogLocator(subs=steps),
        format="%g",
        extend="min" if values.min() < low else "neither",
    )
    axes.yaxis.set_minor_locator(NullLocator())
    return np.asarray(scale.to_rgba(np.maximum(values, low)))
