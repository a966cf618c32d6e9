"""Keeps pricing useful where clusters lie far apart, such as the buildings of a campus.

Hundreds of links between two clusters then cost nearly the same. The relaxation puts its prices
on the few that it has, so all the others look free, however many more are listed. A price on a
cut with thresholds holds for omitted links too, and the steps here move the prices there.
That cannot harm exactness, since pricing gives true bounds at any prices.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, places
from mpscp_mzn.base.stopping import Stop, until
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.branch_and_cut.cuts import FEW_THRESHOLDS, MANY_THRESHOLDS, Cut, tightest_cut
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.separation import VIOLATED, distinct_sets, starved_sets
from mpscp_mzn.methods.reduce.reduced import Reduced, simplify

MOST_CLUSTERS = 40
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
        if len(reduced.links) < CROWDED or reduced.part_count < 3:
            return None
        costs = reduced.extras.sum(axis=1) / reduced.excess(reduced.planned)
        planned = np.flatnonzero(reduced.planned)
        planned = planned[np.argsort(costs[planned], kind="stable")]
        inner, outer = np.split(planned, [_inner_link_count(costs[planned])])
        group = trees.components(len(reduced.floors), reduced.tree(inner))

        count = len(outer) + 1
        pair = link_keys(count, group[reduced.links])
        planned_cost = np.zeros(count**2)
        planned_cost[pair[outer]] = costs[outer]
        rivals = np.bincount(pair[costs <= RIVAL_COST * planned_cost[pair]], minlength=count**2)
        is_crowded = np.average(rivals[pair[outer]], weights=costs[outer]) >= CROWDED
        return cls(group) if is_crowded else None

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

    def merged(self, reduced: Reduced) -> Reduced:
        """A node for each cluster, which needs the least extra power that any of its own does.

        Its optimum bounds the excess: any plan gives it one, with each cluster at its loudest.
        """
        count, between = int(self.group.max()) + 1, self.links_between(reduced)
        ends = self.group[reduced.links[between]]
        least = np.full((count, count), np.inf)
        np.minimum.at(least, (ends, ends[:, ::-1]), reduced.extras[between])
        links = trees.distinct_links(count, ends)
        powers = least[links, links[:, ::-1]]
        root = int(self.group[reduced.root])
        small = Reduced(np.zeros(count), links[:0], links, powers, np.zeros(len(links), bool), root)
        return simplify(replace(small, planned=small.spanning(np.argsort(powers.sum(axis=1)))))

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


def _inner_link_count(rising_costs: Floats) -> int:
    """Split where the links between clusters most outweigh all those inside them."""
    count = len(rising_costs)
    splits = np.arange(max(count // 2, count - MOST_CLUSTERS), count)
    with np.errstate(all="ignore"):
        contrast = rising_costs[splits] / np.cumsum(rising_costs)[splits - 1] * (count - splits)
    return int(splits[contrast.argmax()])
