"""The best plan that the search under rules knows, and the ways to a better one."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.methods.with_rules import plans
from mpscp_mzn.methods.with_rules.demands import Demands
from mpscp_mzn.methods.with_rules.reach import Reach
from mpscp_mzn.methods.with_rules.rules import neighbours
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.spanning import powers_for


class Incumbent:
    def __init__(
        self,
        network: Network,
        demands: Demands,
        stop: Stop,
        on_plan: Callable[[Floats], object] = lambda powers: None,
    ) -> None:
        """Full power must meet the rules. Methods raise Stopped once `stop` says so."""
        self.network, self.demands, self._on_plan = network, demands, on_plan
        reach = Reach(network)
        self.floors = neighbours.floors(reach, demands)
        self.draft = plans.near_draft(reach, demands, stop)
        self.powers: Floats = np.full(len(network), np.inf)
        self.total = math.inf

    def take(self, powers: Floats) -> None:
        """These powers must meet the rules."""
        if (total := math.fsum(powers)) < self.total:
            self.powers, self.total = powers.copy(), total
            self._on_plan(self.powers)

    def adopt(self, links: Ints) -> None:
        """These links must meet the rules."""
        links = links[self.demands.can_use(links)]
        self.draft.list_links(links)
        self.take(powers_for(self.network, links))

    def links_up_to(self, total: float) -> tuple[Ints, Floats]:
        """The links that could work in a plan of that total, and what their ends need."""
        links = np.column_stack(np.triu_indices(len(self.network), 1))
        links = links[self.demands.can_use(links)]
        costs = self.network.power(links, links[:, ::-1])
        least = math.fsum(self.floors) + np.maximum(costs - self.floors[links], 0).sum(axis=1)
        return links[least <= total], costs[least <= total]

    def complete(self, start: Floats) -> Floats:
        """Repair and trim these powers, and keep them if they are the best."""
        powers = plans.completed(self.draft, start, self.floors)
        # A false plan would end the search early, and without a proof.
        assert powers.sum() >= self.total or plans.holds(self.draft), "a repair broke a rule"
        self.take(powers)
        return powers

    def take_from(self, other: Incumbent) -> None:
        """Repair its plan, which is for the same network under other rules."""
        self.draft.list_links(other.draft.links)
        self.complete(other.powers)

    def improve(self, powers: Floats, tries: int) -> Floats:
        """The best plan that the local search finds from this one."""
        for better in plans.improvements(self.draft, powers, self.floors, tries):
            self.take(powers := better)
        return powers
