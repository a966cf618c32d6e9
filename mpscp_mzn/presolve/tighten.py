"""Closes in on the optimum from both sides, and drops what can no longer be part of it."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from mpscp_mzn import trees
from mpscp_mzn.arrays import Bools
from mpscp_mzn.presolve import separation
from mpscp_mzn.presolve.cuts import Cut, directed_cut, tightest_cut
from mpscp_mzn.presolve.layout import Layout, ranges
from mpscp_mzn.presolve.local_search import rounded_plans, swap_links
from mpscp_mzn.presolve.pricing import Bounds, price
from mpscp_mzn.presolve.reduced import Reduced, simplify
from mpscp_mzn.presolve.relaxation import Fractional, Relaxation
from mpscp_mzn.search import Search

logger = logging.getLogger(__name__)

NEAREST_LINKS = 5
ROUNDS_PER_PASS = 12
VIOLATED = 1 - 1e-3
# Plans that beat the known one by less than this share of its excess are not looked for.
NOT_WORTH_FINDING = 1e-9
# A pass must close this share of the gap, or drop this share of the links, to earn another.
WORTHWHILE = 0.1
# The share of the time left that the solver is sure to get.
SOLVER_SHARE = 0.25
RIVAL_LINKS = 12


@dataclass(frozen=True)
class Tightened:
    """The optimum of the network is that of `reduced`, or else at least `dropped_bound`."""

    reduced: Reduced
    cuts: list[Cut]
    dropped_bound: float


def tighten(reduced: Reduced, search: Search) -> Tightened:
    return _Tightening(reduced, search).run()


class _Tightening:
    """Each pass solves the relaxation on a short list of links, then prices all of them."""

    def __init__(self, reduced: Reduced, search: Search) -> None:
        self.reduced = reduced
        self.search = search
        self.cuts = [directed_cut(inside) for inside in separation.clusters(reduced)]
        self.listed = reduced.planned | _nearest_links(reduced)
        self.dropped_bound = math.inf
        self.bound = reduced.base
        self.proved = reduced.part_count == 1
        remaining = search.clock.remaining
        self.reserve = SOLVER_SHARE * remaining if math.isfinite(remaining) else 0

    def run(self) -> Tightened:
        self.search.offer_bound(self.bound, "presolve")
        self._try_plan(self.reduced.planned[self.listed])
        while not self.proved and self._make_pass():
            pass
        return Tightened(self.reduced, self.cuts, self.dropped_bound)

    def _stop(self) -> bool:
        return self.search.finished or self.search.clock.remaining <= self.reserve

    @property
    def _known_excess(self) -> float:
        return self.reduced.excess(self.reduced.planned)

    @property
    def _gap(self) -> float:
        return self.reduced.base + self._known_excess - self.bound

    def _make_pass(self) -> bool:
        """True if another pass is worth making."""
        gap, size = self._gap, len(self.reduced.links)
        short = Layout(self.reduced.keeping(self.listed))
        fractional = self._add_cuts(Relaxation(short, self._known_excess))
        if fractional is None:
            return False
        for plan in rounded_plans(short, fractional):
            self._try_plan(plan)

        full = Layout(self.reduced)
        bounds = price(full, self.listed, fractional)
        self.bound = max(self.bound, self.reduced.base + bounds.overall)
        lost_to_pricing = fractional.excess - bounds.overall
        relaxation_gap = self._known_excess - fractional.excess
        widened = self._widen(full, bounds)
        self._shrink(full, bounds)
        self.bound = max(self.bound, self.reduced.base)
        self.search.offer_bound(min(self.bound, self.dropped_bound), "presolve")
        logger.debug(
            "%.2f s: gap %.2e, %d parts, %d of %d links listed, %d cuts",
            *(self.search.clock.elapsed, self.search.gap, self.reduced.part_count),
            *(self.listed.sum(), len(self.listed), len(self.cuts)),
        )
        return (
            (widened and lost_to_pricing > WORTHWHILE * relaxation_gap)
            or self._gap < (1 - WORTHWHILE) * gap
            or len(self.reduced.links) < (1 - WORTHWHILE) * size
        )

    def _add_cuts(self, relaxation: Relaxation) -> Fractional | None:
        layout = relaxation.layout
        relaxation.add(self.cuts)
        fractional = None
        found: list[Cut] = []
        for _ in range(ROUNDS_PER_PASS):
            relaxation.drop_slack_cuts()
            relaxation.add(found)
            solved = relaxation.solve(self._stop)
            if solved is None:
                break
            fractional, values = solved, (solved.levels, solved.arcs)
            sets = separation.starved_sets(layout, *values)
            candidates = [tightest_cut(layout, inside, *values) for inside in sets]
            found = [cut for cut, value in candidates if value < VIOLATED]
            if not found:
                break
        if fractional is not None:
            self.cuts = [cut for cut, _ in fractional.cut_prices] + found
        return fractional

    def _try_plan(self, among_listed: Bools) -> None:
        plan = np.zeros_like(self.listed)
        plan[self.listed] = swap_links(self.reduced.keeping(self.listed), among_listed, self._stop)
        if self.reduced.excess(plan) < self._known_excess:
            self.reduced = replace(self.reduced, planned=plan)
        self.search.offer_plan(self.reduced.tree(self.reduced.planned), "heuristic")

    def _widen(self, full: Layout, bounds: Bounds) -> bool:
        """List each node's most tempting omitted link. False if there is none."""
        arcs = np.flatnonzero(bounds.tempting > NOT_WORTH_FINDING * self._known_excess / 100)
        arcs = arcs[np.argsort(-bounds.tempting[arcs], kind="stable")]
        _, first = np.unique(full.tail[arcs], return_index=True)
        self.listed[arcs[first] // 2] = True
        return len(arcs) > 0

    def _shrink(self, full: Layout, bounds: Bounds) -> None:
        """Drop the links, and the low powers, that no better plan than the known one has."""
        before = self.reduced
        too_dear = self._known_excess * (1 - NOT_WORTH_FINDING)
        self.dropped_bound = min(self.dropped_bound, before.base + too_dear)

        floors = before.floors.copy()
        needed = bounds.below_level >= too_dear
        np.maximum.at(floors, full.level_node[needed], full.level_power[needed])
        known_powers = trees.largest_at_each_node(
            len(floors), before.links[before.planned], before.powers[before.planned]
        )
        floors = np.minimum(floors, np.maximum(known_powers, before.floors))
        kept = (bounds.with_link < too_dear) | before.planned
        self.reduced = simplify(replace(before, floors=floors).keeping(kept))
        if self.reduced.part_count == 1:
            # The known plan is proved. The solver still gets it with its closest rivals, which
            # costs little, and would expose a false proof by finding a better plan.
            self.proved = True
            self.bound = max(self.bound, min(self.reduced.base, self.dropped_bound))
            # Links that have become free may make a better plan than the known one.
            chosen = np.isin(before.keys, self.reduced.fixed @ [len(floors), 1])
            before = replace(before, planned=chosen)
            rivals = np.argsort(np.where(before.planned, np.inf, bounds.with_link), kind="stable")
            kept[rivals[:RIVAL_LINKS]] = True
            self.reduced = simplify(before.keeping(kept))

        self.search.offer_plan(self.reduced.tree(self.reduced.planned), "heuristic")
        self.listed = np.isin(self.reduced.keys, before.keys[self.listed]) | self.reduced.planned
        carried = (cut.carried_to(self.reduced) for cut in self.cuts)
        self.cuts = [cut for cut in carried if cut is not None]


def _nearest_links(reduced: Reduced) -> Bools:
    layout = Layout(reduced)
    starts = layout.first_arc[:-1]
    ends = np.minimum(starts + NEAREST_LINKS, layout.first_arc[1:])
    nearest = np.zeros(len(reduced.links), dtype=bool)
    nearest[layout.arcs_by_tail[ranges(starts, ends)] // 2] = True
    return nearest
