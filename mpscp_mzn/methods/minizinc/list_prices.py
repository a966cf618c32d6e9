"""The prices that choose what is listed, and the cuts that go with them, as the model's data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.methods.branch_and_cut.every_plan import prices_for
from mpscp_mzn.methods.minizinc.narrowing import Narrowed, narrowed
from mpscp_mzn.methods.work import Work


@dataclass(frozen=True)
class ListPrices:
    """A plan costs at least `bound`, plus the price of any one power or link that it has."""

    bound: float
    of_power: Floats
    of_link: Floats
    cuts: dict[str, list[object]]
    """Each array has an entry for each cut."""


def prices_of(work: Work) -> ListPrices:
    plain = work.shared(narrowed)
    with work.best.presolving():
        prices = (_for_trees if work.rules is None else _under_rules)(work, plain)
    np.fill_diagonal(prices.of_power, np.inf)
    work.best.offer_bound(prices.bound, "presolve")
    return prices


def no_cuts(work: Work) -> dict[str, list[object]]:
    return {"cut_inside" if work.rules is None else "cut_least": [], "cut_thresholds": []}


def node_sets(rows: Bools | list[Bools]) -> list[object]:
    return [set((np.flatnonzero(row) + 1).tolist()) for row in rows]


def _for_trees(work: Work, plain: Narrowed) -> ListPrices:
    tree = plain.work.best.tree
    prices = prices_for(plain.costs, plain.usable, tree, work.root, work.should_stop)
    cuts: dict[str, list[object]] = {
        "cut_inside": node_sets([cut.inside for cut in prices.cuts]),
        "cut_thresholds": [
            set(_thresholds(plain.costs, cut.nodes, cut.thresholds).tolist()) for cut in prices.cuts
        ],
    }
    return ListPrices(prices.bound, prices.of_power, prices.of_link, cuts)


def _under_rules(work: Work, plain: Narrowed) -> ListPrices:
    from mpscp_mzn.methods.with_rules.steps import priced

    prices, costs = priced(plain.work), plain.costs
    is_usable = np.isfinite(plain.usable) & np.isfinite(plain.usable.T)
    np.fill_diagonal(is_usable, False)
    # A node may reach across a forbidden link. That costs no less than its cheaper links do.
    order = np.argsort(costs, axis=1, kind="stable")
    rising = np.take_along_axis(np.where(is_usable, prices.least - prices.bound, 0), order, axis=1)
    of_power = np.empty_like(costs)
    np.put_along_axis(of_power, order, np.maximum.accumulate(rising.clip(0), axis=1), axis=1)
    of_power[np.isinf(costs)] = np.inf
    of_link = np.where(is_usable, np.maximum(of_power, of_power.T), np.inf)

    floors = np.flatnonzero(prices.floors > 0)
    rows = [(row.nodes.repeat(row.weights), row.powers.repeat(row.weights)) for row in prices.rows]
    thresholds = [_thresholds(costs, *row) for row in rows]
    thresholds += list(_thresholds(costs, floors, prices.floors[floors])[:, None])
    cuts: dict[str, list[object]] = {
        "cut_least": [*(row.least for row in prices.rows), *[1] * len(floors)],
        "cut_thresholds": [_told_apart(each, costs.size) for each in thresholds],
    }
    return ListPrices(prices.bound, of_power, of_link, cuts)


def _thresholds(costs: Floats, nodes: Ints, powers: Floats) -> Ints:
    """Of neighbours that tie, the first in the model's order is reached if any is."""
    rows = np.where(np.arange(len(costs)) == nodes[:, None], np.inf, costs[nodes])
    first = np.where(rows >= powers[:, None], rows, np.inf).argmin(axis=1)
    return np.asarray(nodes * len(costs) + first)


def _told_apart(numbers: Ints, period: int) -> set[int]:
    found: set[int] = set()
    for number in numbers.tolist():
        while number in found:
            number += period
        found.add(number)
    return found
