"""Fits a saved plan to a network that may have changed since."""

from __future__ import annotations

import math

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.checking.node_settings import settings_for
from mpscp_mzn.checking.working_links import working_links
from mpscp_mzn.errors import InputError
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.earlier import Earlier
from mpscp_mzn.methods.local.shortlist import NEAR_LINKS, shortlist
from mpscp_mzn.methods.work import Work
from mpscp_mzn.problem.matching import match_nodes
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.rules import Rules
from mpscp_mzn.problem.saved_plan import SavedNode, SavedPlan
from mpscp_mzn.problem.spanning import powers_for

SAME_POWER = 1e-9
# A spreadsheet may round a power to this many digits.
ROUNDED_DIGITS = 6
# A plan is taken for another network's if it has at least this many nodes in common with this
# one, and less than this share of their powers still fit.
ENOUGH_TO_JUDGE, FEWEST_FITTING = 5, 0.1
AFRESH = "Give the options that it was made with, or solve without --from."


def take_up(work: Work, saved: SavedPlan) -> None:
    best = work.best
    earlier = work.earlier = fit(saved, best.network, work.minimum_tree, work.rules)
    best.notes += earlier.notes
    if work.rules is not None:
        return
    # Under the user's own constraints, only the solver can tell what is a plan.
    if work.method == "local" or best.total_of(earlier.tree) <= best.total < math.inf:
        best.start_from(earlier.tree)


def fit(
    saved: SavedPlan, network: Network, minimum_tree: Ints, rules: Rules | None = None
) -> Earlier:
    """Raises InputError if the plan is for another network or other costs."""
    count = len(network)
    _refuse_other_costs(saved, network)
    matching = match_nodes(network.ids, saved.nodes)
    number = {row.id: node for node, row in enumerate(matching.nodes) if row is not None}
    if 2 * len(number) < min(count, len(saved.nodes)):
        raise InputError(
            f"The saved plan is for another network: only {len(number):,} of its "
            f"{len(saved.nodes):,} ids are in this one. Solve without --from."
        )
    powers, slack = np.array([_setting(row, network) for row in matching.nodes]).T

    near = shortlist(network, minimum_tree, NEAR_LINKS)
    named = saved.links or [(row.id, row.parent) for row in saved.nodes if row.parent is not None]
    ends = trees.as_links((number.get(one, -1), number.get(other, -1)) for one, other in named)
    is_whole = (ends >= 0).all(axis=1)
    # A plan of bare powers has whichever links those allow.
    links = ends[is_whole] if named else near.links
    if rules is not None:
        # The saved links are only a tree, and rules need the other working links too.
        settings = settings_for(network, np.nan_to_num(powers + slack))
        others = np.vstack([near.links, working_links(network, rules, settings)])
        links = np.vstack([links, others[_work_at(network, others, powers + slack)]])
    works = _work_at(network, links, powers + slack)
    kept = links[works] if rules else links[works][trees.forest_among(count, links[works])]

    needed = powers_for(network, kept)
    added_power = np.maximum(near.powers - needed[near.links], 0).sum(axis=1)
    candidates = np.vstack([kept, near.links[np.argsort(added_power, kind="stable")]])
    tree = kept if rules else candidates[trees.forest_among(count, candidates)]

    fits = np.abs(needed - powers) <= slack
    notes = _judge_fit(int(fits.sum()), len(number))
    lost = np.vstack([ends[~is_whole], links[~works]]) if named else ends
    disturbed = np.concatenate([np.flatnonzero(~fits), tree[len(kept) :].ravel(), lost[lost >= 0]])
    return Earlier(
        tree=tree,
        disturbed=np.unique(disturbed),
        powers=powers,
        slack=slack,
        removed=tuple(matching.unknown),
        notes=(*saved.notes, *matching.notes, *notes),
    )


def _work_at(network: Network, links: Ints, powers: Floats) -> Bools:
    return np.asarray((network.power(links, links[:, ::-1]) <= powers[links]).all(axis=1))


def _refuse_other_costs(saved: SavedPlan, network: Network) -> None:
    if saved.kappa is not None and saved.kappa != network.kappa:
        now = "measured costs" if network.kappa is None else f"kappa {network.kappa:g}"
        raise InputError(
            f"The saved plan was made with kappa {saved.kappa:g}, and this run has {now}. {AFRESH}"
        )
    units = {row.power_unit for row in saved.nodes if row.power_unit is not None}
    if network.budget is None and (units or any(row.dbm is not None for row in saved.nodes)):
        raise InputError(f"The saved plan has a link budget, and this run has none. {AFRESH}")
    if others := sorted(unit for unit in units if unit != network.power_unit):
        raise InputError(
            f"The saved plan is in {others[0]}, and this run is in {network.power_unit}. {AFRESH}"
        )


def _judge_fit(fitting: int, common: int) -> list[str]:
    """Plans hold no positions, so a node that has moved shows only by its power."""
    finding = f"Only {fitting:,} of the saved plan's {common:,} powers fit this network."
    cause = "It is for another network or other cost options, or most nodes have moved."
    if common >= ENOUGH_TO_JUDGE and fitting < FEWEST_FITTING * common:
        raise InputError(f"{finding} {cause} {AFRESH}")
    return [f"{finding} {cause}"] if 2 * fitting < common else []


def _setting(row: SavedNode | None, network: Network) -> tuple[float, float]:
    """A node's saved power, and by how much the true one may differ from that."""
    if row is None:
        return math.nan, 0.0
    if row.power is None:
        assert row.dbm is not None
        assert network.budget is not None
        power = float(network.budget.cost(np.array(float(row.dbm))))
        return (power, SAME_POWER * power) if math.isfinite(power) else (math.nan, 0.0)
    _, digits, exponent = row.power.as_tuple()
    rounding = 0.5 * 10.0 ** int(exponent) if len(digits) >= ROUNDED_DIGITS else 0.0
    return float(row.power), max(rounding, SAME_POWER * float(row.power))
