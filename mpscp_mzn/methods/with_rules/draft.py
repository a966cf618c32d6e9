"""A plan in the making: powers, and a list of links that grows as repairs need more."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, places
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.with_rules.demands import Demands
from mpscp_mzn.methods.with_rules.reach import Reach

LINKS_OUT = 32

Graph = list[set[int]]
"""Each node's neighbours over working links."""
Guard = Callable[[int, list[int]], bool]
"""Whether a rule still holds, now that a node's links to these others have left the graph.
It may say no when it is not sure."""


class NoPlanError(AssertionError):
    """Even full power breaks a rule, which callers must rule out first."""


class Draft:
    """Only listed links count. Others may work too, which breaks no rule."""

    def __init__(self, reach: Reach, demands: Demands, links: Ints, stop: Stop) -> None:
        self.reach, self.demands, self.stop = reach, demands, stop
        self.powers: Floats = np.zeros(len(demands))
        self.links: Ints = trees.as_links([])
        self.costs: Floats = np.empty((0, 2))
        self.bias: Floats = np.ones(len(demands))
        """Repairs take each node's power to be this much dearer, so that they can vary."""
        self.random = np.random.default_rng(0)
        self.list_links(links)

    def list_links(self, links: Ints) -> int:
        """Returns how many were new."""
        count = len(self.demands)
        links = trees.distinct_links(count, links[self.demands.can_use(links)])
        links = links[~self.has(links)]
        costs = self.reach.costs(links)
        works = np.isfinite(costs).all(axis=1)
        self.links = np.vstack([self.links, links[works]])
        self.costs = np.vstack([self.costs, costs[works]])
        return int(works.sum())

    def has(self, links: Ints) -> Bools:
        count = len(self.demands)
        return np.isin(link_keys(count, links), link_keys(count, self.links))

    def working(self) -> Bools:
        reaches = self.costs <= self.powers[self.links]
        return np.asarray(reaches[:, 0] & reaches[:, 1])

    def extra(self) -> Floats:
        """What it would cost to make each link work."""
        lacking = np.maximum(self.costs - self.powers[self.links], 0) * self.bias[self.links]
        return np.asarray(lacking[:, 0] + lacking[:, 1])

    def among_relays(self) -> Ints:
        """The positions of the links between two relays: those that work, and then by `extra`."""
        ends = self.demands.relays[self.links]
        chosen = np.flatnonzero(ends[:, 0] & ends[:, 1])
        return chosen[np.argsort(np.where(self.working(), -1, self.extra())[chosen], kind="stable")]

    def buy(self, chosen: Ints) -> None:
        """Make the links at these positions work."""
        np.maximum.at(self.powers, self.links[chosen].ravel(), self.costs[chosen].ravel())

    def drop_waste(self) -> None:
        """Lower each node to its dearest working link."""
        works = self.working()
        count = len(self.demands)
        self.powers = trees.largest_at_each_node(count, self.links[works], self.costs[works])

    def list_links_out(self, groups: Ints, avoided: Ints | None = None) -> None:
        """List a few new links out of each group of relays, but not to a node's `avoided` one."""
        links = self.reach.between(groups, self.demands.relays)
        if avoided is not None:
            links = links[avoided[links[:, 0]] != links[:, 1]]
        links = links[self.demands.can_use(links) & ~self.has(links)]
        links = links[np.lexsort((self.reach.costs(links).sum(axis=1), groups[links[:, 0]]))]
        if not self.list_links(links[places(groups[links[:, 0]]) < LINKS_OUT]):
            raise NoPlanError
