"""No bound is believed unless the unit of cost was fine enough for the plan that it proves."""

import json
from pathlib import Path

import pytest

import mpscp_mzn
from mpscp_mzn.problem.spanning import minimum_forest
from tests.enumeration import assert_optimal, optimum, wide_network, without

SOLVERS = ("cbc", "gecode", "highs", "ortools")
HERE = Path(__file__).parent


@pytest.mark.parametrize("presolve", ["auto", "reduce"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_first_plan_that_is_a_trillion_times_too_dear(solver, presolve):
    network = mpscp_mzn.read(HERE / "wide-costs.csv")
    include = HERE / "wide-costs.mzn"
    solution = mpscp_mzn.solve(network, solver=solver, include=include, presolve=presolve)
    assert (solution.status, solution.total_power) == ("optimal", 2_000_004)


@pytest.mark.parametrize("options", [{"presolve": "reduce"}, {}, {"cuts": "all"}], ids=str)
@pytest.mark.parametrize("solver", SOLVERS)
def test_wide_costs(solver, options):
    network, costs = wide_network(seed=3 * SOLVERS.index(solver) + len(str(options)))
    assert_optimal(mpscp_mzn.solve(network, solver=solver, threads=1, **options), costs)


def test_wide_costs_in_our_own_search():
    for seed in range(25):
        network, costs = wide_network(seed, count=7)
        assert_optimal(mpscp_mzn.solve(network), costs)


@pytest.mark.parametrize("presolve", ["cuts", "reduce"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_wide_costs_under_a_disjunction(solver, presolve, tmp_path):
    network, costs = wide_network(seed=40 + 2 * SOLVERS.index(solver) + (presolve == "cuts"))
    one, other = minimum_forest(network)[:2] + 1
    include = tmp_path / "either.mzn"
    include.write_text(
        "constraint forbid_link({}, {}) \\/ forbid_link({}, {});".format(*one, *other)
    )
    solution = mpscp_mzn.solve(
        network, solver=solver, include=include, presolve=presolve, threads=1
    )
    assert_optimal(solution, costs, min(optimum(without(costs, link - 1)) for link in (one, other)))


def test_a_native_cp_sat_is_read_in_the_unit_that_it_was_given(sandbox):
    """Gecode stands in under CP-SAT's id: like that, it is compiled without the linear library."""
    sandbox.add_fake_solver("gecode")
    file = sandbox.folder / "fake.msc"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"id": "cp-sat"}))
    (sandbox.folder / "three.csv").write_text("x,y\n0,0\n1,0\n3,0\n")
    (sandbox.folder / "extra.mzn").write_text("constraint forbid_link(1, 2) \\/ forbid_link(2, 3);")
    options = "--include", "extra.mzn", "--solver", "ortools", "--json"
    plan = json.loads(sandbox.run("solve", "three.csv", *options).stdout)
    assert (plan["statistics"]["solver_origin"], plan["notes"]) == ("native", [])
    assert (plan["total_power"], plan["proved_by"]) == (81 + 1 + 81, "solver")
