"""The paper's model on short lists of powers and links, which widen until they prove the plan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.branch_and_cut.cuts import Cut
from mpscp_mzn.methods.branch_and_cut.every_plan import Prices, prices_for
from mpscp_mzn.methods.minizinc.data import ModelData, paper_data
from mpscp_mzn.methods.minizinc.narrowing import narrowed
from mpscp_mzn.methods.work import Work
from mpscp_mzn.problem.spanning import powers_for

# The first lists hold the plans that cost up to this many average nodes more than the plain one.
FIRST_ALLOWANCE = 1.0
WIDENING = 4
# An exported price is rounded down to this many digits.
PRICE_DIGITS = 3


def trial(work: Work) -> ModelData:
    """Holds only the narrowed problem's plan, for the solver to say if it meets the constraints."""
    reach, links = _planned(work, from_solver=False)
    return replace(_data(work, reach, links, [], from_solver=False), dropped_bound=0, is_trial=True)


def widening_lists(work: Work) -> Iterator[ModelData]:
    """Each holds the plans within an allowance of the prices' bound, and the best plan so far."""
    best, plain = work.best, work.shared(narrowed).work.best
    prices = work.shared(prices_of)
    allowance = max(0.0, plain.total - prices.bound) + FIRST_ALLOWANCE * plain.total / len(
        work.network
    )
    while True:
        if best.has_plan:
            allowance = min(allowance, (best.total - prices.bound) * (1 + 1e-9))
        reach, links = _planned(work, from_solver=best.has_plan)
        reach |= prices.of_power <= allowance
        links |= (prices.of_link <= allowance) & reach & reach.T
        left_out = prices.of_power[~reach], prices.of_link[~links]
        next_price = min(float(each.min(initial=math.inf)) for each in left_out)
        data = _data(work, reach, links, prices.cuts, from_solver=best.has_plan)
        yield replace(data, dropped_bound=prices.bound + next_price)
        if best.total <= prices.bound + next_price:
            if not data.is_worth_repeating_for(best.total):
                return
        elif data.is_fine_enough_for(best.total):
            allowance = max(WIDENING * allowance, next_price)


def exported_lists(work: Work) -> ModelData:
    """The prices themselves, so that the modeller can widen the lists without Python."""
    prices = work.shared(prices_of)
    cuts = _cut_values(work, prices.cuts)
    values = {
        "plain_bound": prices.bound,
        "power_price": _rounded_down(prices.of_power),
        "link_price": _rounded_down(prices.of_link),
        "priced_cuts": cuts.pop("found_cuts"),
    }
    return paper_data(work.network, work.root, work.best.total, values | cuts)


def prices_of(work: Work) -> Prices:
    plain = work.shared(narrowed)
    with work.best.presolving():
        tree = plain.work.best.tree
        prices = prices_for(plain.costs, plain.usable, tree, work.root, work.should_stop)
    np.fill_diagonal(prices.of_power, np.inf)
    work.best.offer_bound(prices.bound, "presolve")
    return prices


def _planned(work: Work, from_solver: bool) -> tuple[Bools, Bools]:
    """Whom each node reaches, and the tree's links: in the best plan, or the narrowed problem's."""
    plain = work.shared(narrowed)
    best = work.best if from_solver else plain.work.best
    powers = powers_for(plain.work.network, best.tree)
    if best.last_reached is not None:
        nodes = np.arange(len(powers))
        wasted = np.where(best.last_reached == nodes, 0, plain.costs[nodes, best.last_reached])
        powers = np.maximum(powers, wasted)
    reach, links = plain.costs <= powers[:, None], np.zeros_like(plain.costs, dtype=bool)
    np.fill_diagonal(reach, False)
    links[best.tree, best.tree[:, ::-1]] = True
    return reach, links


def _data(
    work: Work, reach: Bools, links: Bools, cuts: Sequence[Cut], from_solver: bool
) -> ModelData:
    start_reach, start_links = _planned(work, from_solver)
    _, parents = trees.orient(len(reach), np.argwhere(np.triu(start_links)), work.root)
    values = {
        "listed_reach": _sets(reach),
        "listed_links": _sets(links),
        **_cut_values(work, cuts),
        "start_reach": _sets(start_reach),
        "start_parent": np.add(parents, 1),
    }
    dearest = np.where(reach, work.shared(narrowed).costs, 0).max(axis=1)
    known_total = work.best.total if from_solver else math.fsum(dearest)
    return paper_data(work.network, work.root, known_total, values)


def _cut_values(work: Work, cuts: Sequence[Cut]) -> dict[str, object]:
    costs = work.shared(narrowed).costs

    def thresholds(cut: Cut) -> set[int]:
        """Of neighbours that tie, the first in the model's order is reached if any is."""
        rows = costs[cut.nodes]
        first: Ints = np.where(rows >= cut.thresholds[:, None], rows, np.inf).argmin(axis=1)
        return set((cut.nodes * len(costs) + first).tolist())

    return {
        "found_cuts": len(cuts),
        "cut_inside": _sets([cut.inside for cut in cuts]),
        "cut_thresholds": list(map(thresholds, cuts)),
    }


def _sets(rows: Bools | Sequence[Bools]) -> list[set[int]]:
    return [set((np.flatnonzero(row) + 1).tolist()) for row in rows]


def _rounded_down(prices: Floats) -> Floats:
    """Short to read, and still true. Infinity marks what is no link, which the model skips."""
    prices = np.where(np.isfinite(prices) & (prices > 1e-290), prices, 0)
    step = 10 ** np.floor(np.log10(np.maximum(prices, 1e-290)) + 1 - PRICE_DIGITS)
    short = np.char.mod(f"%.{PRICE_DIGITS}g", np.floor(prices / step * (1 - 1e-12)) * step)
    return short.astype(float)
