"""The best plan and bound so far, and when to stop."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.checking.needed_links import NeededLinks, needed_among, needed_at
from mpscp_mzn.checking.node_settings import settings_for
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.rules import Rules
from mpscp_mzn.problem.solution import OPTIMAL_GAP, BoundFrom, FoundBy, Statistics, relative_gap
from mpscp_mzn.problem.spanning import powers_for

# Totals this close differ only by rounding.
SAME_TOTAL = 1 + 1e-9
# A bound may pass a plan's total by a solver's tolerance, and still be honest.
HONEST_BOUND = 1 + 1e-7


class BestSoFar:
    """Every step hands its plans and bounds here, and each is checked on the way in."""

    def __init__(
        self,
        network: Network,
        spanning_tree: Ints,
        clock: Clock,
        target_gap: float = 0,
        *,
        is_constrained: bool = False,
        rules: Rules | None = None,
    ) -> None:
        """Under rules or the user's own constraints, the spanning tree does not count as a plan."""
        self.network = network
        self.clock = clock
        self.target_gap = target_gap
        self.rules, self._is_constrained = rules, is_constrained
        self.tree, self.spare = spanning_tree, trees.as_links([])
        self.last_reached: Ints | None = None
        self.mst_power = self.total_of(spanning_tree)
        self.total = math.inf if is_constrained or rules else self.mst_power
        self.found_by: FoundBy = "heuristic"
        self.stage = "starting"
        self.solver = ""
        """The name that the result gives for it."""
        self.notes: list[str] = []
        self.statistics = Statistics()
        self.in_doubt = False
        self._bounds: dict[BoundFrom, float] = {"spanning tree": 0.0}
        self.listener: Listener = lambda best: None

    @property
    def has_plan(self) -> bool:
        return math.isfinite(self.total)

    @property
    def bound(self) -> float:
        return min(self.total, max(self._bounds.values()))

    @property
    def bound_from(self) -> BoundFrom:
        """The first stage that came as high as the bound."""
        return next(by for by, bound in self._bounds.items() if bound * HONEST_BOUND >= self.bound)

    @property
    def gap(self) -> float:
        return relative_gap(self.total, self.bound) if self.has_plan else 1.0

    @property
    def proved(self) -> bool:
        """True if the gap is down to rounding, which is far stricter than the optimal status."""
        return self.gap <= 2 * (SAME_TOTAL - 1)

    @property
    def is_optimal(self) -> bool:
        return self.gap <= OPTIMAL_GAP

    @property
    def solver_has_proof(self) -> bool:
        """True if the MiniZinc solver's own bound reaches the total, whatever else does."""
        bound = self._bounds.get("solver")
        return bound is not None and relative_gap(self.total, bound) <= OPTIMAL_GAP

    @property
    def close_enough(self) -> bool:
        return self.target_gap > 0 and self.gap <= self.target_gap

    @property
    def finished(self) -> bool:
        return self.close_enough or self.clock.remaining == 0

    def enter(self, stage: str) -> None:
        self.stage = stage
        self.listener(self)

    @contextmanager
    def presolving(self) -> Iterator[None]:
        """Counts the block's time as presolve's."""
        started, before = self.clock.elapsed, self.statistics.presolve_seconds or 0.0
        yield
        self.statistics.presolve_seconds = before + self.clock.elapsed - started

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @property
    def powers(self) -> Floats:
        """Each node's power in the best plan."""
        return self._powers_of(np.vstack([self.tree, self.spare]), self.last_reached)

    def offer_plan(self, links: Ints, found_by: FoundBy, last_reached: Ints | None = None) -> float:
        """Keep the plan if it is the best so far. Its total is infinity if it is no plan at all.

        `last_reached` names a node that each node must reach, even if the tree does not need it.
        Under rules any links will do. With the user's own constraints too, no others are used,
        and the earlier ones are preferred for the tree.
        """
        if self.rules is None:
            tree = links[trees.forest_among(len(self.network), links)]
            if len(tree) < len(self.network) - 1:
                return math.inf
            return self._keep(NeededLinks(tree, tree[:0]), found_by, last_reached)
        if not self._is_constrained:
            return self.offer_powers(self._powers_of(links, last_reached), found_by)
        firsts = np.sort(np.unique(link_keys(len(self.network), links), return_index=True)[1])
        links = links[firsts[links[firsts, 0] != links[firsts, 1]]]
        needed = needed_among(self.rules, links)
        return self._keep(needed, found_by, self._farthest(links, last_reached))

    def offer_powers(self, powers: Floats, found_by: FoundBy) -> float:
        """Like `offer_plan`. Power that no rule needs is dropped, so the total may be lower.

        Powers cannot show that the user's own constraints are met, so then they are no plan.
        """
        if self._is_constrained or not np.isfinite(powers).all():
            return math.inf
        rules = self.rules or Rules.none(len(self.network))
        needed = needed_at(self.network, rules, settings_for(self.network, powers))
        return self._keep(needed, found_by)

    def start_from(self, links: Ints) -> None:
        """Take this plan even if it is dearer, since the user wants few settings changed.

        Under rules it is passed over if it breaks one.
        """
        plan = NeededLinks(links, links[:0])
        if self.rules is not None:
            settings = settings_for(self.network, self._powers_of(links))
            if (needed := needed_at(self.network, self.rules, settings)) is None:
                return
            # A link that the rules could spare stays, if a setting would change without it.
            lowered = self._powers_of(needed.links)
            lacking = self.network.power(links, links[:, ::-1]) > lowered[links]
            plan = needed._replace(spare=np.vstack([needed.spare, links[lacking.any(axis=1)]]))
        (self.tree, self.spare), self.total = plan, self.total_of(plan.links)

    def _keep(
        self, plan: NeededLinks | None, found_by: FoundBy, last_reached: Ints | None = None
    ) -> float:
        if plan is None or not math.isfinite(total := self.total_of(plan.links, last_reached)):
            return math.inf
        # The solver gets the credit for a tie, and the model's rounding can hide a tiny loss.
        if total < self.total or (found_by == "solver" and total <= self.total * SAME_TOTAL):
            self.found_by = found_by
            if total < self.total:
                (self.tree, self.spare), self.last_reached, self.total = plan, last_reached, total
            self._check_bounds()
            self.listener(self)
        return total

    def _farthest(self, links: Ints, last_reached: Ints | None) -> Ints:
        """The dearest node that each must reach, since constraints may ask for any given link."""
        everyone = np.arange(len(self.network))
        senders = np.append(everyone, links.ravel())
        receivers = np.append(everyone if last_reached is None else last_reached, links[:, ::-1])
        order = np.lexsort((self.network.power(senders, receivers), senders))
        return np.asarray(receivers[order[np.bincount(senders).cumsum() - 1]])

    def offer_bound(self, bound: float, source: BoundFrom) -> None:
        if not self.in_doubt and bound > self._bounds.get(source, 0.0):
            self._bounds[source] = bound
            self._check_bounds()
            self.listener(self)

    def doubt(self, disagreement: str) -> None:
        """The fault may lie with the solver or with presolve, so believe neither's bounds."""
        if not self.in_doubt:
            self.note(f"{disagreement} Only the spanning tree's bound is kept.")
        self.in_doubt = True
        self._bounds = {"spanning tree": self._bounds["spanning tree"]}

    def total_of(self, tree: Ints, last_reached: Ints | None = None) -> float:
        return math.fsum(self._powers_of(tree, last_reached))

    def _powers_of(self, links: Ints, last_reached: Ints | None = None) -> Floats:
        powers = powers_for(self.network, links)
        if last_reached is not None:
            powers = np.maximum(powers, self.network.power(np.arange(len(powers)), last_reached))
        return powers

    def _check_bounds(self) -> None:
        for source, bound in self._bounds.items():
            if bound > self.total * HONEST_BOUND:
                self.doubt(
                    f"The {source}'s bound says that no plan costs less than {bound:.9g}, "
                    f"but a checked plan costs {self.total:.9g}."
                )


Listener = Callable[[BestSoFar], None]
