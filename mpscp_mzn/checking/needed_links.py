"""Picks the few links that show a plan to meet the rules: one to each parent, and spare ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.checking.node_settings import settings_for
from mpscp_mzn.checking.reach import Reach
from mpscp_mzn.checking.routes import routes_over, shortest_routes
from mpscp_mzn.checking.working_links import working_links
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.rules import Rules
from mpscp_mzn.problem.spanning import powers_for


class NeededLinks(NamedTuple):
    tree: Ints
    spare: Ints

    @property
    def links(self) -> Ints:
        return np.vstack(self)


def needed_at(network: Network, rules: Rules, settings: Floats) -> NeededLinks | None:
    """Cheap links that work at these settings and meet the rules, or None if a rule is broken."""
    links = cheapest_first(network, working_links(network, rules, settings))
    if (cheap := needed_among(rules, links)) is None:
        return None
    # Among the links that those leave working, parents can lie on shortest routes at no cost.
    trimmed = Reach(network, settings_for(network, powers_for(network, cheap.links)))
    is_root_a_leaf = bool(rules.is_leaf[rules.root])
    return needed_among(rules, links[trimmed.working(links)], shortest=not is_root_a_leaf)


def cheapest_first(network: Network, links: Ints) -> Ints:
    weights = network.power(links, links[:, ::-1]).max(axis=1)
    return np.asarray(links[weights.argsort(kind="stable")])


def needed_among(rules: Rules, links: Ints, *, shortest: bool = False) -> NeededLinks | None:
    """The links are distinct, and earlier ones are preferred. None if they break a rule."""
    if not routes_over(rules, links).meet_the_rules:
        return None
    in_tree = _shortest_tree(rules, links) if shortest else _tree(rules, links)
    used = np.ones(len(links), dtype=bool)
    if not rules.is_leaf.all():
        # A root that is a leaf may have several children, which it does not join.
        backbone = _backbone(rules, links, in_tree)
        used = _with_neighbours(rules, links, in_tree | backbone)
        if rules.survive is not None:
            used = _with_second_routes(rules, links, backbone, used)
    if not routes_over(rules, links[used]).meet_the_rules:
        raise AssertionError("The links that were picked do not meet the rules.")
    return NeededLinks(links[in_tree], links[used & ~in_tree])


def _tree(rules: Rules, links: Ints) -> Bools:
    """The earliest links that give each node a parent, or shortest routes if those are too long."""
    chosen = _backbone(rules, links, np.zeros(len(links), dtype=bool))
    hanging = np.flatnonzero(rules.is_leaf[links].sum(axis=1) == 1)
    leaves = links[hanging][rules.is_leaf[links[hanging]]]
    chosen[hanging[np.unique(leaves, return_index=True)[1]]] = True
    hops = shortest_routes(rules, links[chosen])[0]
    if hops.min() >= 0 and hops.max() <= (rules.max_hops or len(hops)):
        return chosen
    return _shortest_tree(rules, links)


def _shortest_tree(rules: Rules, links: Ints) -> Bools:
    parents = shortest_routes(rules, links)[1]
    return np.asarray((parents[links] == links[:, ::-1]).any(axis=1))


def _backbone(rules: Rules, links: Ints, is_preferred: Bools) -> Bools:
    """A tree of the nodes that relay, in which all gateways count as one."""
    order = np.argsort(~is_preferred, kind="stable")
    order = order[~rules.is_leaf[links[order]].any(axis=1)]
    chosen = np.zeros(len(links), dtype=bool)
    chosen[order[rules.forest_among(links[order])]] = True
    return chosen


def _with_neighbours(rules: Rules, links: Ints, used: Bools) -> Bools:
    wanted = np.maximum(rules.min_neighbours, rules.is_leaf * (2 if rules.survive else 1))
    shortfall = np.where(rules.is_gateway, 0, wanted - rules.neighbours_among(links[used]))
    counts = ~rules.is_leaf[links[:, ::-1]]
    useful = np.flatnonzero(~used & (counts & (shortfall[links] > 0)).any(axis=1))
    lacking, added, used = shortfall.tolist(), [], used.copy()
    for link, one, other, for_one, for_other in zip(
        useful.tolist(), *links[useful].T.tolist(), *counts[useful].T.tolist(), strict=True
    ):
        if (for_one and lacking[one] > 0) or (for_other and lacking[other] > 0):
            lacking[one] -= for_one
            lacking[other] -= for_other
            added.append((link, one, other, for_one, for_other))
    for link, one, other, for_one, for_other in reversed(added):
        if lacking[one] + for_one > 0 or lacking[other] + for_other > 0:
            used[link] = True
        else:
            lacking[one] += for_one
            lacking[other] += for_other
    return used


def _with_second_routes(rules: Rules, links: Ints, backbone: Bools, used: Bools) -> Bools:
    """Take each link that mends a weak point. Later ones mend more, so sift again backwards."""
    is_candidate = ~rules.is_leaf[links].any(axis=1) & ~backbone
    given, chosen = links[is_candidate & used].tolist(), np.flatnonzero(is_candidate & ~used)
    for _ in range(2):
        mends = _Mender(rules, links[backbone]).mends
        for one, other in given:
            mends(one, other)
        is_kept = list(map(mends, *links[chosen].T.tolist()))
        chosen = chosen[np.array(is_kept, dtype=bool)][::-1]
    used = used.copy()
    used[chosen] = True
    return used


class _Mender:
    """The parts of the backbone that no single failure splits, as links are added to it."""

    def __init__(self, rules: Rules, backbone: Ints) -> None:
        count, gateways = len(rules.is_leaf), np.flatnonzero(rules.is_gateway).tolist()
        self._sole_gateway = gateways[0] if len(gateways) == 1 else None
        top = gateways[0] if gateways else int(rules.is_leaf.argmin())
        cable = trees.as_links((top, gateway) for gateway in gateways[1:])
        order, parents = trees.orient(count, np.vstack([cable, backbone]), top)
        self._depth = [0] * count
        for node in order[1:]:
            self._depth[node] = self._depth[parents[node]] + 1
        self._parts, self._above, self._is_bridge = trees.Groups(count), parents, [True] * count
        self.mends = self._mends_link if rules.survive == "link" else self._mends_node
        if len(gateways) > 1 and rules.survive == "link":
            self._merge(gateways, above=-1)
        elif len(gateways) > 1:
            self._merge(gateways[1:], above=top)

    def _mends_link(self, one: int, other: int) -> bool:
        """Here a part is a set of nodes, and hangs from the node above it."""
        find, above, mended = self._parts.find, self._above, False
        while (one := find(one)) != (other := find(other)):
            if self._level(one) < self._level(other):
                one, other = other, one
            upper = find(above[one])
            self._merge([one, upper], above[upper])
            mended = True
        return mended

    def _mends_node(self, one: int, other: int) -> bool:
        """Here a part is a set of the backbone's links, each named by its lower end."""
        find, passed = self._parts.find, []
        while one != other:
            part, opposite = find(one), find(other)
            if part == opposite:
                passed.append(part)
                break
            if self._level(part) < self._level(opposite):
                one, other, part = other, one, opposite
            passed.append(part)
            one = self._above[part]
        if len(passed) == 1 or all(
            self._above[part] == self._sole_gateway and not self._is_bridge[part] for part in passed
        ):
            return False
        self._merge(passed, self._above[min(passed, key=self._level)])
        return True

    def _level(self, part: int) -> int:
        """The depth of the node that it hangs from."""
        return -1 if self._above[part] < 0 else self._depth[self._above[part]]

    def _merge(self, parts: list[int], above: int) -> None:
        for part in parts:
            self._parts.join(parts[0], part)
        whole = self._parts.find(parts[0])
        self._above[whole], self._is_bridge[whole] = above, False
