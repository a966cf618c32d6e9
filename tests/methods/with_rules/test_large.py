"""The local method and --from under rules. Tiny networks are forced through the tiles."""

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn import Network
from mpscp_mzn.methods.local import steps as local_steps
from mpscp_mzn.methods.local.cut_bound import rounds, sets
from mpscp_mzn.methods.with_rules import large, steps
from mpscp_mzn.problem.generator import random_points
from tests import rule_enumeration as enumerated
from tests.enumeration import FAMILIES, costs_of, small_network
from tests.methods.with_rules.ruled import SLACK, cases, work_on

MIXES = [
    {"survive": "node"},
    {"survive": "link", "gateway": ["1", "2"], "leaf": ["3", "4"]},
    {"min_neighbours": 3},
    {"max_hops": 6, "gateway": ["1"]},
]


@pytest.fixture
def few_tries(monkeypatch):
    monkeypatch.setattr(steps, "TRIES_AT_REDUCE", 2)


@pytest.mark.parametrize("family", FAMILIES)
def test_tiles_give_a_true_bound(family, monkeypatch, few_tries):
    monkeypatch.setattr(steps, "MOST_NODES", 0)
    for number, (network, costs, rules, best) in enumerate(cases(family)):
        monkeypatch.setattr(large, "TILE_SIZES", (2 + number % 4, 5))
        work = work_on(network, rules, "local")
        steps.local(work)
        assert not work.best.in_doubt, work.best.notes
        assert work.best.bound <= best.sum() * SLACK
        enumerated.assert_meets(work.solution(), costs, rules)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_cuts_bound_plans_with_gateways_and_leaves(family, monkeypatch):
    monkeypatch.setattr(sets, "PIECE_PARTS", 3)
    monkeypatch.setattr(rounds, "NEAREST_LINKS", 1)
    monkeypatch.setattr(rounds, "STEPS", 25)
    shares = []
    for seed in range(9):
        network, costs = small_network(family, seed, count=6)
        nodes = np.random.default_rng(seed).permutation(6).tolist()
        rules = {"gateway": nodes[: 1 + seed % 3], "leaf": nodes[5:] if seed % 4 == 0 else []}
        if not enumerated.is_possible(costs, **rules):
            continue
        work, best = work_on(network, rules, "local"), enumerated.optimum(costs, **rules)
        local_steps.raise_by_cuts(work, patience=1)
        assert not work.best.in_doubt, work.best.notes
        assert work.best.bound <= best * SLACK
        enumerated.assert_meets(work.solution(), costs, rules)
        shares.append(work.best.bound / best if best else 1)
    assert np.mean(shares) > 0.9


def test_gateways_in_separate_networks_get_a_close_bound_at_any_size(monkeypatch):
    points = random_points(150, seed=5)
    points = np.vstack([points, points[:100] + 50_000, [[-50_000, 0]]])
    network = Network.from_points(points, max_range=4000)
    gateways = [network.ids[node] for node in (0, 7, 150, 250)]
    exact = mpscp_mzn.solve(network, gateway=gateways)
    monkeypatch.setattr(steps, "MOST_NODES", 0)
    large = mpscp_mzn.solve(network, gateway=gateways, gap=0.01)
    assert (exact.status, large.method, large.statistics.bound_from) == ("optimal", "local", "cuts")
    assert large.lower_bound <= exact.total_power <= large.total_power * SLACK
    assert large.gap <= 0.01


def test_tiles_come_near_the_optimum(monkeypatch, few_tries):
    points = random_points(150, seed=5)
    exact = mpscp_mzn.solve(points, survive="node")
    monkeypatch.setattr(steps, "MOST_NODES", 0)
    monkeypatch.setattr(large, "TILE_SIZES", (75,))
    tiled = mpscp_mzn.solve(points, survive="node")
    assert (exact.status, tiled.method) == ("optimal", "local")
    assert 0.8 * exact.total_power < tiled.lower_bound <= exact.total_power
    assert tiled.total_power < 1.1 * exact.total_power


@pytest.mark.parametrize("rules", MIXES, ids=lambda rules: next(iter(rules)))
def test_an_update_changes_few_nodes(rules, monkeypatch, few_tries):
    monkeypatch.setattr(steps, "BOUND_SECONDS_IN_AN_UPDATE", 0.01)
    points = random_points(300, seed=6)
    first = mpscp_mzn.solve(points, **rules, method="local", gap=0.99)
    assert mpscp_mzn.solve(points, **rules, start=first).changed == ()
    moved = np.vstack([points[:-2], [[5000, 5000]]])
    updated = mpscp_mzn.solve(Network.from_points(moved), **rules, start=first)
    assert 1 <= len(updated.changed) <= 25
    assert updated.total_power < 1.2 * first.total_power


@pytest.mark.parametrize("family", FAMILIES)
def test_an_update_of_a_plan_without_rules_meets_them_with_a_true_bound(family):
    for network, costs, rules, best in cases(family)[1::2]:
        plain = mpscp_mzn.solve(network, method="local", gap=0.99)
        updated = mpscp_mzn.solve(network, **enumerated.keywords(network, rules), start=plain)
        assert updated.lower_bound <= best.sum() * SLACK
        enumerated.assert_meets(updated, costs, rules)


@pytest.mark.parametrize("method", ["exact", "local"])
@pytest.mark.parametrize("rules", MIXES, ids=lambda rules: next(iter(rules)))
def test_the_shortest_time_limit_returns_a_plan(rules, method):
    points = random_points(30, seed=7)
    network = Network.from_points(points)
    solution = mpscp_mzn.solve(network, **rules, method=method, time_limit=1e-6)
    numbered = {
        role: list(map(network.ids.index, rules.get(role, ()))) for role in ("gateway", "leaf")
    }
    assert solution.status == "feasible"
    enumerated.assert_meets(
        solution, costs_of(points, 4), rules | numbered | {"root": solution.root}
    )
