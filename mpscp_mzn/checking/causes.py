"""Words for the rules that a plan breaks, naming the nodes and links that a planner must see to."""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Bools
from mpscp_mzn.base.display import counted, listed, printable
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

    wanted = max(rules.min_neighbours, 2 if rules.survive else 0)
    option = f"--min-neighbours {wanted}"
    lonely = routes.too_few_neighbours.copy()
    if rules.survive and len(ids) > 1:
        # A relay may have no neighbour but leaves, if it is the only one.
        lonely |= (routes.neighbours == 1) & ~rules.is_gateway
        option = option if wanted == rules.min_neighbours else f"--survive {rules.survive}"
    lonely &= ~routes.cut_off
    if lonely.any():
        found = [
            f"{ids[node]} has {_neighbours(routes.neighbours[node])} in reach"
            for node in np.flatnonzero(lonely)
        ]
        aside = " that are not leaves" if rules.is_leaf.any() else ""
        causes.append(f"{option} needs {counted(wanted, 'neighbour')}{aside}, but {_some(found)}.")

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
