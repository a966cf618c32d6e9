"""A network's minimum spanning tree, the bound that it gives, and any tree's power plan."""

from __future__ import annotations

import math

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem.network import Network


def minimum_forest(network: Network) -> Ints:
    """A minimum spanning forest, each link weighing as much as its dearer direction."""
    if len(network) >= trees.MANY_NODES:
        from mpscp_mzn.problem import large_forest

        return large_forest.minimum_forest(network)
    # Prim's algorithm, which needs no n-by-n array.
    waiting = np.arange(1, len(network))
    weight = np.full(len(waiting), np.inf)
    nearest = np.zeros(len(waiting), dtype=np.intp)
    newest, links = 0, []
    while len(waiting):
        offered = np.maximum(network.power(newest, waiting), network.power(waiting, newest))
        nearest[offered < weight] = newest
        weight = np.minimum(weight, offered)
        best = int(weight.argmin())
        newest = int(waiting[best])
        if np.isfinite(weight[best]):
            links.append((int(nearest[best]), newest))
        waiting, weight, nearest = (np.delete(a, best) for a in (waiting, weight, nearest))
    return trees.as_links(links)


def powers_for(network: Network, links: Ints) -> Floats:
    """The least power at each node that makes all these links work both ways."""
    return trees.largest_at_each_node(len(network), links, network.power(links, links[:, ::-1]))


def quick_bound(network: Network, minimum_tree: Ints) -> float:
    """Each node but the root pays for its parent link, and no tree's links cost less than these.

    If both directions of a link cost the same, hang the best tree from an end of its dearest
    link, and the root pays for that link too. Otherwise only one end of one link is certain.
    """
    weights = network.power(minimum_tree, minimum_tree[:, ::-1]).max(axis=1)
    dearest = float(weights.max(initial=0))
    return math.fsum(weights) + dearest if network.table is None else dearest
