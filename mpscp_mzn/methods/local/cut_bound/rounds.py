"""Each round moves the prices, turns them into a bound, rounds plans, and adds links and cuts."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.base.stopping import Stop, until
from mpscp_mzn.base.workers import Workers
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.branch_and_cut.relaxation import OUT_OF_REACH
from mpscp_mzn.methods.branch_and_cut.rounding import rounded_plans
from mpscp_mzn.methods.local.cut_bound import sets
from mpscp_mzn.methods.local.cut_bound.listed import Listed
from mpscp_mzn.methods.local.cut_bound.picks import Picks
from mpscp_mzn.methods.local.cut_bound.pool import Pool, matrix_of
from mpscp_mzn.methods.local.cut_bound.reach import Reach
from mpscp_mzn.methods.local.shortlist import shortlist
from mpscp_mzn.methods.reduce.candidates import merge_near_ties
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.problem.network import Network

logger = logging.getLogger(__name__)

NEAREST_LINKS = 4
STEPS, RESTARTS = 100, 2
NO_GATEWAYS = np.empty(0, dtype=np.intp)


class CutBound:
    def __init__(
        self,
        network: Network,
        minimum_tree: Ints,
        on_plan: Callable[[Ints], object],
        on_bound: Callable[[float], object],
        gateways: Ints = NO_GATEWAYS,
    ) -> None:
        """Its plans join the gateways by cables, which cost nothing."""
        self._on_plan, self._on_bound = on_plan, on_bound
        self.best: Picks | None = None
        self.bounds: list[float] = []
        """The best one after each round."""
        self._network, self._reach = network, Reach(network)
        self._random = np.random.default_rng(0)
        reduced = _contracted(network, minimum_tree, gateways)
        on_bound(reduced.base)
        tree = reduced.links[reduced.planned]
        rising = np.argsort(reduced.powers[reduced.planned].sum(axis=1), kind="stable")
        groups, root_part = sets.kruskal_sets(reduced.part_count, reduced.part[tree[rising]])
        reduced = replace(reduced, root=int(np.argmax(reduced.part == root_part)))
        shape = reduced.part_count, len(network)
        self._members = matrix_of(reduced.part, np.arange(len(network)), shape)
        self.listed = Listed(reduced, Pool.directed(groups @ self._members))

    @property
    def bound(self) -> float:
        return -math.inf if self.best is None else self.best.bound

    @property
    def can_go_on(self) -> bool:
        return self.listed.layout.arc_count > 0 and not self.listed.is_too_large

    @property
    def piece_count(self) -> int:
        return sets.piece_count(self.listed.layout.reduced)

    def make_round(self, workers: Workers, stop: Stop) -> None:
        """Raises Stopped if it is cut short, and can then be called again."""
        listed = self.listed
        for _ in range(RESTARTS):
            listed.improve(STEPS, stop)
        layout, levels, arcs = listed.layout, listed.levels, listed.arcs
        pieces = until(stop, sets.pieces(layout, levels, arcs, self._random))
        collect = workers.start([piece.broken_sets for piece in pieces])

        picks = Picks(listed, self._reach, stop)
        if picks.bound > self.bound:
            self.best = picks
            self._on_bound(picks.bound)
        point = replace(OUT_OF_REACH, levels=levels, arcs=arcs)
        for plan in until(stop, rounded_plans(layout, point)):
            self._on_plan(layout.reduced.tree(swap_links(layout.reduced, plan, stop)))

        found = [*until(stop, collect(stop)), sets.closed_sets(layout, arcs)]
        inside = [each @ self._members for each in found] + [listed.cuts.inside]
        tried = Pool.directed(sparse.vstack(inside, format="csr"))
        tried = tried.keeping(np.unique(tried.fingerprints(), return_index=True)[1])
        cuts, sides = tried.tightest(layout, levels, arcs)
        listed.add_cuts(cuts.keeping(sides < sets.BROKEN))
        links = picks.tempting
        listed.add_links(links, self._network.power(links, links[:, ::-1]))
        self.bounds.append(self.bound)
        logger.debug(
            "bound %.8g, %d links listed, %d cuts", picks.bound, len(arcs) // 2, len(listed.cuts)
        )


def _contracted(network: Network, minimum_tree: Ints, gateways: Ints) -> Reduced:
    """Each node pays for its cheapest link. Links within those floors cost nothing more."""
    count, near = len(network), shortlist(network, minimum_tree, NEAREST_LINKS)
    links, powers = near.links, merge_near_ties(near.powers)
    floors = near.beyond.copy()
    np.minimum.at(floors, links.ravel(), powers.ravel())
    if len(gateways) > 1:
        floors[gateways] = 0
    free = np.vstack([trees.chain(gateways), links[(powers <= floors[links]).all(axis=1)]])
    in_tree = np.isin(link_keys(count, links), link_keys(count, minimum_tree))
    reduced = Reduced(floors, free[trees.forest_among(count, free)], links, powers, in_tree, 0)
    reduced = reduced.keeping(np.not_equal(*reduced.part[links].T))
    rising = np.lexsort((reduced.powers.sum(axis=1), ~reduced.planned))
    return replace(reduced, planned=reduced.spanning(rising))
