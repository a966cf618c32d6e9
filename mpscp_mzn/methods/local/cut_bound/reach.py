"""Finds the links that each node has below some power, without a look at every pair."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.methods.local.shortlist import ROUNDING
from mpscp_mzn.problem.network import Network

NEAREST_AT_FIRST, WIDENING = 12, 3
PAIRS_AT_A_TIME = 200_000
# No search looks at more pairs than this.
MOST_PAIRS = 10_000_000


class Reach:
    def __init__(self, network: Network) -> None:
        self._network = network
        if network.table is None:
            self._index = KDTree(network.coordinates)
        else:
            self._directions = network.table.directions()

    def arcs_below(
        self, limits: Floats, part: Ints, unseen: Floats
    ) -> Iterator[tuple[Ints, Floats]]:
        """Batches of arcs between parts that need less than their tail's limit, and both powers.

        Where there are too many, `unseen` gets the least power of the tail's other arcs.
        """
        network = self._network
        for arcs in self._near(limits, unseen) if network.table is None else self._in_table():
            arcs = arcs[part[arcs[:, 0]] != part[arcs[:, 1]]]
            arcs = arcs[network.power(arcs[:, 0], arcs[:, 1]) < limits[arcs[:, 0]]]
            powers = network.power(arcs, arcs[:, ::-1])
            works = np.isfinite(powers[:, 1])
            yield arcs[works], powers[works]

    def _in_table(self) -> Iterator[Ints]:
        for start in range(0, len(self._directions), PAIRS_AT_A_TIME):
            yield self._directions[start : start + PAIRS_AT_A_TIME]

    def _near(self, limits: Floats, unseen: Floats) -> Iterator[Ints]:
        network, count = self._network, len(self._network)
        nodes, wanted = np.flatnonzero(limits > 0), NEAREST_AT_FIRST
        covered = np.zeros(count)
        """Each node has had all its arcs that are shorter than this."""
        unseen[nodes] = 0
        while len(nodes) and len(nodes) * (wanted := min(wanted, count)) <= MOST_PAIRS:
            for some in np.array_split(nodes, 1 + len(nodes) * wanted // PAIRS_AT_A_TIME):
                lengths, near = self._index.query(self._index.data[some], k=range(1, wanted + 1))
                rows, columns = np.nonzero(lengths >= covered[some, None])
                yield np.column_stack([some[rows], near[rows, columns]])
                covered[some] = lengths[:, -1]
            rest = network.power_to_cover(nodes, covered[nodes] * ROUNDING)
            unseen[nodes] = rest if wanted < count else np.inf
            nodes, wanted = nodes[unseen[nodes] < limits[nodes]], WIDENING * wanted
