"""The rules' templates against enumeration, through both formulations on the real solvers."""

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.model.choices import CUTS
from mpscp_mzn.options.solving import BoundOptions
from mpscp_mzn.pipeline import relaxation_bound
from tests import rule_enumeration as enumerated
from tests.enumeration import FAMILIES, small_network
from tests.rule_enumeration import keywords, ruled_network

SOLVERS = ("cbc", "gecode", "highs", "ortools")
# With no relaxation before it, the model has to hold the rules by itself.
NUMBERS = [str(cut.number) for cut in CUTS]
MODELS = {
    "strong": {"presolve": "reduce"},
    "strong after cuts": {},
    "paper": {"formulation": "paper"},
    "paper on lists": {"formulation": "paper", "presolve": "cuts"},
}


def assert_solver_proves(network, costs, rules, **options):
    solution = mpscp_mzn.solve(network, threads=1, **keywords(network, rules), **options)
    enumerated.assert_optimal(solution, costs, rules)
    assert solution.notes == ()
    assert solution.statistics.solver_total == pytest.approx(solution.total_power, rel=1e-7)
    assert solution.statistics.solver_bound == pytest.approx(solution.total_power, rel=1e-6)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_mixed_rules(solver, model):
    seed = 4 * SOLVERS.index(solver) + list(MODELS).index(model)
    for family in FAMILIES[seed % 2 :: 2]:
        assert_solver_proves(*ruled_network(family, seed), solver=solver, **MODELS[model])


@pytest.mark.parametrize("model", ["strong", "paper"])
@pytest.mark.parametrize(
    "rules",
    [
        {"survive": "link"},
        {"survive": "node"},
        {"survive": "node", "gateway": [2]},
        {"survive": "node", "gateway": [0, 4], "leaf": [1]},
        {"leaf": [0, 1, 2, 3, 4, 5]},
        {"leaf": [0], "root": 0, "max_hops": 2},
        {"min_neighbours": 3, "leaf": [3]},
        {"gateway": [0, 1, 2, 3, 4, 5]},
        {"minimize": "max"},
        {"minimize": "max", "survive": "link"},
    ],
    ids=str,
)
def test_each_rule_and_its_corner_cases(rules, model):
    """Two triangles that meet in node 0: they survive a link's failure, but not that node's."""
    points = np.array([(0, 0), (3, 1), (3, -1), (-3, 1), (-3, -1.5), (5, 0)])
    costs = ((points[:, None] - points) ** 2).sum(axis=2)
    network = mpscp_mzn.Network.from_points(points, kappa=2)
    assert_solver_proves(network, costs, rules, solver="highs", **MODELS[model])


@pytest.mark.parametrize("cuts", ["none", *(",".join(NUMBERS[i::3]) for i in range(3))])
def test_the_papers_cuts_hold_under_rules(cuts):
    for family in FAMILIES[len(cuts) % 2 :: 2]:
        network, costs, rules = ruled_network(family, seed=20 + len(cuts))
        assert_solver_proves(network, costs, rules, solver="highs", cuts=cuts)


def test_a_gateway_that_is_out_of_everyones_reach():
    network = mpscp_mzn.Network.from_costs(
        costs := np.array([[0, 1, np.inf], [1, 0, np.inf], [np.inf, np.inf, 0]])
    )
    solution = mpscp_mzn.solve(network, gateway=network.ids[::2], solver="highs", cuts=NUMBERS)
    enumerated.assert_optimal(solution, costs, {"gateway": [0, 2]})


def test_floors_that_leave_the_solver_nothing_to_decide_are_a_proof():
    network, costs, rules = ruled_network("caps", seed=1071, count=5)
    solution = mpscp_mzn.solve(network, presolve="reduce", **keywords(network, rules))
    enumerated.assert_optimal(solution, costs, rules)
    assert solution.proved_by == "built-in"


@pytest.mark.parametrize("formulation", ["strong", "paper"])
def test_the_relaxation_bounds_the_plans_that_meet_the_rules(formulation):
    network, costs = small_network("uniform", seed=2, count=6)
    options = BoundOptions(formulation=formulation, survive="node", min_neighbours=3)
    bound = relaxation_bound(network, options, Clock())
    best = enumerated.optimum(costs, survive="node", min_neighbours=3)
    assert enumerated.optimum(costs) < bound <= best * (1 + 1e-7)


def test_a_model_that_is_too_large_does_not_cost_the_proof(monkeypatch):
    monkeypatch.setattr("mpscp_mzn.methods.minizinc.rule_data.MOST_VARIABLES", 10)
    network, costs = small_network("uniform", seed=1, count=6)
    solution = mpscp_mzn.solve(network, survive="node", solver="cbc")
    enumerated.assert_optimal(solution, costs, {"survive": "node"})
    assert solution.proved_by == "built-in"
    assert "would have about" in solution.notes[0]
