"""Numbers the variables of the strong formulation: levels and parent arcs."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, ranges
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.branch_and_cut.bundles import Bundles
from mpscp_mzn.methods.reduce.reduced import Reduced

FLOOR = -1
"""The level of a link end that its node's floor pays for."""


class Layout:
    """A level is one of a node's distinct powers above its floor, numbered by node and power.

    Link l gives the arcs 2l and 2l + 1, so `arc ^ 1` is an arc's reverse. An arc in use
    leads from a part (at its tail) to that part's parent (at its head).
    """

    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        node_count = len(reduced.floors)
        self.tail: Ints = reduced.links.ravel()
        self.head: Ints = reduced.links[:, ::-1].ravel()
        self.tail_power: Floats = reduced.powers.ravel()
        self.head_power: Floats = reduced.powers[:, ::-1].ravel()
        self.tail_part: Ints = reduced.part[self.tail]
        self.head_part: Ints = reduced.part[self.head]
        self._to_leaf: Bools = self.head == np.repeat(reduced.leaf_of, 2)
        self.usable: Bools = (self.tail_part != reduced.root_part) & ~self._to_leaf

        self.arcs_by_tail: Ints = np.lexsort((self.tail_power, self.tail))
        self.first_arc: Ints = _offsets(self.tail, node_count)

        paid = self.arcs_by_tail[reduced.extras.ravel()[self.arcs_by_tail] > 0]
        nodes, powers = self.tail[paid], self.tail_power[paid]
        is_new = (np.diff(nodes, prepend=-1) != 0) | (np.diff(powers, prepend=-1) != 0)
        self.level_node: Ints = nodes[is_new]
        self.level_power: Floats = powers[is_new]
        self.level_extra: Floats = self.level_power - reduced.floors[self.level_node]
        self.first_level: Ints = _offsets(self.level_node, node_count)
        self.is_lowest: Bools = np.diff(self.level_node, prepend=-1) != 0

        self.tail_level: Ints = np.full(len(self.tail), FLOOR)
        self.tail_level[paid] = np.cumsum(is_new) - 1
        self.head_level: Ints = self.tail_level.reshape(-1, 2)[:, ::-1].ravel()

    @cached_property
    def bundles(self) -> Bundles:
        paid = self.arcs_by_tail[self.tail_level[self.arcs_by_tail] != FLOOR]
        return Bundles(self.head_part * len(self.reduced.floors) + self.tail, self.tail_level, paid)

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    @property
    def level_count(self) -> int:
        return len(self.level_node)

    def steps(self, extras: Floats) -> Floats:
        """Each level's cost over the level below, given its cost over the floor."""
        return np.where(self.is_lowest, extras, np.diff(extras, prepend=0))

    def values_of(self, chosen: Bools) -> tuple[Bools, Bools]:
        """The levels that a plan reaches, and its parent arcs."""
        reduced = self.reduced
        links = reduced.links[chosen]
        powers = trees.largest_at_each_node(len(reduced.floors), links, reduced.powers[chosen])
        _, parents = trees.orient(reduced.part_count, reduced.part[links], reduced.root_part)
        upward = np.array(parents)[self.tail_part] == self.head_part
        return self.level_power <= powers[self.level_node], np.repeat(chosen, 2) & upward

    def arcs_leaving(self, inside: Bools) -> Ints:
        """The arcs from these nodes to possible parents outside, found from the smaller side."""
        few_inside = 2 * np.count_nonzero(inside) <= len(inside)
        side = inside if few_inside else ~inside
        nodes = np.flatnonzero(side)
        arcs = self.arcs_by_tail[ranges(self.first_arc[nodes], self.first_arc[nodes + 1])]
        arcs = arcs[~side[self.head[arcs]]]
        arcs = arcs if few_inside else arcs ^ 1
        return np.asarray(arcs[~self._to_leaf[arcs]])


def _offsets(owners: Ints, count: int) -> Ints:
    return np.append(0, np.cumsum(np.bincount(owners, minlength=count)))
