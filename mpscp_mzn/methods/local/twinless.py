"""The network that the local method works on, and what its steps share."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

import numpy as np

from mpscp_mzn.base import dask_pool, workers
from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.local import coarse
from mpscp_mzn.methods.local.shortlist import NEAR_LINKS, shortlist
from mpscp_mzn.methods.reduce.candidates import first_at_each_spot
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.methods.work import Work

# Checking and writing a large plan takes seconds, which belong within the time limit.
SECONDS_TO_WRITE_A_NODE = 5e-5


class Twinless:
    """The network without its twins, which need no power of their own."""

    def __init__(self, work: Work) -> None:
        self._best, whole = work.best, work.network
        self._cores = work.options.cores
        self._reserve = min(SECONDS_TO_WRITE_A_NODE * len(whole), work.clock.remaining / 4)
        twin_of = first_at_each_spot(whole)
        self.senders, self.number = np.unique(twin_of, return_inverse=True)
        twins = np.flatnonzero(twin_of != np.arange(len(whole)))
        self._twin_links = np.column_stack([twin_of[twins], twins])
        self.network = whole.part(self.senders) if len(twins) else whole
        self.gateways = np.unique(self.number[[] if work.rules is None else work.rules.is_gateway])
        self.minimum_tree = self._without_twins(work.minimum_tree)
        self.tree = self._without_twins(work.best.tree)
        earlier = None if work.options.method == "exact" else work.earlier
        self.around = None if earlier is None else np.unique(self.number[earlier.disturbed])
        """In an update, the only nodes around which the plan may change."""
        self.done: set[str] = set()
        """The stages that have run to their end."""
        self.cluster: dask_pool.Cluster | None = None
        if len(self.network) == 1 or work.best.finished:
            return
        # Connect first, so that a wrong address is found before any work is done.
        if (address := work.options.scheduler) is not None:
            self.cluster = work.resources.enter_context(dask_pool.connect(address))
        self.has_few_long_links = coarse.is_promising(self.network, self.minimum_tree)
        self.near = shortlist(self.network, self.minimum_tree, NEAR_LINKS)

    @property
    def is_late(self) -> bool:
        return self._best.finished or self._best.clock.remaining <= self._reserve

    def stop(self) -> bool:
        return self.is_late or self._best.proved or len(self.network) == 1

    def offer(self, tree: Ints) -> None:
        by_radio = tree[~np.isin(tree, self.gateways).all(axis=1)]
        links = np.vstack([self.senders[by_radio], self._twin_links])
        if self._best.offer_plan(links, "heuristic") <= self._best.total:
            self.tree = tree

    def stop_after(self, share: float) -> Stop:
        """Like `stop`, but also once this share of the time that is now left has passed."""
        clock = self._best.clock
        due = clock.elapsed + share * clock.remaining
        return lambda: self.stop() or clock.elapsed >= due

    def workers(self, most: int) -> AbstractContextManager[workers.Workers]:
        if self.cluster is not None:
            self._best.enter("waiting for a Dask worker")
            return nullcontext(workers.on_cluster(self.cluster, self.stop))
        return workers.in_processes(max(1, min(self._cores, most)))

    def with_twins(self, reduced: Reduced) -> Reduced:
        """The same problem in the whole network's numbering."""
        floors = np.zeros(len(self.number))
        floors[self.senders] = reduced.floors
        fixed = np.vstack([self.senders[reduced.fixed], self._twin_links])
        links, root = self.senders[reduced.links], int(self.senders[reduced.root])
        return replace(reduced, floors=floors, fixed=fixed, links=links, root=root)

    def _without_twins(self, tree: Ints) -> Ints:
        links = self.number[tree]
        return np.asarray(links[trees.forest_among(len(self.network), links)])
