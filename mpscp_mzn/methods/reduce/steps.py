"""The safe reductions and a starting plan, as a step."""

from __future__ import annotations

from dataclasses import replace

from mpscp_mzn.methods.reduce.candidates import reduce_network
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced, simplify
from mpscp_mzn.methods.work import Work


def reduce(work: Work) -> None:
    """Raises TooManyLinksError if too much is left."""
    work.best.enter("presolve")
    work.shared(reduced_network)


def reduced_network(work: Work) -> Reduced | None:
    """None if time ran out first."""
    with work.best.presolving():
        reduced = reduce_network(work.network, work.best.tree, lambda: work.clock.remaining == 0)
        # The higher levels find a plan as good, and sooner.
        if reduced is not None and work.presolve == "reduce":
            planned = swap_links(reduced, reduced.planned, work.should_stop)
            reduced = simplify(replace(reduced, planned=planned))
            work.best.offer_plan(reduced.tree(reduced.planned), "heuristic")
            work.best.offer_bound(reduced.base, "presolve")
        return reduced
