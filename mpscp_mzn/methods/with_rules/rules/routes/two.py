"""--survive: each relay has two routes that share no link, or no node that may fail."""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.base.stopping import until
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.with_rules.demands import Demands
from mpscp_mzn.methods.with_rules.draft import Draft
from mpscp_mzn.methods.with_rules.rules.routes import one as one_route
from mpscp_mzn.methods.with_rules.rules.routes.detours import guard
from mpscp_mzn.methods.with_rules.rules.routes.flow_cuts import cuts

__all__ = ["applies", "cuts", "guard", "holds", "repair"]

LINKS_PER_LOOK_AT_THE_CLOCK = 500


def applies(demands: Demands) -> bool:
    return demands.routes == 2


def holds(draft: Draft) -> bool:
    ordered = draft.among_relays()
    ordered = ordered[draft.working()[ordered]]
    tree = one_route.forest(draft, ordered)
    if not one_route.spans(draft, tree):
        return False
    blocks = _Blocks(draft, tree)
    blocks.close_cycles(ordered)
    return blocks.is_whole


def repair(draft: Draft) -> None:
    """Take a tree, and then the cheapest links whose cycles protect more of it."""
    one_route.repair(draft)
    blocks = _Blocks(draft, one_route.forest(draft, draft.among_relays()))
    while True:
        draft.buy(blocks.close_cycles(draft.among_relays()))
        if blocks.is_whole:
            return
        draft.list_links_out(*blocks.groups())


class _Blocks:
    """Groups the links of a tree that lie on common cycles. A link goes by its lower node.

    The anchors hang from a hub, whose group holds all that is safe. A group's leader is a member
    that is nearest the hub.
    """

    def __init__(self, draft: Draft, tree: Ints) -> None:
        self._draft, self._tree, demands = draft, tree, draft.demands
        self._hub = hub = len(demands)
        anchors = demands.anchors
        cables = np.column_stack([anchors, np.full(len(anchors), hub)])
        order, self._parent = trees.orient(hub + 1, np.vstack([cables, draft.links[tree]]), hub)
        self._parent[hub] = hub
        self._depth = [0] * (hub + 1)
        for node in order[1:]:
            self._depth[node] = self._depth[self._parent[node]] + 1
        self._leader = list(range(hub + 1))
        for anchor in anchors.tolist():
            self._leader[anchor] = hub
        self._may_fail = [*demands.may_fail.tolist(), False]
        self._nodes_fail = any(self._may_fail)
        # With no gateway, the first cycle through the anchor is what the others must join.
        self._lacks_first_cycle = not demands.gateways.any()
        self._unsafe = len(tree)

    @property
    def is_whole(self) -> bool:
        return self._unsafe == 0

    def close_cycles(self, ordered: Ints) -> Ints:
        """The positions of those of the links that joined groups."""
        ordered = ordered[~np.isin(ordered, self._tree)]
        taken: list[int] = []
        starts = range(0, len(ordered), LINKS_PER_LOOK_AT_THE_CLOCK)
        for start in until(self._draft.stop, starts):
            some = ordered[start : start + LINKS_PER_LOOK_AT_THE_CLOCK]
            for position, link in zip(some.tolist(), self._draft.links[some].tolist(), strict=True):
                if self.is_whole:
                    return np.array(taken, dtype=np.intp)
                if self._close(*link):
                    taken.append(position)
        return np.array(taken, dtype=np.intp)

    def groups(self) -> tuple[Ints, Ints]:
        """Each node's group, and the node that cuts the group off by failing, or -1."""
        leaders = np.array([self._find(node) for node in range(self._hub)])
        tops = np.array(self._parent)[leaders]
        relays = self._draft.demands.relays
        groups = np.zeros(self._hub, dtype=np.intp)
        groups[relays] = np.unique(leaders[relays], return_inverse=True)[1]
        return groups, np.where(np.array(self._may_fail)[tops], tops, -1)

    def _find(self, node: int) -> int:
        leader = self._leader
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    def _close(self, one: int, other: int) -> bool:
        if self._find(one) == self._find(other):
            return False
        crossed = self._blocks_on(one, other) if self._nodes_fail else self._parts_on(one, other)
        leader = min(crossed, key=self._depth.__getitem__)
        for group in crossed:
            self._leader[group] = leader
        self._unsafe -= len(crossed) - 1
        return len(crossed) > 1

    def _parts_on(self, one: int, other: int) -> set[int]:
        """If only links fail, a group is a set of nodes, and its leader's link is not yet safe."""
        one, other = self._find(one), self._find(other)
        crossed = {one, other}
        while one != other:
            if self._depth[one] < self._depth[other]:
                one, other = other, one
            crossed.add(one := self._find(self._parent[one]))
        return crossed

    def _blocks_on(self, one: int, other: int) -> set[int]:
        """If nodes fail, a group is a set of links, and hangs from its leader's parent."""
        crossed = set()
        while one != other:
            if self._depth[one] < self._depth[other]:
                one, other = other, one
            crossed.add(group := self._find(one))
            one = self._parent[group]
        if self._depth[one] == 1 and (self._lacks_first_cycle or not self._may_fail[one]):
            self._lacks_first_cycle = False
            crossed.add(self._hub)
        return crossed
