"""The linear relaxation of the strong formulation, kept warm in HiGHS as cuts come and go."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints, ranges
from mpscp_mzn.base.highs import Highs
from mpscp_mzn.base.stopping import Stop, until
from mpscp_mzn.methods.branch_and_cut.basis import Basis
from mpscp_mzn.methods.branch_and_cut.cuts import Cut
from mpscp_mzn.methods.branch_and_cut.dual_bound import Rows
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR, Layout
from mpscp_mzn.methods.branch_and_cut.tallies import NO_TALLIES, Tallies

# HiGHS's tolerances are absolute, so the known plan is scaled to cost this much.
SCALED_EXCESS = 1e5
# Pivots between two looks at the clock.
PIVOTS_PER_SLICE = 500
# A cut that is slack in this many solutions running is dropped.
PATIENCE = 3
# By how much the use of a loose link's bundle may exceed its levels.
LOOSENESS = 0.3
STEEPEST_EDGE, DEVEX = 2, 1


@dataclass(frozen=True)
class Fractional:
    """An optimum of the relaxation. Prices are its duals, in the network's units of power."""

    excess: float
    levels: Floats
    arcs: Floats
    part_prices: Floats
    end_prices: Floats
    """For each arc, the price of its bundle's row at its level. One arc has it for the row."""
    cut_prices: list[tuple[Cut, float]]


OUT_OF_REACH = Fractional(math.inf, np.empty(0), np.empty(0), np.empty(0), np.empty(0), [])
"""The relaxation has no solution, or none below the cut-off."""

Limits = Mapping[int, tuple[int, int]]
"""The least and the most for some columns."""

Status = highspy.HighsModelStatus


class Relaxation:
    """Columns are the levels, the arcs and any tallies. The cuts take the place of the flow."""

    def __init__(
        self,
        layout: Layout,
        known_excess: float,
        stop: Stop,
        loose: Bools | None = None,
        tallies: Tallies = NO_TALLIES,
        has_many_cuts: bool = False,
    ) -> None:
        """The rows of `loose` links get some slack, so that cuts take their prices instead."""
        self.layout, self.stop, self.tallies = layout, stop, tallies
        self.has_many_cuts = has_many_cuts
        self.first_tally = layout.level_count + layout.arc_count
        self.cuts: list[Cut] = []
        self._slack_for = np.empty(0, dtype=np.intp)
        self._unit = known_excess / SCALED_EXCESS
        self._highs = Highs()
        # On many cuts, or the ties of loose links, the dearer rule saves more than it costs.
        is_hard = has_many_cuts or loose is not None
        for option, value in {
            "presolve": "off",
            "solver": "simplex",
            "simplex_iteration_limit": PIVOTS_PER_SLICE,
            "simplex_dual_edge_weight_strategy": STEEPEST_EDGE if is_hard else DEVEX,
        }.items():
            self._highs.setOptionValue(option, value)
        self._rows = Rows()
        self._lower: Floats
        self._upper: Floats
        self._add_columns()
        self._add_parent_rows()
        self._add_bundle_rows(loose)
        self._add_level_rows()
        self._add_tally_rows()
        self._first_cut_row: int = self._highs.getNumRow()

    def add(self, cuts: Sequence[Cut]) -> None:
        if not cuts:
            return
        offset = self.layout.level_count
        entries = []
        for row, cut in enumerate(until(self.stop, cuts)):
            terms = cut.terms(self.layout)
            gained = np.concatenate([terms.levels, offset + terms.arcs])
            entries.append((np.full(len(gained), row), gained, 1))
            entries.append((np.full(len(terms.returns), row), offset + terms.returns, -1))
        self._add_rows(np.ones(len(cuts)), np.inf, entries)
        self.cuts += cuts
        self._slack_for = np.append(self._slack_for, np.zeros(len(cuts), dtype=np.intp))

    def solve(self, cutoff: float = math.inf) -> Fractional | None:
        """None if `stop` said so first, or if HiGHS failed; the model is exact without cuts."""
        self._highs.setOptionValue("objective_bound", cutoff / self._unit)
        while not self.stop():
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == Status.kOptimal:
                return self._read_optimum()
            if status in (Status.kInfeasible, Status.kObjectiveBound):
                return OUT_OF_REACH
            if status != Status.kIterationLimit:
                break
        return None

    def checked_bound(self) -> float:
        """After `solve`: a bound on the excess that we work out ourselves, from HiGHS's duals."""
        limits = self._lower, self._upper
        if self._highs.getModelStatus() == Status.kInfeasible:
            _, has_ray, ray = self._highs.getDualRay()
            is_shown = has_ray and self._rows.bound(ray, 0 * self._costs, *limits) > 0
            return math.inf if is_shown else 0.0
        duals = np.array(self._highs.getSolution().row_dual)
        return max(0.0, self._rows.bound(duals, self._costs, *limits) * self._unit)

    def basis(self) -> Basis:
        return Basis.of(self._highs, self.layout, self._first_cut_row)

    def start_from(self, basis: Basis, tight_cuts: int) -> None:
        """That many of the cuts, which come first, were tight in it."""
        basis.start(self._highs, self.layout, len(self.tallies), tight_cuts)

    def tight_cuts(self) -> list[Cut]:
        statuses = self._highs.getBasis().row_status[self._first_cut_row :]
        basic = highspy.HighsBasisStatus.kBasic
        return [cut for cut, status in zip(self.cuts, statuses, strict=True) if status != basic]

    def settle(self, limits: Limits) -> None:
        """Hold these columns within their limits, and free all others."""
        lower, upper = np.zeros_like(self._lower), self._ceilings.copy()
        for column, limit in limits.items():
            lower[column], upper[column] = limit
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self._lower, self._upper = lower, upper

    @property
    def tally_limits(self) -> tuple[Floats, Floats]:
        return self._lower[self.first_tally :], self._upper[self.first_tally :]

    def drop_slack_cuts(self) -> None:
        stale = self._slack_for >= PATIENCE
        rows = self._first_cut_row + np.flatnonzero(stale)
        self._highs.deleteRows(len(rows), rows.astype(np.int32))
        self._rows.delete(rows)
        self.cuts = [cut for cut, gone in zip(self.cuts, stale, strict=True) if not gone]
        self._slack_for = self._slack_for[~stale]

    def _read_optimum(self) -> Fractional:
        layout, found = self.layout, self._highs.getSolution()
        values, duals = np.array(found.col_value), np.array(found.row_dual) * self._unit
        is_slack = np.array(found.row_value[self._first_cut_row :]) > 1 + 1e-6
        self._slack_for = np.where(is_slack, self._slack_for + 1, 0)

        parts = layout.reduced.part_count
        firsts = self.layout.bundles.first_arc
        end_prices = np.zeros(layout.arc_count)
        end_prices[firsts] = np.maximum(duals[parts : parts + len(firsts)], 0)
        cut_prices = zip(self.cuts, duals[self._first_cut_row :].tolist(), strict=True)
        return Fractional(
            excess=self._highs.getObjectiveValue() * self._unit,
            levels=values[: layout.level_count],
            arcs=values[layout.level_count : self.first_tally],
            part_prices=duals[:parts],
            end_prices=end_prices,
            cut_prices=[(cut, price) for cut, price in cut_prices if price > 0],
        )

    def _add_columns(self) -> None:
        layout = self.layout
        ones = np.ones(layout.level_count)
        self._ceilings: Floats = np.concatenate([ones, layout.usable, self.tallies.counts(ones)])
        self._lower, self._upper = np.zeros_like(self._ceilings), self._ceilings
        self._costs = np.zeros_like(self._ceilings)
        self._highs.addVars(len(self._upper), self._lower, self._upper)
        levels = np.arange(layout.level_count, dtype=np.int32)
        self._costs[levels] = layout.steps(layout.level_extra) / self._unit
        self._highs.changeColsCost(len(levels), levels, self._costs[levels])

    def _add_parent_rows(self) -> None:
        """Every part but the root's has one parent arc."""
        layout = self.layout
        needed = np.ones(layout.reduced.part_count)
        needed[layout.reduced.root_part] = 0
        columns = layout.level_count + np.arange(layout.arc_count)
        self._add_rows(needed, needed, [(layout.tail_part, columns, 1)])

    def _add_bundle_rows(self, loose: Bools | None) -> None:
        """A link in use, either way round, needs its level at each end."""
        offset, levels = (
            self.layout.level_count,
            self.layout.tail_level[self.layout.bundles.first_arc],
        )
        each = np.arange(len(levels))
        rows, arcs = self.layout.bundles.members(each)
        entries = [(each, levels, 1), (rows, offset + arcs, -1), (rows, offset + (arcs ^ 1), -1)]
        lower = np.zeros(len(each))
        if loose is not None:
            lower[loose[self.layout.bundles.first_arc // 2]] = -LOOSENESS
        self._add_rows(lower, np.inf, entries)

    def _add_level_rows(self) -> None:
        """A level needs the one below, and covers all its node's parent arcs from there up."""
        layout = self.layout
        upper = np.flatnonzero(~layout.is_lowest)
        rows = np.arange(len(upper))
        self._add_rows(np.zeros(len(rows)), np.inf, [(rows, upper - 1, 1), (rows, upper, -1)])

        arcs = np.flatnonzero((layout.tail_level != FLOOR) & layout.usable)
        lowest, beyond = layout.first_level[layout.tail[arcs]], layout.tail_level[arcs] + 1
        levels = np.arange(layout.level_count)
        columns = layout.level_count + np.repeat(arcs, beyond - lowest)
        entries = [(levels, levels, 1), (ranges(lowest, beyond), columns, -1)]
        self._add_rows(np.zeros(len(levels)), np.inf, entries)

    def _add_tally_rows(self) -> None:
        each, zeros = np.arange(len(self.tallies)), np.zeros(len(self.tallies))
        self._add_rows(
            zeros, zeros, [(*self.tallies.members, 1), (each, self.first_tally + each, -1)]
        )

    def _add_rows(
        self, lower: Floats, upper: Floats | float, entries: Sequence[tuple[Ints, Ints, int]]
    ) -> None:
        """Each entry is (rows, columns, their coefficient), with the new rows counted from 0."""
        rows = np.concatenate([entry[0] for entry in entries])
        columns = np.concatenate([entry[1] for entry in entries])
        values = np.concatenate([np.full(len(entry[0]), float(entry[2])) for entry in entries])
        self._rows.add(lower, upper is lower, (rows, columns), values)
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(lower)))
        self._highs.addRows(
            len(lower),
            lower,
            np.full(len(lower), upper),
            len(rows),
            starts.astype(np.int32),
            columns[order].astype(np.int32),
            values[order],
        )
