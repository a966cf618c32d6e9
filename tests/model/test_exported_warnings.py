"""An exported model is right under an edit, or says that it is not sure and what to do."""

import re

import numpy as np
import pytest

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.model.project import model_files
from mpscp_mzn.options.solving import ExportOptions
from mpscp_mzn.pipeline import model_data
from mpscp_mzn.problem.spanning import minimum_forest
from tests.enumeration import FAMILIES, optimum, small_network, wide_network, without
from tests.generated_networks import FOLDER, OPTIMA
from tests.model.plain_minizinc import minizinc, proved_total
from tests.support import run


def by_its_advice(folder, network, edit, presolve, **how):
    """The total once the model has no doubt left, and how often it gave advice."""
    options = ExportOptions(presolve=presolve)
    data = model_data(network, options, Clock())
    text = model_files(options.model, data.shape)["mpscp.mzn"] + edit + "\n" + data.dzn
    for advice in range(30):
        (folder / "all.mzn").write_text(text)
        output = minizinc(folder, "all.mzn", **how)
        changes = dict(re.findall(r"% Set (\w+) to (\S+), and", output.split("total_power")[-1]))
        if "UNSATISFIABLE" in output:
            text = re.sub(r"(float: allowance =) (.*);", r"\1 1000 * (\2);", text)
        elif not changes:
            return proved_total(output), advice
        for name, value in changes.items():
            text = re.sub(rf"(?m)^((?:float: )?{name}) = .*", rf"\1 = {value};", text)
    raise AssertionError("Its advice leads nowhere.")


@pytest.mark.parametrize("solver", ["gecode", "highs", "cbc"])
def test_costs_that_span_20_powers_of_ten(solver, registered_solvers, tmp_path):
    advised = 0
    for seed in range(len(solver), len(solver) + 3):
        network, costs = wide_network(seed)
        links = minimum_forest(network)[1:]
        edit = "".join("constraint forbid_link({}, {});".format(*link + 1) for link in links)
        how = {"solver": solver, "solvers": registered_solvers}
        total, advice = by_its_advice(tmp_path, network, edit, "reduce", **how)
        assert total == pytest.approx(optimum(without(costs, *links)), rel=1e-6)
        advised += advice
    assert advised


def test_a_known_total_that_is_far_too_dear_is_flagged(tmp_path):
    (tmp_path / "line.csv").write_text("x,y\n0,0\n1,0\n3,0\n")
    run("export", tmp_path / "line.csv", "-o", tmp_path)
    data = tmp_path / "line.dzn"
    data.write_text(data.read_text().replace("known_total = 33.0", "known_total = 1e18"))
    assert "may not be the best" in minizinc(tmp_path, "mpscp.mzn", "line.dzn")


@pytest.mark.parametrize("family", FAMILIES)
def test_lists_that_are_too_short(family, tmp_path):
    network, costs = small_network(family, seed=4)
    floors = np.eye(7)[2] * costs[2][np.isfinite(costs[2] + costs[:, 2])].max()
    link = minimum_forest(network)[-1]
    edit = "constraint forbid_link({}, {}) \\/ power_at_least(3, {});"
    edit = edit.format(*link + 1, floors[2] * 0.999999)
    total, _ = by_its_advice(tmp_path, network, edit, "cuts")
    expected = min(optimum(without(costs, link)), optimum(costs, floors))
    assert total == pytest.approx(expected, rel=1e-6)


def test_a_large_export_has_lists_and_still_runs_any_data(registered_solvers, tmp_path):
    assert "--solver highs" in run("export", FOLDER / "uniform-100-2.csv", "-o", tmp_path).stdout
    files = "mpscp.mzn", "mpscp.mzc.mzn", "uniform-100-2.dzn"
    output = minizinc(tmp_path, *files, solver="highs", solvers=registered_solvers)
    assert proved_total(output) == pytest.approx(OPTIMA["uniform-100-2.csv"], rel=1e-9)
    assert "% CORRECT" in output
    assert "may not be the best" not in output

    (tmp_path / "other.dzn").write_text(run("dzn", FOLDER / "uniform-10-1.csv").stdout)
    total = proved_total(minizinc(tmp_path, "mpscp.mzn", "other.dzn"))
    assert total == pytest.approx(OPTIMA["uniform-10-1.csv"], rel=1e-9)
