"""The table scripts, tried small."""

import csv
import runpy
import subprocess
import sys

import pytest

from mpscp_mzn.study.instances import from_files
from tests.study.studies import row
from tests.support import PROJECT, instance, known_optimum

SCRIPT = PROJECT / "benchmarks" / "paper_tables.py"


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(SCRIPT), run_name="paper_tables")


def test_table_one_divides_each_bound_by_the_optimum(script, tmp_path, monkeypatch):
    # Each row costs a process, so two stand for all.
    for cuts in set(script["PUBLISHED_BY_CUTS"]) - {"none", "12"}:
        monkeypatch.delitem(script["PUBLISHED_BY_CUTS"], cuts)
    name = "generated/uniform-10-1.csv"
    with instance("bounds.tsv").open(encoding="utf-8") as file:
        bounds = {line["cuts"]: float(line[name]) for line in csv.DictReader(file, delimiter="\t")}
    optimum = known_optimum(name)

    class OnReference(script["Bench"]):
        def study(self, *_):
            (tmp_path / "runs").mkdir()
            (network,) = from_files([str(instance(name))], {})
            return [network], [row(network.name, total_power=optimum)]

    (table,), _ = script["table_one"](OnReference(tmp_path, None, 1, 60, 2, "highs"))
    assert table.rows == [
        ["none", "0.26", f"{bounds['none'] / optimum:.2f}"],
        ["12", "0.60", f"{bounds['12'] / optimum:.2f}"],
    ]


def test_table_two_has_every_row_and_shows_time_outs(script, tmp_path):
    class OnMadeUpRuns(script["Bench"]):
        def study(self, sizes, formulations, cut_sets):
            outcomes = {10: ("optimal", 0.5), 20: ("feasible", 59)}
            return [], [
                row(status=outcomes[n][0], solve_seconds=outcomes[n][1], nodes=n, cuts=cuts)
                for n in sizes
                for cuts in cut_sets
            ]

    (table,), _ = script["table_two"](OnMadeUpRuns(tmp_path, None, 1, 60, 1, "highs"))
    assert len(table.rows) == 14
    assert table.rows[0] == ["none", "20.97", "0.50", "8615.32", "> 59.00 (1 of 1 timed out)"]


def test_table_three_runs_all_three_methods_and_resumes(tmp_path):
    command = [sys.executable, SCRIPT, "3", "--nodes=10", "--seeds=1", "--jobs=2", "-o", tmp_path]
    first, second = (
        subprocess.run(command, capture_output=True, encoding="utf-8", check=True) for _ in range(2)
    )
    whole, search = (
        [float(cell) for cell in line.strip("|").split("|")]
        for line in first.stdout.splitlines()
        if line.startswith("| 10 |")
    )
    assert whole[:3] == search[:3] == [10, 0.67, 0.06]
    assert [part < total for part, total in zip(search[3:], whole[3:], strict=True)] == [True] * 3
    assert (second.stdout, second.stderr) == (first.stdout, "")
