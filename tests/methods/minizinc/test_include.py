"""A user's own constraints give the true optimum of the changed problem."""

import numpy as np
import pytest

import mpscp_mzn
from tests.enumeration import assert_optimal, costs_of, optimum, small_network
from tests.support import DATA, run

SOLVERS = ("gecode", "cbc", "highs", "ortools")


def forbid(costs, usual):
    first, second = (int(name) - 1 for name in usual.links[0])
    changed = costs.copy()
    changed[first, second] = changed[second, first] = np.inf
    return f'forbid_link(node("{first + 1}"), node("{second + 1}"))', changed, 0.0


def cap(costs, usual):
    for node in np.argsort(-usual.powers):
        changed, most = costs.copy(), 0.99 * usual.powers[node]
        changed[node, changed[node] > most] = np.inf
        if np.isfinite(optimum(changed)):
            return f'power_at_most(node("{node + 1}"), {most})', changed, 0.0
    raise AssertionError("no node can be capped")


def force(costs, usual):
    """Nobody need answer this much power, which is what cuts (13) and (14) assume."""
    floors = np.zeros(len(costs))
    floors[2] = costs[2][np.isfinite(costs[2])].max()
    return f'power_at_least(node("3"), {floors[2] * 0.999999})', costs, floors


@pytest.mark.parametrize("edit", [forbid, cap, force])
@pytest.mark.parametrize("solver", SOLVERS)
def test_edits_against_enumeration(edit, solver, tmp_path):
    points = np.random.default_rng(SOLVERS.index(solver)).integers(100, size=(7, 2))
    costs, usual = costs_of(points, 4), mpscp_mzn.solve(points, solver="gecode")
    constraint, changed, floors = edit(costs, usual)
    (tmp_path / "extra.mzn").write_text(f"constraint {constraint};")
    seen = []

    solution = mpscp_mzn.solve(
        points, solver=solver, include=tmp_path / "extra.mzn", on_plan=seen.append
    )

    expected = optimum(changed, floors)
    assert expected > usual.mst_power
    assert_optimal(solution, changed, expected)
    assert all(plan.total_power >= expected * (1 - 1e-9) for plan in seen)
    assert not {13, 14} & set(solution.cuts)


@pytest.mark.parametrize("family", ["ties", "duplicates", "one-sided"])
def test_edits_with_ties_and_gaps(family, tmp_path):
    network, costs = small_network(family, seed=2)
    constraint, _, floors = force(costs, None)
    (tmp_path / "extra.mzn").write_text(f"constraint {constraint};")
    solution = mpscp_mzn.solve(network, solver="gecode", include=[tmp_path / "extra.mzn"])
    assert_optimal(solution, costs, optimum(costs, floors))


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_edit_that_costs_a_trillion_times_more(solver, tmp_path):
    costs = np.array([[0, 1, 3e12, 2e12], [1, 0, 1, 4e12], [3e12, 1, 0, 1], [2e12, 4e12, 1, 0]])
    (tmp_path / "extra.mzn").write_text("constraint forbid_link(2, 3);")
    network = mpscp_mzn.Network.from_costs(costs)
    solution = mpscp_mzn.solve(network, solver=solver, include=tmp_path / "extra.mzn")
    costs[1, 2] = costs[2, 1] = np.inf
    assert_optimal(solution, costs)


def solve_with(text, tmp_path, *options):
    (tmp_path / "my rules.mzn").write_text(text)
    return run("solve", DATA / "points.csv", "--include", "my rules.mzn", *options, cwd=tmp_path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\nconstraint reaches[1,2] = ;", "syntax error"),
        ("\nconstraint raeches[1,2] = 1;", "raeches"),
        ('\nconstraint power_at_most(node("nobody"), 1.0);', "No node has the id nobody"),
        ('\ninclude "missing.mzn";', "missing.mzn"),
    ],
)
def test_a_broken_file_gives_minizincs_error(text, words, tmp_path):
    result = solve_with(text, tmp_path)
    assert result.returncode == 2
    assert "my rules.mzn:2." in result.stderr
    assert words in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize("solver", ["gecode", "cbc"])
def test_constraints_that_no_plan_meets(solver, tmp_path):
    text = "constraint forall(j in 2..n)(forbid_link(1, j));"
    result = solve_with(text, tmp_path, "--solver", solver)
    assert (result.returncode, result.stdout) == (3, "")
    assert result.stderr == "Error: No connected plan meets the constraints in my rules.mzn.\n"


def test_no_starting_plan_is_passed_off_when_time_runs_out(tmp_path):
    result = solve_with("constraint forbid_link(1, 2);", tmp_path, "--time-limit", "0.001")
    assert (result.returncode, result.stdout) == (4, "")
    assert "before any plan met the included constraints" in result.stderr


def test_strong_formulation_is_refused(tmp_path):
    result = solve_with("", tmp_path, "--formulation", "strong")
    assert result.returncode == 2
    assert "--include needs the paper formulation" in result.stderr
