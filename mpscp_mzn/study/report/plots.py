"""The cactus plot and the plot of time against size, as SVG."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator

from mpscp_mzn.base.display import printable
from mpscp_mzn.study.grouping import grouped
from mpscp_mzn.study.rows import Row

# Okabe and Ito's colours, which the colour-blind can tell apart. There are 7 of them and 6
# markers, so 42 configurations pass before a pair repeats.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS = "os^DvP"
DASHES = ("-", "--", ":", "-.")
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mpscp-mzn",
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
QUICKEST_SECONDS = 0.01
MOST_SIZE_TICKS = 8
LONGEST_LABEL = 40

Draw = Callable[[Axes, list[Row], dict[str, Any]], None]


def cactus_plot(rows: Sequence[Row]) -> str:
    def draw(axes: Axes, group: list[Row], look: dict[str, Any]) -> None:
        times = sorted(_seconds(row) for row in group if row.solved)
        every = max(1, len(times) // 25)
        axes.plot(range(1, len(times) + 1), times, markevery=every, **look)

    def label(axes: Axes) -> None:
        axes.set_xlabel("Instances solved")
        axes.set_xlim(0.5, max(1, len({row.instance for row in rows})) + 0.5)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))

    return _plot(rows, draw, label)


def scaling_plot(rows: Sequence[Row]) -> str:
    def draw(axes: Axes, group: list[Row], look: dict[str, Any]) -> None:
        by_size = sorted(grouped(group, lambda row: row.nodes).items())
        # An unsolved run is slower than any solved one, so a median exists if most were solved.
        medians = [
            median(_seconds(row) if row.solved else math.inf for row in runs) for _, runs in by_size
        ]
        axes.plot([nodes for nodes, _ in by_size], medians, **look)
        for status, marker, alpha in (("optimal", ".", 0.35), ("feasible", "x", 0.9)):
            runs = [row for row in group if row.status == status]
            points = [row.nodes for row in runs], [_seconds(row) for row in runs]
            axes.plot(*points, marker, color=look["color"], alpha=alpha)

    def label(axes: Axes) -> None:
        sizes = sorted({row.nodes for row in rows})
        axes.set_xlabel("Nodes")
        if sizes and sizes[-1] >= 20 * sizes[0]:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_locator(NullLocator())
        elif len(sizes) <= MOST_SIZE_TICKS and _well_apart(sizes):
            axes.set_xticks(sizes)

    return _plot([row for row in rows if row.status != "infeasible"], draw, label)


def _plot(rows: Sequence[Row], draw: Draw, label: Callable[[Axes], None]) -> str:
    groups = grouped(rows, lambda row: row.label)
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        # The viewer's fonts draw the text, so a glyph that ours lack does not matter.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(6, 3.6))
        axes = figure.add_subplot()
        _time_axis(axes, rows)
        for (name, group), style in zip(groups.items(), _styles(groups.values()), strict=True):
            solved_none = "" if any(row.solved for row in group) else " (none solved)"
            look = {
                "label": printable(name)[:LONGEST_LABEL].lstrip("_") + solved_none,
                "markersize": 5,
            }
            draw(axes, group, look | style)
        label(axes)
        if groups:
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2, frameon=False)
        svg = io.StringIO()
        figure.savefig(svg, format="svg", bbox_inches="tight", metadata={"Date": None})
    return svg.getvalue()


def _styles(groups: Iterable[list[Row]]) -> Iterator[dict[str, Any]]:
    """Where both vary, the colour tells the solver and the marker the model."""
    pairs = [(row.solver, (row.formulation, row.cuts)) for row, *_ in groups]
    solvers = list(dict.fromkeys(solver for solver, _ in pairs))
    models = list(dict.fromkeys(model for _, model in pairs))
    for number, (solver, model) in enumerate(pairs):
        is_grid = len(solvers) > 1 and len(models) > 1
        colour, shape = (solvers.index(solver), models.index(model)) if is_grid else (number,) * 2
        yield {
            "color": COLOURS[colour % len(COLOURS)],
            "marker": MARKERS[shape % len(MARKERS)],
            "linestyle": DASHES[shape % len(DASHES)] if is_grid else "-",
        }


def _time_axis(axes: Axes, rows: Sequence[Row]) -> None:
    """The limit is drawn only if a run met it; otherwise it would squash the lines."""
    times = [_seconds(row) for row in rows if row.seconds is not None] or [1]
    limits = {row.time_limit for row in rows if row.status == "feasible" and row.time_limit}
    for limit in limits:
        axes.axhline(limit, color="grey", linewidth=1, label="time limit")
    low, high = min(*times, *limits, math.inf) / 1.5, max(*times, *limits, 0) * 1.5
    axes.set(yscale="log", ylim=(low, high), ylabel="Seconds")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 1000 else (1,)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.25)


def _well_apart(sizes: Sequence[int]) -> bool:
    steps = (larger - smaller for smaller, larger in pairwise(sizes))
    return all(step * 20 >= sizes[-1] - sizes[0] for step in steps)


def _seconds(row: Row) -> float:
    return max(row.seconds or 0, QUICKEST_SECONDS)
