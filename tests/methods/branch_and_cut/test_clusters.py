"""Networks whose clusters lie far apart."""

import time
from dataclasses import replace

import numpy as np
import pytest

from mpscp_mzn import Network, solve
from mpscp_mzn.base import workers
from mpscp_mzn.methods.branch_and_cut import ascent, clusters, thinning
from mpscp_mzn.methods.branch_and_cut import tighten as tightening
from mpscp_mzn.methods.branch_and_cut.clusters import Clusters
from mpscp_mzn.methods.branch_and_cut.thinning import thinned
from mpscp_mzn.methods.branch_and_cut.tighten import tighten
from mpscp_mzn.methods.reduce.candidates import reduce_network
from mpscp_mzn.methods.reduce.hub_moves import HubMoves
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced, simplify
from mpscp_mzn.problem.spanning import minimum_forest, powers_for
from tests.enumeration import FAMILIES, small_network, wide_network
from tests.methods.branch_and_cut.problems import (
    COUNT,
    never,
    optimum_of,
    plans_of,
    tied_problem,
    total_of_known_plan,
)

CENTRES = np.array([[0, 0], [400, 90], [650, 500], [180, 560], [900, 100]])


def campus(buildings, each, kappa=4):
    spread = np.random.default_rng(1).normal(size=(buildings * each, 2)) * 3
    return Network.from_points(np.repeat(CENTRES[:buildings], each, axis=0) + spread, kappa=kappa)


def reduced_of(network):
    return reduce_network(network, minimum_forest(network), stop=lambda: False)


def test_the_buildings_of_a_campus_are_its_clusters():
    rows = Clusters.far_apart(reduced_of(campus(5, 20))).group.reshape(5, 20)
    assert (rows == rows[:, :1]).all()
    assert len(set(rows[:, 0])) == 5


@pytest.mark.parametrize("kappa", [2, 4])
def test_evenly_spread_nodes_have_none(kappa):
    points = np.random.default_rng(1).random((100, 2))
    assert Clusters.far_apart(reduced_of(Network.from_points(points, kappa=kappa))) is None


@pytest.mark.parametrize("kappa", [2, 4])
def test_a_campus_has_the_optimum_of_the_paper_formulation(kappa, monkeypatch):
    monkeypatch.setattr(tightening, "WORTH_THINNING", 0)
    network = campus(3, 5, kappa)
    assert Clusters.far_apart(reduced_of(network))
    strong, paper = solve(network), solve(network, formulation="paper", solver="highs")
    assert strong.status == paper.status == "optimal"
    assert strong.total_power == pytest.approx(paper.total_power, rel=1e-6)
    assert strong.lower_bound <= paper.total_power


def test_a_campus_is_proved_in_passes_that_would_otherwise_leave_it_wide_open(monkeypatch):
    def gap_after_four_passes():
        network, bounds, plans = campus(5, 12), [], []
        tighten(
            reduced_of(network),
            stop=lambda: len(bounds) > 4,
            on_plan=plans.append,
            on_bound=bounds.append,
        )
        return 1 - max(bounds) / powers_for(network, plans[-1]).sum()

    monkeypatch.setattr(tightening, "WORTH_THINNING", np.inf)
    assert gap_after_four_passes() < 1e-6
    monkeypatch.setattr(clusters, "CROWDED", np.inf)
    assert gap_after_four_passes() > 0.1


def test_a_campus_has_a_small_gap_and_few_links_before_any_pass(monkeypatch):
    monkeypatch.setattr(tightening, "WORTH_THINNING", 0)
    network, bounds, plans = campus(5, 20, kappa=2), [], []
    whole = reduced_of(network)
    search = tightening.Tightening(whole, never, plans.append, bounds.append)
    search.thin_out(margin_links=0)
    assert 0.98 < max(bounds) / powers_for(network, plans[-1]).sum() <= 1
    assert len(search.reduced.links) < len(whole.links) / 2


def scattered_campus():
    rng = np.random.default_rng(2)
    points = np.repeat(rng.random((15, 2)) * 1000, 6, axis=0) + rng.normal(size=(90, 2)) * 8
    return Network.from_points(points, kappa=2)


@pytest.mark.parametrize("helped_by", ["nobody", "a worker alone", "a worker that dies"])
def test_trying_the_ascent_anew_closes_much_of_its_gap(helped_by, monkeypatch):
    problem = reduced_of(scattered_campus())
    groups, spare_cores = Clusters.far_apart(problem).group, int(helped_by != "nobody")

    def gap():
        steps = list(thinned(problem, groups, 0, never, spare_cores))
        return steps[-1][0].excess(steps[-1][0].planned) - steps[-1][1]

    monkeypatch.setattr(thinning, "FEW_LINKS", np.inf)
    first = gap()
    monkeypatch.setattr(thinning, "FEW_LINKS", 0)
    monkeypatch.setattr(thinning, "LINKS_FOR_A_ROUND", 100)
    monkeypatch.setattr(thinning, "SECONDS_WORTH_SHARING", 0)
    if helped_by == "a worker alone":
        monkeypatch.setattr(ascent.Ascent, "try_anew", lambda *given: time.sleep(0.03))
    if helped_by == "a worker that dies":
        monkeypatch.setattr(workers, "WORKER", "raise SystemExit(1)")
    assert 0 < gap() < 0.7 * first


def small_problems(family, count):
    for seed in range(count):
        if family == "levels and leaves":
            problem = simplify(tied_problem(seed))
        else:
            network, _ = (
                wide_network(seed, COUNT) if family == "wide" else small_network(family, seed)
            )
            problem = reduced_of(network)
        if problem.part_count > 2:
            yield problem


def any_groups(problem, rng):
    groups = rng.integers(2, problem.part_count + 1)
    return (rng.permutation(problem.part_count) % groups)[problem.part]


every_family = pytest.mark.parametrize("family", [*FAMILIES, "wide", "levels and leaves"])


@every_family
@pytest.mark.parametrize("is_misled", [False, True])
def test_no_plan_costs_less_than_an_ascent_says(family, is_misled, monkeypatch):
    """Also after links are dropped and turns made anew, and even if the distances to each part,
    by which it charges the edges, are too long."""
    rng, dijkstra, sharp = np.random.default_rng(0), ascent.dijkstra, 0

    def stretched(graph, **options):
        return dijkstra(graph, **options) * (1.2 if "limit" in options else 1)

    if is_misled:
        monkeypatch.setattr(ascent, "dijkstra", stretched)
    for problem in small_problems(family, 30):
        merged, _ = problem.merged(any_groups(problem, rng))
        rising = ascent.Ascent(
            replace(merged, root=rng.integers(COUNT)), any_groups(merged, rng), never
        )
        rising.rise(0.3)
        for step in range(3):
            merged, bounds = rising.reduced, rising.bounds()
            plans, powers = plans_of(problem)
            with_link = np.full((COUNT, COUNT), bounds.overall)
            with_link[merged.links, merged.links[:, ::-1]] = bounds.with_link[:, None]
            claimed = problem.base + with_link[plans[..., 0], plans[..., 1]].max(axis=1)
            assert (claimed <= powers.sum(axis=1) * (1 + 1e-12)).all()
            if step == 0:
                sharp += bounds.overall > 0.9 * (powers.sum(axis=1).min() - problem.base)

            kept = merged.planned | (rng.random(len(merged.links)) < 0.7)
            problem = problem.keeping(problem.planned | ~np.isin(problem.keys, merged.keys[~kept]))
            rising.keep(np.isin(merged.keys, problem.keys))
            assert rising.bounds().overall >= bounds.overall * (1 - 1e-9)
            rising.try_anew(rng)
            rising.try_anew(rng)
    assert sharp > 0 or is_misled


@every_family
@pytest.mark.parametrize("has_heuristics", [True, False])
def test_thinning_keeps_the_optimum(family, has_heuristics, monkeypatch):
    """Without heuristics the known plan stays poor, so a wrong reduction loses the optimum."""
    rng, dropped = np.random.default_rng(0), 0
    monkeypatch.setattr(thinning, "FEW_LINKS", 0)
    if not has_heuristics:
        monkeypatch.setattr(thinning, "MOST_HUBS", 0)
    for problem in small_problems(family, 25):
        best = optimum_of(problem)
        steps = list(thinned(problem, any_groups(problem, rng), 0, never))
        left = steps[-1][0]
        assert problem.base + max(bound for _, bound in steps) <= best * (1 + 1e-12)
        assert optimum_of(left) == pytest.approx(best, rel=1e-12)
        assert best * (1 - 1e-12) <= total_of_known_plan(left) <= total_of_known_plan(problem)
        assert all((left.links[left.planned] == leaf).sum() <= 1 for leaf in left.leaves)
        dropped += len(problem.links) - len(left.links)
    assert dropped > 0


@every_family
def test_the_search_goes_on_from_thinning_to_a_proof(family, monkeypatch):
    rng = np.random.default_rng(0)
    monkeypatch.setattr(tightening, "WORTH_THINNING", 0)
    monkeypatch.setattr(thinning, "TRIES", (0, 2))
    monkeypatch.setattr(thinning, "FINER_TRIES", (0,))
    monkeypatch.setattr(Clusters, "far_apart", lambda problem: Clusters(any_groups(problem, rng)))
    for problem in small_problems(family, 25):
        bounds, best = [], optimum_of(problem)
        left = tighten(problem, never, on_bound=bounds.append).reduced
        assert best * (1 - 1e-8) <= max(bounds) <= best * (1 + 1e-12)
        assert total_of_known_plan(left) == pytest.approx(best, rel=2e-9)


def test_a_hub_moves_with_all_its_links():
    """Node 2 serves both ends better than node 1, but handing it one link alone costs more."""
    points = np.array([[-100, 0], [0, 30], [0, 20], [100, 0]])
    links = np.array([[0, 1], [1, 3], [0, 2], [2, 3]])
    powers = ((points[links] - points[links[:, ::-1]]) ** 2.0).sum(axis=2)
    problem = Reduced(np.zeros(4), np.array([[1, 2]]), links, powers, np.arange(4) < 2, 0)
    assert (swap_links(problem, problem.planned, never) == problem.planned).all()
    assert (HubMoves(problem).search(0, np.random.default_rng(0), never) == ~problem.planned).all()
