"""A lower bound from a small network of groups, for when a few long links make up the cost.

Merge nodes into groups, and let a link between groups cost what their cheapest pair does. Any
plan gives a plan for the groups that costs no more: each group takes its loudest node's power.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.methods.branch_and_cut.tighten import best_bound
from mpscp_mzn.methods.reduce.candidates import reduce_network
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.spanning import minimum_forest

GROUPS = 120
# It is worth trying when this many links make up half of the spanning tree's weight.
FEW_LINKS = 30


def is_promising(network: Network, minimum_tree: Ints) -> bool:
    if len(network) <= GROUPS:
        return True
    weights = np.sort(network.power(*minimum_tree.T))
    return network.table is None and bool(weights[-FEW_LINKS:].sum() > weights.sum() / 2)


def coarse_bound(
    network: Network,
    stop: Callable[[], bool],
    on_plan: Callable[[Ints], object] = lambda tree: None,
) -> float:
    """A network of few nodes needs no groups, and gets the exact method's bound and plans."""
    if len(network) <= GROUPS:
        return _exact_bound(network, stop, on_plan)
    bound = 0.0
    # Fewer groups give nearly as much, in a small share of the time.
    for groups in sorted({max(2, GROUPS // 4), max(2, GROUPS // 2), GROUPS}):
        if (costs := _costs_between_groups(network, groups, stop)) is None:
            break
        bound = max(bound, _exact_bound(Network.from_costs(costs), stop, lambda tree: None))
    return bound


def _exact_bound(
    network: Network, stop: Callable[[], bool], on_plan: Callable[[Ints], object]
) -> float:
    reduced = reduce_network(network, minimum_forest(network), stop)
    return 0.0 if reduced is None else best_bound(reduced, stop, on_plan)


def _costs_between_groups(network: Network, groups: int, stop: Callable[[], bool]) -> Floats | None:
    points = network.coordinates
    assert points is not None
    group = _spread_groups(points, groups)
    members = [np.unique(points[group == each], axis=0) for each in range(group.max() + 1)]
    lengths = np.zeros((len(members),) * 2)
    for first, own in enumerate(members):
        if stop():
            return None
        index = KDTree(own)
        for second, others in enumerate(members[:first]):
            lengths[first, second] = lengths[second, first] = _shortest(index, others)
    # Caps only take links away, so the bound holds without them.
    return network.uncapped().power_to_cover(0, lengths * (1 - 1e-12))


def _shortest(index: KDTree, others: Floats) -> float:
    """Only points nearer to the group's box than the best so far can be nearer to its nodes."""
    to_box = np.linalg.norm(others - others.clip(index.mins, index.maxes), axis=1)
    best = index.query(others[to_box.argmin()])[0]
    return float(index.query(others[to_box < best])[0].min(initial=best))


def _spread_groups(points: Floats, groups: int) -> Ints:
    """Each new centre is the point farthest from those so far, and takes the points nearest it."""
    group, away = np.zeros(len(points), dtype=np.intp), np.full(len(points), np.inf)
    for number in range(groups):
        if away.max() > 0:
            offered = ((points - points[away.argmax()]) ** 2).sum(axis=1)
            group[offered < away] = number
            away = np.minimum(away, offered)
    return group
