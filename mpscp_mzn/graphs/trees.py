"""Spanning trees and components.

A tree is an (n - 1, 2) array of node numbers.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.graphs.keys import link_keys

# From this many nodes on, scipy saves more time than importing it takes.
MANY_NODES = 2000


class Groups:
    """Disjoint sets. scipy has them too, but importing it takes longer than a small solve."""

    def __init__(self, count: int) -> None:
        self._leader = list(range(count))

    def find(self, member: int) -> int:
        leader = self._leader
        while leader[member] != member:
            leader[member] = leader[leader[member]]
            member = leader[member]
        return member

    def join(self, first: int, second: int) -> bool:
        """Merge the two members' sets. False if they were one already."""
        first, second = self.find(first), self.find(second)
        self._leader[max(first, second)] = min(first, second)
        return first != second

    def labels(self) -> Ints:
        """Each member's set, numbered from 0 in order of first appearance."""
        leaders = [self.find(member) for member in range(len(self._leader))]
        return np.unique(leaders, return_inverse=True)[1]


def as_links(pairs: Iterable[Sequence[int]]) -> Ints:
    return np.array(list(pairs), dtype=np.intp).reshape(-1, 2)


def chain(nodes: Ints) -> Ints:
    """A link from each of these nodes to the next."""
    return np.column_stack([nodes[:-1], nodes[1:]])


def distinct_links(count: int, links: Ints) -> Ints:
    """Each link once, in order and with its lower node first. None joins a node to itself."""
    keys = np.sort(link_keys(count, links[links[:, 0] != links[:, 1]]))
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) != 0], count))


def forest_among(count: int, links: Ints) -> Ints:
    """The positions of the links that close no cycle with those before them (Kruskal's rule)."""
    if count >= MANY_NODES:
        from mpscp_mzn.graphs import sparse_graphs

        return sparse_graphs.forest_among(count, links)
    groups = Groups(count)
    kept: list[int] = []
    for position, (first, second) in enumerate(links.tolist()):
        if groups.join(first, second):
            kept.append(position)
            if len(kept) == count - 1:
                break
    return np.array(kept, dtype=np.intp)


def components(count: int, links: Ints) -> Ints:
    """Each node's connected component, numbered from 0."""
    if count >= MANY_NODES:
        from mpscp_mzn.graphs import sparse_graphs

        return sparse_graphs.components(count, links)
    groups = Groups(count)
    for first, second in links.tolist():
        groups.join(first, second)
    return groups.labels()


def largest_at_each_node(count: int, links: Ints, values: Floats) -> Floats:
    """Each node's largest value over its ends of the links. `values` is shaped like `links`."""
    largest = np.zeros(count)
    np.maximum.at(largest, links.ravel(), values.ravel())
    return largest


def orient(count: int, links: Ints, root: int) -> tuple[list[int], list[int]]:
    """The nodes that the root reaches, nearest first, and each node's parent (-1 for none)."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for first, second in links.tolist():
        neighbours[first].append(second)
        neighbours[second].append(first)
    order, parents = [root], [-1] * count
    for node in order:
        for neighbour in neighbours[node]:
            if parents[neighbour] < 0 and neighbour != root:
                parents[neighbour] = node
                order.append(neighbour)
    return order, parents
