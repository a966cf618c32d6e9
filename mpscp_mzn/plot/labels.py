"""Puts each id beside its node, where there is room."""

from __future__ import annotations

import re
from collections.abc import Sequence
from os.path import commonprefix

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from mpscp_mzn.arrays import Bools, Floats
from mpscp_mzn.plot.lettering import Lettering
from mpscp_mzn.plot.panels import Panel
from mpscp_mzn.solution import Solution

MOST_LABELLED = 300
LONGEST_LABEL = 100
# A few scattered ids among many nodes are only clutter.
LEAST_SHARE_LABELLED = 0.5
# Where a label may go from its node, best first.
SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
ALONG_A_LINK = np.linspace(0, 1, 40)[:, None, None]

Offsets = dict[int, Floats]
"""For each node whose label fits, the way from the node to the label's middle, in points."""


def add_labels(panels: list[Panel], solution: Solution, *, viewer_has_fonts: bool) -> str:
    """Label the nodes, and return a remark on what had to be left out."""
    ids = solution.network.ids
    if len(ids) > MOST_LABELLED:
        return "Ids do not fit"
    lettering = Lettering(ids, viewer_has_fonts=viewer_has_fonts)
    size = float(np.interp(len(ids), [20, 100, 300], [10, 7.5, 6]))
    font = FontProperties(family=[*lettering.families, "sans-serif"], size=size)
    for names in _spellings(ids):
        texts = [lettering.spell(name) for name in names]
        placed = [_place(panel, solution, texts, font) for panel in panels]
        labelled = len(set().union(*placed))
        if labelled == len(ids):
            break
    for panel, offsets in zip(panels, placed, strict=True):
        for node, offset in offsets.items():
            panel.axes.annotate(
                texts[node],
                tuple(panel.view.points[node]),
                xytext=tuple(offset),
                textcoords="offset points",
                ha="center",
                va="center_baseline",
                fontproperties=font,
                parse_math=False,
                zorder=5,
            )
    if labelled == len(ids):
        return ""
    return f"{labelled} of {len(ids)} ids fit" if labelled else "Ids do not fit"


def _spellings(ids: Sequence[str]) -> list[Sequence[str]]:
    """The ids in full, then without a long start that they share, as MAC addresses do."""
    shared = re.sub(r"[^\W_]+$", "", commonprefix(list(ids)))  # noqa: RUF071
    if len(shared) < 4:
        return [ids]
    return [ids, [f"…{name.removeprefix(shared)}" for name in ids]]


def _place(panel: Panel, solution: Solution, texts: list[str], font: FontProperties) -> Offsets:
    """Each label in turn takes the free side of its node that covers least of the links."""
    spots = panel.spots
    frame = panel.axes.bbox.get_points() * 72 / panel.axes.figure.dpi
    subjects = np.arange(len(spots))
    if panel.view.subjects is not None:
        subjects = subjects[panel.view.subjects]
    starts, ends = spots[solution.tree.T]
    on_links = (starts + ALONG_A_LINK * (ends - starts)).reshape(-1, 2)
    taken = np.stack([spots - 0.4 * panel.dot, spots + 0.4 * panel.dot], axis=1)
    offsets: Offsets = {}
    for node in subjects.tolist():
        if len(texts[node]) > LONGEST_LABEL:
            continue
        width = text_to_path.get_text_width_height_descent(texts[node], font, ismath=False)[0]
        half = np.array([width + 2, font.get_size_in_points()]) / 2
        radius = panel.dot / 2 + (3.5 if node == solution.root else 1)
        centres = spots[node] + SIDES * (half + radius / np.hypot(*SIDES.T)[:, None])
        low, high = centres - half, centres + half
        free = ~_overlaps(low, high, taken[:, 0], taken[:, 1]).any(axis=1)
        free &= ((low >= frame[0]) & (high <= frame[1])).all(axis=1)
        if free.any():
            covered = _overlaps(low, high, on_links, on_links).sum(axis=1)
            best = np.where(free, covered, np.inf).argmin()
            offsets[node] = centres[best] - spots[node]
            taken = np.concatenate([taken, [[low[best], high[best]]]])
    return offsets if len(offsets) >= LEAST_SHARE_LABELLED * len(subjects) else {}


def _overlaps(low: Floats, high: Floats, other_low: Floats, other_high: Floats) -> Bools:
    """A table of which boxes meet which other boxes, each given by two corners."""
    return np.asarray(((low[:, None] < other_high) & (high[:, None] > other_low)).all(axis=2))
