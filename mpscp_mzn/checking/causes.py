"""Words for the rules that a plan breaks, naming the nodes and links that a planner must see to."""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Bools
from mpscp_mzn.base.display import listed, printable
from mpscp_mzn.problem.rules import Routes

MOST_NAMED = 5


def why_no_plan(ids: tuple[str, ...], routes: Routes) -> str:
    """`routes` are those at full power. Each node is blamed once, for its plainest fault."""
    rules = routes.rules

    def names(chosen: Bools) -> str:
        return listed([ids[node] for node in np.flatnonzero(chosen)])

    causes = []
    if routes.cut_off.any():
        goal = "a gateway" if rules.is_gateway.any() else "the rest"
        aside = " (leaves do not relay)" if rules.is_leaf.any() else ""
        causes.append(f"No route leads to {goal} from {names(routes.cut_off)}{aside}.")

    def lacking(chosen: Bools) -> str:
        found = [
            f"{ids[node]} has {_neighbours(routes.neighbours[node])} in reach"
            for node in np.flatnonzero(chosen)
        ]
        return _some(found) + " (leaves do not count)" * bool(rules.is_leaf.any())

    too_few = routes.too_few_neighbours & ~routes.cut_off
    if too_few.any():
        causes.append(f"--min-neighbours {rules.min_neighbours} is too many: {lacking(too_few)}.")
    lonely = (routes.neighbours == 1) & ~rules.is_gateway & ~routes.cut_off & bool(rules.survive)
    if (lonely & ~too_few).any():
        causes.append(f"A second route takes two neighbours: {lacking(lonely & ~too_few)}.")

    if routes.too_far.any():
        far = np.flatnonzero(routes.too_far)
        far = far[np.argsort(-routes.hops[far], kind="stable")]
        found = [f"{ids[node]} is {routes.hops[node]} hops out" for node in far]
        start = "" if rules.is_gateway.any() else f" from the root {printable(ids[rules.root])}"
        causes.append(
            f"--max-hops {rules.max_hops} is too few{start}: {_some(found)}. "
            f"Allow {routes.hops.max()}, or add a gateway."
        )

    links = routes.links_that_must_not_fail
    explained = links[lonely[links].any(axis=1)]
    links = links[~lonely[links].any(axis=1)]
    if len(links):
        found = [f"{ids[one]} - {ids[other]}" for one, other in links.tolist()]
        causes.append(
            f"No second route goes round the link{'s' * (len(links) > 1)} {_some(found)}."
        )
    nodes = routes.must_not_fail.copy()
    nodes[explained] = nodes[links] = False
    if nodes.any():
        causes.append(f"No second route goes round {names(nodes)}.")
    return " ".join(causes)


def _neighbours(count: int) -> str:
    return {0: "no neighbour", 1: "only one neighbour"}.get(count, f"only {count} neighbours")


def _some(findings: list[str]) -> str:
    return listed(findings, MOST_NAMED)
