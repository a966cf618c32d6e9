"""Who does the search, and who is said to have proved the plan."""

import json

import numpy as np
import pytest

import mpscp_mzn
from tests.enumeration import costs_of, optimum, without
from tests.generated_networks import FOLDER, OPTIMA
from tests.methods.minizinc.forbidding import dearest_links, forbidding_one_of
from tests.study.studies import write_points
from tests.support import run

NAME = "uniform-20-3.csv"


@pytest.mark.parametrize(
    ("options", "level", "prover"),
    [
        ({}, "full", "built-in"),
        ({"solver": "cbc"}, "cuts", "solver"),
        ({"solver": "cbc", "presolve": "full"}, "full", "built-in"),
        ({"solver": "highs", "presolve": "reduce"}, "reduce", "solver"),
        ({"presolve": "cuts"}, "cuts", "solver"),
        ({"formulation": "paper"}, "reduce", "solver"),
        ({"formulation": "paper", "presolve": "cuts", "solver": "highs"}, "cuts", "solver"),
        ({"method": "local"}, None, "built-in"),
    ],
    ids=str,
)
def test_each_level(options, level, prover):
    result = mpscp_mzn.solve(mpscp_mzn.read(FOLDER / NAME), **options).to_dict()
    assert (result["presolve"], result["proved_by"]) == (level, prover)
    assert result["total_power"] == pytest.approx(OPTIMA[NAME], rel=1e-9)
    solver_bound = result["statistics"]["solver_bound"]
    assert solver_bound == (pytest.approx(OPTIMA[NAME]) if prover == "solver" else None)


def test_reduce_solves_no_linear_programme_of_ours(monkeypatch):
    monkeypatch.setattr("mpscp_mzn.pipeline.SEARCHED_AT_ONCE", 5)
    monkeypatch.setattr("mpscp_mzn.methods.local.steps.head_start", lambda _: pytest.fail("Cuts"))
    monkeypatch.setattr("highspy.Highs.run", lambda *_: pytest.fail("HiGHS ran in this process"))
    solution = mpscp_mzn.solve(mpscp_mzn.read(FOLDER / NAME), solver="cbc", presolve="reduce")
    assert solution.proved_by == "solver"


def test_a_kept_model_gives_the_solver_no_credit_for_our_proof(tmp_path):
    solution = mpscp_mzn.solve(mpscp_mzn.read(FOLDER / NAME), keep=tmp_path)
    assert solution.proved_by == "built-in"
    assert (tmp_path / "model.mzn").exists()


@pytest.mark.parametrize("script", ["sleep 1000", "echo =====UNKNOWN====="], ids=["slow", "quits"])
def test_a_poor_solver_costs_the_proof_only_if_the_user_insists(sandbox, script):
    """The relaxation alone leaves a gap on this network."""
    sandbox.add_fake_solver(script)
    solve = "solve", FOLDER / "uniform-100-1.csv", "--solver", "fake", "--json"
    plan = json.loads(sandbox.run(*solve, "--time-limit", 16).stdout)
    assert (plan["presolve"], plan["proved_by"]) == ("full", "built-in")
    assert plan["total_power"] == pytest.approx(OPTIMA["uniform-100-1.csv"], rel=1e-9)
    plan = json.loads(sandbox.run(*solve, "--presolve", "cuts", "--time-limit", 4).stdout)
    assert (plan["status"], plan["presolve"], plan["proved_by"]) == ("feasible", "cuts", None)


@pytest.mark.parametrize("script", ["sleep 1000", "echo =====UNKNOWN====="], ids=["slow", "quits"])
def test_under_a_users_constraints_the_default_solver_joins_a_poor_one(sandbox, script, tmp_path):
    """The fake does tell what the constraints fix, and whether the plain plan meets them."""
    sandbox.add_fake_solver(f'if grep -q minimize "$model"; then {script}; else gecode; fi')
    points = np.random.default_rng(3).integers(100, size=(7, 2))
    costs = costs_of(points, 4)
    links = dearest_links(costs, {}, 2)
    file, include = write_points(tmp_path / "seven.csv", points), forbidding_one_of(links, tmp_path)
    solve = "solve", file, "--include", include, "--solver", "fake", "--json"
    plan = json.loads(sandbox.run(*solve, "--time-limit", 30).stdout)
    assert (plan["solver"], plan["proved_by"]) == ("fake", "built-in")
    assert plan["total_power"] == pytest.approx(
        min(optimum(without(costs, each)) for each in links)
    )
    assert "highs joined in, since fake was slow or gave up." in plan["notes"]


def test_the_terminal_says_who_proved_it():
    assert "optimal, proved by cbc\n" in run("solve", FOLDER / NAME, "--solver", "cbc").stdout
    unnamed = run("solve", FOLDER / NAME).stdout
    assert "optimal, proved by the built-in search\n" in unnamed
    assert "Solver         not needed\n" in unnamed


def test_an_unknown_level_is_refused():
    with pytest.raises(mpscp_mzn.InputError, match="Use reduce, cuts, full or auto"):
        mpscp_mzn.solve([(0, 0), (1, 1)], presolve="some")
