"""The data of each formulation, and the way back from a solver's figures to the user's."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.base.stopping import Stop, Stopped, until
from mpscp_mzn.errors import InputError
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR, Layout
from mpscp_mzn.methods.branch_and_cut.steps import tightening_of
from mpscp_mzn.methods.branch_and_cut.tighten import Tightened
from mpscp_mzn.methods.reduce.steps import reduced_network
from mpscp_mzn.methods.work import Work
from mpscp_mzn.model.dzn import to_dzn
from mpscp_mzn.model.render import COARSEST, DATA_FORMAT, WHOLE, Dialect, Shape, resolution
from mpscp_mzn.problem.network import Network

# Writing out more than this would take longer than the solver has.
MOST_LINKS_IN_A_MODEL = 50_000
# Any solver gets through this many without cuts.
FEW_LINKS = 200
FAR_BETTER = 0.9
STRONG_HEADING = (
    "Data for the strong formulation. Powers are in the network's own units.\n"
    "It is reduced for the unchanged problem: with an added constraint, the best\n"
    "plan may need a link that is not here."
)


class ModelTooLargeError(InputError):
    """`solve` goes on without the solver. A command that is to write the model cannot."""


@dataclass(frozen=True)
class ModelData:
    """The model's objective counts what a plan costs above `base`."""

    dzn: str
    base: float
    known_excess: float
    dropped_bound: float = math.inf
    """No plan that the data leaves out costs less than this."""
    shape: Shape = WHOLE
    is_settled: bool = False
    """True if nothing is left to decide, so that a solver's proof would be no credit to it."""

    @property
    def known_total(self) -> float:
        return self.base + self.known_excess

    def is_fine_enough_for(self, total: float) -> bool:
        """The unit of cost follows the known plan. Far below that, a solver's tolerances or the
        rounding swallow real differences, and its "optimal" means nothing."""
        return total * COARSEST >= self.known_excess

    def is_worth_repeating_for(self, total: float) -> bool:
        """After a solver has found this total: would a unit that follows it be much finer?"""
        return total < FAR_BETTER * self.known_total

    def total_for(self, objective: float, dialect: Dialect) -> float:
        """A value of the model's objective, as a total in the network's units."""
        return self.base + objective / resolution(dialect) * self.known_excess

    def objective_gap(self, gap: float) -> float:
        """The relative gap on the objective that gives at most this gap on the total."""
        if gap == 0 or self.known_excess == 0:
            return 0
        # A little less, since rounding down takes its share of the gap.
        return min(0.99, 0.99 * gap * (self.base + self.known_excess) / self.known_excess)


def strong_data_of(work: Work) -> ModelData | None:
    """The data of what the steps so far have left, or None if time ran out first."""
    best, clock = work.best, work.clock
    tightening = work.shared(tightening_of)
    if tightening is None or clock.remaining == 0:
        return None
    if len(tightening.reduced.links) > MOST_LINKS_IN_A_MODEL:
        raise ModelTooLargeError("Presolve left too many links for the solver. Raise --time-limit.")
    left, start = tightening.left, work.shared(reduced_network)
    is_settled = work.presolve == "cuts" and left.reduced.part_count == 1
    if is_settled and start is not None and len(start.links) <= FEW_LINKS:
        # The prices have left the solver no choice, but it is to do the search where it can.
        left = Tightened(start, [], math.inf)
    try:
        with best.presolving():
            return strong_data(work.network, left, best.total, lambda: clock.remaining == 0)
    except Stopped:
        return None


def paper_data(
    network: Network, root: int, known_total: float, lists: Mapping[str, object] | None = None
) -> ModelData:
    nodes = np.arange(len(network))
    power = network.power(nodes[:, None], nodes)
    values = node_values(network) | {
        "root": root + 1,
        "known_total": known_total,
        "power": np.where(np.isinf(power), -1, power),
    }
    heading = "Data for the paper formulation. Powers are in the network's own units."
    return ModelData(
        to_dzn(heading, {**values, **(lists or {})}), 0, known_total, shape=Shape(bool(lists))
    )


def strong_data(
    network: Network,
    tightened: Tightened,
    known_total: float = math.inf,
    stop: Stop = lambda: False,
) -> ModelData:
    """Raises Stopped if `stop` says so first."""
    reduced = tightened.reduced
    layout = Layout(reduced)
    terms = [cut.terms(layout) for cut in until(stop, tightened.cuts)]
    known_excess = reduced.excess(reduced.planned)
    has_far_better_plan = known_total < FAR_BETTER * (reduced.base + known_excess)
    if has_far_better_plan:
        known_excess = max(0.0, known_total - reduced.base)
    start_levels, start_arcs = map(np.flatnonzero, layout.values_of(reduced.planned))
    values = node_values(network) | {
        "floor_power": reduced.floors,
        "fixed_ends": reduced.fixed.ravel() + 1,
        "known_excess": known_excess,
        "parts": reduced.part_count,
        "part": reduced.part + 1,
        "root": reduced.root_part + 1,
        "levels": layout.level_count,
        "level_node": layout.level_node + 1,
        "level_power": layout.level_power,
        "arcs": layout.arc_count,
        "tail": layout.tail + 1,
        "arcs_from": _members(layout.tail_part, reduced.part_count),
        "arcs_at": _members(layout.tail_level, layout.level_count),
        "cuts": len(terms),
        "cut_arcs": [_from_one(cut.arcs) for cut in terms],
        "cut_levels": [_from_one(cut.levels) for cut in terms],
        "cut_returns": [_from_one(cut.returns) for cut in terms],
        "start_levels": _from_one(start_levels),
        "start_arcs": _from_one(start_arcs),
    }
    dzn, is_settled = to_dzn(STRONG_HEADING, values), reduced.part_count == 1
    return ModelData(
        dzn, reduced.base, known_excess, tightened.dropped_bound, is_settled=is_settled
    )


def links_from(link_ends: Sequence[int]) -> Ints:
    """The plan, from the `link_ends` that both models print."""
    return np.array(link_ends, dtype=np.intp).reshape(-1, 2) - 1


def node_values(network: Network) -> dict[str, object]:
    return {"data_format": DATA_FORMAT, "n": len(network), "name": network.ids}


def _members(owner_of_arc: Ints, count: int) -> list[set[int]]:
    members: list[set[int]] = [set() for _ in range(count)]
    for arc, owner in enumerate(owner_of_arc.tolist(), start=1):
        if owner != FLOOR:
            members[owner].add(arc)
    return members


def _from_one(numbers: Ints) -> set[int]:
    return set((numbers + 1).tolist())
