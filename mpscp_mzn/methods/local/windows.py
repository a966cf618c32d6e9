"""Improves a tree by solving overlapping windows of it exactly, until none gains any more."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints, Nodes
from mpscp_mzn.base.workers import Workers
from mpscp_mzn.methods.local.live_tree import Exchange, LiveTree
from mpscp_mzn.methods.local.one_window import solve_window
from mpscp_mzn.problem.network import Network

# A link has had its turn once it has been among this share of a window, counted from the middle.
CORE = 0.4
# Windows solved from one state of the tree. More of them idle the workers less, and clash more.
BATCH_PER_WORKER, NODES_PER_BATCHED_WINDOW = 2, 400


@dataclass(frozen=True)
class Batch:
    """The state after a batch of windows."""

    tree: Ints
    rounds: int
    windows: int
    has_improved: bool


class Windows:
    def __init__(
        self,
        network: Network,
        tree: Ints,
        near_links: Ints,
        size: int,
        strictly_local: bool = False,
    ) -> None:
        """A window is the nodes nearest to a link. It knows which of them the rest of the tree
        joins, unless it is `strictly_local`: then it is a connected piece of the tree."""
        self._network, self._size, self._strictly_local = network, size, strictly_local
        self._tree = LiveTree(network, tree)
        arcs = np.vstack([near_links, near_links[:, ::-1]])
        arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
        self._heads, self._lengths = arcs[:, 1], self._length(arcs[:, 0], arcs[:, 1])
        self._first_arc = np.searchsorted(arcs[:, 0], np.arange(len(network) + 1)).tolist()

    def improve(
        self, workers: Workers, stop: Callable[[], bool], around: Iterable[int] | None = None
    ) -> Iterator[Batch]:
        """A round covers the nodes whose links changed in the last one; the first covers all.

        With `around`, no round goes beyond windows on those nodes.
        """
        allowed = set(range(len(self._network)) if around is None else around)
        unsettled, rounds, solved = allowed, 0, 0
        while unsettled and not stop():
            rounds += 1
            waiting, unsettled = self._middles(unsettled), set()
            covered: set[int] = set()
            while (batch := self._next_batch(waiting, covered, workers.count)) and not stop():
                windows = [self._tree.window(members) for members in batch]
                tasks = [partial(solve_window, window.problem) for window in windows]
                answers = workers.start(tasks)(stop)
                exchanges: list[Exchange] = [
                    window.exchange_for(powers)
                    for window, powers in zip(windows, answers, strict=True)
                    if powers is not None
                ]
                made = self._tree.apply(exchanges)
                # One that no longer fitted gets another try, unless it never did.
                for exchange in exchanges if any(made) else ():
                    unsettled |= exchange.nodes & allowed
                solved += len(batch)
                yield Batch(self._tree.links.copy(), rounds, solved, any(made))

    def _middles(self, nodes: set[int]) -> deque[list[int]]:
        """The tree's links at these nodes. The dearest have the most to gain, and come first."""
        links = self._tree.links
        links = links[np.isin(links, list(nodes)).any(axis=1)]
        cost = self._network.power(links, links[:, ::-1]).sum(axis=1)
        return deque(links[np.argsort(-cost, kind="stable")].tolist())

    def _next_batch(
        self, waiting: deque[list[int]], covered: set[int], workers: int
    ) -> list[list[int]]:
        count = len(self._network)
        if waiting and count <= self._size:
            waiting.clear()
            return [list(range(count))]
        wanted = max(BATCH_PER_WORKER * workers, count // NODES_PER_BATCHED_WINDOW)
        batch: list[list[int]] = []
        while waiting and len(batch) < wanted:
            ends = waiting.popleft()
            if not covered.issuperset(ends):
                batch.append(self._nearest(ends))
                covered.update(batch[-1][: max(2, round(CORE * self._size))])
        return batch

    def _nearest(self, ends: list[int]) -> list[int]:
        """A window's nodes, by the length of their shortest path from the middle link."""
        queue = [(0.0, end) for end in ends[: 1 if self._strictly_local else 2]]
        found: dict[int, None] = {}
        while queue and len(found) < self._size:
            length, node = heapq.heappop(queue)
            if node not in found:
                found[node] = None
                for step, other in self._steps_from(node):
                    if other not in found:
                        heapq.heappush(queue, (0.0 if other in ends else length + step, other))
        return list(found)

    def _steps_from(self, node: int) -> Iterable[tuple[float, int]]:
        if self._strictly_local:
            others = list(self._tree.needs[node])
            return zip(self._length(node, np.array(others)).tolist(), others, strict=True)
        arcs = slice(self._first_arc[node], self._first_arc[node + 1])
        return zip(self._lengths[arcs].tolist(), self._heads[arcs].tolist(), strict=True)

    def _length(self, senders: Nodes, receivers: Ints) -> Floats:
        """Where there are no distances, a root of the power stands in for them."""
        lengths = self._network.distance(senders, receivers)
        if lengths is not None:
            return lengths
        power = self._network.power
        return np.asarray((power(senders, receivers) + power(receivers, senders)) ** 0.25)
