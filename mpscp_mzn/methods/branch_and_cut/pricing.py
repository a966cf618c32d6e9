"""Turns prices from a relaxation on a few links into bounds that hold on all of them.

Move the parent rows, the bundle rows and the cuts into the objective at any prices of the right
sign. Each node is then left to pick a level, and at most one parent arc within it, by itself.
The sum of the nodes' best picks is a lower bound whatever the prices are, so it depends neither
on which links the relaxation saw nor on the LP solver's tolerances.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats
from mpscp_mzn.base.stopping import Stop, until
from mpscp_mzn.methods.branch_and_cut.dual_bound import SAFETY
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.relaxation import Fractional
from mpscp_mzn.methods.branch_and_cut.tallies import Tallies


@dataclass(frozen=True)
class Bounds:
    """Lower bounds on the excess over the floors."""

    overall: float
    with_link: Floats
    """For each link, on the plans that use it."""
    below_level: Floats
    """For each level, on the plans in which its node stays below it."""
    at_floor: Floats
    at_level: Floats
    """For each node and each level, on the plans in which the node has just that power."""
    tempting: Floats
    """For each arc, how much its tail saves by picking it rather than a listed arc."""

    def rounded_up(self, tallies: Tallies) -> Bounds:
        """Each rises to the next excess that a plan can have."""
        return Bounds(
            overall=float(tallies.rounded_up(self.overall)),
            with_link=tallies.rounded_up(self.with_link),
            below_level=tallies.rounded_up(self.below_level),
            at_floor=tallies.rounded_up(self.at_floor),
            at_level=tallies.rounded_up(self.at_level),
            tempting=self.tempting,
        )


def price(layout: Layout, listed: Bools, fractional: Fractional, stop: Stop) -> Bounds:
    """`layout` has all links, and `listed` marks those that the relaxation had."""
    listed_arcs = np.repeat(listed, 2)
    constant, level_gain, arc_cost = _apply_prices(layout, listed_arcs, fractional, stop)

    best_pick = np.zeros(len(layout.reduced.floors))
    with_arc = np.zeros(layout.arc_count)
    with_end = np.zeros(layout.arc_count)
    tempting = np.zeros(layout.arc_count)
    below_level, at_level = np.zeros((2, layout.level_count))
    at_floor = np.zeros(len(best_pick))
    for node in until(stop, np.flatnonzero(np.diff(layout.first_arc)).tolist()):
        arcs = layout.arcs_by_tail[layout.first_arc[node] : layout.first_arc[node + 1]]
        levels = slice(layout.first_level[node], layout.first_level[node + 1])
        # A node's choices are its floor (0) and its levels (from 1).
        choice = np.maximum(layout.tail_level[arcs] - levels.start + 1, 0)
        power_cost = np.append(0, layout.level_extra[levels] - np.cumsum(level_gain[levels]))
        parent_cost = np.zeros(len(power_cost))
        np.minimum.at(parent_cost, choice, arc_cost[arcs])
        cost = power_cost + np.minimum.accumulate(parent_cost)

        best_pick[node] = best = cost.min()
        picking = _least_from(power_cost)[choice] + arc_cost[arcs]
        with_arc[arcs] = picking - best
        with_end[arcs] = _least_from(cost)[choice] - best
        below_level[levels] = np.minimum.accumulate(cost)[:-1] - best
        at_floor[node], at_level[levels] = cost[0] - best, cost[1:] - best
        tempting[arcs] = picking[listed_arcs[arcs]].min(initial=power_cost.min()) - picking

    magnitude = np.abs(fractional.part_prices).sum() + level_gain.sum() + abs(constant)
    overall = float(constant + math.fsum(best_pick) - SAFETY * magnitude)
    either_way = with_arc.reshape(-1, 2) + with_end.reshape(-1, 2)[:, ::-1]
    return Bounds(
        overall=overall,
        with_link=overall + either_way.min(axis=1),
        below_level=overall + below_level,
        at_floor=overall + at_floor,
        at_level=overall + at_level,
        tempting=tempting,
    )


def _apply_prices(
    layout: Layout, listed_arcs: Bools, fractional: Fractional, stop: Stop
) -> tuple[float, Floats, Floats]:
    """The objective's constant, what reaching each level earns, and what each arc costs."""
    is_priced = fractional.end_prices > 0
    ends, end_prices = np.flatnonzero(listed_arcs)[is_priced], fractional.end_prices[is_priced]
    level_gain, end_cost = np.zeros(layout.level_count), np.zeros(layout.arc_count)
    np.add.at(level_gain, layout.tail_level[ends], end_prices)
    rows, members = layout.bundles.members(layout.bundles.row_of[ends])
    np.add.at(end_cost, members, end_prices[rows])
    arc_cost = np.repeat(end_cost.reshape(-1, 2).sum(axis=1), 2)
    arc_cost -= fractional.part_prices[layout.tail_part]

    constants = np.delete(fractional.part_prices, layout.reduced.root_part).tolist()
    for cut, cut_price in until(stop, fractional.cut_prices):
        terms = cut.terms(layout)
        level_gain[terms.levels] += cut_price
        arc_cost[terms.arcs] -= cut_price
        arc_cost[terms.returns] += cut_price
        constants.append(cut_price)
    arc_cost[~layout.usable] = np.inf
    return math.fsum(constants), level_gain, arc_cost


def _least_from(values: Floats) -> Floats:
    """The least of the values from each position on."""
    return np.minimum.accumulate(values[::-1])[::-1]
