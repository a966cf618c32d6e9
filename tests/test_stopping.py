"""Time limits and signals. Each run here would take far longer than the tests wait for it.

benchmarks/stopping.py measures how promptly they end.
"""

import json
import signal
import subprocess
import sys

import pytest

from tests.generated_networks import FOLDER, OPTIMA
from tests.processes import wait_until

SOLVERS = ("cbc", "gecode", "highs", "ortools")
HARD = "uniform-60-2.csv"
ENDLESS = ("solve", FOLDER / HARD, "--cuts", "none", "--json", "--threads", "1")
DEAF_SOLVER = "trap '' INT TERM; touch solving; sleep 1000"


def assert_true_but_unproved(text, name=HARD):
    plan = json.loads(text)
    assert plan["status"] == "feasible"
    assert 0 < plan["lower_bound"] <= OPTIMA[name] <= plan["total_power"] * (1 + 1e-9)
    assert plan["total_power"] <= plan["mst_power"]
    solver_total = plan["statistics"]["solver_total"] or float("inf")
    assert (plan["found_by"] == "solver") == (solver_total <= plan["total_power"] * (1 + 1e-9))
    return plan


@pytest.mark.parametrize("solver", SOLVERS)
def test_time_limit_in_the_solver(sandbox, solver):
    result = sandbox.run(*ENDLESS, "--solver", solver, "--time-limit", 5)
    assert result.returncode == 0
    assert_true_but_unproved(result.stdout)


@pytest.mark.parametrize("formulation", ["strong", "paper"])
def test_time_limit_before_presolve(sandbox, formulation):
    options = "--formulation", formulation, "--time-limit", 0.001, "--json"
    plan = assert_true_but_unproved(sandbox.run("solve", FOLDER / HARD, *options).stdout)
    assert (plan["total_power"], plan["found_by"]) == (plan["mst_power"], "heuristic")


@pytest.mark.parametrize(
    ("nodes", "formulation"), [(3000, "strong"), (300, "paper")], ids=["presolve", "flattening"]
)
def test_time_limit_in_a_long_early_stage(sandbox, nodes, formulation):
    (sandbox.folder / "big.csv").write_text(sandbox.run("generate", "--nodes", nodes).stdout)
    options = "--method", "exact", "--formulation", formulation, "--time-limit", 2, "--json"
    plan = json.loads(sandbox.run("solve", "big.csv", *options).stdout)
    assert (plan["status"], plan["found_by"]) == ("feasible", "heuristic")
    assert 0 < plan["lower_bound"] < plan["total_power"] <= plan["mst_power"]
    assert plan["statistics"]["variables"] is None


def test_time_limit_on_a_solver_that_ignores_it(sandbox):
    sandbox.add_fake_solver(DEAF_SOLVER)
    options = "--solver", "fake", "--formulation", "paper", "--time-limit", 4, "--json"
    result = sandbox.run("solve", FOLDER / "uniform-10-2.csv", *options)
    assert (sandbox.folder / "solving").exists()
    assert (result.returncode, result.stderr) == (0, "")
    assert_true_but_unproved(result.stdout, "uniform-10-2.csv")


def test_time_limit_on_input_that_never_ends(sandbox):
    process = sandbox.start("solve", "-", "--time-limit", 0.1, stdin=subprocess.PIPE)
    process.wait(timeout=60)
    result = sandbox.finish(process)
    assert result.returncode == 2
    assert "time limit passed before standard input was read" in result.stderr


@pytest.mark.parametrize("solver", ["cbc", "highs", "ortools"])
def test_stopping_at_a_gap(sandbox, solver):
    name = "uniform-20-3.csv"
    options = "--solver", solver, "--formulation", "paper", "--gap", 0.2, "--json"
    plan = json.loads(sandbox.run("solve", FOLDER / name, *options).stdout)
    assert plan["gap"] <= 0.2
    assert plan["lower_bound"] <= OPTIMA[name] * (1 + 1e-9)
    assert plan["notes"] == []


@pytest.mark.parametrize(
    ("solver", "number"), list(zip(SOLVERS, [signal.SIGINT, signal.SIGTERM] * 2, strict=True))
)
def test_a_signal_keeps_the_plan(sandbox, solver, number):
    process = sandbox.start(*ENDLESS, "--solver", solver, "-o", "plan.json")
    sandbox.wait_for_solver()
    process.send_signal(number)
    result = sandbox.finish(process)
    assert result.returncode == 130
    saved = json.loads((sandbox.folder / "plan.json").read_text())
    assert assert_true_but_unproved(result.stdout) == saved


def test_a_signal_keeps_the_solvers_own_plan(sandbox):
    sandbox.add_fake_solver(f"gecode | grep -v =====; sleep 1; {DEAF_SOLVER}")
    name = "uniform-10-2.csv"
    process = sandbox.start("solve", FOLDER / name, "--solver", "fake", "--cuts", "all", "--json")
    wait_until((sandbox.folder / "solving").exists)
    process.send_signal(signal.SIGINT)
    plan = assert_true_but_unproved(sandbox.finish(process).stdout, name)
    assert plan["total_power"] == pytest.approx(OPTIMA[name])


def test_a_second_signal_ends_it_at_once(sandbox):
    sandbox.add_fake_solver(DEAF_SOLVER)
    process = sandbox.start("solve", FOLDER / "uniform-10-2.csv", "--solver", "fake")
    wait_until((sandbox.folder / "solving").exists)
    process.send_signal(signal.SIGINT)
    process.send_signal(signal.SIGTERM)
    result = sandbox.finish(process)
    assert (result.returncode, result.stdout) == (130, "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a child of our death")
@pytest.mark.parametrize("solver", SOLVERS)
def test_no_process_outlives_sigkill(sandbox, solver):
    with sandbox.start(*ENDLESS, "--solver", solver) as process:
        sandbox.wait_for_solver()
        process.kill()
    wait_until(lambda: not sandbox.processes(), seconds=10)
