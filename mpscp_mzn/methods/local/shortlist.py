"""Each node's nearest links, and what the others cost at least."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem.network import Network

NEAR_LINKS = 8
# A k-d tree rounds distances in its own way.
ROUNDING = 1 - 1e-12


@dataclass(frozen=True)
class Shortlist:
    links: Ints
    """Distinct links that work both ways, the given tree's among them."""
    powers: Floats
    beyond: Floats
    """For each node: neither direction of any of its other links costs less than this."""


def shortlist(network: Network, tree: Ints, nearest: int) -> Shortlist:
    find = _near_points if network.table is None else _near_in_table
    near, beyond = find(network, nearest)
    links = trees.distinct_links(len(network), np.vstack([near, tree]))
    powers = network.power(links, links[:, ::-1])
    works = np.isfinite(powers[:, 0] + powers[:, 1])
    return Shortlist(links[works], powers[works], beyond)


def places(count: int, links: Ints, costs: Floats) -> Ints:
    """Shaped like `links`: how many of its links each end prefers to this one."""
    ends = links.ravel()
    rank = np.empty(len(costs), dtype=np.intp)
    rank[np.argsort(costs)] = np.arange(len(costs))
    order = np.argsort(ends * len(costs) + np.repeat(rank, 2))
    starts = np.searchsorted(ends[order], np.arange(count))
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - starts[ends[order]]
    return place.reshape(-1, 2)


def _near_points(network: Network, nearest: int) -> tuple[Ints, Floats]:
    everyone = np.arange(len(network))
    wanted = min(nearest + 1, len(network))
    lengths, near = KDTree(network.coordinates).query(network.coordinates, k=range(1, wanted + 1))
    links = np.column_stack([np.repeat(everyone, wanted), near.ravel()])
    if wanted == len(network):
        return links, np.full(len(network), np.inf)
    return links, network.power_to_cover(everyone, lengths[:, -1] * ROUNDING)


def _near_in_table(network: Network, nearest: int) -> tuple[Ints, Floats]:
    assert network.table is not None
    links = network.table.directions()
    links = links[links[:, 0] < links[:, 1]]
    powers = network.power(links, links[:, ::-1])
    works = np.isfinite(powers[:, 0] + powers[:, 1])
    links, costs = links[works], powers[works].min(axis=1)
    is_near = (places(len(network), links, costs) < nearest).any(axis=1)
    beyond = np.full(len(network), np.inf)
    np.minimum.at(beyond, links[~is_near].ravel(), np.repeat(costs[~is_near], 2))
    return links[is_near], beyond
