"""Judges a saved or hand-edited plan by its powers alone. No solver is involved."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from mpscp_mzn.base.arrays import Bools, Ints
from mpscp_mzn.base.display import amount, listed
from mpscp_mzn.checking.node_settings import read_settings
from mpscp_mzn.checking.reach import Repair, cheapest_repairs, working_forest
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem.matching import match_nodes
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.saved_plan import SavedPlan
from mpscp_mzn.problem.solution import FORMAT

__all__ = ["Repair", "Verdict", "check_plan"]

FAULTS = ("cut_off", "above_cap", "off_level", "missing", "unknown")


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdict:
    """Each of FAULTS lists the ids that have it."""

    total_power: float
    power_unit: str | None
    groups: int
    cut_off: list[str]
    above_cap: list[str]
    off_level: list[str]
    missing: list[str]
    unknown: list[str]
    repairs: list[Repair]
    notes: list[str]
    forest: Ints = field(repr=False)
    """Links that work both ways: a spanning tree if the plan is connected."""

    @property
    def valid(self) -> bool:
        return not any(getattr(self, fault) for fault in FAULTS)

    def to_dict(self) -> dict[str, Any]:
        """The verdict as `check --json` prints it."""
        return {
            "format": FORMAT,
            "valid": self.valid,
            "total_power": self.total_power,
            "power_unit": self.power_unit,
            "groups": self.groups,
            **{fault: getattr(self, fault) for fault in FAULTS},
            "repairs": [asdict(repair) for repair in self.repairs],
            "notes": self.notes,
        }


def check_plan(network: Network, plan: SavedPlan) -> Verdict:
    """Is the plan connected, and within the caps and levels?"""

    def ids(chosen: Bools) -> list[str]:
        return [network.ids[node] for node in np.flatnonzero(chosen)]

    matching = match_nodes(network.ids, plan.nodes)
    present = np.array([node is not None for node in matching.nodes])
    settings = read_settings(network, matching.nodes)
    lenient = _without_faults(network, settings.above_cap)
    forest = working_forest(lenient, settings.reach)
    group = trees.components(len(network), forest)
    largest = np.bincount(group, weights=present).argmax()
    total = math.fsum(settings.cost)
    notes = [*plan.notes, *_kappa_note(network, plan), *matching.notes]
    if plan.total_power is not None and not math.isclose(plan.total_power, total, rel_tol=1e-5):
        notes.append(
            f"The plan gives its total_power as {amount(plan.total_power)}, "
            f"but its nodes add up to {amount(total)}."
        )
    if settings.ambiguous.any():
        notes.append(
            f"power and dbm disagree for {listed(ids(settings.ambiguous))}. The lower counts for "
            "reach, and the higher for caps and the total. Clear the one that is out of date."
        )
    return Verdict(
        total_power=total,
        power_unit=network.power_unit,
        groups=int(group.max()) + 1,
        cut_off=ids(present & (group != largest)),
        above_cap=ids(settings.above_cap),
        off_level=ids(settings.off_level),
        missing=ids(~present),
        unknown=matching.unknown,
        # With nodes missing, the cure is to add them.
        repairs=cheapest_repairs(network, settings, group) if present.all() else [],
        notes=notes,
        forest=forest,
    )


def _without_faults(network: Network, above_cap: Bools) -> Network:
    """A node above its cap or between levels still sends, and is not also reported as cut off."""
    budget = network.budget and replace(network.budget, levels=(), currents=())
    max_range = np.where(above_cap, np.inf, network.max_range)
    return replace(network.uncapped(), budget=budget, max_range=max_range)


def _kappa_note(network: Network, plan: SavedPlan) -> list[str]:
    if plan.kappa is None or network.kappa in (None, plan.kappa):
        return []
    return [
        f"The plan was made with --kappa {plan.kappa:g}, "
        f"but is checked with --kappa {network.kappa:g}."
    ]
