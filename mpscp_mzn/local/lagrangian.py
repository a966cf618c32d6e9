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
from collections.abc import Iterator

import numpy as np

from mpscp_mzn import sparse_graphs, trees
from mpscp_mzn.arrays import Bools, Floats, Ints
from mpscp_mzn.local.shortlist import places, shortlist
from mpscp_mzn.network import Network

LISTED = 24
PRICED_AT_FIRST = 4
SHARE = 0.6
MOMENTUM = 0.9
# A step moves a price by at most this share of its link's power.
FIRST_STEP, LAST_STEP = 0.2, 0.005
# The first round has this many steps, and later ones twice as many, up to the most.
FEWEST_STEPS, MOST_STEPS = 5, 100
# scipy takes a weight of 0 for no link.
TINY = 1e-300


class Lagrangian:
    def __init__(self, network: Network, minimum_tree: Ints) -> None:
        self._count = len(network)
        listed = shortlist(network, minimum_tree, LISTED)
        self._links, self._powers, self._beyond = listed.links, listed.powers, listed.beyond
        self._least = listed.powers.min(axis=1)
        self._stand_ins = _stand_ins(network, minimum_tree, listed.beyond)

        keys = trees.link_keys(self._count, listed.links)
        near = places(self._count, listed.links, self._least) < PRICED_AT_FIRST
        self._is_priced: Bools = near[:, 0] | near[:, 1]
        self._is_priced[np.searchsorted(keys, trees.link_keys(self._count, minimum_tree))] = True
        # Rows: the first end's price, the second end's, and the bonus.
        self._prices = np.zeros((3, len(keys)))
        self._prices[2] = SHARE * self._least
        self._drift = np.zeros_like(self._prices)

    def bounds(self, progress: Iterator[float]) -> Iterator[float]:
        """Take a step for each share of the work, from 0 to 1, and yield its bound."""
        steps = FEWEST_STEPS
        while True:
            priced = np.flatnonzero(self._is_priced)
            tree, nodes = self._halves(priced)
            prices, drift = self._prices[:, priced], self._drift[:, priced]
            scale = self._powers[priced].max(axis=1)
            for _ in range(steps):
                if (done := next(progress, None)) is None:
                    return
                paid, in_tree = tree.cheapest(prices.sum(axis=0))
                picked, earned = nodes.cheapest(prices)
                yield paid + picked
                drift += (1 - MOMENTUM) * (in_tree - earned - drift)
                prices += FIRST_STEP * (LAST_STEP / FIRST_STEP) ** done * scale * drift
                np.maximum(prices[:2], 0, out=prices[:2])
                np.maximum(prices[2], -prices[0] - prices[1], out=prices[2])
            self._prices[:, priced], self._drift[:, priced] = prices, drift
            self._price_more(tree.used_unpriced(), nodes.strayed)
            steps = min(2 * steps, MOST_STEPS)

    def _halves(self, priced: Ints) -> tuple[_Tree, _Nodes]:
        rest = ~self._is_priced
        others = np.vstack([self._links[rest], self._stand_ins[0]])
        weights = SHARE * np.append(self._least[rest], self._stand_ins[1])
        nearest_other = self._beyond.copy()
        np.minimum.at(nearest_other, self._links[rest].ravel(), self._powers[rest].ravel())
        links = self._links[priced]
        return (
            _Tree(self._count, links, others, weights),
            _Nodes(links, self._powers[priced], nearest_other),
        )

    def _price_more(self, used_keys: Ints, strayed: Bools) -> None:
        """Give prices to the links that either half has found too cheap without."""
        rest = np.flatnonzero(~self._is_priced)
        links = self._links[rest]
        is_used = np.isin(trees.link_keys(self._count, links), used_keys)
        at_stray = np.flatnonzero(strayed[links].any(axis=1))
        is_next = places(self._count, links[at_stray], self._least[rest[at_stray]]) == 0
        is_used[at_stray] |= (is_next & strayed[links[at_stray]]).any(axis=1)
        self._is_priced[rest[is_used]] = True


class _Tree:
    """The cheapest spanning tree. Of the other links, only their own cheapest forest can count."""

    def __init__(self, count: int, priced: Ints, others: Ints, weights: Floats) -> None:
        order = np.argsort(weights, kind="stable")
        forest = order[trees.forest_among(count, others[order])]
        self._count = count
        self._links = trees.distinct_links(count, np.vstack([priced, others[forest]]))
        self._keys = trees.link_keys(count, self._links)
        self._priced = np.searchsorted(self._keys, trees.link_keys(count, priced))
        self._unpriced_weight = np.full(len(self._keys), np.inf)
        at = np.searchsorted(self._keys, trees.link_keys(count, others[forest]))
        self._unpriced_weight[at] = weights[forest]
        self._was_used = np.zeros(len(self._keys), dtype=bool)

    def cheapest(self, prices: Floats) -> tuple[float, Floats]:
        weights = self._unpriced_weight.copy()
        is_own = prices <= weights[self._priced]
        weights[self._priced[is_own]] = prices[is_own]
        chosen = sparse_graphs.lightest_forest(self._count, self._links, weights + TINY)
        self._was_used[chosen] = True
        in_tree = np.zeros(len(weights))
        in_tree[chosen] = 1
        return float(weights[chosen].sum()), in_tree[self._priced] * is_own

    def used_unpriced(self) -> Ints:
        self._was_used[self._priced] = False
        return self._keys[self._was_used]


class _Nodes:
    """Each node's cheapest pick. Link ends are sorted by node, and then by power."""

    def __init__(self, links: Ints, powers: Floats, nearest_other: Floats) -> None:
        self._order = np.lexsort((powers.T.ravel(), links.T.ravel()))
        self._link = self._order % len(links)
        self._node = links.T.ravel()[self._order]
        self._power = powers.T.ravel()[self._order]
        self._starts = np.flatnonzero(np.diff(self._node, prepend=-1))
        self._position = np.arange(len(self._order))
        # Power less bonus, for a parent that is reached by a link with no prices of its own.
        self._stray_cost = (1 - SHARE) * np.maximum(nearest_other[self._node], self._power)
        self._bare_stray_cost = (1 - SHARE) * nearest_other
        self.strayed = np.zeros(len(nearest_other), dtype=bool)

    def cheapest(self, prices: Floats) -> tuple[float, Floats]:
        """The sum of the picks, and how often each price was earned."""
        node, starts, position = self._node, self._starts, self._position
        running = np.cumsum(prices[:2].ravel()[self._order])
        earnings = running - np.append(0, running)[starts][node]
        bonus = prices[2][self._link]
        # Node 0 is the root, which has no parent.
        bonus[: starts[1]] = 0
        # Complex numbers compare by their real part first, so this restarts at each node.
        best_bonus = np.maximum.accumulate(node + 1j * bonus).imag
        own_cost = self._power - best_bonus
        cost = np.minimum(own_cost, self._stray_cost) - earnings
        least = np.minimum(np.minimum.reduceat(cost, starts), self._bare_stray_cost)

        top = np.maximum.reduceat(np.where(cost == least[node], position, -1), starts)
        strays = (top < 0) | (self._stray_cost[top] < own_cost[top])
        self.strayed |= strays
        is_within = position <= top[node]
        parents = np.maximum.reduceat(
            np.where(is_within & (bonus == best_bonus), position, 0), starts
        )
        earned = np.empty(prices.size)
        earned[self._order] = is_within
        strays[0] = True
        earned[len(position) :] = np.bincount(
            self._link[parents[~strays]], minlength=len(prices[2])
        )
        rounding = 4 * np.finfo(float).eps * len(position) * (running[-1] + np.abs(least).sum())
        return float(least.sum() - rounding), earned.reshape(prices.shape)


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
