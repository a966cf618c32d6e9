"""Installations unlike ours, stray .msc files, a full disk, and a limit that passes at a bad time.

Where a build of MiniZinc cannot be had, a script around the real one makes the difference.
"""

import json
import shutil

import pytest

from tests.generated_networks import FOLDER, OPTIMA
from tests.support import COMMAND

NAME = "uniform-10-2.csv"
SOLVE = "solve", FOLDER / NAME, "--formulation=paper", "--json"


def wrap_minizinc(sandbox, cases):
    """`cases` are the branches of a shell `case` on the arguments. `real` is the real MiniZinc."""
    program = sandbox.folder / "minizinc"
    program.write_text(
        f'#!/bin/bash\nreal() {{ {shutil.which("minizinc")} "$@"; }}\n'
        f'case "$*" in\n{cases}\n*) real "$@";;\nesac\n'
    )
    program.chmod(0o755)
    return f"--minizinc={program}"


def optimal_plan(result):
    assert result.returncode == 0, result.stderr
    plan = json.loads(result.stdout)
    assert (plan["status"], plan["total_power"]) == ("optimal", pytest.approx(OPTIMA[NAME]))
    return plan


def test_lines_that_are_not_json_go_to_the_log(sandbox):
    """The first is what a CBC built without threads says. The others lack a line's end."""
    complaint = "No match for threads - ? for list of commands"
    minizinc = wrap_minizinc(
        sandbox, f"*model.mzn*) echo '{complaint}'; printf before; real \"$@\"; printf '{{x';;"
    )
    optimal_plan(sandbox.run(*SOLVE, minizinc, "--solver=gecode", "--keep=kept"))
    assert f"{complaint}\nbefore\n{{x" in (sandbox.folder / "kept" / "log.txt").read_text()


@pytest.mark.parametrize("claims_threads", [False, True])
def test_the_gecode_inside_minizinc_runs_on_one_thread(sandbox, claims_threads):
    claim = """*--solver-json*) real "$@" | sed 's/"-n"/"-n","-p"/';;"""
    minizinc = wrap_minizinc(sandbox, claim if claims_threads else "")
    plan = optimal_plan(sandbox.run(*SOLVE, minizinc, "--solver=gecode_presolver", "--threads=2"))
    assert (plan["solver"], plan["statistics"]["threads"]) == ("gecode_presolver", 1)
    assert plan["statistics"]["bound_from"] == "solver"


def configuration(id, **settings):
    usual = {"id": id, "name": id, "version": "6.2.0", "executable": shutil.which("false")}
    return json.dumps(usual | settings, ensure_ascii=False)


BAD_FILES = {
    # With the real Gecode's id and version, these two come before it.
    "stale.msc": (configuration("org.gecode.gecode", executable="/gone/x"), "/gone/x is missing"),
    "latin.msc": (configuration("org.gecode.gecode", name="Gécode"), "not UTF-8"),
    "moved.msc": (configuration("test.moved", mznlib="/gone/lib"), "/gone/lib is missing"),
    "quote.msc": (configuration("test.quote", stdFlags=['a"b']), "garbles"),
    "console.msc": ('<?xml version="1.0"?><MMC_ConsoleFile/>', "cannot read it"),
}


@pytest.mark.parametrize(
    ("command", "exit_code", "shown"),
    [
        ([*SOLVE, "--solver=gecode"], 0, '"optimal"'),
        ([*SOLVE, "--solver=moved"], 4, ""),
        (["solvers"], 0, "Gecode, 6"),
        (["compare", FOLDER / NAME, "--solver=gecode", "--cuts=all", "-o", "study"], 0, "1/1"),
    ],
    ids=["solve", "solve with one of them", "solvers", "compare"],
)
def test_bad_solver_files_are_skipped_with_a_note(sandbox, command, exit_code, shown):
    for name, (text, _) in BAD_FILES.items():
        (sandbox.folder / name).write_text(text, encoding="latin-1")
    result = sandbox.run(*command)
    assert result.returncode == exit_code, result.stderr
    assert shown in result.stdout
    for name, (_, cause) in BAD_FILES.items():
        (note,) = (line for line in result.stderr.splitlines() if name in line)
        assert "Skipped" in note
        assert cause in note


def test_without_gecode_another_solver_is_the_default(sandbox):
    renamed = "sed s/org.gecode.gecode/org.example.other/"
    minizinc = wrap_minizinc(sandbox, f'*--solvers-json*) real "$@" | {renamed};;')
    command = "solve", FOLDER / NAME, "--json", minizinc
    assert optimal_plan(sandbox.run(*command))["solver"] != "gecode"
    named = sandbox.run(*command, "--solver=gecode")
    assert named.returncode == 4
    assert "Gecode cannot run here" in named.stderr


def assert_no_room(result, cause):
    assert result.returncode == 4
    assert cause in result.stderr
    assert "Try another" not in result.stderr
    assert json.loads(result.stdout)["status"] == "feasible"


@pytest.mark.parametrize("kibibytes", [8, 40], ids=["for our files", "for the FlatZinc"])
def test_a_full_temporary_disk_is_named(sandbox, kibibytes):
    mount = f'mount -t tmpfs -o size={kibibytes}k none "$TMPDIR" && exec "$@"'
    on_small_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, "sh"]
    if sandbox.run("true", command=on_small_disk).returncode:
        pytest.skip("mounting is not allowed here")
    result = sandbox.run(*SOLVE, "--solver=gecode", command=[*on_small_disk, *COMMAND])
    assert_no_room(result, f"at {sandbox.temporary}, is full")


def test_a_limit_on_file_size_is_named(sandbox):
    sandbox.variables["PYTHONDONTWRITEBYTECODE"] = "1"
    result = sandbox.run(*SOLVE, "--solver=gecode", command=["prlimit", "--fsize=30000", *COMMAND])
    assert_no_room(result, "limit on file size")


def test_minizincs_time_out_error_is_a_time_limit(sandbox):
    """MiniZinc 2.6.4 gives it in about one run of 70 whose limit falls near the search's start."""
    error = json.dumps({"type": "error", "what": "time out", "message": "time limit reached"})
    minizinc = wrap_minizinc(
        sandbox, f"*model.mzn*) real \"$@\" | grep -v '\"status\"'; echo '{error}'; exit 1;;"
    )
    result = sandbox.run(*SOLVE, minizinc, "--solver=gecode")
    plan = json.loads(result.stdout)
    assert (result.returncode, result.stderr, plan["status"]) == (0, "", "feasible")
    assert plan["total_power"] == pytest.approx(OPTIMA[NAME])


def test_half_an_answer_at_the_limit_is_a_time_limit(sandbox):
    sandbox.add_fake_solver(
        "gecode | grep -v =====\n"
        'while [ "$1" != -t ]; do shift; done; sleep "$(($2 + 100))e-3"\n'
        r"printf 'reaches = [tr\n----------\n'; exit 1"
    )
    result = sandbox.run(*SOLVE, "--solver=fake", "--time-limit=4")
    plan = json.loads(result.stdout)
    assert (result.returncode, result.stderr, plan["status"]) == (0, "", "feasible")
    assert plan["total_power"] == pytest.approx(OPTIMA[NAME])
