"""Closes in on the optimum from both sides, and drops what can no longer be part of it."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace

import numpy as np

from mpscp_mzn.base.arrays import Bools, Ints, places, ranges
from mpscp_mzn.base.stopping import Stopped
from mpscp_mzn.base.workers import SpareCores
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.branch_and_cut import separation
from mpscp_mzn.methods.branch_and_cut.basis import Basis
from mpscp_mzn.methods.branch_and_cut.branching import Branching
from mpscp_mzn.methods.branch_and_cut.clusters import Clusters
from mpscp_mzn.methods.branch_and_cut.cuts import Cut, directed_cut
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.lending import Lending
from mpscp_mzn.methods.branch_and_cut.pricing import Bounds, price
from mpscp_mzn.methods.branch_and_cut.relaxation import OUT_OF_REACH, Fractional, Relaxation
from mpscp_mzn.methods.branch_and_cut.rounding import rounded_plans
from mpscp_mzn.methods.branch_and_cut.tallies import NO_TALLIES, Tallies
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced, simplify
from mpscp_mzn.methods.reduce.stand_ins import simplify_ties

logger = logging.getLogger(__name__)

NEAREST_LINKS = 4
TEMPTING_LINKS = 4
ROUNDS_PER_PASS = 12
# With no more than this many links left for each listed one, pricing is not worth its time.
NEARLY_ALL = 1.3
# Plans that beat the known one by less than this share of its excess are not looked for.
NOT_WORTH_FINDING = 1e-9
# A pass must close this share of the gap, or drop this share of the links, to earn another.
WORTHWHILE = 0.1
# The solver also gets the plans that cost up to this many typical links more than the known one.
# Its proof then does not hang on the last digits of our prices.
MARGIN_LINKS = 0.5
# With fewer links than this, passes are quick however the nodes lie.
WORTH_THINNING = 3000
# Moving hubs takes a table of all pairs of nodes.
MOST_NODES_TO_THIN = 3000


@dataclass(frozen=True)
class Tightened:
    """The optimum of the network is that of `reduced`, or else at least `dropped_bound`."""

    reduced: Reduced
    cuts: list[Cut]
    dropped_bound: float


def tighten(
    reduced: Reduced,
    stop: Callable[[], bool],
    on_plan: Callable[[Ints], object] = lambda tree: None,
    on_bound: Callable[[float], object] = lambda bound: None,
) -> Tightened:
    """The whole branch and cut, for a problem that is not the run's own, such as a window."""
    tightening = Tightening(reduced, stop, on_plan, on_bound)
    tightening.branch_and_cut()
    return tightening.left


def best_bound(
    reduced: Reduced,
    stop: Callable[[], bool],
    on_plan: Callable[[Ints], object] = lambda tree: None,
) -> float:
    """The highest lower bound that `tighten` proves before it ends or is stopped."""
    bounds = [0.0]
    tighten(reduced, stop, on_plan, bounds.append)
    return max(bounds)


class Tightening:
    """Each pass solves the relaxation on a short list of links, then prices all of them.

    When passes no longer pay, branching finishes the proof.
    """

    def __init__(
        self,
        reduced: Reduced,
        stop: Callable[[], bool],
        on_plan: Callable[[Ints], object],
        on_bound: Callable[[float], object],
    ) -> None:
        self.reduced = reduced
        self._stop, self._on_plan, self._on_bound = stop, on_plan, on_bound
        self.cuts: list[Cut] = []
        self.basis: Basis | None = None
        self.untried = [directed_cut(inside) for inside in separation.kruskal_groups(reduced)]
        self.listed = reduced.planned | _nearest_links(reduced)
        self.dropped_bound = math.inf
        self.bound = reduced.base
        self._has_many_cuts = False

    def start_from(self, cuts: list[Cut], listed: Bools) -> None:
        """Take cuts that are nearly all that it needs, and the links that they were found on."""
        self.untried = [carried for cut in cuts if (carried := cut.carried_to(self.reduced))]
        self.listed, self._has_many_cuts = listed | self.reduced.planned, True

    def thin_out(self, margin_links: float = MARGIN_LINKS, spare_cores: int = 0) -> None:
        """Where clusters lie far apart, drop most of the links between them before any pass."""
        is_too_large = len(self.reduced.floors) > MOST_NODES_TO_THIN
        if self.basis is not None or len(self.listed) < WORTH_THINNING or is_too_large:
            return
        if not (clusters := Clusters.far_apart(self.reduced)):
            return
        # It needs scipy, which takes longer to load than most small networks to solve.
        from mpscp_mzn.methods.branch_and_cut.thinning import thinned

        margin = margin_links * self._typical_link
        steps = thinned(self.reduced, clusters.group, margin, self._stop, spare_cores)
        with suppress(Stopped), closing(steps):
            for reduced, excess in steps:
                self.reduced, self.bound = reduced, max(self.bound, reduced.base + excess)
                too_dear = reduced.base + self._known_excess + margin
                self.dropped_bound = min(self.dropped_bound, too_dear)
                self._on_plan(reduced.tree(reduced.planned))
                self._on_bound(min(self.bound, self.dropped_bound))
        self._move_to(simplify(self.reduced))
        self.bound = max(self.bound, self.reduced.base)
        self.listed = self.reduced.planned | _nearest_links(self.reduced)

    def relax(self) -> None:
        """Prepare what is left for a solver."""
        self._start()
        with suppress(Stopped):
            while not self.proved and not self._stop() and self._make_pass(MARGIN_LINKS):
                pass

    def branch_and_cut(self, spare_cores: int = 0) -> None:
        self.thin_out(margin_links=0, spare_cores=spare_cores)
        self._start()
        with suppress(Stopped):
            while not self.proved and not self._stop() and self._make_pass(margin_links=0):
                if len(self.listed) <= NEARLY_ALL * self.listed.sum():
                    break
            if not self.proved and not self._stop():
                self._branch(spare_cores)

    def _start(self) -> None:
        self._on_bound(min(self.bound, self.dropped_bound))
        self._try_plan(self.reduced.planned[self.listed])

    @property
    def proved(self) -> bool:
        return self.reduced.part_count == 1

    @property
    def left(self) -> Tightened:
        return Tightened(self.reduced, self.cuts + self.untried, self.dropped_bound)

    @property
    def _known_excess(self) -> float:
        return self.reduced.excess(self.reduced.planned)

    @property
    def _typical_link(self) -> float:
        return float(np.median(self.reduced.extras[self.reduced.planned].sum(axis=1)))

    @property
    def _gap(self) -> float:
        return self.reduced.base + self._known_excess - self.bound

    def _make_pass(self, margin_links: float) -> bool:
        """True if another pass is worth making."""
        gap, size = self._gap, len(self.reduced.links)
        if clusters := Clusters.far_apart(self.reduced):
            self.listed |= clusters.nearest_links(self.reduced)
        short = Layout(self.reduced.keeping(self.listed))
        fractional = self._add_cuts(self._relax(short, clusters), clusters)
        if fractional is None:
            return False
        for plan in rounded_plans(short, fractional):
            self._try_plan(plan)

        full = Layout(self.reduced)
        bounds = price(full, self.listed, fractional, self._stop)
        lost_to_pricing = fractional.excess - bounds.overall
        bounds = bounds.rounded_up(Tallies.of(full))
        self.bound = max(self.bound, self.reduced.base + bounds.overall)
        relaxation_gap = self._known_excess - fractional.excess
        widened = self._widen(full, bounds)
        self._shrink(full, bounds, margin_links)
        self.bound = max(self.bound, self.reduced.base)
        self._on_bound(min(self.bound, self.dropped_bound))
        logger.debug(
            "plan %.8g, relaxation %.8g, bound %.8g, %d parts, %d of %d links listed, %d cuts",
            *(self.bound + self._gap, short.reduced.base + fractional.excess, self.bound),
            self.reduced.part_count,
            *(self.listed.sum(), len(self.listed), len(self.cuts)),
        )
        return (
            (widened and lost_to_pricing > WORTHWHILE * relaxation_gap)
            or (gap > NOT_WORTH_FINDING * self._known_excess and self._gap < (1 - WORTHWHILE) * gap)
            or len(self.reduced.links) < (1 - WORTHWHILE) * size
        )

    def _branch(self, spare_cores: int) -> None:
        """Search all the links that are left."""
        reduced = self.reduced
        layout = Layout(reduced)
        branching = Branching(
            self._relax(layout, tallies=Tallies.of(layout)), 1 - NOT_WORTH_FINDING
        )
        with SpareCores(spare_cores) as spare:
            search, is_going = Lending(branching, spare), True
            while is_going and not search.is_complete:
                is_going = search.step()
                if branching.best is not self.reduced.planned:
                    self.reduced = replace(reduced, planned=branching.best)
                    self.listed |= branching.best
                    self._on_plan(reduced.tree(branching.best))
                self._on_bound(min(reduced.base + search.bound, self.dropped_bound))
        logger.debug("%d branches in this process", branching.nodes)
        if search.is_complete and search.bound >= (1 - NOT_WORTH_FINDING) * self._known_excess:
            self.dropped_bound = min(self.dropped_bound, reduced.base + search.bound)
            self._move_to(simplify(self.reduced.keeping(self.reduced.planned)))
            self.listed = self.reduced.planned.copy()

    def _move_to(self, reduced: Reduced) -> None:
        self.reduced = reduced
        self._on_plan(reduced.tree(reduced.planned))
        self.cuts, self.untried = (
            [carried for cut in cuts if (carried := cut.carried_to(reduced))]
            for cuts in (self.cuts, self.untried)
        )

    def _relax(
        self, layout: Layout, clusters: Clusters | None = None, tallies: Tallies = NO_TALLIES
    ) -> Relaxation:
        loose = clusters.links_between(layout.reduced) if clusters else None
        relaxation = Relaxation(
            layout, self._known_excess, self._stop, loose, tallies, self._has_many_cuts
        )
        relaxation.add(self.cuts + self.untried)
        if self.basis is not None:
            relaxation.start_from(self.basis, len(self.cuts))
        return relaxation

    def _add_cuts(self, relaxation: Relaxation, clusters: Clusters | None) -> Fractional | None:
        layout = relaxation.layout
        fractional = None
        found: list[Cut] = []
        for _ in range(ROUNDS_PER_PASS):
            relaxation.drop_slack_cuts()
            relaxation.add(found)
            solved = relaxation.solve()
            if solved is None or solved is OUT_OF_REACH:
                break
            fractional = solved
            point = layout, solved.levels, solved.arcs, self._stop
            found = clusters.violated_cuts(*point) if clusters else []
            found = found or separation.violated_cuts(*point)
            if not found:
                break
        if fractional is not None:
            self.basis, self.cuts, self.untried = relaxation.basis(), relaxation.tight_cuts(), found
        return fractional

    def _try_plan(self, among_listed: Bools) -> None:
        plan = np.zeros_like(self.listed)
        plan[self.listed] = swap_links(self.reduced.keeping(self.listed), among_listed, self._stop)
        if self.reduced.excess(plan) < self._known_excess:
            self.reduced = replace(self.reduced, planned=plan)
        self._on_plan(self.reduced.tree(self.reduced.planned))

    def _widen(self, full: Layout, bounds: Bounds) -> bool:
        """List each node's most tempting omitted links. False if there is none."""
        arcs = np.flatnonzero(bounds.tempting > NOT_WORTH_FINDING * self._known_excess / 100)
        arcs = arcs[np.lexsort((-bounds.tempting[arcs], full.tail[arcs]))]
        self.listed[arcs[places(full.tail[arcs]) < TEMPTING_LINKS] // 2] = True
        return len(arcs) > 0

    def _shrink(self, full: Layout, bounds: Bounds, margin_links: float) -> None:
        """Drop the links, and the low powers, that no better plan than the known one has."""
        before = self.reduced
        too_dear = self._known_excess * (1 - NOT_WORTH_FINDING) + margin_links * self._typical_link
        self.dropped_bound = min(self.dropped_bound, before.base + too_dear)

        floors = before.floors.copy()
        needed = bounds.below_level >= too_dear
        np.maximum.at(floors, full.level_node[needed], full.level_power[needed])
        known_powers = trees.largest_at_each_node(
            len(floors), before.links[before.planned], before.powers[before.planned]
        )
        floors = np.minimum(floors, np.maximum(known_powers, before.floors))
        kept = (bounds.with_link < too_dear) | before.planned
        self._move_to(simplify_ties(replace(before, floors=floors).keeping(kept), self._stop))
        is_left = np.isin(before.keys, self.reduced.keys)
        self.listed = self.listed[is_left] | self.reduced.planned


def _nearest_links(reduced: Reduced) -> Bools:
    layout = Layout(reduced)
    starts = layout.first_arc[:-1]
    ends = np.minimum(starts + NEAREST_LINKS, layout.first_arc[1:])
    nearest = np.zeros(len(reduced.links), dtype=bool)
    nearest[layout.arcs_by_tail[ranges(starts, ends)] // 2] = True
    return nearest
