"""Better plans between large parts, by moving all of a node's links to another node of its part.

One loud node usually serves a whole cluster, and no swap of a single link can replace it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced

# Links are ranked by their costs times a random factor, whose logarithm has this deviation.
NOISE = 0.3
FORCED_LINKS = 2


class HubMoves:
    def __init__(self, reduced: Reduced) -> None:
        self._reduced = reduced
        count, ends = len(reduced.floors), (reduced.links, reduced.links[:, ::-1])
        self._extra = np.full((count, count), np.inf)
        self._extra[ends] = reduced.extras
        self._link = np.zeros((count, count), dtype=np.int32)
        self._link[ends] = np.arange(len(reduced.links))[:, None]

    def search(self, tries: int, rng: np.random.Generator, stop: Stop) -> Bools:
        """So many times, force a new link into the best plan and mend what follows."""
        reduced = self._reduced
        near, best = self._descend(np.flatnonzero(reduced.planned), stop)
        for _ in range(tries):
            if stop():
                break
            other, links = self._descend(best[_jolted(near, rng)], stop)
            if other.excess(other.planned) < near.excess(near.planned):
                near, best = other, links
        chosen = np.zeros_like(reduced.planned)
        chosen[best[near.planned]] = True
        return chosen

    def _descend(self, plan: Ints, stop: Stop) -> tuple[Reduced, Ints]:
        """Move hubs and swap links in turn. Gives the plan in a problem of just the links at its
        hubs, and those links' positions."""
        while True:
            tree = self._moved(self._reduced.links[plan], stop)
            hubs = np.unique(tree)
            links = np.unique(self._link[hubs][np.isfinite(self._extra[hubs])])
            planned = np.isin(links, self._link[tree[:, 0], tree[:, 1]])
            near = replace(self._reduced.keeping(links), planned=planned)
            swapped = swap_links(near, planned, stop)
            if (swapped == planned).all():
                return near, links
            plan = links[swapped]

    def _moved(self, tree: Ints, stop: Stop) -> Ints:
        """Move both ends of one link at a time, for as long as that saves power."""
        noise = 1e-12 * self._extra[tree, tree[:, ::-1]].sum()
        is_improving = True
        while is_improving and not stop():
            is_improving = False
            for link in range(len(tree)):
                is_improving |= self._move(tree, link, noise)
        return tree

    def _move(self, tree: Ints, link: int, noise: float) -> bool:
        first, second = tree[link]
        arcs = np.concatenate([tree, tree[:, ::-1]])
        (ones, one_top, one_rest), (others, other_top, other_rest) = (
            self._options(arcs, *pair) for pair in ((first, second), (second, first))
        )
        costs = np.maximum(self._extra[np.ix_(ones, others)], one_top[:, None]) + one_rest[:, None]
        costs += np.maximum(self._extra[np.ix_(others, ones)].T, other_top) + other_rest
        one, other = np.unravel_index(costs.argmin(), costs.shape)
        if costs[one, other] >= costs[0, 0] - noise:
            return False
        tree[tree == first], tree[tree == second] = ones[one], others[other]
        return True

    def _options(self, arcs: Ints, hub: int, partner: int) -> tuple[Ints, Floats, Floats]:
        """The hub and the idle nodes of its part. For each in the hub's place, what it needs for
        the hub's other neighbours, and what they then need in all."""
        is_idle = self._reduced.part == self._reduced.part[hub]
        is_idle[arcs[:, 0]] = False
        nodes = np.append(hub, np.flatnonzero(is_idle))
        top, rest = np.zeros((2, len(nodes)))
        for near in arcs[(arcs[:, 0] == hub) & (arcs[:, 1] != partner), 1]:
            beyond = arcs[(arcs[:, 0] == near) & (arcs[:, 1] != hub), 1]
            top = np.maximum(top, self._extra[nodes, near])
            rest += np.maximum(self._extra[near, nodes], self._extra[near, beyond].max(initial=0))
        return nodes, top, rest


def _jolted(reduced: Reduced, rng: np.random.Generator) -> Bools:
    """The known plan with new links forced in. They join parts that it could join cheaply."""
    planned = np.flatnonzero(reduced.planned)
    paid = trees.largest_at_each_node(
        len(reduced.floors), reduced.links[planned], reduced.extras[planned]
    )
    order = np.argsort(np.maximum(reduced.extras - paid[reduced.links], 0).sum(axis=1))
    pairs = link_keys(reduced.part_count, reduced.part[reduced.links])
    order = order[np.sort(np.unique(pairs[order], return_index=True)[1])]
    rivals = order[~np.isin(pairs[order], pairs[planned])][: reduced.part_count]
    costs = reduced.extras[planned].sum(axis=1) * rng.lognormal(0, NOISE, len(planned))
    forced = rng.permutation(rivals)[: rng.integers(FORCED_LINKS) + 1]
    return reduced.spanning(np.concatenate([forced, planned[np.argsort(costs)]]))
