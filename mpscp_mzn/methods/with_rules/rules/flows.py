"""Many small flows in one graph. Each looks only as far as it must, unlike a library's."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.methods.with_rules.cuts import ZERO


class Flows:
    def __init__(self, count: int, tails: Ints, heads: Ints, capacities: Floats) -> None:
        # Edge e runs forwards as 2e, and backwards as 2e + 1.
        starts = np.column_stack([tails, heads]).ravel()
        self._end: list[int] = np.column_stack([heads, tails]).ravel().tolist()
        self._room: list[float] = (
            np.column_stack([capacities, np.zeros(len(tails))]).ravel().tolist()
        )
        order = np.argsort(starts, kind="stable")
        edges, limits = order.tolist(), np.searchsorted(starts[order], np.arange(count + 1))
        self._edges_at = [edges[first:beyond] for first, beyond in pairwise(limits.tolist())]

    def stuck(self, source: int, sinks: set[int], enough: float, doubled: list[int]) -> list[int]:
        """The source's side of a cut that lets less than `enough` through, if there is one.

        The `doubled` edges have twice their capacity for this flow.
        """
        room, end = self._room, self._end
        before = {2 * edge: room[2 * edge] for edge in doubled}
        for edge in before:
            room[edge] *= 2
        reached: list[int] = []
        while enough > 0:
            came_by, vertex = self._search(source, sinks)
            if vertex is None:
                reached = list(came_by)
                break
            path = []
            while vertex != source:
                path.append(came_by[vertex])
                vertex = end[path[-1] ^ 1]
            amount = min([room[edge] for edge in path])
            for edge in path:
                before.setdefault(edge, room[edge])
                before.setdefault(edge ^ 1, room[edge ^ 1])
                room[edge] -= amount
                room[edge ^ 1] += amount
            enough -= amount
        for edge, capacity in before.items():
            room[edge] = capacity
        return reached

    def _search(self, source: int, sinks: set[int]) -> tuple[dict[int, int], int | None]:
        room, end, edges_at = self._room, self._end, self._edges_at
        came_by, queue = {source: -1}, [source]
        for vertex in queue:
            for edge in edges_at[vertex]:
                if room[edge] > ZERO and (head := end[edge]) not in came_by:
                    came_by[head] = edge
                    if head in sinks:
                        return came_by, head
                    queue.append(head)
        return came_by, None
