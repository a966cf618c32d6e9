"""The minimum spanning forest of a large network, without trying all pairs."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem.network import Network

NEAREST = 8
# Keeps the arrays of one query to a few tens of megabytes.
PAIRS_PER_QUERY = 1_000_000


def minimum_forest(network: Network) -> Ints:
    links = _table_links(network) if network.table is not None else _point_links(network)
    weights = network.power(links, links[:, ::-1]).max(axis=1)
    links = links[np.argsort(weights, kind="stable")[: np.isfinite(weights).sum()]]
    return np.asarray(links[trees.forest_among(len(network), links)])


def _table_links(network: Network) -> Ints:
    assert network.table is not None
    directions = network.table.directions()
    return np.asarray(directions[directions[:, 0] < directions[:, 1]])


def _point_links(network: Network) -> Ints:
    """Power never falls with distance, so the shortest links that work are the cheapest too."""
    points = network.coordinates
    assert points is not None
    # Nodes at one spot slow a k-d tree down. One stands for all of them that have its caps.
    rows = np.column_stack([points, network.max_power, network.max_range])
    _, leaders, spot = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    stacked = np.column_stack([leaders[spot.ravel()], np.arange(len(network))])
    return np.vstack([stacked[stacked[:, 0] != stacked[:, 1]], _Boruvka(network, leaders).links()])


class _Boruvka:
    """Each round joins groups by their shortest link out, a near neighbour's where certain."""

    def __init__(self, network: Network, nodes: Ints) -> None:
        assert network.coordinates is not None
        self._network, self._nodes = network, nodes
        self._points = network.coordinates[nodes]
        self._everyone = np.arange(len(nodes))
        self._lengths, self._near, self._horizon = self._look(
            KDTree(self._points), self._everyone, self._everyone, NEAREST + 1
        )

    def links(self) -> Ints:
        count = len(self._nodes)
        links, group = trees.as_links([]), self._everyone
        while len(found := self._shortest_links_out(group)):
            links = np.vstack([links, found])
            # Links that tie can close a cycle, and any one of them may go.
            links = links[trees.forest_among(count, links)]
            group = trees.components(count, links)
        return np.asarray(self._nodes[links])

    def _shortest_links_out(self, group: Ints) -> Ints:
        lengths = np.where(group[self._near] == group[:, None], np.inf, self._lengths)
        column = lengths.argmin(axis=1)
        length, partner = lengths[self._everyone, column], self._near[self._everyone, column]
        best = np.full(group.max() + 1, np.inf)
        np.minimum.at(best, group, length)
        may_do_better = self._horizon < best[group]
        is_ready = np.bincount(group, may_do_better) == 0
        if not np.isfinite(best[is_ready]).any():
            # The largest group has the most nodes to ask, and the others will find it anyway.
            is_ready = np.arange(len(best)) != np.bincount(group).argmax()
            self._search_afar(group, may_do_better & is_ready[group], length, partner)
        order = np.lexsort((length, group))
        chosen = order[np.diff(group[order], prepend=-1) != 0]
        chosen = chosen[is_ready & np.isfinite(length[chosen])]
        return np.column_stack([chosen, partner[chosen]])

    def _search_afar(self, group: Ints, is_asking: Bools, length: Floats, partner: Ints) -> None:
        """Update each asking node's nearest partner in any other group.

        Two groups' numbers differ in some bit, so two k-d trees per bit cover all pairs.
        """
        for bit in range(int(group.max()).bit_length()):
            for side in (0, 1):
                is_on_side = (group >> bit) & 1 == side
                askers, others = np.flatnonzero(is_asking & is_on_side), np.flatnonzero(~is_on_side)
                if len(askers):
                    self._search_among(others, askers, length, partner)

    def _search_among(self, others: Ints, askers: Ints, length: Floats, partner: Ints) -> None:
        """The nearest may be too weak to answer, so look at ever more of them."""
        index, wanted = KDTree(self._points[others]), 1
        while len(askers):
            unsettled = []
            for some in np.array_split(askers, 1 + len(askers) * wanted // PAIRS_PER_QUERY):
                lengths, near, horizon = self._look(index, others, some, wanted)
                rows = np.flatnonzero(lengths.min(axis=1) < length[some])
                column = lengths[rows].argmin(axis=1)
                length[some[rows]], partner[some[rows]] = lengths[rows, column], near[rows, column]
                unsettled.append(some[horizon < length[some]])
            askers, wanted = np.concatenate(unsettled), 8 * wanted

    def _look(
        self, index: KDTree, indexed: Ints, askers: Ints, wanted: int
    ) -> tuple[Floats, Ints, Floats]:
        """The nearest nodes and their distances, infinite where the link fails; and how far away
        the others are at least, infinite where none of them can be in reach."""
        wanted = min(wanted, len(indexed))
        lengths, found = index.query(self._points[askers], k=range(1, wanted + 1))
        near, network = indexed[found], self._network
        senders, receivers = self._nodes[askers, None], self._nodes[near]
        reaches = np.isfinite(network.power(senders, receivers))
        horizon = np.where(reaches[:, -1] & (wanted < len(indexed)), lengths[:, -1], np.inf)
        works = reaches & np.isfinite(network.power(receivers, senders))
        return np.where(works, lengths, np.inf), near, horizon
