"""The relaxation and our own branching, as steps."""

from __future__ import annotations

from mpscp_mzn.methods.branch_and_cut.tighten import Tightening
from mpscp_mzn.methods.reduce.steps import reduced_network
from mpscp_mzn.methods.work import Work

# Presolve leaves the solver this share of the time, or these seconds if that is less.
SOLVER_SHARE, SOLVER_SECONDS = 0.25, 15


def relax(work: Work) -> None:
    """Raise the bound by cuts, and drop links by their prices, for as long as that pays."""
    if tightening := work.shared(tightening_of):
        with work.best.presolving():
            tightening.relax(will_branch=False)


def branch_and_cut(work: Work) -> None:
    """`relax`, and then search all the links that are left."""
    if tightening := work.shared(tightening_of):
        with work.best.presolving():
            tightening.relax(will_branch=True)
            tightening.branch()


def tightening_of(work: Work) -> Tightening | None:
    """None if time ran out first."""
    if (reduced := work.shared(reduced_network)) is None:
        return None
    best, clock = work.best, work.clock
    reserve = min(SOLVER_SHARE * clock.remaining, SOLVER_SECONDS)
    return Tightening(
        reduced,
        stop=lambda: best.finished or clock.remaining <= reserve,
        on_plan=lambda tree: best.offer_plan(tree, "heuristic"),
        on_bound=lambda bound: best.offer_bound(bound, "presolve"),
    )
