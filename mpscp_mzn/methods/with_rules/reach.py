"""Finds cheap links between sets of nodes, without trying all pairs."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, places
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem.network import Network

# Keeps the arrays of one query to a few tens of megabytes.
PAIRS_PER_QUERY = 1_000_000
# Up to here, trying all pairs takes less time than importing scipy.
FEW_NODES = 300


class Reach:
    """A link is (asker, partner), and works both ways at full power."""

    def __init__(self, network: Network) -> None:
        self.network = network

    def costs(self, links: Ints) -> Floats:
        return self.network.power(links, links[:, ::-1])

    def cheapest(self, askers: Bools, among: Bools, wanted: int) -> Ints:
        """That many links for each asker, in order of asker and then of its own power."""
        if not (askers.any() and among.any()):
            return trees.as_links([])
        if self.network.table is None and len(self.network) > FEW_NODES:
            links = self._nearest(np.flatnonzero(askers), np.flatnonzero(among), wanted)
            links = links[np.lexsort((self.network.power(*links.T), links[:, 0]))]
        else:
            links = self._table[askers[self._table[:, 0]] & among[self._table[:, 1]]]
        return np.asarray(links[places(links[:, 0]) < wanted])

    def between(self, groups: Ints, among: Bools) -> Ints:
        """Links that leave a group, among them each node's two cheapest.

        Two groups' numbers differ in some bit, so two searches for each bit cover all pairs.
        """
        found = [trees.as_links([])]
        for bit in range(int(groups[among].max()).bit_length()):
            side = (groups >> bit) & 1 == 1
            found.append(self.cheapest(among & side, among & ~side, 2))
            found.append(self.cheapest(among & ~side, among & side, 2))
        return np.vstack(found)

    @cached_property
    def _table(self) -> Ints:
        table, count = self.network.table, len(self.network)
        links = np.argwhere(~np.eye(count, dtype=bool)) if table is None else table.directions()
        costs = self.costs(links)
        order = np.lexsort((costs[:, 0], links[:, 0]))
        return np.asarray(links[order[np.isfinite(costs[order]).all(axis=1)]])

    def _nearest(self, askers: Ints, others: Ints, wanted: int) -> Ints:
        """The nearest may be too weak to answer, so look at ever more of them."""
        from scipy.spatial import KDTree

        points, power = self.network.coordinates, self.network.power
        assert points is not None
        index, looked_at, found = KDTree(points[others]), wanted + 1, []
        while len(askers):
            looked_at, unsettled = min(looked_at, len(others)), []
            for some in np.array_split(askers, 1 + len(askers) * looked_at // PAIRS_PER_QUERY):
                near = others[index.query(points[some], k=range(1, looked_at + 1))[1]]
                reaches = np.isfinite(power(some[:, None], near))
                works = reaches & np.isfinite(power(near, some[:, None])) & (near != some[:, None])
                is_short = (works.sum(axis=1) < wanted) & reaches[:, -1] & (looked_at < len(others))
                rows, columns = np.nonzero(
                    works & (works.cumsum(axis=1) <= wanted) & ~is_short[:, None]
                )
                found.append(np.column_stack([some[rows], near[rows, columns]]))
                unsettled.append(some[is_short])
            askers, looked_at = np.concatenate(unsettled), 4 * looked_at
        return np.vstack(found)
