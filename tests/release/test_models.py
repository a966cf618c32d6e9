"""The release's data, model and solver files still run in plain MiniZinc."""

import itertools
import json
import os
import re
import sys
from pathlib import Path

import pytest

from tests.release.saved import SAVED, UNIFORM, plain_minizinc, printed, read_json, uniform_optimum
from tests.support import PROJECT

KNAPSACK = """
array[1..3] of var 0..4: take;
constraint 3 * take[1] + 5 * take[2] + 7 * take[3] <= 23;
var 0..100: worth = 4 * take[1] + 7 * take[2] + 9 * take[3];
solve maximize worth;
output ["worth = \\(worth)\\n"];
"""


def last(name, output):
    return float(re.findall(rf"^{name} = (\S+)$", output, re.MULTILINE)[-1])


def assert_proves_the_optimum(folder, *files):
    output = plain_minizinc(folder, "--solver", "gecode", *files)
    assert last("total_power", output) == pytest.approx(uniform_optimum(), rel=1e-9)
    return output


def assert_checked_and_whole(output):
    assert "% CORRECT" in output
    assert "INCORRECT" not in output
    powers = dict(re.findall(r"^(n\d+): (\S+)$", output, re.MULTILINE))
    saved = {node["id"]: node["power"] for node in read_json(SAVED / "plain.json")["nodes"]}
    assert {name: float(power) for name, power in powers.items()} == pytest.approx(saved)


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_old_data_runs_on_todays_export(formulation, tmp_path):
    printed("export", UNIFORM, "--formulation", formulation, "-o", tmp_path)
    files = "mpscp.mzn", "mpscp.mzc.mzn", SAVED / f"{formulation}.dzn"
    assert_checked_and_whole(assert_proves_the_optimum(tmp_path, *files))


@pytest.mark.parametrize(("model", "data"), [("mpscp", "paper"), ("strong", "strong")])
def test_old_data_runs_on_the_models_in_a_clone(model, data, tmp_path):
    assert_proves_the_optimum(tmp_path, PROJECT / "models" / f"{model}.mzn", SAVED / f"{data}.dzn")


def test_an_old_export_runs_on_todays_data(tmp_path):
    (tmp_path / "today.dzn").write_text(printed("dzn", UNIFORM), encoding="utf-8")
    files = SAVED / "mpscp.mzn", SAVED / "mpscp.mzc.mzn", "today.dzn"
    assert_checked_and_whole(assert_proves_the_optimum(tmp_path, *files))


def registered_here(name):
    """The saved solver file, as if the release had been registered in this checkout."""
    # Another copy of the package must not stand in for a module that this one has lost.
    libraries = [entry for entry in sys.path if entry and not Path(entry, "mpscp_mzn").exists()]
    paths = {
        "@PYTHON@": sys.executable,
        "@CHECKOUT@": str(PROJECT),
        "@IMPORT_PATH@": os.pathsep.join([str(PROJECT), *libraries]),
    }
    text = (SAVED / "solvers" / f"mpscp-mzn-{name}.msc").read_text(encoding="utf-8")
    for placeholder, path in paths.items():
        text = text.replace(placeholder, json.dumps(path, ensure_ascii=False)[1:-1])
    return text


@pytest.mark.parametrize("name", ["cbc", "highs", "ortools"])
def test_a_registered_solver_survives_an_upgrade_in_place(name, tmp_path):
    configuration = registered_here(name)
    (tmp_path / f"mpscp-mzn-{name}.msc").write_text(configuration, encoding="utf-8")
    (tmp_path / "knapsack.mzn").write_text(KNAPSACK, encoding="utf-8")
    # The old file goes on offering these flags, so the executable must go on taking them.
    values = {"-t": ["60000"], "-p": ["1"], "-r": ["1"]}
    offered = json.loads(configuration)["stdFlags"]
    options = [word for flag in offered for word in (flag, *values.get(flag, []))]
    solver = f"mpscp-mzn.bundled-{name}"
    output = plain_minizinc(tmp_path, "--solver", solver, *options, "--relGap", 0, "knapsack.mzn")
    assert last("worth", output) == max(
        4 * a + 7 * b + 9 * c
        for a, b, c in itertools.product(range(5), repeat=3)
        if 3 * a + 5 * b + 7 * c <= 23
    )
