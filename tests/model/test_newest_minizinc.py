"""Our models on the newest MiniZinc and its native solvers, as WebAssembly in Chromium."""

import json
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.model.choices import choose_model
from mpscp_mzn.model.render import render_model
from mpscp_mzn.options.solving import ExportOptions, SolveOptions
from mpscp_mzn.pipeline import model_data
from tests import rule_enumeration
from tests.browser import chromium_page
from tests.enumeration import costs_of, optimum, small_network
from tests.generated_networks import FOLDER, OPTIMA, table
from tests.rule_enumeration import keywords
from tests.support import PROJECT, run

BUILD = PROJECT / ".venv" / "minizinc-wasm" / "node_modules" / "minizinc" / "dist"
SOLVERS = ("cbc", "highs", "gecode")
SOLVE = """async ([files, options]) => {
    const MiniZinc = await import("/minizinc.mjs");
    const model = new MiniZinc.Model();
    for (const [name, text] of Object.entries(files)) model.addFile(name, text);
    const run = model.solve({options, jsonOutput: false});
    const seen = {warning: [], error: [], solution: [], stderr: []};
    for (const kind in seen) run.on(kind, message => seen[kind].push(message));
    try { seen.status = (await run).status; } catch (e) { seen.status = JSON.stringify(e); }
    return seen;
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def newest():
    assert BUILD.is_dir(), "MiniZinc's WebAssembly build is missing. Run scripts/setup --dev."
    handler = partial(QuietHandler, directory=BUILD)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, chromium_page() as page:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{server.server_port}/")

        def solve(files, options):
            seen = page.evaluate(SOLVE, [files, options])
            assert (seen["error"], seen["warning"]) == ([], [])
            assert seen["status"] == "OPTIMAL_SOLUTION", seen["stderr"]
            last_line = seen["solution"][-1]["output"]["raw"].splitlines()[-1]
            return float(last_line.split(" = ")[1])

        yield solve
        server.shutdown()


def read_all(folder, *names):
    return {name: (folder / name).read_text("utf-8") for name in names}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("formulation", "name"),
    [("paper", "uniform-10-2"), ("paper", "outlier-12-1"), ("strong", "uniform-40-1")],
)
def test_exported_models(newest, formulation, name, solver, tmp_path):
    run("export", FOLDER / f"{name}.csv", "-o", tmp_path, "--formulation", formulation)
    files = read_all(tmp_path, "mpscp.mzn", f"{name}.dzn")
    total = newest(files, json.loads((tmp_path / f"{solver}.mpc").read_text()))
    assert total == pytest.approx(OPTIMA[f"{name}.csv"], rel=1e-8)


def test_the_checker(newest):
    """Run as a model of its own: this 32-bit build corrupts floats that two models share."""
    files = read_all(PROJECT / "models", "sample.dzn")
    checker = (PROJECT / "models" / "mpscp.mzc.mzn").read_text("utf-8")
    files["checker.mzn"] = f"""{checker}
        reaches = array2d(NODE, NODE, [bool2int(i + j > 2 /\\ i != 3) | i, j in NODE]);
        var 0..1: any_goal; solve minimize any_goal;
        output ["cut_off = \\(card(cut_off({{1}}, 2..n)))"];"""
    assert newest(files, {"solver": "gecode"}) == 1


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_edit_of_the_students_model(newest, solver):
    points = np.random.default_rng(1).integers(100, size=(7, 2))
    files = read_all(PROJECT / "models", "points.mzn")
    files["points.mzn"] += "constraint reaches[1,4] = 1;"
    files["typed.dzn"] = f"x = {points[:, 0].tolist()}; y = {points[:, 1].tolist()}; kappa = 4;"
    costs = costs_of(points, 4)
    expected = optimum(costs, floors=np.eye(7)[0] * costs[0, 3])
    assert newest(files, {"solver": solver}) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_mip_solvers_are_spared_the_depths(newest, solver):
    files = read_all(PROJECT / "models", "mpscp.mzn", "sample.dzn")
    files["mpscp.mzn"] += 'constraint assert(card(TREE) = 0, "not seen as linear");'
    assert newest(files, {"solver": solver}) > 0


def as_solve_renders(name, formulation, dialect):
    choice = choose_model(formulation, None, formulation)
    data = model_data(mpscp_mzn.read(FOLDER / name), SolveOptions(formulation=formulation), Clock())
    return {"model.mzn": render_model(choice, dialect), "data.dzn": data.dzn}


@pytest.mark.parametrize(
    ("solver", "dialect"), [("cbc", "mip"), ("highs", "mip"), ("gecode", "cp")]
)
@pytest.mark.parametrize(
    ("formulation", "name"), [("paper", "clustered-12-1.csv"), ("strong", "uniform-40-2.csv")]
)
def test_the_models_that_solve_gives_native_solvers(newest, formulation, name, solver, dialect):
    total = newest(as_solve_renders(name, formulation, dialect), {"solver": solver})
    assert total == pytest.approx(OPTIMA[name], rel=1e-7)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_the_relaxation_on_native_solvers(newest, solver):
    name = "uniform-10-1.csv"
    bound = newest(as_solve_renders(name, "paper", "relaxed"), {"solver": solver})
    assert bound == pytest.approx(float(table("bounds.tsv")[-1][name]), rel=1e-6)


@pytest.mark.parametrize("how", [{}, {"presolve": "cuts"}, {"formulation": "strong"}], ids=str)
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_rule_at_once(newest, solver, how):
    network, costs = small_network("uniform", seed=5, count=6)
    rules = {"gateway": [0], "leaf": [5], "survive": "node", "min_neighbours": 2, "max_hops": 2}
    options = ExportOptions(**keywords(network, rules), minimize="max", **how)
    data = model_data(network, options, Clock())
    files = {"model.mzn": render_model(options.model, "portable", data.shape), "data.dzn": data.dzn}
    expected = rule_enumeration.optimum(costs, "max", **rules)
    assert newest(files, {"solver": solver}) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("rules", [{}, {"survive": "link"}, {"gateway": [0, 1]}], ids=str)
@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_chuffed(newest, formulation, rules):
    network, costs = small_network("uniform", seed=5, count=7)
    options = ExportOptions(**keywords(network, rules), formulation=formulation)
    data = model_data(network, options, Clock())
    files = {"model.mzn": render_model(options.model, "small_cp", data.shape), "data.dzn": data.dzn}
    expected = rule_enumeration.optimum(costs, **rules)
    assert newest(files, {"solver": "chuffed"}) == pytest.approx(expected)
