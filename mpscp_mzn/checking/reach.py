"""Which nodes a plan joins, and how to join the rest. Nothing here holds an n-by-n array."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, Nodes
from mpscp_mzn.checking.node_settings import NodeSettings
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem.lengths import METRES_IN
from mpscp_mzn.problem.network import Network

# Repairs are only advice, so the search for them is kept short.
MOST_GROUPS_REPAIRED = 10
MOST_PAIRS_TRIED = 20_000_000

Candidates = Callable[[int, Bools], Ints]
"""Of the nodes still waiting, those that this node might reach."""


@dataclass(frozen=True)
class Repair:
    """Node `id` would reach node `to_reach` at this setting."""

    id: str
    to_reach: str
    power: float
    dbm: float | None


def working_forest(network: Network, reach: Floats) -> Ints:
    """A spanning forest of the links that both ends are set high enough for."""
    candidates = _nearby(network, reach) if network.table is None else _measured(network)
    waiting = np.ones(len(network), dtype=bool)
    links: list[tuple[int, int]] = []
    for start in range(len(network)):
        group = [start] if waiting[start] else []
        waiting[start] = False
        for node in group:
            others = candidates(node, waiting)
            if not len(others):
                continue
            others = others[_needed(network, node, others) <= reach[node]]
            others = others[_needed(network, others, node) <= reach[others]]
            waiting[others] = False
            group += others.tolist()
            links += [(node, other) for other in others.tolist()]
            if len(links) == len(network) - 1:
                break
    return trees.as_links(links)


def cheapest_repairs(network: Network, settings: NodeSettings, group: Ints) -> list[Repair]:
    """For the smallest groups, the raises that link each to another group for least."""
    sizes = np.bincount(group)
    smallest = np.argsort(sizes, kind="stable")[:-1][:MOST_GROUPS_REPAIRED]
    affordable = smallest[np.cumsum(sizes[smallest]) * len(network) <= MOST_PAIRS_TRIED]
    repairs: dict[int, Repair] = {}
    for label in affordable:
        # A link found for an earlier group may have joined this one already.
        members = np.flatnonzero(group == label)
        if not 0 < len(members) < len(network):
            continue
        link = _cheapest_link(network, settings.cost, members, np.flatnonzero(group != label))
        if link is None:
            continue
        group = np.where(group == label, group[link[1]], group)
        for sender, receiver in (link, link[::-1]):
            power, dbm = float(network.power(sender, receiver)), network.dbm(sender, receiver)
            too_low = _needed(network, sender, receiver) > settings.reach[sender]
            if too_low and (sender not in repairs or power > repairs[sender].power):
                ends = network.ids[sender], network.ids[receiver]
                repairs[sender] = Repair(*ends, power, None if dbm is None else float(dbm))
    return list(repairs.values())


def _cheapest_link(
    network: Network, cost: Floats, members: Ints, others: Ints
) -> tuple[int, int] | None:
    best, least = None, np.inf
    for node in members.tolist():
        extra = np.maximum(network.power(node, others) - cost[node], 0)
        extra += np.maximum(network.power(others, node) - cost[others], 0)
        if extra.min() < least:
            best, least = (node, int(others[extra.argmin()])), extra.min()
    return best


def _needed(network: Network, senders: Nodes, receivers: Nodes) -> Floats:
    dbm = network.dbm(senders, receivers)
    return network.power(senders, receivers) if dbm is None else dbm


def _measured(network: Network) -> Candidates:
    assert network.table is not None
    senders, receivers = network.table.directions().T
    starts = np.searchsorted(senders, np.arange(len(network) + 1))

    def candidates(node: int, waiting: Bools) -> Ints:
        heard = receivers[starts[node] : starts[node + 1]]
        return np.asarray(heard[waiting[heard]])

    return candidates


def _nearby(network: Network, reach: Floats) -> Candidates:
    """Only a strip across the network's longest axis can be within a node's range."""
    assert network.coordinates is not None
    along = network.coordinates[:, network.coordinates.std(axis=0).argmax()]
    order = along.argsort()
    radius = _radius(network, reach) * (1 + 1e-6)
    first = np.searchsorted(along[order], along - radius, side="left")
    last = np.searchsorted(along[order], along + radius, side="right")

    def candidates(node: int, waiting: Bools) -> Ints:
        strip = order[first[node] : last[node]]
        return np.asarray(strip[waiting[strip]])

    return candidates


def _radius(network: Network, reach: Floats) -> Floats:
    """How far each setting carries: the network's cost, inverted."""
    assert network.kappa is not None
    with np.errstate(over="ignore"):
        if network.budget is None:
            return np.asarray(np.maximum(reach, 0) ** (1 / network.kappa))
        at_one_metre = network.budget.setting(network.budget.loss_over(np.ones(1), network.kappa))
        metres = 10 ** ((reach - at_one_metre) / (10 * network.kappa))
        return np.asarray(metres / METRES_IN[network.length_unit or "m"])
