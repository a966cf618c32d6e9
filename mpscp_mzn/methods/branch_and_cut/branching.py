"""Branch and cut on the levels, which closes the small gap that the relaxation leaves.

It runs here, on the warm relaxation, because a solver behind MiniZinc cannot ask for more cuts.
"""

from __future__ import annotations

import heapq
import math
from itertools import count

import numpy as np

from mpscp_mzn.base.arrays import Bools
from mpscp_mzn.methods.branch_and_cut.relaxation import OUT_OF_REACH, Fractional, Relaxation
from mpscp_mzn.methods.branch_and_cut.rounding import rounded_plans
from mpscp_mzn.methods.branch_and_cut.separation import violated_cuts

WHOLE = 1e-6
# After this many rounds of cuts in one branch, split it if possible. Drop no more cuts either,
# since they could come and go for ever.
CUT_ROUNDS = 50

Settled = dict[int, int]
"""The levels that a branch holds at 0 or 1."""


class Branching:
    """Once each level is 0 or 1 and no cut is broken, the levels connect the network.

    A branch is cut off only by a bound that is worked out from the duals, not on HiGHS's word.
    """

    def __init__(self, relaxation: Relaxation, worth_finding: float) -> None:
        """Only plans that cost less than that share of the best one are looked for."""
        self._relaxation, self._worth_finding = relaxation, worth_finding
        self._reduced = relaxation.layout.reduced
        self.best: Bools = self._reduced.planned
        self._cutoff = worth_finding * self._reduced.excess(self.best)
        self._open: list[tuple[float, int, Settled]] = [(0.0, 0, {})]
        self._numbers = count(1)
        self._unsettled = math.inf
        """The least bound of a branch that could be neither cut off nor split."""
        self.nodes = 0

    @property
    def bound(self) -> float:
        """No plan has less excess than this."""
        return min(self._cutoff, self._unsettled, self._open[0][0] if self._open else math.inf)

    @property
    def is_complete(self) -> bool:
        return not self._open or self._open[0][0] >= self._cutoff

    def dive(self) -> bool:
        """Follow the open branch of least bound to its end. False if the relaxation gave out."""
        bound, _, settled = heapq.heappop(self._open)
        while bound < self._cutoff:
            self.nodes += 1
            solved = self._solve(settled)
            if solved is None:
                self._put_off(bound, settled)
                return False
            bound = max(bound, self._relaxation.checked_bound())
            if bound >= self._cutoff:
                break
            level = None if solved is OUT_OF_REACH else self._choose(solved, settled)
            if level is None:
                self._unsettled = min(self._unsettled, bound)
                break
            first = int(solved.levels[level] >= 0.5)
            self._put_off(bound, settled | {level: 1 - first})
            settled = settled | {level: first}
        return True

    def _put_off(self, bound: float, settled: Settled) -> None:
        heapq.heappush(self._open, (bound, -next(self._numbers), settled))

    def _solve(self, settled: Settled) -> Fractional | None:
        relaxation, layout = self._relaxation, self._relaxation.layout
        relaxation.settle(settled)
        rounds = 0
        while True:
            solved = relaxation.solve(self._cutoff)
            if solved is OUT_OF_REACH and relaxation.checked_bound() < self._cutoff:
                solved = relaxation.solve()  # HiGHS stopped before its duals showed it.
            if solved is None or solved is OUT_OF_REACH or solved.excess >= self._cutoff:
                return solved
            if rounds >= CUT_ROUNDS and np.minimum(solved.levels, 1 - solved.levels).max() > WHOLE:
                break
            if not (cuts := violated_cuts(layout, solved.levels, solved.arcs, relaxation.stop)):
                break
            if rounds < CUT_ROUNDS:
                relaxation.drop_slack_cuts()
            relaxation.add(cuts)
            rounds += 1
        self.best = min([self.best, *rounded_plans(layout, solved)], key=self._reduced.excess)
        self._cutoff = self._worth_finding * self._reduced.excess(self.best)
        return solved

    def _choose(self, solved: Fractional, settled: Settled) -> int | None:
        """The level with the most cost in doubt. Trying several first gave no faster proofs."""
        doubt = np.minimum(solved.levels, 1 - solved.levels)
        doubt[list(settled)] = 0
        at_stake = doubt * self._relaxation.layout.level_extra
        # Tolerances alone can keep a plan's relaxation below the cut-off; then they decide.
        at_stake[doubt <= min(WHOLE, doubt.max() / 2)] = 0
        return int(at_stake.argmax()) if at_stake.max() > 0 else None
