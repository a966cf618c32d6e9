"""Gives the exact search what the local method has found out."""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from mpscp_mzn.base.stopping import Stopped
from mpscp_mzn.methods.branch_and_cut.cuts import Cut
from mpscp_mzn.methods.branch_and_cut.relaxation import STEEPEST_EDGE, Relaxation
from mpscp_mzn.methods.branch_and_cut.steps import tightening_of
from mpscp_mzn.methods.branch_and_cut.tighten import Tightening
from mpscp_mzn.methods.local.cut_bound.picks import Picks
from mpscp_mzn.methods.local.cut_bound.survivors import survivors
from mpscp_mzn.methods.local.steps import cut_bound
from mpscp_mzn.methods.local.twinless import Twinless
from mpscp_mzn.methods.reduce.candidates import TooManyLinksError
from mpscp_mzn.methods.reduce.reduced import Reduced
from mpscp_mzn.methods.reduce.steps import reduced_network
from mpscp_mzn.methods.work import Work

# The search holds about a cut for each part, with a cell for each node.
MOST_CELLS = 200_000_000
# With a wider gap the prices rule out little, and the search is quicker on its own short lists.
SIFTING_GAP = 0.005
# The search lists all that is left, up to this many times the links that the cuts were found on.
FEW_MORE_LINKS = 2


class _FromCuts(Tightening):
    """Starts from cuts that are nearly all it needs, on links that prices have sifted already."""

    def __init__(self, work: Work, reduced: Reduced, cuts: list[Cut], known: Reduced) -> None:
        super().__init__(
            reduced,
            stop=work.should_stop,
            on_plan=lambda tree: work.best.offer_plan(tree, "heuristic"),
            on_bound=lambda bound: work.best.offer_bound(bound, "presolve"),
        )
        self.untried = [carried for cut in cuts if (carried := cut.carried_to(reduced))]
        is_few = len(reduced.links) <= FEW_MORE_LINKS * len(known.links)
        self.listed = is_few | reduced.planned | np.isin(reduced.keys, known.keys)

    def _relax(self, *arguments: Any, **keywords: Any) -> Relaxation:
        """On so many cuts at once, the cheaper rule takes several times as long."""
        relaxation = super()._relax(*arguments, **keywords)
        relaxation._highs.setOptionValue("simplex_dual_edge_weight_strategy", STEEPEST_EDGE)
        return relaxation


def hand_over(work: Work) -> bool:
    """False if the run is over. Raises TooManyLinksError if too much is left for the search."""
    local, best, options = work.shared(Twinless), work.best, work.options
    is_solver_wanted = work.presolve != "full" or options.keep is not None
    if local.is_late and not best.proved:
        return False
    if local.is_late or (best.proved and not is_solver_wanted):
        _turn_to_the_search(work)
        return False
    reduced = picks = None
    if best.bound_from == "cuts" and best.gap <= SIFTING_GAP and work.presolve != "reduce":
        picks = work.shared(cut_bound).best
    if picks is not None:
        with suppress(Stopped):
            reduced = survivors(local.network, picks, local.tree, lambda: local.is_late)
    parts = len(local.network) if reduced is None else reduced.part_count
    if local.is_late:
        return False
    if parts * len(work.network) > MOST_CELLS:
        raise TooManyLinksError
    if reduced is not None and picks is not None:
        reduced, known = map(local.with_twins, (reduced, picks.layout.reduced))
        work.provide(reduced_network, reduced)
        work.provide(tightening_of, _FromCuts(work, reduced, _cuts_of(picks, local), known))
    if not is_solver_wanted:
        # What our own search cannot finish from here is too large for a solver's last turn.
        work.reserve = 0
    _turn_to_the_search(work)
    return True


def _turn_to_the_search(work: Work) -> None:
    """From here on, `solve_seconds` is the MiniZinc solver's and not the windows'."""
    work.method, work.best.statistics.solve_seconds = "exact", None


def _cuts_of(picks: Picks, local: Twinless) -> list[Cut]:
    inside, thresholds = picks.cuts.inside.astype(bool).toarray(), picks.cuts.thresholds
    return [
        Cut(row[local.number], local.senders[thresholds.indices[a:b]], thresholds.data[a:b])
        for row, (a, b) in zip(inside, pairwise(thresholds.indptr), strict=True)
    ]
