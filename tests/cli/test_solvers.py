import json
import os
import shutil
import subprocess

import pytest

from tests.support import PROJECT, run

# Of 3x + 2y with x + y >= 7 and y <= 4, the least is 3 * 3 + 2 * 4.
MODEL = """
var 0..9: x; var 0..4: y;
constraint x + y >= 7;
solve minimize 3 * x + 2 * y;
output ["cost \\(3 * x + 2 * y)"];
"""
SOLVED = "cost 17\n----------\n==========\n"
FILES = ["mpscp-mzn-cbc.msc", "mpscp-mzn-highs.msc", "mpscp-mzn-ortools.msc"]


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty home, which is also the current folder, so the user's own is never written to."""
    home = tmp_path / "chez Zoé"
    home.mkdir()
    (home / "model.mzn").write_text(MODEL)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)
    monkeypatch.chdir(home)
    return home


def plain_minizinc(solver):
    command = ["minizinc", "--solver", solver, "model.mzn"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    return result.stdout or result.stderr


def usable(listing):
    rows = (line.split() for line in listing.splitlines())
    return {row[0] for row in rows if row[1:2] == ["yes"]}


def test_the_four_solvers_are_listed_as_usable(home):
    result = run("solvers")
    assert result.returncode == 0
    assert usable(result.stdout) >= {"cbc", "gecode", "highs", "ortools"}
    assert f"at {shutil.which('minizinc')}\n" in result.stdout


def test_without_minizinc_the_list_comes_with_the_cure(home):
    result = run("solvers", env=os.environ | {"PATH": str(home)})
    assert result.returncode == 4
    assert "highspy" in result.stdout
    assert not usable(result.stdout)
    assert result.stderr.startswith("Error: MiniZinc was not found on the PATH. Install MiniZinc")


def test_plain_minizinc_runs_each_registered_solver(home):
    assert plain_minizinc("mpscp-mzn.bundled-cbc") != SOLVED
    result = run("solvers", "--register")
    assert result.returncode == 0, result.stderr
    assert sorted(path.name for path in (home / ".minizinc" / "solvers").iterdir()) == FILES
    names = [line.split()[-1] for line in result.stdout.splitlines()]
    assert [plain_minizinc(name) for name in names] == [SOLVED] * 3


def test_a_named_folder_and_a_package_under_an_accented_path(home, monkeypatch):
    shutil.copytree(PROJECT / "mpscp_mzn", home / "mpscp_mzn")
    assert run("solvers", "--register", "mes solveurs/1").returncode == 0
    assert not (home / ".minizinc").exists()
    monkeypatch.setenv("MZN_SOLVER_PATH", str(home / "mes solveurs" / "1"))
    assert "chez Zoé/mpscp_mzn" in (home / "mes solveurs" / "1" / FILES[0]).read_text("utf-8")
    assert plain_minizinc("mpscp-mzn.bundled-cbc") == SOLVED


def test_a_stale_registration_does_not_break_solve(home):
    run("solvers", "--register")
    path = home / ".minizinc" / "solvers" / FILES[0]
    settings = json.loads(path.read_bytes())
    assert str(home) not in "".join(settings["executable"])
    path.write_text(json.dumps(settings | {"executable": ["/a/removed/environment/python"]}))
    result = run(
        "solve", "-", "--solver=cbc", "--cuts=none", "--json", input="x,y\n0,0\n1,0\n3,0\n"
    )
    assert result.returncode == 0, result.stderr
    plan = json.loads(result.stdout)
    assert (plan["total_power"], plan["found_by"]) == (1 + 16 + 16, "solver")


def test_without_minizinc_only_a_named_folder_can_be_registered(home):
    bare = os.environ | {"PATH": str(home)}
    assert run("solvers", "--register", env=bare).returncode == 4
    assert run("solvers", "--register", "here", env=bare).returncode == 0
    assert sorted(path.name for path in (home / "here").iterdir()) == FILES


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--register", "model.mzn"], "it is a file"), (["here"], "only for --register")],
)
def test_a_wrong_folder_is_refused(home, arguments, cause):
    result = run("solvers", *arguments)
    assert result.returncode == 2
    assert cause in result.stderr
    assert (home / "model.mzn").read_text() == MODEL
