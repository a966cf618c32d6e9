"""The two problems that the Lagrangian bound splits a network into, for given prices."""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.graphs import sparse_graphs, trees
from mpscp_mzn.graphs.keys import link_keys

SHARE = 0.5
"""The bonus of a link with no prices of its own, as a share of its power."""
# scipy takes a weight of 0 for no link.
TINY = 1e-300


class TreeHalf:
    """The cheapest spanning tree. Of the other links, only their own cheapest forest can count."""

    def __init__(self, count: int, priced: Ints, others: Ints, weights: Floats) -> None:
        order = np.argsort(weights)
        forest = order[trees.forest_among(count, others[order])]
        self._count = count
        self._links = trees.distinct_links(count, np.vstack([priced, others[forest]]))
        self._keys = link_keys(count, self._links)
        self._priced = np.searchsorted(self._keys, link_keys(count, priced))
        self._unpriced_weight = np.full(len(self._keys), np.inf)
        at = np.searchsorted(self._keys, link_keys(count, others[forest]))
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


class NodeHalf:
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
