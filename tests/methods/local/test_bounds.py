"""The local method's bounds never pass the optimum, however few links they list."""

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn import Network
from mpscp_mzn.methods.local import coarse, lagrangian
from mpscp_mzn.problem.spanning import minimum_forest, quick_bound
from tests.enumeration import FAMILIES, costs_of, optimum, small_network
from tests.generated_networks import FOLDER, OPTIMA


def lagrangian_bound(network, steps):
    tree = minimum_forest(network)
    return max(lagrangian.lagrangian_bounds(network, tree, steps, spent=lambda: 0))


@pytest.mark.parametrize("listed", [1, 2, 6])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_lagrangian_bound(family, listed, monkeypatch):
    monkeypatch.setattr(lagrangian, "LISTED", listed)
    monkeypatch.setattr(lagrangian, "PRICED_AT_FIRST", 1)
    shares = []
    for seed in range(12):
        network, costs = small_network(family, seed)
        bound, best = lagrangian_bound(network, 100), optimum(costs)
        assert bound <= best * (1 + 1e-12)
        shares.append(bound / best if best else 1)
    # A bound of 0 would pass the test above.
    assert max(shares) > (0.6 if listed == 1 else 0.75)


@pytest.mark.parametrize("name", [name for name in OPTIMA if "-100-" in name])
def test_the_lagrangian_bound_on_a_hundred_nodes(name):
    assert lagrangian_bound(mpscp_mzn.read(FOLDER / name), 200) <= OPTIMA[name]


def test_the_lagrangian_bound_is_close_on_uniform_points():
    name = "uniform-300-1.csv"
    assert 0.9 < lagrangian_bound(mpscp_mzn.read(FOLDER / name), 400) / OPTIMA[name] <= 1


@pytest.mark.parametrize("groups", [2, 4, 7])
@pytest.mark.parametrize("family", [family for family in FAMILIES if family != "one-sided"])
def test_the_coarse_bound(family, groups, monkeypatch):
    monkeypatch.setattr(coarse, "GROUPS", groups)
    for seed in range(15):
        network, costs = small_network(family, seed)
        assert 0 < coarse.coarse_bound(network, stop=lambda: False) <= optimum(costs) * (1 + 1e-12)


def test_the_coarse_bound_sees_both_ends_of_long_links(monkeypatch):
    monkeypatch.setattr(coarse, "GROUPS", 4)
    points = np.array([[0, 0], [1, 0], [100, 0], [100, 1], [200, 1], [201, 1], [300, 1]])
    network, best = Network.from_points(points), optimum(costs_of(points, 4))
    assert quick_bound(network, minimum_forest(network)) < best
    assert 0.95 * best < coarse.coarse_bound(network, stop=lambda: False) <= best
