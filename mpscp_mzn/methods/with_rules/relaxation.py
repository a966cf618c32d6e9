"""The linear relaxation: each node mixes its states, subject to cuts. It stays warm in HiGHS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import highspy
import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, ranges
from mpscp_mzn.base.highs import Highs
from mpscp_mzn.base.stopping import Stop, Stopped
from mpscp_mzn.methods.with_rules.cuts import Cut
from mpscp_mzn.methods.with_rules.ladder import Ladder

# HiGHS's tolerances are absolute, so the known plan is scaled to cost this much.
SCALED_TOTAL = 1e5
# Giving up costs this many times the known plan. With that column, there is always a solution.
GIVING_UP = 2.0
PIVOTS_PER_SLICE = 500
STEEPEST_EDGE, DEVEX = 2, 1
# A cut that is slack in this many solutions running is dropped.
PATIENCE = 4
ROUNDING = 1e-15

Status = highspy.HighsModelStatus


@dataclass(frozen=True, eq=False)
class Prices:
    """What any prices on the cuts prove, once each node picks its cheapest state by itself."""

    bound: float
    surplus: Floats
    """By depth, node and rung: how much a plan with that state costs above `bound`, at least."""


class Relaxation:
    """The first column gives up. The others are states, which come in as their prices ask."""

    def __init__(self, ladder: Ladder, depths: int, known_total: float) -> None:
        self._ladder, self._shape = ladder, (depths, ladder.count, ladder.width)
        self._layers = 1 if depths == 1 else depths + 1
        self.unit = known_total / SCALED_TOTAL
        self.cuts: list[Cut] = []
        self.states: Ints = np.empty(0, dtype=np.intp)
        self._is_open: Bools = np.empty(0, dtype=bool)
        self._slack_for: Ints = np.empty(0, dtype=np.intp)
        self._highs = Highs()
        for option, value in {
            "presolve": "off",
            "solver": "simplex",
            "simplex_iteration_limit": PIVOTS_PER_SLICE,
            "simplex_dual_edge_weight_strategy": DEVEX if depths == 1 else STEEPEST_EDGE,
        }.items():
            self._highs.setOptionValue(option, value)
        self._highs.addVar(0, np.inf)
        self._highs.changeColCost(0, GIVING_UP * SCALED_TOTAL)
        ones, nodes = np.ones(ladder.count), ladder.nodes
        self._highs.addRows(len(ones), ones, ones, *_entries(len(ones), nodes, 0 * nodes))

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        if not cuts:
            return
        block = Block(cuts)
        rows, columns = self._meet(block, self.states)
        given_up = np.repeat(np.arange(len(cuts)), block.least.astype(np.intp))
        entries = _entries(
            len(cuts), np.append(given_up, rows), np.append(0 * given_up, columns + 1)
        )
        self._highs.addRows(len(cuts), block.least, np.full(len(cuts), np.inf), *entries)
        self._set_cuts([*self.cuts, *cuts], np.append(self._slack_for, [0] * len(cuts)))

    def add_states(self, states: Ints) -> None:
        states = np.setdiff1d(states, self.states)
        count, (_, nodes, rungs) = self._ladder.count, np.unravel_index(states, self._shape)
        rows, columns = self._meet(self._block, states)
        where = np.append(np.arange(len(states)), columns), np.append(nodes, rows + count)
        costs, ones = self._ladder.power[nodes, rungs] / self.unit, np.ones(len(states))
        self._highs.addCols(len(ones), costs, 0 * ones, ones, *_entries(len(ones), *where))
        self.states = np.append(self.states, states)
        self._is_open = np.append(self._is_open, ones > 0)

    def allow(self, allowed: Bools) -> None:
        is_open = allowed.ravel()[self.states]
        changed = np.flatnonzero(is_open != self._is_open)
        upper = is_open[changed].astype(float)
        columns = (changed + 1).astype(np.int32)
        self._highs.changeColsBounds(len(changed), columns, np.zeros(len(changed)), upper)
        self._is_open = is_open

    def drop_slack_cuts(self) -> list[Cut]:
        stale = self._slack_for >= PATIENCE
        if stale.sum() <= len(stale) // 10:
            return []
        rows = self._ladder.count + np.flatnonzero(stale)
        self._highs.deleteRows(len(rows), rows.astype(np.int32))
        dropped = [self.cuts[row] for row in np.flatnonzero(stale)]
        self._set_cuts([self.cuts[row] for row in np.flatnonzero(~stale)], self._slack_for[~stale])
        return dropped

    def solve(self, stop: Stop) -> None:
        """Raises Stopped if `stop` says so, or if HiGHS fails even from a fresh start."""
        has_failed = False
        while not stop():
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == Status.kOptimal:
                found, count = self._highs.getSolution(), self._ladder.count
                self.values = np.array(found.col_value)[1:]
                self.duals = np.maximum(np.array(found.row_dual)[count:], 0) * self.unit
                self.total: float = self._highs.getObjectiveValue() * self.unit
                is_slack = np.array(found.row_value)[count:] > self._block.least + 1e-6
                self._slack_for = np.where(is_slack, self._slack_for + 1, 0)
                return
            if status != Status.kIterationLimit:
                if has_failed:
                    break
                has_failed = True
                self._highs.clearSolver()
        raise Stopped

    def share(self) -> Floats:
        """The solution, by layer, node and rung."""
        share = np.zeros(self._shape)
        share.ravel()[self.states] = np.where(self.values > 1e-6, self.values, 0)
        return share if self._layers == 1 else np.concatenate([share.sum(axis=0)[None], share])

    def prices(self, allowed: Bools, share: float = 1) -> Prices:
        """True for all plans of allowed states that keep the cuts, however inexact the duals."""
        block, power, duals = self._block, self._ladder.power, share * self.duals
        paid = duals[block.rows]
        earned = np.bincount(block.terms, paid, self._layers * power.size)
        earned = earned.reshape(self._layers, *power.shape).cumsum(axis=2)
        net = power - (earned if self._layers == 1 else earned[0] + earned[1:])
        net = np.where(allowed, net, np.inf)
        cheapest = net.min(axis=(0, 2))
        if np.isinf(cheapest).any():
            return Prices(np.inf, net)
        bound = duals @ block.least + cheapest.sum() - ROUNDING * np.abs(paid).sum()
        return Prices(float(bound), net - cheapest[:, None])

    def _set_cuts(self, cuts: list[Cut], slack_for: Ints) -> None:
        self.cuts, self._slack_for = cuts, slack_for
        self.__dict__.pop("_block", None)

    @cached_property
    def _block(self) -> Block:
        return Block(self.cuts)

    def _meet(self, block: Block, states: Ints) -> tuple[Ints, Ints]:
        """A cut and a state for each time that they meet. A state meets the terms up to its own."""
        size, width = self._ladder.power.size, self._ladder.width
        own = states if self._layers == 1 else np.append(states % size, states + size)
        order = np.argsort(own)
        below = np.append(0, np.bincount(own, minlength=self._layers * size).cumsum())
        first, beyond = below[block.terms], below[(block.terms // width + 1) * width]
        columns = order[ranges(first, beyond)] % max(len(states), 1)
        return block.rows.repeat(beyond - first), columns


class Block:
    """Many cuts in a few arrays."""

    def __init__(self, cuts: Sequence[Cut]) -> None:
        self.terms = np.concatenate([np.empty(0, dtype=np.intp), *(cut.terms for cut in cuts)])
        self.rows = np.repeat(np.arange(len(cuts)), [len(cut.terms) for cut in cuts] or 0)
        self.least = np.array([cut.least for cut in cuts], dtype=float)

    def slack(self, value: Floats) -> Floats:
        reached = value.ravel()[self.terms]
        return np.asarray(np.bincount(self.rows, reached, len(self.least)) - self.least)


def _entries(count: int, lines: Ints, places: Ints) -> tuple[int, Ints, Ints, Floats]:
    """That many rows or columns for HiGHS. A place weighs as often as it comes in its line."""
    keys, weights = np.unique(lines.astype(np.int64) << 32 | places, return_counts=True)
    starts = np.searchsorted(keys >> 32, np.arange(count))
    return len(keys), starts, keys & 0xFFFFFFFF, weights.astype(float)
