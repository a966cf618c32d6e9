"""Good plans without a solver, by swapping one link for another."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, places
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.reduce.reduced import Reduced


def swap_links(reduced: Reduced, chosen: Bools, stop: Callable[[], bool]) -> Bools:
    """Add a link and drop another on its cycle, for as long as that saves power."""
    if stop():
        return chosen
    tree = _Tree(reduced, chosen)
    # Rounding error must not pass for a saving, or two swaps could undo each other for ever.
    noise = 1e-12 * reduced.excess(chosen)
    improved = True
    while improved and not stop():
        improved = False
        for link in tree.promising_links():
            saving, dropped = tree.best_swap(link)
            if saving > noise:
                tree.swap(link, dropped)
                improved = True
                if stop():
                    break
    return tree.chosen


class _Tree:
    """A spanning tree of the parts, hung from the root so that cycles are quick to walk."""

    def __init__(self, reduced: Reduced, chosen: Bools) -> None:
        self.chosen = chosen.copy()
        self._reduced = reduced
        self._ends: list[list[int]] = reduced.links.tolist()
        self._parts: list[list[int]] = reduced.part[reduced.links].tolist()
        self._extras: list[list[float]] = reduced.extras.tolist()
        self._leaf: list[int] = reduced.leaf_of.tolist()
        self._needs: list[dict[int, float]] = [{} for _ in reduced.floors]

        links = np.flatnonzero(chosen)
        ends, needs = reduced.links[links], reduced.extras[links]
        top, second = _two_largest(len(reduced.floors), ends.ravel(), needs.ravel())
        self._top: list[float] = top.tolist()
        self._second: list[float] = second.tolist()
        relief = np.maximum(needs - second[ends], 0).sum(axis=1)
        self._relief: dict[int, float] = dict(zip(links.tolist(), relief.tolist(), strict=True))
        """What dropping each tree link would save."""

        _, self._parent = trees.orient(
            reduced.part_count, reduced.part[reduced.links[links]], reduced.root_part
        )
        self._uplink = [-1] * reduced.part_count
        for link in links.tolist():
            one, other = self._parts[link]
            self._uplink[one if self._parent[one] == other else other] = link
            self._attach(link)

    def promising_links(self) -> list[int]:
        """The links that cost less to add than a link on their cycle frees, cheapest first."""
        reduced = self._reduced
        added = np.maximum(reduced.extras - np.array(self._top)[reduced.links], 0).sum(axis=1)
        links = np.flatnonzero(~self.chosen & (added < max(self._relief.values(), default=0)))
        relief = np.array([self._relief.get(uplink, 0.0) for uplink in self._uplink])
        ends = reduced.part[reduced.links[links]]
        links = links[added[links] < _largest_on_paths(self._parent, relief, ends)]
        promising: list[int] = links[np.argsort(added[links], kind="stable")].tolist()
        return promising

    def best_swap(self, link: int) -> tuple[float, int]:
        """What adding this link can save, and the link to drop for that."""
        needs = dict(zip(self._ends[link], self._extras[link], strict=True))
        added = sum(max(0.0, need - self._top[node]) for node, need in needs.items())
        best, dropped = added, -1
        # A leaf has one link, so a new one can only take that one's place.
        leaf = self._leaf[link]
        for side in self._cycle(link) if leaf < 0 else [[self._reduced.part[leaf]]]:
            for part in side:
                other = self._uplink[part]
                if self._relief[other] > best:
                    relief = self._freed_by(other, needs)
                    if relief > best:
                        best, dropped = relief, other
        return best - added, dropped

    def swap(self, link: int, dropped: int) -> None:
        for side, new_parent in zip(self._cycle(link), self._parts[link][::-1], strict=True):
            uplinks = [self._uplink[part] for part in side]
            if dropped in uplinks:
                # The parts below the dropped link now hang from the new one, upside down.
                new_uplink = link
                for part, old_uplink in zip(
                    side, uplinks[: uplinks.index(dropped) + 1], strict=False
                ):
                    self._parent[part], self._uplink[part] = new_parent, new_uplink
                    new_parent, new_uplink = part, old_uplink
                break
        self.chosen[link], self.chosen[dropped] = True, False
        for node in self._ends[dropped]:
            del self._needs[node][dropped]
        del self._relief[dropped]
        self._attach(link)
        self._recount({*self._ends[link], *self._ends[dropped]})

    def _cycle(self, link: int) -> tuple[list[int], list[int]]:
        """The parts from each end of the link up to, but without, their common ancestor."""
        parent = self._parent
        first, second = self._parts[link]
        left, right = {first: 0}, {second: 0}
        while first not in right and second not in left:
            if parent[first] >= 0:
                first = parent[first]
                left[first] = len(left)
            if parent[second] >= 0:
                second = parent[second]
                right[second] = len(right)
        meeting = first if first in right else second
        return list(left)[: left[meeting]], list(right)[: right[meeting]]

    def _freed_by(self, link: int, new_needs: dict[int, float]) -> float:
        return sum(
            max(0.0, self._top[node] - max(self._second[node], new_needs.get(node, 0.0)))
            for node, need in zip(self._ends[link], self._extras[link], strict=True)
            if need == self._top[node]
        )

    def _attach(self, link: int) -> None:
        for node, need in zip(self._ends[link], self._extras[link], strict=True):
            self._needs[node][link] = need

    def _recount(self, nodes: set[int]) -> None:
        for node in nodes:
            *_, self._second[node], self._top[node] = sorted([0, 0, *self._needs[node].values()])
        for node in nodes:
            for link in self._needs[node]:
                self._relief[link] = self._freed_by(link, {})


def _two_largest(count: int, nodes: Ints, values: Floats) -> tuple[Floats, Floats]:
    """Each node's largest value, and its next, which may be equal. Missing ones are 0."""
    order = np.lexsort((-values, nodes))
    nodes, values = nodes[order], values[order]
    place = places(nodes)
    largest = np.zeros((2, count))
    largest[place[place < 2], nodes[place < 2]] = values[place < 2]
    return largest[0], largest[1]


def _largest_on_paths(parents: list[int], values: Floats, ends: Ints) -> Floats:
    """The largest value on the tree's path between each pair of ends.

    A vertex holds the value of the link to its parent. Paths are climbed in doubling strides.
    """
    up = np.where(np.array(parents) < 0, np.arange(len(parents)), parents)
    depth = (up != np.arange(len(up))).astype(np.intp)
    strides = [(up, values)]
    while (up[up] != up).any():
        up, values, depth = up[up], np.maximum(values, values[up]), depth + depth[up]
        strides.append((up, values))
    low, high = np.where(depth[ends[:, 0]] >= depth[ends[:, 1]], ends.T, ends.T[::-1])
    rise, largest = depth[low] - depth[high], np.zeros(len(ends))
    for bit, (up, values) in enumerate(strides):
        climbs = (rise >> bit) & 1 == 1
        largest, low = np.maximum(largest, values[low] * climbs), np.where(climbs, up[low], low)
    for up, values in reversed(strides):
        climbs = up[low] != up[high]
        largest = np.maximum(largest, np.maximum(values[low], values[high]) * climbs)
        low, high = np.where(climbs, up[low], low), np.where(climbs, up[high], high)
    values = strides[0][1]
    return np.asarray(np.maximum(largest, np.maximum(values[low], values[high]) * (low != high)))
