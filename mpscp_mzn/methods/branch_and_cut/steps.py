"""The relaxation and our own branching, as steps."""

from __future__ import annotations

from mpscp_mzn.methods.branch_and_cut.tighten import Tightening
from mpscp_mzn.methods.reduce.steps import reduced_network
from mpscp_mzn.methods.work import Work


def relax(work: Work) -> None:
    """Raise the bound by cuts, and drop links by their prices, but leave the solver a choice."""
    if tightening := work.shared(tightening_of):
        with work.best.presolving():
            tightening.thin_out(spare_cores=work.options.cores - 1)
            tightening.relax()


def branch_and_cut(work: Work) -> None:
    if tightening := work.shared(tightening_of):
        with work.best.presolving():
            tightening.branch_and_cut(work.spare_cores)


def tightening_of(work: Work) -> Tightening | None:
    """None if time ran out first."""
    if (reduced := work.shared(reduced_network)) is None:
        return None
    return Tightening(
        reduced,
        stop=work.should_stop,
        on_plan=lambda tree: work.best.offer_plan(tree, "heuristic"),
        on_bound=lambda bound: work.best.offer_bound(bound, "presolve"),
    )
