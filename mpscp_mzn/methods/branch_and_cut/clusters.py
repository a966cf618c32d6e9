"""Keeps pricing useful where clusters lie far apart, such as the buildings of a campus.

Hundreds of links between two clusters then cost nearly the same. The relaxation puts its prices
on the few that it has, so all the others look free, however many more are listed. A price on a
cut with thresholds holds for omitted links too, and the steps here move the prices there.
That cannot harm exactness, since pricing gives true bounds at any prices.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, places
from mpscp_mzn.base.stopping import Stop, until
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.branch_and_cut.cuts import FEW_THRESHOLDS, MANY_THRESHOLDS, Cut, tightest_cut
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.separation import VIOLATED, distinct_sets, starved_sets
from mpscp_mzn.methods.reduce.reduced import Reduced

# Clusters are tight if the planned links between them bear this share of all planned links' costs.
NEARLY_ALL = 0.97
NEAREST_CLUSTERS = 4
# A rival joins the same two clusters as a planned link, for at most this many times its cost.
RIVAL_COST = 1.5
# Among evenly spread nodes a planned link has 1 to 3 rivals, itself included.
CROWDED = 8


@dataclass(frozen=True, eq=False)
class Clusters:
    group: Ints
    """Each node's cluster. No part is split between two."""

    @classmethod
    def far_apart(cls, reduced: Reduced) -> Clusters | None:
        """None unless the planned links between them have many rivals."""
        crowded = [group for group in reduced.groupings[1:] if _is_crowded(reduced, group)]
        tight = [group for group in crowded if _share_between(reduced, group) >= NEARLY_ALL]
        return cls(tight[-1] if tight else crowded[0]) if crowded else None

    def links_between(self, reduced: Reduced) -> Bools:
        return np.asarray(np.not_equal(*self.group[reduced.links].T))

    def nearest_links(self, reduced: Reduced) -> Bools:
        """Each node's cheapest link to each of the clusters nearest to it."""
        tails, towards = reduced.links.ravel(), self.group[reduced.links[:, ::-1].ravel()]
        arcs = np.flatnonzero(np.repeat(self.links_between(reduced), 2))
        arcs = arcs[np.lexsort((reduced.powers.ravel()[arcs], tails[arcs]))]
        _, cheapest = np.unique(tails[arcs] * len(self.group) + towards[arcs], return_index=True)
        arcs = arcs[np.sort(cheapest)]
        nearest = np.zeros(len(reduced.links), dtype=bool)
        nearest[arcs[places(tails[arcs]) < NEAREST_CLUSTERS] // 2] = True
        return nearest

    def violated_cuts(
        self, layout: Layout, level_values: Floats, arc_values: Floats, stop: Stop
    ) -> list[Cut]:
        """Cuts around whole clusters, in two forms: one for each end of a link to pay."""
        group = self.group
        sets = starved_sets(layout, group, level_values, arc_values, stop)
        sets += [group == each for each in set(group.tolist()) - {group[layout.reduced.root]}]
        found = []
        for inside in until(stop, distinct_sets(sets)):
            many, value = tightest_cut(layout, inside, level_values, arc_values, MANY_THRESHOLDS)
            if value < VIOLATED:
                few, _ = tightest_cut(layout, inside, level_values, arc_values, FEW_THRESHOLDS)
                found += [many, few] if len(few.nodes) != len(many.nodes) else [many]
        return found


def _is_crowded(reduced: Reduced, group: Ints) -> bool:
    costs, ends = reduced.extras.sum(axis=1), group[reduced.links]
    outer = np.flatnonzero(reduced.planned & (ends[:, 0] != ends[:, 1]))
    pairs = link_keys(len(group), ends)
    outer = outer[np.argsort(pairs[outer])]
    nearest = np.minimum(np.searchsorted(pairs[outer], pairs), len(outer) - 1)
    is_rival = (pairs == pairs[outer][nearest]) & (costs / RIVAL_COST <= costs[outer][nearest])
    rivals = np.bincount(nearest[is_rival], minlength=len(outer))
    return bool(np.average(rivals, weights=costs[outer] / costs[outer].max()) >= CROWDED)


def _share_between(reduced: Reduced, group: Ints) -> float:
    costs = reduced.extras[reduced.planned].sum(axis=1)
    return float(costs[np.not_equal(*group[reduced.links[reduced.planned]].T)].sum() / costs.sum())
