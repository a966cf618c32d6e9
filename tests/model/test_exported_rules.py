"""Exported models hold the rules without Python, and their checkers tell a plan that breaks one."""

import re

import numpy as np
import pytest

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.model.project import model_files
from mpscp_mzn.options.solving import ExportOptions
from mpscp_mzn.pipeline import model_data
from tests import rule_enumeration as enumerated
from tests.enumeration import FAMILIES, small_network, without
from tests.generated_networks import FOLDER
from tests.model.plain_minizinc import minizinc, proved_total
from tests.rule_enumeration import keywords, ruled_network
from tests.support import run

FILES = "mpscp.mzn", "mpscp.mzc.mzn", "data.dzn"


def export(folder, network, rules, edit="", **how):
    options = ExportOptions(**keywords(network, rules), **how)
    data = model_data(network, options, Clock())
    texts = model_files(options.model, data.shape) | {"data.dzn": data.dzn}
    texts["mpscp.mzn"] += edit
    for name, text in texts.items():
        (folder / name).write_text(text)


@pytest.mark.parametrize("how", [{}, {"presolve": "cuts"}, {"formulation": "strong"}], ids=str)
@pytest.mark.parametrize("family", FAMILIES)
def test_mixed_rules(family, how, registered_solvers, tmp_path):
    network, costs, rules = ruled_network(family, seed=30 + len(str(how)))
    export(tmp_path, network, rules, **how)
    solver = ("gecode", "highs", "cbc")[(FAMILIES.index(family) + len(str(how))) % 3]
    output = minizinc(tmp_path, *FILES, solver=solver, solvers=registered_solvers)
    assert proved_total(output) == pytest.approx(enumerated.optimum(costs, **rules), rel=1e-6)
    assert "% CORRECT: the rules are met" in output
    assert "INCORRECT" not in output


@pytest.mark.parametrize("solver", ["gecode", "highs"])
def test_the_highest_power_comes_first_under_an_edit_too(solver, registered_solvers, tmp_path):
    differs = 0
    for seed in range(4):
        network, costs = small_network("one-sided", seed, count=6)
        powers = enumerated.best_powers(costs, "max")
        link = np.argwhere(enumerated.working(costs, powers) & (costs == powers.max()))[0]
        changed = without(costs, link)
        edit = "constraint forbid_link({}, {});".format(*link + 1)
        export(tmp_path, network, {"minimize": "max"}, edit)
        output = minizinc(tmp_path, *FILES[::2], solver=solver, solvers=registered_solvers)
        assert proved_total(output) == pytest.approx(enumerated.optimum(changed, "max"))
        differs += enumerated.optimum(changed, "max") > enumerated.optimum(changed)
    assert differs


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ({"leaf": [0, 3]}, "no route"),
        ({"gateway": [1, 2], "survive": "node"}, "cut off if"),
        ({"gateway": [4], "survive": "node"}, "cut off if"),
        ({"leaf": [5], "survive": "link"}, "cut off if the link"),
        ({"leaf": [2], "min_neighbours": 3}, "too few neighbours"),
        ({"leaf": [1], "root": 1, "max_hops": 2}, "too many hops out"),
    ],
    ids=str,
)
def test_the_checker_agrees_with_the_rules_wording(rules, fault, tmp_path):
    """A model that prints many plans, good and bad, stands in for the real one."""
    seed = len(str(rules))
    network, costs = small_network("uniform", seed, count=6)
    export(tmp_path, network, rules)
    rng = np.random.default_rng(seed)
    plans = np.tile(enumerated.best_powers(costs, **rules), (12, 1))
    for plan in plans[1:]:
        for node in rng.integers(6, size=3):
            plan[node] = rng.choice(costs[node][np.isfinite(costs[node])])
    reach = (costs <= plans[:, :, None]).astype(int)
    model = (tmp_path / "mpscp.mzc.mzn").read_text().split("array[NODE, NODE] of int")[0]
    (tmp_path / "mpscp.mzn").write_text(
        f"{model} array[int] of int: plans = {reach.ravel().tolist()}; var 0..11: plan;"
        "array[NODE, NODE] of var 0..1: reaches;"
        "constraint forall(k in 1..36)(array1d(reaches)[k] = plans[36 * plan + k]);"
        "solve :: int_search([plan], input_order, indomain_min) satisfy;"
    )
    reports = minizinc(tmp_path, "-a", *FILES).split("----------")[:-1]
    said = {int(re.search(r"plan = (\d+)", each)[1]): "% CORRECT" in each for each in reports}
    expected = enumerated.meets(enumerated.working(costs, plans), **rules)
    assert said == dict(enumerate(expected.tolist()))
    assert f"INCORRECT: {fault}" in "".join(reports)


def test_the_commands_take_the_rules(tmp_path):
    file, rules = FOLDER / "uniform-10-1.csv", ["--gateway", "n1", "--max-hops", "3"]
    assert run("export", file, *rules, "-o", tmp_path).returncode == 0
    assert "%--- Rule: max hops" in (tmp_path / "mpscp.mzn").read_text()
    (tmp_path / "data.dzn").write_text(run("dzn", file, *rules).stdout)
    assert proved_total(minizinc(tmp_path, *FILES)) == pytest.approx(1.17445226326e15)
