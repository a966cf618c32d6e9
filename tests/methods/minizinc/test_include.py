"""A user's own constraints give the true optimum of the changed problem."""

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.methods.minizinc import lists
from mpscp_mzn.methods.minizinc.narrowing import narrowed
from mpscp_mzn.methods.work import Work
from mpscp_mzn.options.solving import SolveOptions
from tests.enumeration import FAMILIES, assert_optimal, costs_of, optimum, small_network, without
from tests.generated_networks import FOLDER, OPTIMA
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


@pytest.mark.parametrize("family", FAMILIES)
def test_lists_widen_until_they_hold_the_optimum(family, tmp_path, monkeypatch):
    """Neither side of a disjunction can be read back, and the first lists hold just one plan."""
    monkeypatch.setattr(lists, "FIRST_ALLOWANCE", 0)
    network, costs = small_network(family, seed=3)
    usual = mpscp_mzn.solve(network)
    (ban, changed, _), (floor, _, floors) = forbid(costs, usual), force(costs, usual)
    (tmp_path / "extra.mzn").write_text(f"constraint {ban} \\/ {floor};")
    solver = ("gecode", "highs", "cbc")[FAMILIES.index(family) % 3]
    solution = mpscp_mzn.solve(network, solver=solver, include=tmp_path / "extra.mzn")
    assert_optimal(solution, costs, min(optimum(changed), optimum(costs, floors)))


def test_what_is_fixed_outright_is_read_back(tmp_path):
    costs = costs_of([(x, 0) for x in range(35)], 2)
    (tmp_path / "extra.mzn").write_text(
        """constraint forbid_link(2, 33) /\\ power_at_most(1, 4.0) /\\ reaches[10, 7] = 1;
        constraint forbid_link(20, 21) \\/ forbid_link(21, 22);"""
    )
    options = SolveOptions(include=tmp_path / "extra.mzn", solver="gecode")
    found = narrowed(Work(mpscp_mzn.Network.from_costs(costs), options, Clock())).usable
    expected = without(costs, (1, 32))
    expected[0, 3:], expected[9] = np.inf, np.maximum(expected[9], 9)
    is_link = ~np.eye(35, dtype=bool)
    assert (found[is_link] == expected[is_link]).all()


def test_a_disjunction_on_a_network_too_large_for_the_whole_model(tmp_path):
    """Its optimum is the cheaper of two plain ones, which our own search proves."""
    network = mpscp_mzn.read(FOLDER / "uniform-60-1.csv")
    costs = costs_of(network.coordinates, 4)
    tree = mpscp_mzn.solve(network).tree
    dearest = tree[np.argsort(-costs[tuple(tree.T)])[:2]]
    either = " \\/ ".join(f"forbid_link({one + 1}, {other + 1})" for one, other in dearest)
    (tmp_path / "extra.mzn").write_text(f"constraint {either};")
    sides = (mpscp_mzn.Network.from_costs(without(costs, link)) for link in dearest)
    expected = min(mpscp_mzn.solve(side).total_power for side in sides)
    assert expected > OPTIMA["uniform-60-1.csv"] * 1.0001
    solution = mpscp_mzn.solve(network, include=tmp_path / "extra.mzn")
    assert_optimal(solution, costs, expected)
    assert solution.proved_by == "solver"


@pytest.mark.parametrize(
    ("text", "total"),
    [
        # The root splits its flow between two links to one side, which no tree can do.
        ("constraint flow[1,2] = 1 /\\ flow[1,3] = 2 /\\ flow[2,4] = 1 /\\ flow[3,2] = 1;", 16),
        ("int: listed_links = 1; constraint forbid_link(listed_links, 2);", 10),
    ],
    ids=["flow", "a name of the lists"],
)
def test_constraints_that_do_not_suit_the_lists_get_the_whole_model(text, total, tmp_path):
    (tmp_path / "extra.mzn").write_text(text)
    network = mpscp_mzn.Network.from_points([(x, 0) for x in range(4)], kappa=2)
    solution = mpscp_mzn.solve(network, include=tmp_path / "extra.mzn")
    assert (solution.status, solution.total_power) == ("optimal", total)


LINEAR = "constraint sum(j in neighbours[1])(0.37 * reaches[1,j]) >= 1.1;"
NOT_LINEAR = """var 0.0..9.0: k = sum(j in neighbours[1])(reaches[1,j]);
    constraint k * k >= 8.5;"""


@pytest.mark.parametrize(("text", "solver"), [(LINEAR, "highs"), (NOT_LINEAR, "gecode")])
def test_the_default_solver_can_run_floats(text, solver, tmp_path):
    """Each asks the first node to reach three others."""
    (tmp_path / "extra.mzn").write_text(text)
    points = [(0, 0), (1, 0), (3, 0), (6, 0), (7, 0)]
    solution = mpscp_mzn.solve(points, include=tmp_path / "extra.mzn")
    costs = costs_of(points, 4)
    assert_optimal(solution, costs, optimum(costs, np.eye(5)[0] * costs[0, 3]))
    assert solution.solver == solver


def test_a_solver_that_cannot_run_floats_is_told_from_a_broken_file(tmp_path):
    result = solve_with(NOT_LINEAR, tmp_path, "--solver", "cbc")
    assert result.returncode == 4
    assert "--solver gecode takes the others" in result.stderr


def test_no_plan_is_said_only_of_the_full_network(tmp_path):
    """Either side needs a link far beyond the first lists. With both banned, nothing is left."""
    points = [(0, 0), (1, 0), (2, 0), (3, 0), (400, 0)]
    costs, include = costs_of(points, 4), tmp_path / "extra.mzn"
    either = "constraint reaches[1,5] = 1 \\/ reaches[2,5] = 1;"
    include.write_text(either)
    solution = mpscp_mzn.solve(points, include=include, solver="gecode")
    assert_optimal(solution, costs, optimum(costs, np.eye(5)[1] * costs[1, 4]))
    include.write_text(either + "constraint sum(i in 1..2)(reaches[i,4]) <= 0.5 * reaches[3,1];")
    with pytest.raises(mpscp_mzn.InfeasibleError):
        mpscp_mzn.solve(points, include=include, solver="gecode")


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


def test_a_forbidden_link_is_no_route(tmp_path):
    """The first two nodes reach each other, on their way to the third."""
    (tmp_path / "wall.mzn").write_text("constraint forbid_link(1, 2);")
    solution = mpscp_mzn.solve([(0, 0), (10, 0), (0, 12)], include=tmp_path / "wall.mzn")
    assert solution.hops.tolist() == [0, 2, 1]
    assert solution.critical.tolist() == [False, False, True]
