"""`mpscp-mzn compare` from the outside, on the real solvers."""

import json
import os
import shutil
import signal
import subprocess
import sys

import pytest

from tests.study.studies import (
    ENDLESS,
    POINTS,
    comparing,
    csv_rows,
    enumerated_optimum,
    living,
    solving_under,
    wait_for,
    write_points,
)
from tests.support import run

STAGES = ("presolve_seconds", "flatten_seconds", "solve_seconds")


def compare(*arguments, code=0, **options):
    result = run("compare", *arguments, **options)
    assert result.returncode == code, result.stderr
    assert "Traceback" not in result.stderr
    return result


def saved_runs(folder):
    return {file.name: file.read_bytes() for file in (folder / "runs").iterdir()}


def test_all_four_solvers_run_and_a_repeat_reuses_and_checks_them(tmp_path):
    file, folder = write_points(tmp_path / "six.csv"), tmp_path / "new" / "study"
    command = file, "-o", folder, "--cuts=all", "--kappa=3", "--jobs=2"
    first = compare(*command)

    rows = csv_rows(folder)
    assert [row["solver"] for row in rows] == ["cbc", "gecode", "highs", "ortools"]
    optimum = pytest.approx(enumerated_optimum(kappa=3))
    for row in rows:
        assert (row["instance"], row["nodes"], row["cuts"]) == ("six.csv", "6", "all")
        assert (row["status"], row["found_by"], row["threads"]) == ("optimal", "solver", "1")
        assert float(row["total_power"]) == float(row["solver_total"]) == optimum
        assert float(row["lower_bound"]) == optimum
        stages = sum(float(row[stage] or 0) for stage in STAGES)
        assert 0 < stages <= float(row["seconds"]) <= float(row["wall_seconds"])
        assert 20 < float(row["peak_memory_mib"]) < 4000
        assert min(int(row["variables"]), int(row["constraints"])) > len(POINTS)
        assert row["solver_origin"] in ("native", "bundled")
        assert all(row[name] for name in row if name.endswith("_version"))
        assert f"{row['solver']} paper all" in first.stdout

    # One answer is now made wrong, and one record unreadable.
    wrong, damaged, *_ = sorted((folder / "runs").iterdir())
    record = json.loads(wrong.read_bytes())
    record["result"]["total_power"] *= 1.001
    wrong.write_text(json.dumps(record))
    damaged.write_text('{"run": ')
    before = saved_runs(folder)
    second = compare(*command, code=1)

    assert {name for name, _ in saved_runs(folder).items() - before.items()} == {damaged.name}
    assert "Reusing 3 saved runs" in second.stderr
    assert f"{damaged} is damaged" in second.stderr
    culprit = record["run"]["solver"]
    assert f"six.csv: {culprit} paper all claims an optimum" in second.stderr
    assert [row["solver"] for row in csv_rows(folder) if row["contradiction"]] == [culprit]


def test_a_crash_and_a_missing_solver_are_rows_of_their_own(tmp_path):
    crashing = {
        "id": "test.crashing",
        "name": "Crashing",
        "version": "1",
        "mznlib": "-Glinear",
        "tags": ["mip"],
        "executable": shutil.which("false"),
    }
    (tmp_path / "crashing.msc").write_text(json.dumps(crashing))
    result = compare(
        *("-", "-o", tmp_path / "study", "--solver=crashing,absent,gecode", "--cuts=all", "--json"),
        input=write_points(tmp_path / "six.csv").read_text(),
        env=os.environ | {"MZN_SOLVER_PATH": str(tmp_path)},
    )
    crashed, absent, sound = json.loads(result.stdout)["runs"]
    assert (crashed["status"], crashed["total_power"]) == ("failed", None)
    assert "Crashing failed" in crashed["error"]
    assert (absent["status"], absent["total_power"]) == ("failed", None)
    assert "no solver named 'absent'" in absent["error"]
    assert sound["instance"] == "standard input"
    assert sound["total_power"] == pytest.approx(enumerated_optimum())


def test_a_time_out_is_no_solution_and_has_no_mean(tmp_path):
    result = json.loads(compare(*ENDLESS, "--time-limit=1", "-o", tmp_path, "--json").stdout)
    (timed_out,), (score,) = result["runs"], result["summary"]
    assert (timed_out["instance"], timed_out["status"]) == ("uniform-60-1", "feasible")
    assert (score["solved"], score["unproved"], score["common_seconds"]) == (0, 1, None)
    assert "1 of 1 timed out" in (tmp_path / "tables.md").read_text(encoding="utf-8")


def test_a_study_with_no_plan_at_all_says_why(tmp_path):
    options = "--nodes=5", "--seeds=1", "--solver=cbc", "--max-range=1"
    assert "No connected plan exists" in compare(*options, "-o", tmp_path, code=3).stderr
    assert [row["status"] for row in csv_rows(tmp_path)] == ["infeasible"]


def test_a_kill_and_ctrl_c_leave_no_process_and_lose_no_finished_run(tmp_path):
    folder, scratch = tmp_path / "study", tmp_path / "scratch"
    scratch.mkdir()
    command = write_points(tmp_path / "six.csv"), *ENDLESS, "-o", folder
    environment = os.environ | {"TMPDIR": str(scratch)}
    with comparing(*command, env=environment) as study:
        assert "six.csv" in study.stderr.readline()
        family = wait_for(lambda: solving_under(study), "the endless run")
        study.kill()
        study.wait()
    wait_for(lambda: not living(family), "the run to end")
    assert not list(scratch.iterdir())
    before = saved_runs(folder)

    with comparing(*command, env=environment, start_new_session=True) as study:
        family = wait_for(lambda: solving_under(study), "the endless run")
        os.killpg(study.pid, signal.SIGINT)
        output, errors = study.communicate()
    assert study.returncode == 130
    wait_for(lambda: not living(family), "the run to end")
    assert not list(scratch.iterdir())
    assert "Reusing 1 saved run; 1 to go" in errors
    assert "incomplete: 1 of 2" in output
    assert saved_runs(folder) == before
    assert [row["instance"] for row in csv_rows(folder)] == ["six.csv"]


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "mpscp_mzn", "compare", "--help"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "matplotlib", "minizinc", "distributed", "psutil", "jinja2"}
