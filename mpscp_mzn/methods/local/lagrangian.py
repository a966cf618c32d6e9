"""A lower bound for networks of any size.

Give each link three prices: one for each end, and a bonus. Let a spanning tree pay all three
for each of its links. Let each node pick a power by itself, and earn its end's price on every
link within that power, and the bonus of one of them, its link to its parent. Any plan is such
a tree and such picks, and earns at least what its tree pays. So the cheapest tree plus the
cheapest picks is a lower bound, whatever the prices. Subgradient steps then raise it.

Only a few links have prices of their own. Every other link has a bonus of `SHARE` times its
power and no more, which both halves can account for without listing it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.local.halves import SHARE, NodeHalf, TreeHalf
from mpscp_mzn.methods.local.shortlist import Shortlist, places, shortlist
from mpscp_mzn.problem.network import Network

LISTED = 24
PRICED_AT_FIRST = 7
MOMENTUM = 0.9
# A step moves a price by at most this share of its link's power.
FIRST_STEP, LAST_STEP = 1.5, 0.003
# The first round has this many steps, and later ones twice as many, up to the most.
FEWEST_STEPS, MOST_STEPS = 10, 60
# The share of the time that setting up may take before it hurries the steps.
HEAD_START = 0.1


def lagrangian_bounds(
    network: Network, minimum_tree: Ints, steps: int, spent: Callable[[], float]
) -> Iterator[float]:
    """Yield each step's bound. `spent` is the share of the time that is gone, and ends it at 1."""
    listed = shortlist(network, minimum_tree, LISTED)
    if spent() < 1:
        stand_ins = _stand_ins(network, minimum_tree, listed.beyond)
        if spent() < 1:
            yield from _Ascent(listed, minimum_tree, stand_ins).bounds(steps, spent)


class _Ascent:
    def __init__(self, listed: Shortlist, tree: Ints, stand_ins: tuple[Ints, Floats]) -> None:
        self._count = len(listed.beyond)
        self._links, self._powers, self._beyond = listed.links, listed.powers, listed.beyond
        self._least = np.minimum(listed.powers[:, 0], listed.powers[:, 1])
        self._stand_ins = stand_ins

        keys = link_keys(self._count, listed.links)
        near = places(self._count, listed.links, self._least) < PRICED_AT_FIRST
        self._is_priced: Bools = near[:, 0] | near[:, 1]
        self._is_priced[np.searchsorted(keys, link_keys(self._count, tree))] = True
        # Rows: the first end's price, the second end's, and the bonus.
        self._prices = np.zeros((3, len(keys)))
        self._prices[2] = SHARE * self._least
        self._drift = np.zeros_like(self._prices)

    def bounds(self, steps: int, spent: Callable[[], float]) -> Iterator[float]:
        taken, length = 0, FEWEST_STEPS
        while taken < steps and spent() < 1:
            priced = np.flatnonzero(self._is_priced)
            tree, nodes = self._halves(priced)
            prices, drift = self._prices[:, priced], self._drift[:, priced]
            scale = self._powers[priced].max(axis=1)
            for _ in range(length):
                # By steps unless time is short, so that a run can be repeated exactly.
                done = max(taken / steps, (spent() - HEAD_START) / (1 - HEAD_START))
                if done >= 1:
                    return
                paid, in_tree = tree.cheapest(prices.sum(axis=0))
                picked, earned = nodes.cheapest(prices)
                yield paid + picked
                drift += (1 - MOMENTUM) * (in_tree - earned - drift)
                prices += FIRST_STEP * (LAST_STEP / FIRST_STEP) ** done * scale * drift
                np.maximum(prices[:2], 0, out=prices[:2])
                np.maximum(prices[2], -prices[0] - prices[1], out=prices[2])
                taken += 1
            self._prices[:, priced], self._drift[:, priced] = prices, drift
            self._price_more(tree.used_unpriced(), nodes.strayed)
            length = min(2 * length, MOST_STEPS)

    def _halves(self, priced: Ints) -> tuple[TreeHalf, NodeHalf]:
        rest = ~self._is_priced
        others = np.vstack([self._links[rest], self._stand_ins[0]])
        weights = SHARE * np.append(self._least[rest], self._stand_ins[1])
        nearest_other = self._beyond.copy()
        np.minimum.at(nearest_other, self._links[rest].ravel(), self._powers[rest].ravel())
        links = self._links[priced]
        return (
            TreeHalf(self._count, links, others, weights),
            NodeHalf(links, self._powers[priced], nearest_other),
        )

    def _price_more(self, used_keys: Ints, strayed: Bools) -> None:
        """Give prices to the links that either half has found too cheap without."""
        rest = np.flatnonzero(~self._is_priced)
        links = self._links[rest]
        is_used = np.isin(link_keys(self._count, links), used_keys)
        at_stray = np.flatnonzero(strayed[links].any(axis=1))
        is_next = places(self._count, links[at_stray], self._least[rest[at_stray]]) == 0
        is_used[at_stray] |= (is_next & strayed[links[at_stray]]).any(axis=1)
        self._is_priced[rest[is_used]] = True


def _stand_ins(network: Network, minimum_tree: Ints, beyond: Floats) -> tuple[Ints, Floats]:
    """At most n - 1 links that connect whatever the unlisted links do, and no dearer.

    An unlisted link costs at least `beyond` at both ends. Between points, it also costs as much
    as each link on its path in the minimum tree. So merge groups as Kruskal's algorithm does,
    and each time join the two nodes with the least `beyond`.
    """
    weights = network.power(*minimum_tree.T) * (network.table is None)
    order = np.argsort(weights, kind="stable")
    groups, best, limit = trees.Groups(len(network)), list(range(len(network))), beyond.tolist()
    links, costs = [], []
    for ends, weight in zip(minimum_tree[order].tolist(), weights[order].tolist(), strict=True):
        low, high = sorted((best[groups.find(end)] for end in ends), key=limit.__getitem__)
        groups.join(*ends)
        best[groups.find(low)] = low
        if math.isfinite(limit[high]):
            links.append((low, high))
            costs.append(max(weight, limit[high]))
    return trees.as_links(links), np.array(costs)
