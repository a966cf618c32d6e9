"""Both formulations, on the real solvers, against enumeration."""

import itertools

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.methods.best_so_far import BestSoFar
from mpscp_mzn.methods.branch_and_cut.tighten import Tightened
from mpscp_mzn.methods.minizinc.data import strong_data
from mpscp_mzn.methods.minizinc.solver import MiniZincSolver
from mpscp_mzn.methods.reduce.candidates import reduce_network
from mpscp_mzn.options.solving import SolveOptions
from mpscp_mzn.problem.spanning import minimum_forest
from tests.enumeration import FAMILIES, assert_optimal, costs_of, optimum, small_network

SOLVERS = ("cbc", "gecode", "highs", "ortools")
CUT_SETS = (
    "none",
    "12",
    "13",
    "14",
    "15",
    "16",
    "17",
    "18",
    "19",
    "all",
    "12,13,14,15,16,17,18,19",
)
PAPER_CASES = [
    (family, cuts, SOLVERS[(row + column) % 4], row)
    for (row, cuts), (column, family) in itertools.product(enumerate(CUT_SETS), enumerate(FAMILIES))
]


@pytest.mark.parametrize(("family", "cuts", "solver", "seed"), PAPER_CASES)
def test_paper_formulation(family, cuts, solver, seed):
    network, costs = small_network(family, seed, count=6 + seed % 2)
    solution = mpscp_mzn.solve(network, solver=solver, cuts=cuts, root=1 + seed % 6, threads=1)
    assert_optimal(solution, costs)
    assert solution.found_by == "solver"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("family", FAMILIES)
def test_strong_formulation(family, solver):
    network, costs = small_network(family, seed=SOLVERS.index(solver))
    solution = mpscp_mzn.solve(network, solver=solver, threads=1)
    assert_optimal(solution, costs)
    assert solution.found_by == "solver"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("family", FAMILIES)
def test_strong_model_is_exact_without_cuts_or_a_good_start(family, solver):
    """Presolve settles small networks by itself, so here the solver has to do the work."""
    for seed in itertools.count(100 * SOLVERS.index(solver)):
        network, costs = small_network(family, seed)
        search = BestSoFar(network, minimum_forest(network), Clock())
        reduced = reduce_network(network, search.tree, stop=lambda: False)
        if reduced.part_count > 1 and search.total > 1.001 * optimum(costs):
            break
    settings = SolveOptions(solver=solver, threads=1)
    MiniZincSolver(settings).solve(search, strong_data(network, Tightened(reduced, [], np.inf)))
    assert search.total == pytest.approx(optimum(costs), rel=1e-8)
    assert search.bound == pytest.approx(optimum(costs), rel=1e-7)


@pytest.mark.parametrize("family", FAMILIES)
def test_formulations_agree_beyond_enumeration(family):
    network, costs = small_network(family, seed=1, count=15)
    by_paper = mpscp_mzn.solve(network, formulation="paper", threads=1)
    assert by_paper.status == "optimal"
    assert_optimal(mpscp_mzn.solve(network, solver="gecode"), costs, by_paper.total_power)


TINY = {
    "one node": [(3, 4)],
    "two nodes": [(0, 0), (3, 4)],
    "all at one spot": [(1, 1)] * 3,
    "a square": [(0, 0), (0, 1), (1, 0), (1, 1)],
}


@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("solver", ["cbc", "gecode"])
@pytest.mark.parametrize("name", TINY)
def test_tiny_networks(name, solver, formulation):
    solution = mpscp_mzn.solve(TINY[name], solver=solver, formulation=formulation)
    assert_optimal(solution, costs_of(TINY[name], 4))
    assert solution.notes == ()


def awkward_points(name):
    points = np.random.default_rng(5).random((7, 2))
    if name == "30 orders of magnitude":
        return points * np.logspace(-1, 7, 7)[:, None]
    return points * 300 + [691_000, 5_334_000] if name == "UTM" else points * 1e-6


@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("name", "kappa"), [("30 orders of magnitude", 4), ("UTM", 2.7), ("tiny", 6), ("tiny", 1)]
)
def test_awkward_numbers(name, kappa, solver, formulation):
    points = awkward_points(name)
    network = mpscp_mzn.Network.from_points(points, kappa=kappa)
    solution = mpscp_mzn.solve(network, solver=solver, formulation=formulation, threads=1)
    assert_optimal(solution, costs_of(points, kappa))


def test_cost_beyond_floating_point_is_refused():
    with pytest.raises(mpscp_mzn.InputError, match="too large for floating point"):
        mpscp_mzn.solve([(0, 0), (1e100, 0)])
    with pytest.raises(mpscp_mzn.InputError, match="too small for floating point"):
        mpscp_mzn.solve([(0, 0), (1e-100, 0)])
