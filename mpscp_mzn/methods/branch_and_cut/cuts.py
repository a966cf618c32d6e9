"""The one family of cuts that the strong formulation needs.

Take a set of parts without the root, and follow parent arcs from one of them to the root.
The last arc on the way that leaves the set lands on some node j. So j reaches back along that
arc, and j's own parent arc does not lead into the set. Give each outside node a threshold.
Then at least one of these holds:

- an arc leaves the set that needs less than the threshold at its head;
- an outside node transmits at its threshold or above, and not for a parent arc into the set.

With no thresholds this is a directed cut. With the lowest ones it is a power cut, like the
paper's (18). Those in between are level cuts.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR, Layout
from mpscp_mzn.methods.reduce.reduced import Reduced


@dataclass(frozen=True)
class TieBreak:
    """Small charges on a cut's terms, which choose among its nearly equal forms."""

    per_arc: float
    per_level: float = 0


FEW_TERMS = TieBreak(1e-4, 1.5e-4)
MANY_THRESHOLDS = TieBreak(1e-6)
FEW_THRESHOLDS = TieBreak(-1e-6)


@dataclass(frozen=True)
class Terms:
    """sum(levels) + sum(arcs) - sum(returns) >= 1, in one layout's numbering."""

    levels: Ints
    arcs: Ints
    returns: Ints

    def value(self, level_values: Floats, arc_values: Floats) -> float:
        gained = level_values[self.levels].sum() + arc_values[self.arcs].sum()
        return float(gained - arc_values[self.returns].sum())


@dataclass(frozen=True, eq=False)
class Cut:
    """Stated in nodes and powers, so that it stays valid as links are added and dropped."""

    inside: Bools
    nodes: Ints
    thresholds: Floats

    def terms(self, layout: Layout) -> Terms:
        leaving = layout.arcs_leaving(self.inside)
        threshold = np.full(len(self.inside), np.inf)
        threshold[self.nodes] = self.thresholds
        heads, head_levels = layout.head[leaving], layout.head_level[leaving]
        covered = (layout.head_power[leaving] >= threshold[heads]) & (head_levels != FLOOR)
        # Levels are numbered by node and power, so each node's lowest comes first.
        levels = np.sort(head_levels[covered])
        levels = levels[np.diff(layout.level_node[levels], prepend=-1) != 0]
        returns = leaving[covered] ^ 1
        return Terms(levels, leaving[~covered], returns[layout.usable[returns]])

    def carried_to(self, reduced: Reduced) -> Cut | None:
        """The cut after parts have merged, grown to whole parts; None if that takes in the root."""
        touched = np.zeros(reduced.part_count, dtype=bool)
        touched[reduced.part[self.inside]] = True
        if touched[reduced.root_part]:
            return None
        return Cut(touched[reduced.part], self.nodes, self.thresholds)


def directed_cut(inside: Bools) -> Cut:
    return Cut(inside, np.empty(0, dtype=np.intp), np.empty(0))


def tightest_cut(
    layout: Layout,
    inside: Bools,
    level_values: Floats,
    arc_values: Floats,
    tie_break: TieBreak = FEW_TERMS,
) -> tuple[Cut, float]:
    """The thresholds that make this set's cut hardest to meet, and its left-hand side then."""
    leaving = layout.arcs_leaving(inside)
    leaving = leaving[np.lexsort((layout.head_power[leaving], layout.head[leaving]))]
    heads = layout.head[leaving]
    starts = np.flatnonzero(np.diff(heads, prepend=-1))
    lengths = np.diff(starts, append=len(heads))
    group = np.repeat(np.arange(len(starts)), lengths)

    # What a threshold at each arc replaces: that arc and the later ones into the same head.
    both_ways = arc_values[leaving] + arc_values[leaving ^ 1]
    running, last = np.cumsum(both_ways), (starts + lengths - 1)[group]
    levels = layout.head_level[leaving]
    saving = running[last] - running + both_ways - np.append(level_values, np.inf)[levels]
    score = saving + tie_break.per_arc * (last + 1 - np.arange(len(last))) - tie_break.per_level
    best = np.lexsort((-score, group))[starts]
    best = best[score[best] > 0]

    cut = Cut(inside, heads[best], layout.head_power[leaving[best]])
    return cut, float(arc_values[leaving].sum() - saving[best].sum())
