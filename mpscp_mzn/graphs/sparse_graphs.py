"""Graph routines for many nodes, on scipy. Small runs do not import this module."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.graphs.keys import link_keys


def components(count: int, links: Ints) -> Ints:
    graph = _graph(count, links, np.ones(len(links)))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], dtype=np.intp)


def forest_among(count: int, links: Ints) -> Ints:
    if not len(links):
        return np.empty(0, dtype=np.intp)
    # scipy adds up parallel links, and takes a weight of 0 for no link.
    keys = link_keys(count, links)
    order = np.argsort(keys)
    firsts = np.minimum.reduceat(order, np.flatnonzero(np.diff(keys[order], prepend=-1)))
    forest = csgraph.minimum_spanning_tree(_graph(count, links[firsts], firsts.astype(float) + 1))
    return np.sort(np.asarray(forest.data, dtype=np.intp)) - 1


def lightest_forest(count: int, links: Ints, weights: Floats) -> Ints:
    """The positions of a minimum spanning forest among `distinct_links` of positive weight."""
    starts = np.searchsorted(links[:, 0], np.arange(count + 1))
    graph = csr_matrix((weights.copy(), links[:, 1], starts), shape=(count, count))
    forest = csgraph.minimum_spanning_tree(graph, overwrite=True).tocoo()
    found = np.column_stack([forest.row, forest.col]).astype(np.intp)
    return np.searchsorted(links[:, 0] * count + links[:, 1], link_keys(count, found))


def subtree_spans(count: int, tree: Ints) -> tuple[Ints, Ints]:
    """Number the nodes depth first. Each one's subtree then runs from its start to its end."""
    graph = _graph(count, tree, np.ones(len(tree)))
    order, parents = csgraph.breadth_first_order(graph, 0, directed=False)
    downwards, parent = order[1:].tolist(), parents.tolist()
    size = [1] * count
    for node in reversed(downwards):
        size[parent[node]] += size[node]
    start, next_free = [0] * count, [1] * count
    for node in downwards:
        start[node] = next_free[parent[node]]
        next_free[parent[node]] += size[node]
        next_free[node] = start[node] + 1
    return np.array(start), np.add(start, size)


def _graph(count: int, links: Ints, weights: Floats) -> Any:
    return csr_matrix((weights, (links[:, 0], links[:, 1])), shape=(count, count))
