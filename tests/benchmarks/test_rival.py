"""The rival must be right, or beating it would mean nothing."""

import itertools
import json
import random
import runpy
import subprocess
import sys

import pytest

from tests.study.studies import POINTS, enumerated_optimum, write_points
from tests.support import PROJECT, instance, known_optimum

BENCHMARKS = PROJECT / "benchmarks"


def rival(*arguments):
    command = [sys.executable, BENCHMARKS / "rival.py", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


def assert_proves(result, optimum):
    answer = json.loads(result.stdout)
    assert answer["status"] == "optimal"
    assert [answer["total_power"], answer["lower_bound"]] == pytest.approx([optimum] * 2)


@pytest.mark.parametrize("name", ["uniform-40-2", "grid-12-1", "stacked-40-1", "outlier-12-1"])
def test_known_optima(name):
    file = f"generated/{name}.csv"
    assert_proves(rival(instance(file)), known_optimum(file))


@pytest.mark.parametrize(("points", "kappa"), [(POINTS, 2), (POINTS[:1], 4)])
def test_enumerated_optima(tmp_path, points, kappa):
    file = write_points(tmp_path / "points.csv", points)
    assert_proves(rival(file, f"--kappa={kappa}"), enumerated_optimum(points, kappa))


def test_out_of_time_it_claims_no_proof():
    file = "generated/uniform-100-1.csv"
    answer = json.loads(rival(instance(file), "--time-limit=0.001").stdout)
    assert answer["status"] == "feasible"
    assert 0 < answer["lower_bound"] < known_optimum(file) < answer["total_power"]


def test_a_missing_file_is_one_message(tmp_path):
    result = rival(tmp_path / "absent.csv")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "absent.csv" in result.stderr


def test_separation_finds_a_violated_set_exactly_when_there_is_one():
    separate = runpy.run_path(str(BENCHMARKS / "rival_subtours.py"))["violated_subtours"]
    subsets = [set(s) for size in range(2, 8) for s in itertools.combinations(range(7), size)]
    chance, outcomes = random.Random(1), []
    for _ in range(400):
        pairs = chance.sample(list(itertools.combinations(range(7), 2)), chance.randint(6, 14))
        shares = chance.choice([(0.25, 0.5, 0.75), (0.25, 0.5, 1)])
        links = [(*pair, chance.choice(shares)) for pair in pairs]
        violated = [s for s in subsets if sum(x for i, j, x in links if {i, j} <= s) > len(s) - 1]
        found = separate(links)
        assert bool(found) == bool(violated)
        assert all(group in violated for group in found)
        outcomes.append(bool(found))
    assert 50 < sum(outcomes) < 350
