"""The stages of the local method: link swaps, a lower bound, then exact windows."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext

import numpy as np

from mpscp_mzn.base import dask_pool
from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.base.cores import available_cores
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.best_so_far import BestSoFar
from mpscp_mzn.methods.local import coarse, workers
from mpscp_mzn.methods.local.lagrangian import lagrangian_bounds
from mpscp_mzn.methods.local.shortlist import NEAR_LINKS, Shortlist, shortlist
from mpscp_mzn.methods.local.windows import Windows
from mpscp_mzn.methods.reduce.candidates import first_at_each_spot
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.options.solving import SolveOptions

# An update should be quick, so it settles for a looser bound.
BOUND_STEPS, BOUND_STEPS_IN_AN_UPDATE = 1500, 100
# The most that the bound gets of the time that is left.
BOUND_SHARE = 0.35
# Starting a worker takes as long as solving a few windows.
NODES_PER_WORKER = 75
# Checking and writing a large plan takes seconds, which belong within the time limit.
SECONDS_TO_WRITE_A_NODE = 5e-5


class LocalMethod:
    """Works on the network without its twins, which need no power of their own."""

    def __init__(self, search: BestSoFar, options: SolveOptions, minimum_tree: Ints) -> None:
        self._search, self._options = search, options
        whole = search.network
        self._reserve = min(SECONDS_TO_WRITE_A_NODE * len(whole), search.clock.remaining / 4)
        twin_of = first_at_each_spot(whole)
        self._senders, self._number = np.unique(twin_of, return_inverse=True)
        twins = np.flatnonzero(twin_of != np.arange(len(whole)))
        self._twin_links = np.column_stack([twin_of[twins], twins])
        self._network = whole.part(self._senders) if len(twins) else whole
        self._minimum_tree = self._without_twins(minimum_tree)

    def run(self, disturbed: Ints | None = None) -> None:
        """Improve the search's plan everywhere, or only around the nodes that were disturbed."""
        if len(self._network) == 1 or self._search.finished:
            return
        around = None if disturbed is None else np.unique(self._number[disturbed])
        address = self._options.scheduler
        # Connect first, so that a wrong address is found before any work is done.
        with nullcontext() if address is None else dask_pool.connect(address) as connection:
            near = shortlist(self._network, self._minimum_tree, NEAR_LINKS)
            if self._stop():
                return
            tree = self._swap(self._without_twins(self._search.tree), near, around)
            self._bound(BOUND_STEPS if around is None else BOUND_STEPS_IN_AN_UPDATE)
            nodes = len(self._network) if around is None else len(around)
            if nodes and not self._stop():
                with self._workers(connection, nodes) as solving:
                    self._solve_windows(tree, near, around, solving)

    def _stop(self) -> bool:
        search = self._search
        return search.finished or search.proved or search.clock.remaining <= self._reserve

    def _swap(self, tree: Ints, near: Shortlist, around: Ints | None) -> Ints:
        self._search.enter("link swaps")
        count, links = len(self._network), near.links
        if around is not None:
            links = links[np.isin(links, around).any(axis=1)]
        links = trees.distinct_links(count, np.vstack([links, tree]))
        planned = np.zeros(len(links), dtype=bool)
        planned[np.searchsorted(link_keys(count, links), link_keys(count, tree))] = True
        problem = Reduced(
            floors=np.zeros(count),
            fixed=trees.as_links([]),
            links=links,
            powers=self._network.power(links, links[:, ::-1]),
            planned=planned,
            root=0,
        )
        tree = problem.tree(swap_links(problem, problem.planned, self._stop))
        self._offer(tree)
        return tree

    def _bound(self, steps: int) -> None:
        search, network = self._search, self._network
        search.enter("lower bound")
        started, seconds = search.clock.elapsed, BOUND_SHARE * search.clock.remaining

        def share_of_time() -> float:
            return 1.0 if self._stop() else (search.clock.elapsed - started) / seconds

        if not self._stop() and coarse.is_promising(network, self._minimum_tree):
            bound = coarse.coarse_bound(network, lambda: share_of_time() >= 1)
            search.offer_bound(bound, "coarse network")
        if len(network) > coarse.GROUPS and share_of_time() < 1:
            for bound in lagrangian_bounds(network, self._minimum_tree, steps, share_of_time):
                search.offer_bound(bound, "Lagrangian")

    def _solve_windows(
        self, tree: Ints, near: Shortlist, around: Ints | None, solving: workers.Workers
    ) -> None:
        search, statistics = self._search, self._search.statistics
        search.enter("windows")
        started, statistics.threads = search.clock.elapsed, solving.count
        windows = Windows(self._network, tree, near.links, self._options.window)
        for step in windows.improve(solving, self._stop, around):
            statistics.rounds, statistics.windows = step.rounds, step.windows
            statistics.solve_seconds = search.clock.elapsed - started
            if step.has_improved:
                self._offer(step.tree)

    def _workers(
        self, connection: dask_pool.Cluster | None, nodes: int
    ) -> AbstractContextManager[workers.Workers]:
        if connection is not None:
            self._search.enter("waiting for a Dask worker")
            return nullcontext(workers.on_cluster(connection, self._stop))
        cores = self._options.threads or available_cores()
        return workers.in_processes(max(1, min(cores, nodes // NODES_PER_WORKER)))

    def _without_twins(self, tree: Ints) -> Ints:
        links = self._number[tree]
        return np.asarray(links[trees.forest_among(len(self._network), links)])

    def _offer(self, tree: Ints) -> None:
        self._search.offer_plan(np.vstack([self._senders[tree], self._twin_links]), "heuristic")
