"""Gives the exact search what the local method has found out."""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise

import numpy as np

from mpscp_mzn.base.stopping import Stopped
from mpscp_mzn.methods.branch_and_cut.cuts import Cut
from mpscp_mzn.methods.branch_and_cut.steps import tightening_of
from mpscp_mzn.methods.local.cut_bound.picks import Picks
from mpscp_mzn.methods.local.cut_bound.survivors import survivors
from mpscp_mzn.methods.local.steps import cut_bound
from mpscp_mzn.methods.local.twinless import Twinless
from mpscp_mzn.methods.reduce.candidates import TooManyLinksError
from mpscp_mzn.methods.reduce.steps import reduced_network
from mpscp_mzn.methods.work import Work

# The search holds about a cut for each part, with a cell for each node.
MOST_CELLS = 200_000_000
# With a wider gap the prices rule out little, and the search is quicker on its own short lists.
SIFTING_GAP = 0.005
# The search lists all that is left, up to this many times the links that the cuts were found on.
FEW_MORE_LINKS = 2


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
    if best.bound_from == "cuts" and best.gap <= SIFTING_GAP:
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
        if tightening := work.shared(tightening_of):
            is_few = len(reduced.links) <= FEW_MORE_LINKS * len(known.links)
            tightening.start_from(
                _cuts_of(picks, local), is_few | np.isin(reduced.keys, known.keys)
            )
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
