"""Networks whose radios have few levels, against enumeration."""

import numpy as np
import pytest

from mpscp_mzn import Network
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.branch_and_cut import branching
from mpscp_mzn.methods.branch_and_cut import tighten as tightening
from mpscp_mzn.methods.branch_and_cut.every_plan import prices_for
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.relaxation import Relaxation
from mpscp_mzn.methods.branch_and_cut.tallies import Tallies
from mpscp_mzn.methods.reduce.reduced import Reduced, _drop_links_past_a_leap, simplify
from mpscp_mzn.methods.reduce.stand_ins import simplify_ties
from mpscp_mzn.problem.spanning import minimum_forest
from tests.methods.branch_and_cut.problems import (
    COUNT,
    never,
    optimum_of,
    plans_of,
    tied_problem,
    total_of_known_plan,
)


@pytest.mark.parametrize(
    ("before", "reduction"),
    [(lambda same: same, _drop_links_past_a_leap), (simplify, lambda p: simplify_ties(p, never))],
    ids=["leaps", "stand-ins"],
)
def test_a_reduction_keeps_the_optimum_and_a_plan_as_good(before, reduction):
    smaller = 0
    for seed in range(600):
        problem = before(tied_problem(seed))
        if len((left := reduction(problem)).links) < len(problem.links):
            assert optimum_of(left) == pytest.approx(optimum_of(tied_problem(seed)), rel=1e-12)
            assert total_of_known_plan(left) <= total_of_known_plan(problem) * (1 + 1e-12)
            smaller += 1
    assert smaller > 20


def test_a_bound_is_rounded_up_past_no_plan():
    rng, raised = np.random.default_rng(0), 0
    for problem in map(tied_problem, range(150)):
        layout = Layout(problem)
        if not (tallies := Tallies.of(layout)):
            continue
        powers = np.unique(plans_of(problem)[1], axis=0)[:20]
        for plan, excess in zip(powers, powers.sum(axis=1) - problem.base, strict=True):
            counts = tallies.counts(1.0 * (layout.level_power <= plan[layout.level_node]))
            assert counts @ tallies.steps == pytest.approx(excess, abs=1e-12)
            is_open = np.arange(len(tallies)) == rng.integers(len(tallies))
            bounds = excess * np.array([0.5, 0.95, 1])
            for limits in None, (counts * ~is_open, counts + is_open):
                rounded = tallies.rounded_up(bounds, limits)
                assert (rounded <= excess + 1e-12).all()
                raised += rounded[1] > bounds[1]
    assert raised > 100


def test_branching_on_tallies_finds_and_proves_the_optimum(monkeypatch):
    monkeypatch.setattr(branching, "CUT_ROUNDS", 0)
    branched = 0
    for problem in map(tied_problem, range(150)):
        layout, known = Layout(problem), problem.excess(problem.planned)
        if not known or not (tallies := Tallies.of(layout)):
            continue
        best = optimum_of(problem)
        search = branching.Branching(Relaxation(layout, known, never, tallies=tallies), 1 - 1e-9)
        while not search.is_complete:
            assert search.dive()
            assert problem.base + search.bound <= best * (1 + 1e-12)
        assert problem.base + search.bound == pytest.approx(best, rel=2e-9)
        assert problem.base + problem.excess(search.best) == pytest.approx(best, rel=2e-9)
        branched += search.nodes > 1
    assert branched > 10


@pytest.mark.parametrize("step", ["relax", "branch_and_cut"])
def test_rounded_prices_keep_the_optimum(step, monkeypatch):
    """Without heuristics the known plan stays poor, so a wrong reduction loses the optimum."""
    monkeypatch.setattr(tightening.Tightening, "_try_plan", lambda *arguments: None)
    monkeypatch.setattr(tightening, "NEAREST_LINKS", 1)
    for problem in map(tied_problem, range(150)):
        best, bounds = optimum_of(problem), []
        search = tightening.Tightening(simplify(problem), never, id, bounds.append)
        getattr(search, step)()
        assert max(bounds) <= best * (1 + 1e-12)
        assert optimum_of(search.reduced) == pytest.approx(best, rel=2e-9)


def test_rounded_prices_hold_for_every_plan():
    nothing = trees.as_links([])
    links = np.argwhere(np.triu(np.ones((COUNT, COUNT)), 1))
    for seed in range(15):
        rng = np.random.default_rng(seed)
        costs = np.triu(rng.choice([1.0, 10.0], (COUNT, COUNT), p=[0.2, 0.8]), 1)
        costs += costs.T
        whole = Reduced(np.zeros(COUNT), nothing, links, costs[links, links[:, ::-1]], None, 0)
        plans, powers = plans_of(whole)
        prices = prices_for(costs, costs, minimum_forest(Network.from_costs(costs)), 0, never)
        by_links = prices.bound + prices.of_link[plans[..., 0], plans[..., 1]].max(axis=1)
        assert (by_links <= powers.sum(axis=1) * (1 + 1e-12)).all()
        for node, other in np.ndindex(COUNT, COUNT):
            raised = np.maximum(powers, np.eye(COUNT)[node] * costs[node, other]).sum(axis=1).min()
            assert prices.bound + prices.of_power[node, other] <= raised * (1 + 1e-12)
