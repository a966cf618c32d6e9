"""The bound that any prices give, on all links, whether listed or not.

With the cuts and the links' ends moved into the objective, each node picks a power by itself, and
each part but the root's picks one parent arc within its tail's power. No plan costs less than the
best picks. An arc earns at most the prices of the sets around its tail, so only the links up to
some power at each node need a look.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints, places
from mpscp_mzn.base.stopping import Stop, until
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR
from mpscp_mzn.methods.local.cut_bound.listed import Listed, from_level
from mpscp_mzn.methods.local.cut_bound.reach import Reach

TEMPTING_LINKS = 3
# Covers floating-point error in the sums, as a share of the prices that go into them.
SAFETY = 1e-11


class Picks:
    """It keeps the links and prices that `listed` has now."""

    def __init__(self, listed: Listed, reach: Reach, stop: Stop) -> None:
        layout, reduced = listed.layout, listed.layout.reduced
        self.layout, self._reach = layout, reach
        has_price = listed.cut_prices > 0
        self.cuts, self._prices = listed.cuts.keeping(has_price), listed.cut_prices[has_price]
        self.link_prices: Floats = listed.end_prices.reshape(-1, 2).sum(axis=1)

        paid, node, count = layout.tail_level != FLOOR, layout.level_node, len(reduced.floors)
        gain = np.bincount(layout.tail_level[paid], listed.end_prices[paid], layout.level_count)
        gain = gain + self.cuts.level_terms(layout).T @ self._prices
        earned = from_level(layout).T @ gain
        least_from = least_onwards(node, layout.level_extra - earned)
        self._earned, self._least_from = np.append(earned, 0), np.append(least_from, np.inf)
        self._names = node + 1j * layout.level_power
        self.alone = np.zeros(count)
        """What each node's best power costs above its floor, if it needs no parent arc."""
        np.minimum.at(self.alone, node, least_from)
        all_earned = np.bincount(node, gain, count) + self.cuts.inside.T @ self._prices
        self._most_earned = reduced.floors + self.alone + all_earned
        """An arc costs at least its tail's power less this."""

        self.parent_cost = np.full(reduced.part_count, np.inf)
        """What each part's best arc adds to the picks of its nodes."""
        costs = self._of_arcs(reduced.links, reduced.powers) + np.repeat(self.link_prices, 2)
        np.minimum.at(self.parent_cost, layout.tail_part, costs)
        self.tempting = self._look_beyond_the_list(stop)
        """The unlisted links that lower the bound most."""
        self.parent_cost[reduced.root_part] = 0
        terms = np.concatenate([reduced.floors, self._prices, self.alone, self.parent_cost])
        self.bound = math.fsum(terms) - SAFETY * float(all_earned.sum() + np.abs(terms).sum())

    def unlisted_arcs(
        self, slack: float, unseen: Floats, stop: Stop
    ) -> Iterator[tuple[Ints, Floats]]:
        """Batches of the arcs that cost less than this above their part's best, and their costs.

        Where there are too many to look at, `unseen` gets the least that a node's others cost.
        """
        reduced = self.layout.reduced
        count, part = len(reduced.floors), reduced.part
        wanted = np.where(part == reduced.root_part, -np.inf, self.parent_cost[part] + slack)
        keys, limits = np.sort(link_keys(count, reduced.links)), wanted + self._most_earned
        beyond = np.full(count, np.inf)
        for arcs, powers in until(stop, self._reach.arcs_below(limits, part, beyond)):
            key = link_keys(count, arcs)
            is_new = keys[np.searchsorted(keys, key).clip(max=len(keys) - 1)] != key
            arcs, costs = arcs[is_new], self._of_arcs(arcs[is_new], powers[is_new])[::2]
            is_wanted = costs < wanted[arcs[:, 0]]
            yield arcs[is_wanted], costs[is_wanted]
        unseen[:] = np.where(beyond < limits, beyond - self._most_earned, np.inf)

    def of_powers(self, nodes: Ints, powers: Floats) -> tuple[Floats, Floats]:
        """What just this power adds to each node's best pick, and what this or more does."""
        layout = self.layout
        above = np.searchsorted(self._names, nodes + 1j * powers, side="right")
        earned = np.where(above > layout.first_level[nodes], self._earned[above - 1], 0)
        higher = np.where(above < layout.first_level[nodes + 1], self._least_from[above], np.inf)
        just = np.maximum(powers - layout.reduced.floors[nodes], 0) - earned
        return just - self.alone[nodes], np.minimum(just, higher) - self.alone[nodes]

    def from_cuts(self, links: Ints, powers: Floats) -> Floats:
        """What each arc of these links earns from the cuts."""
        cuts, arcs, factors = self.cuts.arc_terms(links, powers)
        return np.bincount(arcs, factors * self._prices[cuts], links.size).astype(float)

    def _of_arcs(self, links: Ints, powers: Floats) -> Floats:
        return self.of_powers(links.ravel(), powers.ravel())[1] - self.from_cuts(links, powers)

    def _look_beyond_the_list(self, stop: Stop) -> Ints:
        part = self.layout.reduced.part
        best, least, unseen = trees.as_links([]), np.empty(0), np.empty(len(part))
        for arcs, costs in self.unlisted_arcs(0, unseen, stop):
            best, least = np.vstack([best, arcs]), np.append(least, costs)
            order = np.lexsort((least, part[best[:, 0]]))
            order = order[places(part[best[order, 0]]) < TEMPTING_LINKS]
            best, least = best[order], least[order]
        np.minimum.at(self.parent_cost, part[best[:, 0]], least)
        np.minimum.at(self.parent_cost, part, unseen)
        return trees.distinct_links(len(part), best)


def least_onwards(owners: Ints, values: Floats) -> Floats:
    """The least of each value and its owner's later ones. The owners are sorted."""
    # Complex numbers compare by their real part first, so this restarts at each owner.
    pairs = owners.astype(complex)
    pairs.imag = values
    return np.asarray(np.minimum.accumulate(pairs[::-1])[::-1].imag)
