"""Networks whose clusters lie far apart."""

import numpy as np
import pytest

from mpscp_mzn import Network, solve
from mpscp_mzn.methods.branch_and_cut import clusters
from mpscp_mzn.methods.branch_and_cut.clusters import Clusters
from mpscp_mzn.methods.branch_and_cut.tighten import tighten
from mpscp_mzn.methods.reduce.candidates import reduce_network
from mpscp_mzn.problem.spanning import minimum_forest, powers_for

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
def test_a_campus_has_the_optimum_of_the_paper_formulation(kappa):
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

    assert gap_after_four_passes() < 1e-6
    monkeypatch.setattr(clusters, "CROWDED", np.inf)
    assert gap_after_four_passes() > 0.1


def test_a_campus_has_a_small_gap_after_its_first_pass():
    network, bounds, plans = campus(5, 20, kappa=2), [], []
    tighten(reduced_of(network), lambda: len(bounds) > 1, plans.append, bounds.append)
    assert 0.9 < max(bounds) / powers_for(network, plans[-1]).sum() <= 1
