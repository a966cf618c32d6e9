"""The steps of the local method: link swaps, lower bounds, and exact windows."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np

from mpscp_mzn.base.stopping import Stopped
from mpscp_mzn.graphs import trees
from mpscp_mzn.graphs.keys import link_keys
from mpscp_mzn.methods.local import coarse
from mpscp_mzn.methods.local.cut_bound.rounds import CutBound
from mpscp_mzn.methods.local.lagrangian import lagrangian_bounds
from mpscp_mzn.methods.local.twinless import Twinless
from mpscp_mzn.methods.local.windows import Windows
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.methods.work import Work
from mpscp_mzn.options.solving import WINDOW_SOLVER

# The Lagrangian bound gets its full run only where the cuts do poorly.
FIRST_BOUND_STEPS, BOUND_STEPS = 100, 1500
# The most that a stage gets of the time that is left.
BOUND_SHARE, CUTS_SHARE = 0.35, 0.75
GROUPS_SHARE_BEFORE_A_SEARCH, WINDOWS_SHARE_BEFORE_A_SEARCH = 0.03, 0.1
# The cuts have stalled once so many rounds close less than this share of their gap.
ROUNDS_TO_STALL, ROUNDS_TO_GIVE_UP, STALLED = 4, 12, 0.05
# Their bound is poor on any network before this many.
ROUNDS_TO_SHOW = 3
# Below this gap, the exact search finds what windows would.
GAP_FOR_WINDOWS = 0.002
# Starting a worker takes as long as solving a few windows.
NODES_PER_WORKER = 75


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
    local = work.shared(Twinless)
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


def first_bound(work: Work) -> None:
    local = work.shared(Twinless)
    if not local.stop() and "first bound" not in local.done and len(local.network) > coarse.GROUPS:
        local.done.add("first bound")
        _lagrangian(work, FIRST_BOUND_STEPS)


def bound_by_groups(work: Work, share: float = BOUND_SHARE) -> None:
    local = work.shared(Twinless)
    if local.stop() or "groups" in local.done or not local.has_few_long_links:
        return
    work.best.enter("lower bound")
    stop = local.stop_after(share)
    # An update keeps to few changes, even where the optimum is at hand.
    on_plan = local.offer if local.around is None else lambda tree: None
    work.best.offer_bound(coarse.coarse_bound(local.network, stop, on_plan), "coarse network")
    if not stop():
        local.done.add("groups")


def raise_by_cuts(work: Work, patience: int = ROUNDS_TO_STALL, share: float = CUTS_SHARE) -> None:
    """Goes on from where it left off. It gets less time while another bound is better."""
    local, best = work.shared(Twinless), work.best
    if local.stop() or local.around is not None or best.is_optimal:
        return
    best.enter("cuts")
    is_late, has_had_its_chance = local.stop_after(share), local.stop_after(BOUND_SHARE)
    cuts = work.shared(cut_bound)

    def is_through() -> bool:
        before = cuts.bounds[-1 - patience] if len(cuts.bounds) > patience else None
        has_stalled = before is not None and cuts.bound - before <= STALLED * (best.total - before)
        # Between clusters, countless unlisted links tempt, and the bound stays below 0 for long.
        is_lost = local.has_few_long_links and len(cuts.bounds) >= ROUNDS_TO_SHOW and cuts.bound < 0
        return has_stalled or is_lost or best.is_optimal or not cuts.can_go_on

    def stop() -> bool:
        if len(cuts.bounds) < ROUNDS_TO_SHOW:
            return local.stop()
        return is_late() or (cuts.bound < best.bound and has_had_its_chance())

    if is_through():
        return
    with local.workers(cuts.piece_count) as workers, suppress(Stopped):
        best.enter("cuts")
        best.statistics.threads = max(workers.count, best.statistics.threads or 1)
        while not is_through():
            cuts.make_round(workers, stop)


def solve_windows(work: Work, share: float = 1) -> None:
    local, statistics = work.shared(Twinless), work.best.statistics
    nodes = len(local.network if local.around is None else local.around)
    if not nodes or local.stop() or "windows" in local.done:
        return
    stop = local.stop_after(share)
    with local.workers(nodes // NODES_PER_WORKER) as solving:
        work.best.enter("windows")
        started, statistics.threads = work.clock.elapsed, solving.count
        windows = Windows(local.network, local.tree, local.near.links, work.options.window)
        for batch in windows.improve(solving, stop, local.around):
            statistics.rounds, statistics.windows = batch.rounds, batch.windows
            statistics.solve_seconds = work.clock.elapsed - started
            if batch.has_improved:
                local.offer(batch.tree)
    if not stop():
        local.done.add("windows")


def last_bound(work: Work) -> None:
    """Spend what time is left on whichever bound still rises."""
    local, best = work.shared(Twinless), work.best
    if local.stop() or local.around is not None:
        return
    if best.bound_from != "cuts" and len(local.network) > coarse.GROUPS:
        _lagrangian(work, BOUND_STEPS)
    last_cuts(work)


def last_cuts(work: Work) -> None:
    raise_by_cuts(work, ROUNDS_TO_GIVE_UP, share=1)


def head_start(work: Work) -> None:
    """What pays before an exact search."""
    swap(work)
    first_bound(work)
    raise_by_cuts(work)
    if work.best.bound_from != "cuts":
        # A few long links may be the cause, and the search is best at those.
        bound_by_groups(work, GROUPS_SHARE_BEFORE_A_SEARCH)
        return
    if work.best.gap > GAP_FOR_WINDOWS:
        solve_windows(work, WINDOWS_SHARE_BEFORE_A_SEARCH)
    raise_by_cuts(work, share=1)


def cut_bound(work: Work) -> CutBound:
    local, best = work.shared(Twinless), work.best
    on_bound = partial(best.offer_bound, source="cuts")
    return CutBound(local.network, local.minimum_tree, local.offer, on_bound, local.gateways)


def _lagrangian(work: Work, steps: int) -> None:
    local, clock = work.shared(Twinless), work.clock
    work.best.enter("lower bound")
    started, seconds = clock.elapsed, BOUND_SHARE * clock.remaining

    def share_of_time() -> float:
        return 1.0 if local.stop() else (clock.elapsed - started) / seconds

    for found in lagrangian_bounds(local.network, local.minimum_tree, steps, share_of_time):
        work.best.offer_bound(found, "Lagrangian")
