"""What the prices leave for the exact method to decide."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.local.cut_bound.picks import Picks, least_onwards
from mpscp_mzn.methods.reduce import candidates
from mpscp_mzn.methods.reduce.reduced import Reduced, simplify
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.spanning import powers_for

# Plans that cost this share more than the known one stay possible too.
MARGIN = 1e-7


def survivors(network: Network, picks: Picks, tree: Ints, stop: Stop) -> Reduced | None:
    """The links and powers of the plans that cost no more than this tree. None if too many.

    Any plan costs the bound, plus what each of its picks costs above the best one.
    """
    slack = float(powers_for(network, tree).sum()) * (1 + MARGIN) - picks.bound
    listed, count = picks.layout.reduced, len(network)
    found, unseen = [tree[np.not_equal(*listed.part[tree].T)]], np.empty(count)
    for arcs, _ in picks.unlisted_arcs(slack, unseen, stop):
        found.append(arcs)
        if sum(map(len, found)) > candidates.MOST_LINKS:
            return None
    if np.isfinite(unseen).any():
        return None
    others = trees.distinct_links(count, np.vstack(found))
    others = others[~np.isin(link_keys(count, others), listed.keys)]
    links = np.vstack([listed.links, others])
    powers = np.vstack([listed.powers, network.power(others, others[:, ::-1])])
    in_tree = np.isin(link_keys(count, links), link_keys(count, tree))
    every = replace(listed, links=links, powers=powers, planned=in_tree)
    every = replace(every, planned=every.spanning(np.flatnonzero(in_tree)))

    with_link, below = _above_the_bound(picks, every)
    floors = listed.floors.copy()
    np.maximum.at(floors, links[below > slack], powers[below > slack])
    left = replace(every, floors=floors).keeping((with_link <= slack) | every.planned)
    order = np.argsort(left.keys)
    links, powers, planned = left.links[order], left.powers[order], left.planned[order]
    return simplify(replace(left, links=links, powers=powers, planned=planned))


def _above_the_bound(picks: Picks, every: Reduced) -> tuple[Floats, Floats]:
    """What a plan costs more with each link, and with each end of each link out of reach."""
    tails, powers = every.links.ravel(), every.powers.ravel()
    link_prices = np.pad(picks.link_prices, (0, len(every.links) - len(picks.link_prices)))
    arc_cost = np.repeat(link_prices, 2) - picks.from_cuts(every.links, every.powers)
    arc_cost -= picks.parent_cost[every.part[tails]]
    arc_cost[every.part[tails] == every.root_part] = np.inf
    just, or_more = picks.of_powers(tails, powers)

    order = np.lexsort((powers, tails))
    nodes = tails[order]
    at_power = just[order] + np.minimum(_least_so_far(nodes, arc_cost[order]), 0)
    is_lowest = np.diff(nodes, prepend=-1) != 0
    one_down = np.where(is_lowest, -picks.alone[nodes], np.roll(at_power, 1))
    with_end, below = np.empty((2, len(tails)))
    with_end[order], below[order] = least_onwards(nodes, at_power), _least_so_far(nodes, one_down)
    either_way = (or_more + arc_cost).reshape(-1, 2) + with_end.reshape(-1, 2)[:, ::-1]
    return either_way.min(axis=1), below.reshape(-1, 2)


def _least_so_far(owners: Ints, values: Floats) -> Floats:
    return least_onwards(-owners[::-1], values[::-1])[::-1]
