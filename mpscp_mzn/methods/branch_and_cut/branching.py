"""Branch and cut on tallies and levels, which closes the small gap that the relaxation leaves.

It runs here, on the warm relaxation, because a solver behind MiniZinc cannot ask for more cuts.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

import numpy as np

from mpscp_mzn.base.arrays import Bools
from mpscp_mzn.methods.branch_and_cut.relaxation import OUT_OF_REACH, Fractional, Relaxation
from mpscp_mzn.methods.branch_and_cut.rounding import rounded_plans
from mpscp_mzn.methods.branch_and_cut.separation import violated_cuts

WHOLE = 1e-6
# After this many rounds of cuts in one branch, split it if possible. Drop no more cuts either,
# since they could come and go for ever.
CUT_ROUNDS = 50

# So many rounds running that raise the bound by less than this share of the gap end the cutting.
STALLED_ROUNDS, STALLED_SHARE = 2, 0.02

Settled = dict[int, tuple[int, int]]
"""The limits that a branch sets on levels and tallies."""


class Branches(NamedTuple):
    """A share of a search, as it passes from one process to another."""

    best: Bools
    open: list[tuple[float, Settled]]
    """Each with its bound."""
    unsettled: float = math.inf


class Branching:
    """Once each level is 0 or 1 and no cut is broken, the levels connect the network.

    A branch is cut off only by a bound that is worked out from the duals, not on HiGHS's word.
    """

    def __init__(
        self, relaxation: Relaxation, worth_finding: float, share: Branches | None = None
    ) -> None:
        """Only plans that cost less than `worth_finding` times the best one are looked for."""
        self.relaxation, self.worth_finding = relaxation, worth_finding
        self._reduced = relaxation.layout.reduced
        self.best: Bools = self._reduced.planned
        self.cutoff: float
        self._open: list[tuple[float, int, Settled]] = []
        self._numbers = count(1)
        self._unsettled = math.inf
        """The least bound of a branch that could be neither cut off nor split."""
        self.nodes = 0
        self.take(share or Branches(self.best, [(0.0, {})]))

    @property
    def bound(self) -> float:
        """No plan has less excess than this."""
        return min(self.cutoff, self._unsettled, self._open[0][0] if self._open else math.inf)

    @property
    def is_complete(self) -> bool:
        return not self._open or self._open[0][0] >= self.cutoff

    def take(self, share: Branches) -> None:
        self._keep_best([share.best])
        self._unsettled = min(self._unsettled, share.unsettled)
        for bound, settled in share.open:
            self._put_off(bound, settled)

    def give(self, one_in: int) -> Branches:
        """Hand out one in so many of the open branches, good and poor ones alike."""
        ranked = [branch for branch in sorted(self._open) if branch[0] < self.cutoff]
        given = ranked[one_in - 1 :: one_in]
        del ranked[one_in - 1 :: one_in]
        self._open = ranked
        return Branches(
            self.best, [(bound, settled) for bound, _, settled in given], self._unsettled
        )

    def dive(self) -> bool:
        """Follow the open branch of least bound to its end. False if the relaxation gave out."""
        bound, _, settled = heapq.heappop(self._open)
        while bound < self.cutoff:
            self.nodes += 1
            solved = self._solve(settled)
            if solved is None:
                self._put_off(bound, settled)
                return False
            bound = max(bound, self._checked_bound())
            if bound >= self.cutoff:
                break
            split = None if solved is OUT_OF_REACH else self._split(solved, settled)
            if split is None:
                self._unsettled = min(self._unsettled, bound)
                break
            self._put_off(bound, settled | split[1])
            settled = settled | split[0]
        return True

    def _put_off(self, bound: float, settled: Settled) -> None:
        heapq.heappush(self._open, (bound, -next(self._numbers), settled))

    def _checked_bound(self) -> float:
        return self._rounded_up(self.relaxation.checked_bound())

    def _is_cut_off(self) -> bool:
        return self._checked_bound() >= self.cutoff

    def _rounded_up(self, excess: float) -> float:
        return float(self.relaxation.tallies.rounded_up(excess, self.relaxation.tally_limits))

    def _solve(self, settled: Settled) -> Fractional | None:
        relaxation, layout = self.relaxation, self.relaxation.layout
        relaxation.settle(settled)
        climb: list[float] = []
        while True:
            solved = relaxation.solve(self.cutoff)
            if solved is OUT_OF_REACH and not self._is_cut_off():
                solved = relaxation.solve()  # HiGHS stopped before its duals showed it.
            if solved is None or solved is OUT_OF_REACH or solved.excess >= self.cutoff:
                return solved
            if self._rounded_up(solved.excess) >= self.cutoff and self._is_cut_off():
                return solved
            climb.append(solved.excess)
            is_whole = np.minimum(solved.levels, 1 - solved.levels).max() <= WHOLE
            if self._has_stalled(climb) and not is_whole:
                break
            if not (cuts := violated_cuts(layout, solved.levels, solved.arcs, relaxation.stop)):
                break
            if len(climb) <= CUT_ROUNDS:
                relaxation.drop_slack_cuts()
            relaxation.add(cuts)
        self._keep_best(rounded_plans(layout, solved))
        return solved

    def _keep_best(self, plans: Iterable[Bools]) -> None:
        self.best = min([self.best, *plans], key=self._reduced.excess)
        self.cutoff = self.worth_finding * self._reduced.excess(self.best)

    def _has_stalled(self, climb: list[float]) -> bool:
        if len(climb) > CUT_ROUNDS:
            return True
        return len(climb) > STALLED_ROUNDS and (
            climb[-1] - climb[-1 - STALLED_ROUNDS] < STALLED_SHARE * (self.cutoff - climb[-1])
        )

    def _split(self, solved: Fractional, settled: Settled) -> tuple[Settled, Settled] | None:
        """Two limits on one column that leave out no whole number. The likelier comes first."""
        return self._split_tally(solved) or self._split_level(solved, settled)

    def _split_tally(self, solved: Fractional) -> tuple[Settled, Settled] | None:
        """Settle all tallies but the largest, from the highest power down. Then bounds round up."""
        relaxation = self.relaxation
        counts = relaxation.tallies.counts(solved.levels)
        fewest, most = relaxation.tally_limits
        still_open = np.flatnonzero(fewest < most)
        if len(still_open) < 2:
            return None
        tally = int(np.delete(still_open, counts[still_open].argmax())[-1])
        low, high, column = int(fewest[tally]), int(most[tally]), relaxation.first_tally + tally
        middle = min(max(int(counts[tally] + WHOLE), low), high - 1)
        below, above = {column: (low, middle)}, {column: (middle + 1, high)}
        return (above, below) if counts[tally] >= middle + 0.5 else (below, above)

    def _split_level(self, solved: Fractional, settled: Settled) -> tuple[Settled, Settled] | None:
        """The level with the most cost in doubt. Trying several first gave no faster proofs."""
        doubt = np.minimum(solved.levels, 1 - solved.levels)
        doubt[[column for column in settled if column < len(doubt)]] = 0
        at_stake = doubt * self.relaxation.layout.level_extra
        # Tolerances alone can keep a plan's relaxation below the cut-off; then they decide.
        at_stake[doubt <= min(WHOLE, doubt.max() / 2)] = 0
        if at_stake.max() <= 0:
            return None
        level = int(at_stake.argmax())
        off, on = {level: (0, 0)}, {level: (1, 1)}
        return (on, off) if solved.levels[level] >= 0.5 else (off, on)
