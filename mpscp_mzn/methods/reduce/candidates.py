"""Lists the links of a network that could be in a better plan than the known one."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.errors import InputError
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.methods.reduce.stand_ins import simplify_ties
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.spanning import powers_for

NEAR_TIE = 1 + 5e-10
# All the pairs of 1,500 nodes. With more, seconds pass between two looks at the clock.
MOST_LINKS = 1_200_000


class TooManyLinksError(InputError):
    def __init__(self) -> None:
        super().__init__(
            f"More than {MOST_LINKS:,} links could be in the best plan, which is too many for "
            "the exact method."
        )


def reduce_network(network: Network, tree: Ints, stop: Callable[[], bool]) -> Reduced | None:
    """The problem that is left, given a spanning tree. None if `stop` said so first."""
    count = len(network)
    twin_of = first_at_each_spot(network) if network.table is None else _twins(network, tree, stop)
    senders = np.flatnonzero(twin_of == np.arange(count))
    twins = np.flatnonzero(twin_of != np.arange(count))
    tree = twin_of[tree]
    tree = np.sort(tree[trees.forest_among(count, tree)], axis=1)

    floors = np.zeros(count)
    for node in senders.tolist() if len(senders) > 1 else ():
        if stop():
            return None
        floors[node] = _two_way(network, node, senders[senders != node])[:, 0].min()
    # Loosened a little, since `simplify` repeats this test on the final powers.
    known_total = math.fsum(powers_for(network, tree))
    allowance = known_total * NEAR_TIE - math.fsum(floors)

    rows, listed = [], 0
    for position, node in enumerate(senders.tolist()):
        if stop():
            return None
        others = senders[position + 1 :]
        extra = _two_way(network, node, others).sum(axis=1) - floors[node] - floors[others]
        others = others[extra <= allowance]
        rows.append(np.column_stack([np.full(len(others), node), others]))
        if (listed := listed + len(others)) > MOST_LINKS:
            raise TooManyLinksError
    links = np.concatenate(rows)

    return simplify_ties(
        Reduced(
            floors=np.zeros(count),
            fixed=np.column_stack([twin_of[twins], twins]),
            links=links,
            powers=merge_near_ties(network.power(links, links[:, ::-1])),
            planned=np.isin(links @ [count, 1], tree @ [count, 1]),
            root=centre_of(count, tree),
        ),
        stop,
    )


def _two_way(network: Network, node: int, others: Ints) -> Floats:
    """Both directions' powers for each link; both are infinite unless the link works both ways."""
    powers = np.column_stack([network.power(node, others), network.power(others, node)])
    powers[np.isinf(powers).any(axis=1)] = np.inf
    return powers


def first_at_each_spot(network: Network) -> Ints:
    """The first of each node's twins among points. Under a link budget, no link is free."""
    if network.table is not None or network.budget is not None:
        return np.arange(len(network))
    assert network.coordinates is not None
    rows = np.column_stack([network.coordinates, network.max_power, network.max_range])
    _, firsts, spot = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return np.asarray(firsts[spot.ravel()])


def _twins(network: Network, tree: Ints, stop: Callable[[], bool]) -> Ints:
    """The first of each node's twins: nodes with a free link whose other costs all agree.

    One twin can take over the links of the others, which then need no power.
    """
    everyone = np.arange(len(network))
    free = tree[(network.power(tree, tree[:, ::-1]) == 0).all(axis=1)]
    twin_of = everyone.copy()
    first_with: dict[bytes, int] = {}
    for node in np.unique(free):
        if stop():
            break
        # Each node's cost to itself is 0, so equal costs imply the free link.
        costs = np.stack([network.power(node, everyone), network.power(everyone, node)])
        twin_of[node] = first_with.setdefault(hashlib.sha256(costs.tobytes()).digest(), node)
    return twin_of


def merge_near_ties(powers: Floats) -> Floats:
    """Round powers down to a neighbour that differs only by floating-point noise.

    On a lattice with a spacing such as 0.6, the noise would hide most ties and free links.
    Rounding down keeps every bound true.
    """
    values, position = np.unique(powers.ravel(), return_inverse=True)
    starts_run = values > np.append(-1, values[:-1]) * NEAR_TIE
    lowest = values[starts_run][np.cumsum(starts_run) - 1]
    merged: Floats = np.where(values <= lowest * NEAR_TIE, lowest, values)[position]
    return merged.reshape(powers.shape)


def centre_of(count: int, tree: Ints) -> int:
    """The middle of the tree's longest path. A central root gives tighter bounds."""
    start = int(tree[0, 0]) if len(tree) else 0
    order, _ = trees.orient(count, tree, start)
    order, parents = trees.orient(count, tree, order[-1])
    path = [order[-1]]
    while parents[path[-1]] >= 0:
        path.append(parents[path[-1]])
    return path[len(path) // 2]
