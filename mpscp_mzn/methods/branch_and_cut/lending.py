"""Spreads a long search over the spare cores, by lending them open branches for a while.

Each branch is at all times either here or out on one loan, and counts for the bound wherever it
is. A loan that fails comes back as it went out.
"""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.base.workers import Collect, Workers
from mpscp_mzn.errors import SolverError
from mpscp_mzn.methods.branch_and_cut.basis import Basis
from mpscp_mzn.methods.branch_and_cut.branching import Branches, Branching
from mpscp_mzn.methods.branch_and_cut.cuts import Cut
from mpscp_mzn.methods.branch_and_cut.relaxation import Relaxation
from mpscp_mzn.methods.branch_and_cut.tallies import Tallies

logger = logging.getLogger(__name__)

# A worker takes about half of this to start.
SECONDS_ALONE = 1.0
# A loan lasts for this share of the search's time so far, which limits the wait for the last one.
LOAN_SHARE, LONGEST_LOAN = 0.25, 5.0


@dataclass(frozen=True)
class Loan:
    """Branches, and all that it takes to go on where the lender's relaxation stands."""

    branches: Branches
    basis: Basis
    cuts: list[Cut]
    tallies: Tallies
    has_many_cuts: bool
    worth_finding: float
    seconds: float

    def __call__(self, stop: Stop) -> Branches:
        """What is left of them. A dive is never cut short, since its branch would be lost."""
        layout, clock = self.basis.layout, Clock()
        known = layout.reduced.excess(self.branches.best)
        relaxation = Relaxation(
            layout, known, lambda: False, None, self.tallies, self.has_many_cuts
        )
        relaxation.add(self.cuts)
        relaxation.start_from(self.basis, len(self.cuts))
        branching = Branching(relaxation, self.worth_finding, self.branches)
        while not branching.is_complete and branching.dive():
            if stop() or clock.elapsed >= self.seconds:
                break
        return branching.give(one_in=1)


class Lending:
    def __init__(self, branching: Branching, spare: Workers) -> None:
        self._branching, self._spare, self._clock = branching, spare, Clock()
        self._most_loans = spare.count
        self._loans: list[tuple[Branches, Collect[Branches]]] = []

    @property
    def bound(self) -> float:
        return min(self._branching.bound, self._least_lent)

    @property
    def is_complete(self) -> bool:
        return self._branching.is_complete and self._least_lent >= self._branching.cutoff

    @property
    def _least_lent(self) -> float:
        return min((bound for lent, _ in self._loans for bound, _ in lent.open), default=math.inf)

    def step(self) -> bool:
        """A dive, or else a wait for a loan. False if the relaxation gave out."""
        branching, stop = self._branching, self._branching.relaxation.stop
        if branching.is_complete:
            self._take_back(self._loans.pop(0), stop)
            return not stop()
        if not branching.dive():
            return False
        loans, self._loans = self._loans, []
        for loan in loans:
            self._take_back(loan, lambda: True)
        if self._clock.elapsed >= SECONDS_ALONE:
            for sharers in range(self._most_loans - len(self._loans) + 1, 1, -1):
                self._lend(branching.give(one_in=sharers))
        return True

    def _lend(self, branches: Branches) -> None:
        if not branches.open:
            return
        relaxation = self._branching.relaxation
        loan = Loan(
            branches,
            relaxation.basis(),
            relaxation.tight_cuts(),
            relaxation.tallies,
            relaxation.has_many_cuts,
            self._branching.worth_finding,
            min(LOAN_SHARE * self._clock.elapsed, LONGEST_LOAN),
        )
        try:
            self._loans.append((branches, self._spare.start([loan])))
        except SolverError as error:
            self._go_on_alone(branches, error)

    def _take_back(self, loan: tuple[Branches, Collect[Branches]], stop: Stop) -> None:
        branches, collect = loan
        try:
            [left] = collect(stop)
        except SolverError as error:
            self._go_on_alone(branches, error)
            return
        if left is None:
            self._loans.append(loan)
        else:
            self._branching.take(left)

    def _go_on_alone(self, branches: Branches, error: SolverError) -> None:
        logger.debug("The search goes on without its workers. %s", error)
        self._most_loans = 0
        self._branching.take(branches)
