"""The safe reductions, as a step."""

from __future__ import annotations

from mpscp_mzn.methods.reduce.candidates import reduce_network
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.methods.work import Work


def reduce(work: Work) -> None:
    """Raises TooManyLinksError if too much is left."""
    work.best.enter("presolve")
    work.shared(reduced_network)


def reduced_network(work: Work) -> Reduced | None:
    """None if time ran out first."""
    with work.best.presolving():
        return reduce_network(work.network, work.best.tree, lambda: work.clock.remaining == 0)
