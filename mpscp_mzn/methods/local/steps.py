"""The steps of the local method: link swaps, a lower bound, then exact windows."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext

import numpy as np

from mpscp_mzn.base import dask_pool
from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.base.cores import available_cores
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.local import coarse, workers
from mpscp_mzn.methods.local.lagrangian import lagrangian_bounds
from mpscp_mzn.methods.local.shortlist import NEAR_LINKS, shortlist
from mpscp_mzn.methods.local.windows import Windows
from mpscp_mzn.methods.reduce.candidates import first_at_each_spot
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.methods.work import Work
from mpscp_mzn.options.solving import WINDOW_SOLVER

# An update should be quick, so it settles for a looser bound.
BOUND_STEPS, BOUND_STEPS_IN_AN_UPDATE = 1500, 100
# The most that the bound gets of the time that is left.
BOUND_SHARE = 0.35
# Starting a worker takes as long as solving a few windows.
NODES_PER_WORKER = 75
# Checking and writing a large plan takes seconds, which belong within the time limit.
SECONDS_TO_WRITE_A_NODE = 5e-5


def begin(work: Work) -> None:
    """Say which options have no effect here."""
    best, options = work.best, work.options
    if (options.solver or WINDOW_SOLVER).lower() != WINDOW_SOLVER:
        best.note(
            f"The local method solves its windows on {WINDOW_SOLVER}, without MiniZinc, so "
            f"{best.solver} did not run. --method exact would use it."
        )
    if options.keep is not None:
        best.note("The local method gives MiniZinc no model, so there is nothing to --keep.")
    work.method, best.solver = "local", WINDOW_SOLVER
    best.enter("local method")


def swap(work: Work) -> None:
    local = work.shared(_Twinless)
    if local.stop():
        return
    work.best.enter("link swaps")
    count, links = len(local.network), local.near.links
    if local.around is not None:
        links = links[np.isin(links, local.around).any(axis=1)]
    links = trees.distinct_links(count, np.vstack([links, local.tree]))
    planned = np.zeros(len(links), dtype=bool)
    planned[np.searchsorted(link_keys(count, links), link_keys(count, local.tree))] = True
    problem = Reduced(
        floors=np.zeros(count),
        fixed=trees.as_links([]),
        links=links,
        powers=local.network.power(links, links[:, ::-1]),
        planned=planned,
        root=0,
    )
    local.offer(problem.tree(swap_links(problem, problem.planned, local.stop)))


def bound(work: Work) -> None:
    local, best, clock = work.shared(_Twinless), work.best, work.clock
    if local.stop():
        return
    best.enter("lower bound")
    network, started, seconds = local.network, clock.elapsed, BOUND_SHARE * clock.remaining

    def share_of_time() -> float:
        return 1.0 if local.stop() else (clock.elapsed - started) / seconds

    if coarse.is_promising(network, local.minimum_tree):
        # An update keeps to few changes, even where the optimum is at hand.
        on_plan = local.offer if local.around is None else lambda tree: None
        found = coarse.coarse_bound(network, lambda: share_of_time() >= 1, on_plan)
        best.offer_bound(found, "coarse network")
    if len(network) > coarse.GROUPS and share_of_time() < 1:
        steps = BOUND_STEPS if local.around is None else BOUND_STEPS_IN_AN_UPDATE
        for found in lagrangian_bounds(network, local.minimum_tree, steps, share_of_time):
            best.offer_bound(found, "Lagrangian")


def solve_windows(work: Work) -> None:
    local, statistics = work.shared(_Twinless), work.best.statistics
    nodes = len(local.network if local.around is None else local.around)
    if not nodes or local.stop():
        return
    with _workers(work, local, nodes) as solving:
        work.best.enter("windows")
        started, statistics.threads = work.clock.elapsed, solving.count
        windows = Windows(local.network, local.tree, local.near.links, work.options.window)
        for batch in windows.improve(solving, local.stop, local.around):
            statistics.rounds, statistics.windows = batch.rounds, batch.windows
            statistics.solve_seconds = work.clock.elapsed - started
            if batch.has_improved:
                local.offer(batch.tree)


class _Twinless:
    """The network without its twins, which need no power of their own."""

    def __init__(self, work: Work) -> None:
        self._best, whole = work.best, work.network
        self._reserve = min(SECONDS_TO_WRITE_A_NODE * len(whole), work.clock.remaining / 4)
        twin_of = first_at_each_spot(whole)
        self._senders, self._number = np.unique(twin_of, return_inverse=True)
        twins = np.flatnonzero(twin_of != np.arange(len(whole)))
        self._twin_links = np.column_stack([twin_of[twins], twins])
        self.network = whole.part(self._senders) if len(twins) else whole
        self.minimum_tree = self._without_twins(work.minimum_tree)
        self.tree = self._without_twins(work.best.tree)
        earlier = work.earlier
        self.around = None if earlier is None else np.unique(self._number[earlier.disturbed])
        """In an update, the only nodes around which the plan may change."""
        self.cluster: dask_pool.Cluster | None = None
        if len(self.network) == 1 or work.best.finished:
            return
        # Connect first, so that a wrong address is found before any work is done.
        if (address := work.options.scheduler) is not None:
            self.cluster = work.resources.enter_context(dask_pool.connect(address))
        self.near = shortlist(self.network, self.minimum_tree, NEAR_LINKS)

    def stop(self) -> bool:
        best = self._best
        is_late = best.finished or best.clock.remaining <= self._reserve
        return is_late or best.proved or len(self.network) == 1

    def offer(self, tree: Ints) -> None:
        links = np.vstack([self._senders[tree], self._twin_links])
        if self._best.offer_plan(links, "heuristic") <= self._best.total:
            self.tree = tree

    def _without_twins(self, tree: Ints) -> Ints:
        links = self._number[tree]
        return np.asarray(links[trees.forest_among(len(self.network), links)])


def _workers(work: Work, local: _Twinless, nodes: int) -> AbstractContextManager[workers.Workers]:
    if local.cluster is not None:
        work.best.enter("waiting for a Dask worker")
        return nullcontext(workers.on_cluster(local.cluster, local.stop))
    cores = work.options.threads or available_cores()
    return workers.in_processes(max(1, min(cores, nodes // NODES_PER_WORKER)))
