"""The bound from cuts, and what its prices rule out, with tiny pieces and lists forced."""

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn.base.workers import Workers
from mpscp_mzn.methods.local.cut_bound import reach, rounds, sets
from mpscp_mzn.methods.local.cut_bound.picks import Picks
from mpscp_mzn.methods.local.cut_bound.survivors import survivors
from mpscp_mzn.problem.spanning import minimum_forest
from tests.enumeration import FAMILIES, all_trees, optimum, small_network, wide_network
from tests.generated_networks import FOLDER, OPTIMA

KINDS = [*FAMILIES, "wide"]


def never():
    return False


@pytest.fixture
def tiny(monkeypatch):
    monkeypatch.setattr(sets, "PIECE_PARTS", 3)
    monkeypatch.setattr(rounds, "NEAREST_LINKS", 1)
    monkeypatch.setattr(rounds, "STEPS", 25)
    monkeypatch.setattr(reach, "NEAREST_AT_FIRST", 2)


def draw(kind, seed):
    return wide_network(seed) if kind == "wide" else small_network(kind, seed)


def after_rounds(network, count, on_plan=lambda tree: None):
    """None if free links connect the network, which leaves nothing to bound."""
    cuts = rounds.CutBound(network, minimum_forest(network), on_plan, lambda bound: None)
    if cuts.listed.layout.reduced.part_count == 1:
        return None
    for _ in range(count):
        cuts.make_round(Workers(), never)
    return cuts


def total_of(costs, tree, floors=0.0):
    powers = np.zeros(len(costs)) + floors
    np.maximum.at(powers, tree, costs[tree, tree[:, ::-1]])
    return powers.sum()


def best_left(reduced, costs):
    """The cheapest tree of the links that are left, with the floors paid."""
    allowed = np.full(costs.shape, np.inf)
    links = np.vstack([reduced.links, reduced.fixed])
    allowed[links, links[:, ::-1]] = costs[links, links[:, ::-1]]
    return optimum(allowed, reduced.floors)


def shake(listed, rng):
    """Prices that no solver would give."""
    for prices in listed.cut_prices, listed.end_prices:
        prices *= rng.choice([0, 0.9, 1, 1.1, 3], len(prices))


@pytest.mark.parametrize("most_pairs", [0, 20, 1000])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.usefixtures("tiny")
def test_no_prices_give_a_bound_above_the_optimum(kind, most_pairs, monkeypatch):
    monkeypatch.setattr(reach, "MOST_PAIRS", most_pairs)
    shares = []
    for seed in range(8):
        network, costs = draw(kind, seed)
        if cuts := after_rounds(network, 1 + seed % 4):
            best = optimum(costs)
            assert cuts.bound <= best * (1 + 1e-12)
            shares.append(cuts.bound / best)
            shake(cuts.listed, np.random.default_rng(seed))
            assert Picks(cuts.listed, reach.Reach(network), never).bound <= best * (1 + 1e-12)
    # A bound of 0 would pass the tests above.
    assert max(shares) > 0.99 or most_pairs < 1000


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.usefixtures("tiny")
def test_the_optimum_survives_the_prices(kind):
    left = []
    for seed in range(12):
        network, costs = draw(kind, seed)
        plans = [minimum_forest(network)]
        if cuts := after_rounds(network, 1 + seed % 4, plans.append):
            for tree in plans[0], plans[-1]:
                reduced = survivors(network, cuts.best, tree, never)
                assert best_left(reduced, costs) == pytest.approx(optimum(costs), rel=1e-9)
                known = total_of(costs, reduced.tree(reduced.planned), reduced.floors)
                assert known <= total_of(costs, tree) * (1 + 1e-9)
                left.append(len(reduced.links))
    assert min(left) < 3 < max(left)


@pytest.mark.parametrize("kind", FAMILIES)
@pytest.mark.usefixtures("tiny")
def test_every_tree_meets_every_cut(kind):
    network, costs = small_network(kind, 1, count=6)
    if (cuts := after_rounds(network, 3)) is None:
        network, costs = small_network(kind, 2, count=6)
        cuts = after_rounds(network, 3)
    reduced, pool = cuts.listed.layout.reduced, cuts.listed.cuts
    thresholds, checked = pool.thresholds.toarray(), 0
    for tree in all_trees(6):
        tree = tree[np.not_equal(*reduced.part[tree].T)]
        powers = network.power(tree, tree[:, ::-1])
        if len(tree) >= reduced.part_count or np.isinf(powers).any():
            continue
        depth = np.where(np.arange(reduced.part_count) == reduced.root_part, 0, 99)
        for _ in tree:
            np.minimum.at(depth, reduced.part[tree], depth[reduced.part[tree[:, ::-1]]] + 1)
        is_upward = (depth[reduced.part[tree]] > depth[reduced.part[tree[:, ::-1]]]).ravel()
        loudest = np.zeros(len(costs))
        np.maximum.at(loudest, tree, powers)
        rows, arcs, factors = pool.arc_terms(tree, powers)
        sides = np.bincount(rows, factors * is_upward[arcs], len(pool))
        assert (sides + ((thresholds > 0) & (loudest >= thresholds)).sum(axis=1) >= 1).all()
        checked += 1
    assert checked


def test_it_comes_close_on_uniform_points(monkeypatch):
    monkeypatch.setattr(sets, "PIECE_PARTS", 70)
    name = "uniform-300-1.csv"
    assert 0.995 < after_rounds(mpscp_mzn.read(FOLDER / name), 8).bound / OPTIMA[name] <= 1


def test_a_hub_with_thousands_of_levels_gets_no_rounds(tmp_path):
    rows = [f"hub,n{node},{node}\nn{node},hub,{node}" for node in range(1, 5000)]
    (tmp_path / "star.csv").write_text("\n".join(["from,to,power", *rows]))
    network = mpscp_mzn.read(tmp_path / "star.csv")
    assert not after_rounds(network, 0).can_go_on
