"""The working links of a plan, or where nearly all pairs work, enough of them to judge it by.

Thousands of nodes at one spot, or a radio whose lowest level carries far, make too many links to
list. So links between two crowded nodes are thinned out, in a way that changes no verdict.
"""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, places
from mpscp_mzn.checking.node_settings import settings_for
from mpscp_mzn.checking.reach import Reach
from mpscp_mzn.checking.routes import adjacency, routes_over
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.rules import Routes, Rules

# These decide only how long it takes.
ALL_LINKS_UP_TO = 250
CROWD = 16
NEARBY_KEPT = 4


def routes_at(network: Network, rules: Rules, powers: Floats) -> Routes:
    """The checker's findings on a plan with these powers."""
    return routes_over(rules, working_links(network, rules, settings_for(network, powers)))


def working_links(network: Network, rules: Rules, settings: Floats) -> Ints:
    """Distinct links that give the same hops, weak points and broken rules as all that work."""
    count, reach = len(network), Reach(network, settings)
    if network.table is not None and network.table.keys is not None:
        links = network.table.directions()
        links = links[links[:, 0] < links[:, 1]]
        return np.asarray(links[reach.working(links)])
    everyone = np.arange(count)
    if count <= ALL_LINKS_UP_TO or _turns_on_every_link(reach, rules):
        return _joined(count, list(reach.between(everyone, everyone)))
    is_crowded, nearby = _crowded(reach, max(NEARBY_KEPT, rules.min_neighbours))
    links = _joined(count, [nearby, *reach.between(everyone[~is_crowded], everyone)])
    if not is_crowded.any():
        return links
    relays = _Crowd(reach, is_crowded & ~rules.is_leaf)
    first = relays.forest(trees.as_links([]))
    # Two breadth-first forests keep all that one failure can show (Cheriyan, Kao, Thurimella).
    links = _joined(count, [links, first, relays.forest(first)])
    shortest = _Crowd(reach, is_crowded).shortest_routes(rules, links)
    return _joined(count, [links, *shortest, *_more_neighbours(reach, rules, links, is_crowded)])


def _joined(count: int, blocks: list[Ints]) -> Ints:
    return trees.distinct_links(count, np.vstack([trees.as_links([]), *blocks]))


def _turns_on_every_link(reach: Reach, rules: Rules) -> bool:
    """With no relay, or once a lone one fails, leaves need a link to each other leaf."""
    leaves = np.flatnonzero(rules.is_leaf)
    relays = len(rules.is_leaf) - len(leaves)
    if rules.is_gateway.any() or relays > 1:
        return False
    pairs = (np.column_stack([leaves, np.roll(leaves, step)]) for step in range(1, len(leaves)))
    return not relays or all(reach.working(links).all() for links in pairs)


def _crowded(reach: Reach, steps_kept: int) -> tuple[Bools, Ints]:
    """The nodes with many links, and a few short links that spare the search for more."""
    count = len(reach.network)
    links_at, nearby = np.zeros(count, dtype=np.intp), [trees.as_links([])]
    if reach.network.table is not None:
        for links in reach.between(np.arange(count), np.arange(count)):
            links_at += np.bincount(links[:, 0], minlength=count)
        return links_at >= 2 * CROWD, nearby[0]
    order = reach.in_cells()
    for step in range(1, CROWD + 1):
        links = np.column_stack([order[:-step], order[step:]])
        links = links[reach.working(links)]
        links_at += np.bincount(links.ravel(), minlength=count)
        if step <= steps_kept:
            nearby.append(links)
    return links_at >= CROWD, np.vstack(nearby)


def _more_neighbours(reach: Reach, rules: Rules, links: Ints, is_crowded: Bools) -> list[Ints]:
    """Further links to relays, for the crowded nodes that seem to have too few."""
    wanted = np.maximum(rules.min_neighbours, 2 * rules.is_leaf)
    short = np.flatnonzero(is_crowded & (rules.neighbours_among(links) < wanted))
    relays = np.flatnonzero(is_crowded & ~rules.is_leaf)
    more = []
    for block in reach.between(short, relays):
        block = block[block[:, 0].argsort(kind="stable")]
        more.append(block[places(block[:, 0]) < wanted[block[:, 0]]])
    return more


class _Crowd:
    """Breadth-first searches that try no pair whose far end has been found already."""

    def __init__(self, reach: Reach, is_member: Bools) -> None:
        self._reach, self._is_member = reach, is_member
        self._row, self._first, self._last = reach.strips(np.flatnonzero(is_member))

    def forest(self, avoided: Ints) -> Ints:
        """A forest of (parent, child) links, which shares none with the avoided forest."""
        parent = np.full(len(self._is_member), -1)
        parent[avoided[:, 1]] = avoided[:, 0]
        waiting, found = self._is_member.copy(), [trees.as_links([])]
        for start in self._row.tolist():
            if waiting[start]:
                waiting[start], newest = False, np.array([start])
                while len(newest):
                    found.append(self._step(newest, waiting, parent))
                    newest = found[-1][:, 1]
        return np.vstack(found)

    def shortest_routes(self, rules: Rules, known: Ints) -> list[Ints]:
        """The links that shortest routes need besides the known ones."""
        count = len(self._is_member)
        starts, others = adjacency(count, known)
        waiting, no_parent, found = np.ones(count, dtype=bool), np.full(count, -1), []
        is_member, is_leaf = self._is_member.tolist(), rules.is_leaf.tolist()
        newest = rules.ends.tolist()
        waiting[newest] = False
        while newest:
            reached = []
            for node in newest:
                for other in others[starts[node] : starts[node + 1]]:
                    if waiting[other]:
                        waiting[other] = False
                        reached.append(other)
            if members := [node for node in newest if is_member[node]]:
                found.append(self._step(np.array(members), waiting, no_parent))
                reached += found[-1][:, 1].tolist()
            newest = [node for node in reached if not is_leaf[node]]
        return found

    def _step(self, senders: Ints, waiting: Bools, avoided_parent: Ints) -> Ints:
        """Each sender in turn takes all the waiting members that it has a link to."""
        strip = self._row[self._first[senders].min() : self._last[senders].max()]
        found = [trees.as_links([])]
        for links in self._reach.between(senders, strip, waiting):
            links = links[(avoided_parent[links] != links[:, ::-1]).all(axis=1)]
            found.append(links[np.unique(links[:, 1], return_index=True)[1]])
            waiting[links[:, 1]] = False
        return np.vstack(found)
