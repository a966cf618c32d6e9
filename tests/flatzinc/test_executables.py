"""The bundled solvers, run as MiniZinc runs them."""

import itertools
import os
import re
import subprocess
import sys

import numpy as np
import pytest

from tests.support import PROJECT

pytestmark = pytest.mark.parametrize("solver", ["cbc", "cpsat", "highs"])


def run(solver, text, folder, *flags):
    (folder / "model.fzn").write_text(text)
    launcher = PROJECT / "mpscp_mzn" / "flatzinc" / "launch.py"
    path = os.pathsep.join([*sys.path, str(PROJECT)])
    command = [sys.executable, launcher, path, solver, *map(str, flags), folder / "model.fzn"]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


def knapsack(weights, values, capacities):
    names = ", ".join(f"x{item}" for item in range(len(values)))
    return "\n".join(
        [
            *(f"var 0..1: x{item};" for item in range(len(values))),
            f"var 0..{values.sum()}: gain :: output_var;",
            *(
                f"constraint int_lin_le({row.tolist()}, [{names}], {capacity});"
                for row, capacity in zip(weights, capacities, strict=True)
            ),
            f"constraint int_lin_eq({[*values.tolist(), -1]}, [{names}, gain], 0);",
            "solve maximize gain;",
        ]
    )


def last(name, output):
    return float(re.findall(rf"{name} ?= ?([^;\s]+)", output)[-1])


@pytest.fixture
def close_call():
    """Many solutions lie within a solver's default gap of 1e-4 from the best."""
    rng = np.random.default_rng(3)
    weights = rng.integers(100, 200, (2, 16))
    values = 10**6 + rng.integers(50, size=16)
    choices = np.array(list(itertools.product([0, 1], repeat=16)))
    best = (choices @ values)[(choices @ weights.T <= 1100).all(axis=1)].max()
    return knapsack(weights, values, [1100, 1100]), best


def test_optimal_means_optimal(solver, close_call, tmp_path):
    text, best = close_call
    output = run(solver, text, tmp_path, "-s", "-p", 2).stdout
    assert output.endswith("==========\n")
    assert last("gain", output) == best
    assert last("objectiveBound", output) == pytest.approx(best, abs=0.01)


def test_stopping_at_a_gap_claims_no_more_than_it_proved(solver, close_call, tmp_path):
    text, best = close_call
    output = run(solver, text, tmp_path, "-s", "--relGap", 0.3).stdout
    assert last("gain", output) <= best <= last("objectiveBound", output) + 1e-6
    assert last("objectiveBound", output) <= 1.301 * last("gain", output)
    assert "==========" not in output or last("gain", output) == best


def test_a_time_limit_claims_no_proof(solver, tmp_path):
    rng = np.random.default_rng(1)
    weights = rng.integers(1, 1000, (30, 250))
    text = knapsack(weights, weights.sum(axis=0) // 30 + rng.integers(500, size=250), [31000] * 30)
    result = run(solver, text, tmp_path, "-s", "-i", "-t", 2500)
    assert result.returncode == 0
    assert "==========" not in result.stdout
    assert "UNSAT" not in result.stdout
    assert "UNKNOWN" in result.stdout or "----------" in result.stdout


@pytest.mark.parametrize(
    "text",
    [
        "var 0..5: a; var 0..5: b; constraint int_lin_eq([2, 4], [a, b], 5); solve satisfy;",
        "var 0..5: a; constraint int_eq(a, 6); solve minimize a;",
        """var 1..5: a; var 1..5: b; var 0..1: sum;
        constraint int_lin_eq([1, 1, -1], [a, b, sum], 0); solve minimize sum;""",
    ],
    ids=["by parity", "by a domain", "by the objective's domain"],
)
def test_unsatisfiable(solver, text, tmp_path):
    assert run(solver, text, tmp_path).stdout == "=====UNSATISFIABLE=====\n"


def test_arrays_booleans_and_fractional_costs(solver, tmp_path):
    text = """
        var bool: p; var 0..1: i; var 0..3: j; var 0.0..1.0: f; var 0.0..3.0: g;
        var 0.0..9.0: cost :: output_var;
        array [1..2] of var bool: flags :: output_array([1..1, 1..2]) = [p, false];
        constraint bool2int(p, i); constraint int2float(i, f); constraint int2float(j, g);
        constraint int_lin_le([-2, -1], [i, j], -3);
        constraint float_lin_eq([0.75, 0.5, -1.0], [f, g, cost], 0.0);
        solve minimize cost;
    """
    expected = "cost = 1.25;\nflags = array2d(1..1, 1..2, [true, false]);\n----------\n==========\n"
    assert run(solver, text, tmp_path).stdout == expected


def test_an_unknown_constraint_is_refused_by_name(solver, tmp_path):
    result = run(solver, "var 0..5: a; constraint int_times(a, a, 4); solve satisfy;", tmp_path)
    assert (result.returncode, result.stdout) == (1, "=====ERROR=====\n")
    assert "int_times is not supported" in result.stderr
