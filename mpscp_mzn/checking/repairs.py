"""How to join up the groups that a plan leaves. Nothing here holds an n-by-n array."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.checking.node_settings import NodeSettings, needed_setting
from mpscp_mzn.problem.network import Network

# Repairs are only advice, so the search for them is kept short.
MOST_GROUPS_REPAIRED = 10
MOST_PAIRS_TRIED = 20_000_000


@dataclass(frozen=True)
class Repair:
    """Node `id` would reach node `to_reach` at this setting."""

    id: str
    to_reach: str
    power: float
    dbm: float | None


def cheapest_repairs(
    network: Network, settings: NodeSettings, group: Ints, is_leaf: Bools
) -> list[Repair]:
    """For the smallest groups, the raises that link each to another group for least."""
    sizes = np.bincount(group)
    smallest = np.argsort(sizes, kind="stable")[:-1][:MOST_GROUPS_REPAIRED]
    affordable = smallest[np.cumsum(sizes[smallest]) * len(network) <= MOST_PAIRS_TRIED]
    repairs: dict[int, Repair] = {}
    for label in affordable:
        # A link found for an earlier group may have joined this one already.
        members = np.flatnonzero(group == label)
        relays = np.flatnonzero((group != label) & ~is_leaf)
        if not len(members) or not len(relays):
            continue
        if len(members) > 1:
            members = members[~is_leaf[members]]
        link = _cheapest_link(network, settings.cost, members, relays)
        if link is None:
            continue
        group = np.where(group == label, group[link[1]], group)
        for sender, receiver in (link, link[::-1]):
            power, dbm = float(network.power(sender, receiver)), network.dbm(sender, receiver)
            too_low = needed_setting(network, sender, receiver) > settings.reach[sender]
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
