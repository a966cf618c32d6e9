"""Sizes the page, and gives each view its panel. Lengths are in inches."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.views.plot.projections import View

LEFT, RIGHT, TOP, BOTTOM, BETWEEN = 1.15, 1.45, 1.0, 1.05, 1.05
NARROWEST, LOWEST = 5.6, 2.0
PADDING = 0.07


@dataclass(frozen=True, eq=False)
class Panel:
    axes: Axes
    view: View
    spots: Floats
    """Where each node is on the page, in points."""
    dot: float
    """A node's diameter, in points."""


@dataclass(frozen=True)
class Page:
    figure: Figure
    panels: list[Panel]
    colour_bar: Axes


def lay_out(views: list[View], tree: Ints) -> Page:
    """Placed by arithmetic, not by a layout engine, because labels need the final geometry."""
    longest = float(np.interp(len(tree), [50, 300, 1000, 10_000], [7, 9, 10, 14]))
    sizes = np.array([_panel_size(view, longest) for view in views])
    stacked = sizes[:, 1].sum() < 1.25 * longest
    if stacked:
        sizes[:, 0] = sizes[:, 0].max()
        width, height = sizes[0, 0], sizes[:, 1].sum() + BETWEEN * (len(views) - 1)
    else:
        sizes[:, 1] = sizes[:, 1].max()
        width, height = sizes[:, 0].sum() + BETWEEN * (len(views) - 1), sizes[0, 1]
    figure = Figure(figsize=(LEFT + width + RIGHT, BOTTOM + height + TOP))

    def add_axes(left: float, top: float, wide: float, high: float) -> Axes:
        page_width, page_height = figure.get_size_inches()
        corner = (LEFT + left) / page_width, (BOTTOM + height - top - high) / page_height
        return figure.add_axes((*corner, wide / page_width, high / page_height))

    panels, start = [], 0.0
    for view, size in zip(views, sizes, strict=True):
        axes = add_axes(0, start, *size) if stacked else add_axes(start, 0, *size)
        start += size[1 if stacked else 0] + BETWEEN
        _frame(axes, view, size)
        spots = axes.transData.transform(view.points) * 72 / figure.dpi
        panels.append(Panel(axes, view, spots, _dot_size(spots, tree)))
    return Page(figure, panels, add_axes(width + 0.2, 0, 0.16, min(height, 4.5)))


def _dot_size(spots: Floats, tree: Ints) -> float:
    """Smaller where nodes are many or crowded, so that the links between them still show."""
    by_count = np.interp(np.log10(len(spots)), [1, 2, 3, 4, 5], [11, 7.5, 4.8, 2.6, 1])
    lengths = np.hypot(*(spots[tree[:, 0]] - spots[tree[:, 1]]).T)
    by_room = 0.6 * np.median(lengths[lengths > 0]) if lengths.any() else np.inf
    return float(min(by_count, max(by_room, 3.5)))


def _spans(view: View) -> Floats:
    """How much of each axis is shown, at least."""
    spans = np.ptp(view.framed, axis=0)
    if view.kind == "diagram":
        return np.asarray(spans * (1 + PADDING) + 1)
    # Nodes at one spot still need a frame, and one that floating point can tell from the spot.
    widest = max(spans.max() or 50, 1e-12 * np.abs(view.framed).max())
    return np.asarray(spans + 2 * PADDING * widest)


def _panel_size(view: View, longest: float) -> tuple[float, float]:
    spans = _spans(view)
    if view.kind == "diagram":
        width, height = np.minimum(spans * (0.9, 0.45), (1.3 * longest, longest))
    else:
        width, height = longest * spans / spans.max()
        if height < longest / 2:  # A corridor can use a wider page.
            width, height = 1.4 * width, 1.4 * height
    return max(width, NARROWEST), max(height, LOWEST)


def _frame(axes: Axes, view: View, size: Floats) -> None:
    spans = _spans(view)
    if view.kind == "map":
        spans = size * (spans / size).max()  # Equal scales on both axes.
        axes.ticklabel_format(useOffset=False, scilimits=(-4, 8))
        axes.locator_params(axis="x", nbins=6)
    else:
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        axes.set_yticks([])
    middle = (view.framed.min(axis=0) + view.framed.max(axis=0)) / 2
    x_limits, y_limits = zip(middle - spans / 2, middle + spans / 2, strict=True)
    axes.set(xlim=x_limits, ylim=y_limits, xlabel=view.x_label, ylabel=view.y_label)
    axes.set_title(view.title, loc="right", fontsize=10)
