"""The default on large networks: the local steps first, and then the exact search."""

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn import pipeline
from mpscp_mzn.errors import SolverError
from mpscp_mzn.methods.local import coarse, handover, steps
from mpscp_mzn.methods.local.cut_bound import rounds, sets
from mpscp_mzn.methods.minizinc import steps as minizinc_steps
from tests.enumeration import FAMILIES, assert_optimal, optimum, small_network
from tests.generated_networks import FOLDER, OPTIMA

NAME = "uniform-100-1.csv"


@pytest.fixture(autouse=True)
def head_start_for_all(monkeypatch):
    """It ends early and finds no optimum by itself, so the search has something left to do."""
    monkeypatch.setattr(pipeline, "SEARCHED_AT_ONCE", 0)
    monkeypatch.setattr(coarse, "is_promising", lambda *_: False)
    monkeypatch.setattr(sets, "PIECE_PARTS", 3)
    monkeypatch.setattr(rounds, "NEAREST_LINKS", 2)
    monkeypatch.setattr(rounds, "STEPS", 12)
    monkeypatch.setattr(rounds, "rounded_plans", lambda *_: [])
    monkeypatch.setattr(steps, "swap", lambda work: None)
    monkeypatch.setattr(steps, "STALLED", 1)
    monkeypatch.setattr(handover, "SIFTING_GAP", 1)
    monkeypatch.setattr(steps, "GAP_FOR_WINDOWS", 1)


@pytest.fixture
def handed_over(monkeypatch):
    """The problems that the prices left for the search."""
    left, survivors = [], handover.survivors
    monkeypatch.setattr(
        handover, "survivors", lambda *given: left.append(survivors(*given)) or left[-1]
    )
    return left


@pytest.mark.parametrize("family", FAMILIES)
def test_it_ends_with_the_optimum(family, handed_over):
    for seed in range(6):
        network, costs = small_network(family, seed)
        plans = []
        solution = mpscp_mzn.solve(network, threads=1, on_plan=plans.append)
        assert_optimal(solution, costs)
        assert (solution.method, solution.notes) == ("exact", ())
        assert all(plan.lower_bound <= optimum(costs) * (1 + 1e-12) for plan in plans)
    # Too few nodes are left without their twins.
    assert any(handed_over) or family == "duplicates"


def test_twins_come_back_for_the_search(handed_over, monkeypatch):
    monkeypatch.setattr(sets, "PIECE_PARTS", 30)
    monkeypatch.setattr(rounds, "STEPS", 50)
    points = mpscp_mzn.read(FOLDER / NAME).coordinates
    solution = mpscp_mzn.solve(points[np.sort(np.r_[:100, 0:100:7])], threads=1)
    assert (solution.status, solution.notes) == ("optimal", ())
    assert solution.total_power == pytest.approx(OPTIMA[NAME], rel=1e-9)
    assert len(handed_over[0].links)


def test_a_named_solver_gets_what_is_left(handed_over, monkeypatch):
    monkeypatch.setattr(sets, "PIECE_PARTS", 30)
    monkeypatch.setattr(rounds, "STEPS", 50)
    solution = mpscp_mzn.solve(mpscp_mzn.read(FOLDER / NAME), solver="highs", threads=1)
    assert solution.total_power == pytest.approx(OPTIMA[NAME], rel=1e-9)
    assert (solution.status, solution.presolve) == ("optimal", "cuts")
    assert solution.statistics.solver_total is not None
    assert any(handed_over)


@pytest.mark.parametrize(("method", "said"), [("auto", "local"), ("exact", "exact")])
def test_a_gap_ends_it_before_the_search(method, said, monkeypatch):
    monkeypatch.setattr(sets, "PIECE_PARTS", 30)
    monkeypatch.setattr(rounds, "STEPS", 50)
    network = mpscp_mzn.read(FOLDER / NAME)
    solution = mpscp_mzn.solve(network, method=method, gap=0.2, threads=1)
    assert (solution.method, solution.statistics.bound_from) == (said, "cuts")
    assert solution.statistics.presolve_seconds is None
    assert 0 < solution.gap <= 0.2


@pytest.mark.parametrize(("method", "notes"), [("auto", 0), ("exact", 1)])
def test_the_local_method_goes_on_where_the_search_cannot(method, notes, monkeypatch):
    monkeypatch.setattr(handover, "MOST_CELLS", 0)
    points = np.random.default_rng(1).random((30, 2))
    solution = mpscp_mzn.solve(points, method=method, threads=1)
    assert (solution.method, len(solution.notes)) == ("local", notes)
    assert solution.statistics.windows


def test_only_the_exact_method_needs_minizinc(monkeypatch):
    def missing(work):
        raise SolverError("MiniZinc was not found.")

    monkeypatch.setattr(minizinc_steps, "solver_of", missing)
    network, costs = small_network("uniform", 1)
    solution = mpscp_mzn.solve(network, threads=1)
    assert solution.method == "local"
    assert solution.total_power == pytest.approx(optimum(costs))
    assert "MiniZinc was not found" in solution.notes[0]
    with pytest.raises(SolverError, match="not found"):
        mpscp_mzn.solve(network, method="exact")
