"""A solver that crashes or lies, and a MiniZinc that is missing."""

import json
import shutil

import pytest

from tests.generated_networks import FOLDER, OPTIMA

NAME = "uniform-10-2.csv"
FORMULATIONS = ("strong", "paper")


def solve_with_fake(sandbox, script, formulation, *options):
    sandbox.add_fake_solver(script)
    result = sandbox.run(
        *("solve", FOLDER / NAME, "--solver", "fake", "--formulation", formulation),
        *("--json", "-o", "plan.json", *options),
    )
    plan = json.loads(result.stdout)
    assert json.loads((sandbox.folder / "plan.json").read_text()) == plan
    assert plan["lower_bound"] <= OPTIMA[NAME] * (1 + 1e-9)
    assert OPTIMA[NAME] * (1 - 1e-9) <= plan["total_power"] <= plan["mst_power"]
    return result, plan


CRASHES = {
    "a crash": ("echo 'bad pointer' >&2; kill -SEGV $$", "bad pointer"),
    "out of memory": ("echo 'std::bad_alloc' >&2; kill -KILL $$", "std::bad_alloc"),
    "only the error line": ("echo =====ERROR=====", "=====ERROR====="),
    "rubbish": ("echo 'colourless green ideas'", "colourless green ideas"),
    # MiniZinc reads 999 bytes at a time, and discards a piece in which a bad solution ends.
    "rubbish as a solution": (r"printf 'green ideas\n%%%999s\n----------\n'", "green ideas"),
    "rubbish that MiniZinc discards": (
        r"cat <<< $'green ideas\n----------'",
        "MiniZinc could not read its answer: syntax error",
    ),
    "bytes that are no text": (r"printf '\xff\xfe\x1b[2J sleep\n'", r"\x1b[2J sleep"),
    "silence": ("true", "ended without an answer"),
    "a killed MiniZinc": ("kill -KILL $PPID; sleep 100", "signal 9"),
}


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("crash", CRASHES)
def test_a_failing_solver(sandbox, crash, formulation):
    script, words = CRASHES[crash]
    result, plan = solve_with_fake(sandbox, script, formulation)
    assert result.returncode == 4
    assert words in result.stderr
    assert "Try another --solver" in result.stderr
    assert plan["found_by"] == "heuristic"


def test_the_solvers_plan_survives_its_crash(sandbox):
    script = "gecode | grep -v =====; sleep 0.3; echo 'gone wrong' >&2; exit 1"
    result, plan = solve_with_fake(sandbox, script, "paper", "--keep", "report")
    assert result.returncode == 4
    assert (plan["status"], plan["found_by"]) == ("feasible", "solver")
    assert plan["total_power"] == pytest.approx(OPTIMA[NAME])
    kept = sandbox.folder / "report"
    assert "gone wrong" in (kept / "log.txt").read_text()
    again = sandbox.run(
        "--solver", "gecode", "model.mzn", "data.dzn", command=["env", "-C", kept, "minizinc"]
    )
    assert float(again.stdout.split("total_power = ")[1].split()[0]) == plan["total_power"]


LIES = {
    "unsatisfiable": ("echo =====UNSATISFIABLE=====", "said UNSATISFIABLE"),
    "unknown after a plan": ("gecode | grep -v =====; echo =====UNKNOWN=====", "said UNKNOWN"),
    "a split plan": (
        r"gecode | sed -E '/^(reaches|to_parent) =/ { :a; s/(\[.*)1/\10/; ta }'",
        "does not connect the network",
    ),
    "a false bound": (
        "gecode | grep -v =====; echo '%%%mzn-stat: objectiveBound=2e9'; echo %%%mzn-stat-end",
        "but a checked plan costs",
    ),
}


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("lie", LIES)
def test_a_solver_that_contradicts_a_checked_plan(sandbox, lie, formulation):
    script, words = LIES[lie]
    result, plan = solve_with_fake(sandbox, script, formulation)
    assert (result.returncode, plan["status"]) == (0, "feasible")
    assert words in result.stderr
    assert any(words in note for note in plan["notes"])


def test_a_plan_that_costs_more_than_the_solver_counts(sandbox):
    script = r"gecode | sed -E '/^reaches =/ { :a; s/(\[.*)1/\10/; ta }'"
    result, plan = solve_with_fake(sandbox, script, "strong")
    assert plan["status"] == "feasible"
    assert "for a plan that costs" in result.stderr


def test_a_solver_that_gives_up_gets_no_credit(sandbox):
    result, plan = solve_with_fake(sandbox, "echo =====UNKNOWN=====", "paper")
    assert (result.returncode, plan["status"], plan["found_by"]) == (0, "feasible", "heuristic")
    assert "stopped before the time limit" in result.stderr


def fake_minizinc(sandbox, script):
    (sandbox.folder / "bin").mkdir()
    program = sandbox.folder / "bin" / "minizinc"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    sandbox.variables["PATH"] = str(program.parent)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (None, "not found"),
        ("echo 'MiniZinc to FlatZinc converter, version 2.4.2'", "(2, 4, 2)"),
        ("echo 'cannot load a library' >&2; exit 127", "does not run"),
    ],
    ids=["missing", "too old", "broken"],
)
def test_unusable_minizinc_and_the_way_round_it(sandbox, script, words):
    real = shutil.which("minizinc")
    if script:
        fake_minizinc(sandbox, script)
    else:
        sandbox.variables["PATH"] = str(sandbox.folder)
    result = sandbox.run("solve", FOLDER / NAME)
    assert result.returncode == 4
    assert words in result.stderr
    assert "Install MiniZinc 2.6 or later" in result.stderr
    assert "--minizinc" in result.stderr

    result = sandbox.run("solve", FOLDER / NAME, "--minizinc", real, "--json")
    assert json.loads(result.stdout)["total_power"] == pytest.approx(OPTIMA[NAME])


@pytest.mark.parametrize(("solver", "words"), [("gurobi", "Install"), ("mip", "These can run")])
def test_a_missing_solver_is_never_replaced(sandbox, solver, words):
    result = sandbox.run("solve", FOLDER / NAME, "--solver", solver)
    assert (result.returncode, result.stdout) == (4, "")
    assert words in result.stderr


def test_a_bad_output_path_is_found_before_solving(sandbox):
    sandbox.add_fake_solver("touch ran")
    for option, path in ("-o", "no/plan.json"), ("--plot", "no/plan.png"), ("--keep", "fake.sh"):
        result = sandbox.run("solve", FOLDER / NAME, "--solver", "fake", option, path)
        assert result.returncode == 2
        assert path in result.stderr
    assert not (sandbox.folder / "ran").exists()


def test_a_disk_that_fills_during_the_solve(sandbox):
    """A limit on file size, set from inside the solver, stands in for a full disk."""
    older = sandbox.folder / "plan.json"
    older.write_text("the older plan")
    sandbox.add_fake_solver("gecode; prlimit --fsize=100 --pid $(ps -o ppid= -p $PPID)")
    result = sandbox.run("solve", FOLDER / NAME, "--solver", "fake", "-o", older)
    assert result.returncode == 2
    assert "Cannot write" in result.stderr
    assert "optimal" in result.stdout
    assert older.read_text() == "the older plan"
    assert not list(sandbox.folder.glob(".*"))


@pytest.mark.parametrize("options", [[], ["--json"]], ids=["table", "json"])
def test_a_closed_pipe(sandbox, options):
    process = sandbox.start("solve", FOLDER / NAME, "-o", "plan.json", *options)
    process.stdout.close()
    process.stdout = None
    result = sandbox.finish(process)
    assert (result.returncode, result.stderr) == (0, "")
    assert json.loads((sandbox.folder / "plan.json").read_text())["status"] == "optimal"
