"""A run under rules starts with a checked plan and a true bound, and keeps only checked plans."""

import math

import numpy as np
import pytest

from mpscp_mzn import InfeasibleError, Network, solve
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.methods.work import Work
from mpscp_mzn.options.solving import SolveOptions
from tests import rule_enumeration as enumerated
from tests.enumeration import FAMILIES, small_network
from tests.plans import with_radio


def work_on(network, rules, **options):
    return Work(network, SolveOptions(**enumerated.keywords(network, rules), **options), Clock())


def all_powers(network):
    nodes = np.arange(len(network))
    return network.power(nodes[:, None], nodes)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_first_plan_meets_the_rules_or_none_does(family):
    for seed in range(28):
        count = 1 + seed % 7
        network, costs = small_network(family, seed, count)
        rules = enumerated.random_rules(np.random.default_rng(seed), count)
        if not enumerated.is_possible(costs, **rules):
            with pytest.raises(InfeasibleError, match=r"full power\. \S"):
                work_on(network, rules)
            continue
        work = work_on(network, rules, minimize="max")
        enumerated.assert_meets(work.solution(), costs, rules)
        highest = enumerated.least_highest(costs, **rules)
        assert work.highest_power == pytest.approx(highest)
        allowed = costs <= highest * enumerated.SLACK
        assert (np.isfinite(all_powers(work.network)) == allowed).all()
        assert work.solution().network is network


@pytest.mark.parametrize("family", FAMILIES)
def test_the_bound_is_true_and_the_best_powers_are_kept(family):
    for seed in range(10):
        network, costs, rules = enumerated.ruled_network(family, seed)
        work, powers = work_on(network, rules), enumerated.best_powers(costs, **rules)
        assert work.best.bound <= powers.sum() * enumerated.SLACK
        for node in np.flatnonzero(powers):
            lowered = np.where(np.arange(6) == node, 0.99 * powers, powers)
            assert work.best.offer_powers(lowered, "heuristic") == math.inf
        assert work.best.offer_powers(powers, "heuristic") == pytest.approx(powers.sum())
        assert work.best.powers.sum() == pytest.approx(powers.sum())
        assert not work.best.in_doubt
        enumerated.assert_meets(work.solution(), costs, rules)


@pytest.mark.parametrize("family", FAMILIES)
def test_minimize_max_needs_no_other_rule(family):
    network, costs = small_network(family, 1, 6)
    solution = solve(network, minimize="max")
    enumerated.assert_optimal(solution, costs, {"minimize": "max"})
    assert solution.rules == {"minimize": "max"}


def test_gateways_may_serve_pieces_that_no_link_joins():
    points = [(0, 0), (1, 0), (50, 0), (52, 0), (90, 0)]
    network = Network.from_points(points, kappa=2, max_range=5)
    solution = work_on(network, {"gateway": [0, 2, 4]}).solution()
    assert solution.powers.tolist() == [1, 1, 4, 4, 0]
    assert (solution.mst_power, solution.common_power) == (10, 20)


def test_the_common_setting_is_a_level_and_a_silent_gateway_has_none():
    network = with_radio(levels=(-25, -15, 0), currents=(8, 10, 17))
    work = work_on(network, {"gateway": [0, 2]}, minimize="max")
    solution = work.solution()
    assert [node["dbm"] for node in solution.node_records()] == [-25, -25, None]
    assert (work.highest_power, solution.total_power, solution.common_power) == (8, 16, 24)
    assert work.network.power(1, 2) == math.inf


def test_there_is_no_common_setting_above_a_cap():
    network = Network.from_points([(0, 0), (1, 0), (4, 0)], kappa=2, max_power=[1, 9, 9])
    assert work_on(network, {}).solution().common_power is None
    assert work_on(network.uncapped(), {}).solution().common_power == 27


def test_with_no_time_left_there_is_a_plan_but_no_guess_at_the_common_setting(monkeypatch):
    monkeypatch.setattr("mpscp_mzn.methods.work._has_had_its_turn", lambda clock: True)
    network, costs = small_network("uniform", 0)
    solution = work_on(network, {"max_hops": 1}).solution()
    enumerated.assert_meets(solution, costs, {"max_hops": 1})
    assert solution.common_power is None
    assert "no time" in solution.notes[0]
    exact = work_on(network, {"max_hops": 1}, minimize="max").solution()
    assert exact.common_power == pytest.approx(7 * costs[0].max())


def test_under_own_constraints_only_the_given_links_are_used(tmp_path):
    (tmp_path / "own.mzn").write_text("constraint true;")
    square = Network.from_points([(0, 0), (1, 0), (1, 1), (0, 1)], kappa=2)
    work = work_on(square, {"survive": "node"}, include=tmp_path / "own.mzn")
    assert not work.best.has_plan
    crossed = np.array([(0, 2), (2, 1), (1, 3), (3, 0), (2, 0)])
    assert work.best.offer_plan(crossed[:3], "solver") == math.inf
    assert work.best.offer_plan(crossed, "solver") == 8
    assert work.solution().links == [("3", "2"), ("1", "3"), ("2", "4")]
    assert work.solution().spare_links == [("4", "1")]
