"""Cuts and prices that hold for every connected plan, however wasteful.

A plan that meets a modeller's constraints is still a connected plan, so they hold for it too. The
reductions do not: they keep only some cheapest plan, which the constraints may rule out.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.branch_and_cut.cuts import Cut
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.pricing import Bounds
from mpscp_mzn.methods.branch_and_cut.tighten import Tightening
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.problem.rules import Rules


@dataclass(frozen=True)
class Prices:
    """A plan costs at least `bound`, plus the price of any one power or link that it has."""

    bound: float
    of_power: Floats
    """[i, j]: node i has at least the power that reaches j."""
    of_link: Floats
    """[i, j]: this link is in the tree."""
    cuts: list[Cut]


def prices_for(
    costs: Floats, usable: Floats, tree: Ints, root: int, stop: Stop, roles: Rules | None = None
) -> Prices:
    """`costs[i, j]` is what i pays if it reaches j. `usable` is the same, but infinite for the
    links that the tree may not have. `tree` is a good plan, which guides the search for cuts.
    Of `roles`, the gateways and leaves count. Then the root must be a gateway, or else a relay."""
    count = len(costs)
    roles = roles or Rules.none(count, root)
    links = np.argwhere(np.triu(np.isfinite(usable) & np.isfinite(usable.T), 1))
    links = links[~(roles.is_gateway[links].all(axis=1) | roles.is_leaf[links].all(axis=1))]
    powers = usable[links, links[:, ::-1]]
    floors = np.full(count, np.inf if len(links) else 0.0)
    np.minimum.at(floors, links.ravel(), powers.ravel())
    floors[roles.is_gateway] = 0
    planned = np.isin(link_keys(count, links), link_keys(count, tree))
    cables = trees.as_links(pairwise(roles.ends.tolist()))
    whole = Reduced(floors, cables, links, powers, planned, root, np.flatnonzero(roles.is_leaf))

    pricing = _Pricing(whole, stop, on_plan=lambda tree: None, on_bound=lambda bound: None)
    if whole.excess(planned) > 0:
        pricing.relax()
    of_power, of_link = np.maximum(costs - floors[:, None], 0), np.full((count, count), np.inf)
    if (bounds := pricing.bounds) is None:
        of_link[links, links[:, ::-1]] = whole.extras.sum(axis=1, keepdims=True)
        return Prices(whole.base, of_power, of_link, [])

    of_link[links, links[:, ::-1]] = (bounds.with_link - bounds.overall)[:, None]
    layout = Layout(whole)
    for node in range(count):
        levels = slice(layout.first_level[node], layout.first_level[node + 1])
        steps = np.append(floors[node], layout.level_power[levels])
        rises = np.append(bounds.at_floor[node], bounds.at_level[levels]) - bounds.overall
        # Power between two levels is wasted: it costs, and earns no price.
        wanted = np.maximum(costs[node], floors[node])
        below = np.searchsorted(steps, wanted, side="right") - 1
        least_above = np.append(np.minimum.accumulate(rises[::-1])[::-1][1:], np.inf)
        of_power[node] = np.minimum(rises[below] + wanted - steps[below], least_above[below])
    return Prices(whole.base + bounds.overall, of_power, of_link, pricing.left.cuts)


class _Pricing(Tightening):
    """Keeps the best prices, and drops nothing by them."""

    bounds: Bounds | None = None

    def _shrink(self, full: Layout, bounds: Bounds, margin_links: float) -> None:
        if bounds.overall > (0 if self.bounds is None else self.bounds.overall):
            self.bounds = bounds
