"""Presolve as an axis of a study, and the studies that were saved before it was one."""

import json

import pytest

from tests.release.saved import UNIFORM, copy_of_study, read_json, uniform_optimum
from tests.study.studies import csv_rows
from tests.support import run

SAME_COMMAND = UNIFORM, "--solver=gecode", "--formulation=strong,paper"


def compare(*arguments):
    result = run("compare", *arguments, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout), result.stderr


def results_in(study):
    return {file.name: file.read_bytes() for file in study.glob("runs/*")}


def test_levels_are_told_apart_even_in_a_folder_of_the_release(tmp_path):
    study = copy_of_study(tmp_path)
    report, said = compare(UNIFORM, "--solver=gecode", "--presolve=reduce,full", "-o", study)

    assert "Reusing" not in said
    assert "gecode strong (full)" in said
    assert [(score["configuration"], score["solver_proved"]) for score in report["summary"]] == [
        ("gecode strong (reduce)", 1),
        ("gecode strong (full)", 0),
    ]
    for rows in report["runs"], csv_rows(study):
        levels = [(row["presolve"], row["proved_by"]) for row in rows]
        assert levels == [("reduce", "solver"), ("full", "built-in")]
        assert [float(row["total_power"]) for row in rows] == pytest.approx([uniform_optimum()] * 2)
    assert "In 1 of 2 solved runs the proof was built-in" in (study / "tables.md").read_text()


def test_a_study_of_the_release_runs_only_what_it_lacks(tmp_path):
    study = copy_of_study(tmp_path)
    keys = read_json(study / "study.json")["runs"]
    (strong,) = study.glob(f"runs/{keys[0]}-*.json")
    strong.unlink()
    before = results_in(study)

    report, said = compare(*SAME_COMMAND, "-o", study)

    assert "finished runs are kept although the software has changed" in said
    assert "Reusing 1 saved run; 1 to go" in said
    index = read_json(study / "study.json")
    assert (index["format"], index["runs"], len(index["software"])) == (1, keys, 2)
    ((name, added),) = results_in(study).items() - before.items()
    assert name.startswith(keys[0])
    assert json.loads(added)["result"]["presolve"] == "full"
    assert [score["configuration"] for score in report["summary"]] == [
        "gecode strong",
        "gecode paper all",
    ]
    levels = [(row["presolve"], row["proved_by"]) for row in report["runs"]]
    assert levels == [("full", "built-in"), ("reduce", "solver")]
    tables = (study / "tables.md").read_text()
    assert "Presolve: full for strong, reduce for paper." in tables
    assert "different versions of the software" in tables
