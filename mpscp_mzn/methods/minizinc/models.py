"""Which models a solver gets, one after the other, until one proves the plan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mpscp_mzn.methods.minizinc.data import ModelData, paper_data, strong_data_of
from mpscp_mzn.methods.minizinc.lists import exported_lists, widening_lists
from mpscp_mzn.methods.minizinc.rule_data import check_size, ruled_strong_data_of, with_rules
from mpscp_mzn.methods.work import Work

# Until a plan meets a modeller's constraints, a model holds the plans up to a limit. That starts
# at so many times the bound, and then grows by this factor.
FIRST_LIMIT, LIMIT_GROWTH = 4, 1000


def models_for(work: Work) -> Iterator[ModelData]:
    """Each is made once the solver is through with the one before."""
    if work.options.model.formulation == "strong":
        return _ever_finer(work)
    has_lists = work.presolve != "reduce" and work.options.model.suits_lists
    return widening_lists(work) if has_lists else _whole_paper_models(work)


def model_for_a_modeller(work: Work) -> ModelData | None:
    """The paper formulation is to stay right under edits, so it drops no link."""
    if work.options.model.formulation == "strong":
        return next(models_for(work), None)
    if work.presolve != "reduce":
        return exported_lists(work)
    return with_rules(paper_data(work.uncapped_network, work.root, work.best.total), work)


def _ever_finer(work: Work) -> Iterator[ModelData]:
    data_of = strong_data_of if work.rules is None else ruled_strong_data_of
    while (data := data_of(work)) is not None:
        yield with_rules(data, work)
        if not data.is_worth_repeating_for(work.best.total):
            return


def _whole_paper_models(work: Work) -> Iterator[ModelData]:
    best, nodes = work.best, np.arange(len(work.network))
    costs = work.network.power(nodes[:, None], nodes)
    check_size(work, int(np.isfinite(costs + costs.T).sum()) - len(nodes))
    costs = np.where(np.isfinite(costs), costs, 0)
    dearest, cheapest = math.fsum(costs.max(axis=1)), costs.min(initial=math.inf, where=costs > 0)
    limit = FIRST_LIMIT * max(best.mst_power, best.bound, cheapest)
    while True:
        known_total = min(best.total, dearest, math.inf if best.has_plan else limit)
        with best.presolving():
            data = with_rules(paper_data(work.network, work.root, known_total), work)
        is_limited = not best.has_plan and limit < dearest
        yield replace(data, dropped_bound=limit) if is_limited else data
        if best.has_plan and not data.is_worth_repeating_for(best.total):
            return
        limit *= LIMIT_GROWTH
