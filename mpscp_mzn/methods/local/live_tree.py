"""A large spanning tree that windows are cut from, and their answers put back into."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.graphs import sparse_graphs, trees
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.problem.network import Network

# Rounding error must not pass for a saving, or two windows could undo each other for ever.
REAL_SAVING = 1 - 1e-12

Link = tuple[int, int]
"""The lower node comes first."""


@dataclass(frozen=True)
class Exchange:
    dropped: list[Link]
    added: list[Link]

    @property
    def nodes(self) -> set[int]:
        return {node for link in self.dropped + self.added for node in link}


@dataclass(frozen=True)
class Window:
    """`problem` numbers the nodes by their place in `nodes`, which ascend."""

    nodes: Ints
    problem: Reduced

    def exchange_for(self, powers: Floats) -> Exchange:
        """The fewest changes to the window's links that make do with these powers."""
        problem = self.problem
        works = np.flatnonzero((problem.powers <= powers[problem.links]).all(axis=1))
        chosen = problem.spanning(works[np.argsort(~problem.planned[works], kind="stable")])
        dropped, added = (
            [(first, second) for first, second in self.nodes[problem.links[some]].tolist()]
            for some in (problem.planned & ~chosen, chosen & ~problem.planned)
        )
        return Exchange(dropped, added)


class LiveTree:
    def __init__(self, network: Network, tree: Ints) -> None:
        self._network = network
        self.links = np.sort(tree, axis=1)
        self._row = {(low, high): row for row, (low, high) in enumerate(self.links.tolist())}
        self.needs: list[dict[int, float]] = [{} for _ in range(len(network))]
        """For each node, the power that each of its links takes."""
        self._attach(self.links)
        self._spans: tuple[Ints, Ints] | None = None

    def window(self, members: Sequence[int]) -> Window:
        """The rest of the tree stays. Its links set floors, and join some of the nodes already."""
        nodes = np.sort(members)
        place = {node: at for at, node in enumerate(nodes.tolist())}
        floors, is_inner = np.zeros(len(nodes)), np.zeros((len(nodes),) * 2, dtype=bool)
        for node, at in place.items():
            for other, power in self.needs[node].items():
                if other in place:
                    is_inner[at, place[other]] = True
                else:
                    floors[at] = max(floors[at], power)
        _, firsts, part = np.unique(
            self._pieces(nodes, np.argwhere(np.triu(is_inner))),
            return_index=True,
            return_inverse=True,
        )
        joined = np.column_stack([firsts[part], np.arange(len(nodes))])
        power = self._network.power(nodes[:, None], nodes)
        links = np.argwhere(np.triu((part[:, None] != part) & np.isfinite(power + power.T)))
        problem = Reduced(
            floors=floors,
            fixed=joined[joined[:, 0] != joined[:, 1]],
            links=links,
            powers=power[links, links[:, ::-1]],
            planned=is_inner[links[:, 0], links[:, 1]],
            root=place[members[0]],
        )
        return Window(nodes, problem)

    def apply(self, exchanges: Sequence[Exchange]) -> list[bool]:
        """Make each exchange that still saves power and leaves a tree, after those before it."""
        is_kept = np.ones(len(self.links), dtype=bool)
        is_kept[[self._row[link] for each in exchanges for link in each.dropped]] = False
        # Whatever no exchange drops is contracted, which makes each test for a tree quick.
        piece = trees.components(len(self.needs), self.links[is_kept])
        bridges = {(low, high) for low, high in self.links[~is_kept].tolist()}
        made = []
        for exchange in exchanges:
            after = bridges.difference(exchange.dropped).union(exchange.added)
            fits = (
                bridges.issuperset(exchange.dropped)
                and len(after) == len(bridges)
                and self._saves(exchange)
                and len(trees.forest_among(len(after) + 1, piece[trees.as_links(after)]))
                == len(after)
            )
            if fits:
                bridges = after
                self._make(exchange)
            made.append(fits)
        return made

    def _pieces(self, nodes: Ints, inner: Ints) -> Ints:
        """Which piece of the tree each node is in, once the inner links are cut."""
        if self._spans is None:
            self._spans = sparse_graphs.subtree_spans(len(self.needs), self.links)
        start, end = (span[nodes] for span in self._spans)
        children = np.where(start[inner[:, 0]] > start[inner[:, 1]], inner[:, 0], inner[:, 1])
        is_below = (start[children] <= start[:, None]) & (start[:, None] < end[children])
        return np.asarray(np.where(is_below, start[children], -1).max(axis=1, initial=-1))

    def _saves(self, exchange: Exchange) -> bool:
        needs = {node: dict(self.needs[node]) for node in exchange.nodes}
        before = math.fsum(max(each.values()) for each in needs.values())
        for low, high in exchange.dropped:
            del needs[low][high], needs[high][low]
        added = trees.as_links(exchange.added)
        powers = self._network.power(added, added[:, ::-1]).tolist()
        for (low, high), power in zip(exchange.added, powers, strict=True):
            needs[low][high], needs[high][low] = power
        after = math.fsum(max(each.values(), default=0) for each in needs.values())
        return after < REAL_SAVING * before

    def _make(self, exchange: Exchange) -> None:
        for (low, high), new in zip(exchange.dropped, exchange.added, strict=True):
            del self.needs[low][high], self.needs[high][low]
            self._row[new] = row = self._row.pop((low, high))
            self.links[row] = new
        self._attach(trees.as_links(exchange.added))
        self._spans = None

    def _attach(self, links: Ints) -> None:
        powers = self._network.power(links, links[:, ::-1]).tolist()
        for (low, high), power in zip(links.tolist(), powers, strict=True):
            self.needs[low][high], self.needs[high][low] = power
