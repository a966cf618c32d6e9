"""What is left to decide, and the reductions that need no linear programme."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.graphs import trees

# Clusters are joined by links that make up these shares of the known plan's excess.
CLUSTER_SHARES = (1e-6, 1e-4, 0.003, 0.02, 0.1)
# A grouping is used if it has at most this share of the groups of the one before.
FEW_CLUSTERS = 0.5


@dataclass(frozen=True, eq=False)
class Reduced:
    """Join the parts by links. Each node pays its floor, or its dearest link if that is more.

    Nodes keep their numbers from the network. The best known plan always stays possible.
    """

    floors: Floats
    fixed: Ints
    """Links that the floors pay for already. The parts are what they connect."""
    links: Ints
    """Shape (m, 2): the links to choose from."""
    powers: Floats
    """Shape (m, 2): what each end of each link needs."""
    planned: Bools
    """The links of the best known plan."""
    root: int
    leaves: Ints = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    """Nodes that take no children. Each is a part of its own for as long as it has links."""

    @cached_property
    def leaf_of(self) -> Ints:
        """The leaf that each link would hang on the tree, or -1. No link joins two leaves."""
        if not len(self.leaves):
            return np.full(len(self.links), -1)
        return np.asarray(np.where(np.isin(self.links, self.leaves), self.links, -1).max(axis=1))

    @cached_property
    def part(self) -> Ints:
        return trees.components(len(self.floors), self.fixed)

    @property
    def part_count(self) -> int:
        return len(self.floors) - len(self.fixed)

    @property
    def root_part(self) -> int:
        return int(self.part[self.root])

    @cached_property
    def base(self) -> float:
        """What every plan pays."""
        return math.fsum(self.floors)

    @cached_property
    def extras(self) -> Floats:
        """Shape (m, 2): what each end of each link needs above its floor."""
        return np.maximum(self.powers - self.floors[self.links], 0)

    @cached_property
    def keys(self) -> Ints:
        """A number for each link that stays the same as other links are dropped."""
        return self.links[:, 0] * len(self.floors) + self.links[:, 1]

    @cached_property
    def groupings(self) -> list[Ints]:
        """Each node's part, and its cluster at each scale at which a few links bear the cost.

        Cuts that stray through a cluster are countless, and raise the bound very little each.
        """
        links = np.flatnonzero(self.planned)
        links = links[np.argsort(self.extras[links].sum(axis=1), kind="stable")]
        spent = np.cumsum(self.extras[links].sum(axis=1))
        found = [self.part]
        for share in CLUSTER_SHARES if len(links) else ():
            cheap = links[spent <= share * spent[-1]]
            if 2 <= self.part_count - len(cheap) <= FEW_CLUSTERS * (found[-1].max() + 1):
                found.append(trees.components(len(self.floors), self.tree(cheap)))
        return found

    def excess(self, chosen: Bools) -> float:
        """What these links cost above the floors."""
        count = len(self.floors)
        return math.fsum(trees.largest_at_each_node(count, self.links[chosen], self.extras[chosen]))

    def tree(self, chosen: Bools | Ints) -> Ints:
        """The whole network's tree, given the links that join the parts."""
        return np.concatenate([self.fixed, self.links[chosen]])

    def spanning(self, preference: Ints) -> Bools:
        """Links that join the parts, taken greedily from these positions in their order."""
        hangs = self.leaf_of[preference] >= 0
        inner, hanging = preference[~hangs], preference[hangs]
        chosen = np.zeros(len(self.links), dtype=bool)
        chosen[inner[trees.forest_among(self.part_count, self.part[self.links[inner]])]] = True
        chosen[hanging[np.unique(self.leaf_of[hanging], return_index=True)[1]]] = True
        return chosen

    def merged(self, group: Ints) -> tuple[Reduced, Bools]:
        """An easier problem, in which each group of parts is joined for nothing and any node may
        relay. Also the links that it keeps. Each plan gives it one that costs no more."""
        firsts = np.unique(group, return_index=True)[1][group]
        others = np.flatnonzero(firsts != np.arange(len(group)))
        between = np.not_equal(*group[self.links].T)
        fixed = np.column_stack([firsts[others], others])
        merged = replace(self.keeping(between), fixed=fixed, leaves=self.leaves[:0])
        return replace(merged, planned=merged.spanning(np.flatnonzero(merged.planned))), between

    def keeping(self, kept: Bools | Ints) -> Reduced:
        return replace(
            self, links=self.links[kept], powers=self.powers[kept], planned=self.planned[kept]
        )


def simplify(reduced: Reduced) -> Reduced:
    """Apply the reductions until none has any more effect."""
    while True:
        size = len(reduced.links)
        reduced = _contract_free_links(_raise_floors(reduced))
        reduced = _drop_links_past_a_leap(_drop_dear_links(reduced))
        if len(reduced.links) == size:
            return reduced


def _raise_floors(reduced: Reduced) -> Reduced:
    """Every part uses some link. A node on all of a part's links pays for the cheapest."""
    floors = reduced.floors.copy()
    parts = reduced.part[reduced.links].ravel()
    for side in (slice(None), slice(None, None, -1)):
        nodes, powers = reduced.links[:, side].ravel(), reduced.powers[:, side].ravel()
        lowest = np.full(reduced.part_count, len(floors))
        highest = np.full(reduced.part_count, -1)
        cheapest = np.full(reduced.part_count, np.inf)
        np.minimum.at(lowest, parts, nodes)
        np.maximum.at(highest, parts, nodes)
        np.minimum.at(cheapest, parts, powers)
        one_node = lowest == highest
        np.maximum.at(floors, lowest[one_node], cheapest[one_node])
    return replace(reduced, floors=floors)


def _contract_free_links(reduced: Reduced) -> Reduced:
    """A link within both ends' floors can replace any other on its cycle, at no cost."""
    free = np.flatnonzero((reduced.extras == 0).all(axis=1))
    if not len(free):
        return reduced
    merged = replace(reduced, fixed=reduced.tree(reduced.spanning(free)))
    parts, leaf = merged.part[merged.links], reduced.leaf_of
    has_parent = (leaf >= 0) & np.isin(leaf, leaf[free])
    merged = merged.keeping((parts[:, 0] != parts[:, 1]) & ~has_parent)
    return replace(merged, planned=merged.spanning(np.flatnonzero(merged.planned)))


def _drop_dear_links(reduced: Reduced) -> Reduced:
    """A link that alone costs more than the known plan is in no better one."""
    affordable = reduced.extras.sum(axis=1) <= reduced.excess(reduced.planned)
    return reduced.keeping(affordable | reduced.planned)


def _drop_links_past_a_leap(reduced: Reduced) -> Reduced:
    """A radio's next level, above all that the known plan uses, may be too great a leap to pay.

    Turn a plan's nodes down to below the leap. It loses no more links than nodes were turned
    down, and each node saves enough to buy one of the known plan's links instead.
    """
    if not reduced.planned.any():
        return reduced
    top = reduced.powers[reduced.planned].max()
    is_high = np.maximum(*reduced.powers.T) > top
    saved = np.minimum(reduced.powers[is_high] - top, reduced.extras[is_high])
    dearest = reduced.extras[reduced.planned].sum(axis=1).max()
    return reduced.keeping(~is_high) if len(saved) and saved.min() >= dearest else reduced
