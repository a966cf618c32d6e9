"""The spanning forest of large networks, against Kruskal's algorithm on all pairs."""

import numpy as np
import pytest

from mpscp_mzn import Network
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem import large_forest
from tests.enumeration import FAMILIES, costs_of, small_network


def assert_is_minimum(network, costs):
    weights = np.maximum(costs, costs.T)
    group, expected = np.arange(len(costs)), []
    pairs = np.argwhere(np.triu(np.isfinite(weights), 1))
    for first, second in pairs[weights[tuple(pairs.T)].argsort()]:
        if group[first] != group[second]:
            group[group == group[second]] = group[first]
            expected.append(weights[first, second])
    forest = large_forest.minimum_forest(network)
    assert len(trees.forest_among(len(costs), forest)) == len(forest)
    assert sorted(weights[tuple(forest.T)]) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family(family):
    for seed in range(10):
        assert_is_minimum(*small_network(family, seed, count=20))


@pytest.mark.parametrize("seed", range(12))
def test_far_clusters_with_caps_that_may_split_them(seed):
    rng = np.random.default_rng(seed)
    centres = rng.random((7, 2 + seed % 2)) * 1000
    points = centres[rng.integers(7, size=150)] + rng.normal(size=(150, centres.shape[1])).round(1)
    ranges = rng.choice([[np.inf], [400], [3, 3, 3, 2000], [0.5, 300, 600]][seed % 4], size=150)
    costs = costs_of(points, 2)
    costs[costs > ranges[:, None] ** 2 * (1 + 1e-9)] = np.inf
    assert_is_minimum(Network.from_points(points, kappa=2, max_range=ranges), costs)


def test_both_kinds_of_graph_routine_agree(monkeypatch):
    links = np.random.default_rng(0).integers(60, size=(70, 2))
    plain = trees.forest_among(60, links), trees.components(60, links)
    monkeypatch.setattr(trees, "MANY_NODES", 0)
    assert trees.forest_among(60, links).tolist() == plain[0].tolist()
    assert trees.components(60, links).tolist() == plain[1].tolist()
