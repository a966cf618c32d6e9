import json
import runpy

import numpy as np
import pytest

from tests.enumeration import costs_of, optimum
from tests.generated_networks import FOLDER, OPTIMA
from tests.model.plain_minizinc import minizinc, proved_total
from tests.support import DATA, PROJECT, run, solve_json

NAME = "uniform-10-2"
MODEL_AND_CHECKER = "mpscp.mzn", "mpscp.mzc.mzn"


def export(source, folder, *options):
    result = run("export", source, "-o", folder, *options)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_the_folder_stands_alone(formulation, tmp_path):
    export(FOLDER / f"{NAME}.csv", tmp_path, "--formulation", formulation)
    output = minizinc(tmp_path, *MODEL_AND_CHECKER, f"{NAME}.dzn")
    assert proved_total(output) == pytest.approx(OPTIMA[f"{NAME}.csv"], rel=1e-9)
    assert "% CORRECT" in output
    for node in solve_json(FOLDER / f"{NAME}.csv")["nodes"]:
        printed = output.split(f"\n{node['id']}: ")[1].split()[0]
        assert float(printed) == pytest.approx(node["power"])

    project = json.loads((tmp_path / "mpscp.mzp").read_text())
    assert {*project["projectFiles"], "mpscp.mzp"} == {path.name for path in tmp_path.glob("[!.]*")}
    assert proved_total(minizinc(tmp_path, "gecode.mpc", "mpscp.mzn", f"{NAME}.dzn")) > 0
    is_reduced = [
        "reduced for" in (tmp_path / name).read_text() for name in ("mpscp.mzn", f"{NAME}.dzn")
    ]
    assert is_reduced == [formulation == "strong"] * 2


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_the_checker_rejects_a_disconnected_plan(formulation, tmp_path):
    export(FOLDER / f"{NAME}.csv", tmp_path, "--formulation", formulation)
    model = tmp_path / "mpscp.mzn"
    text = model.read_text()
    # A modeller's slip: every constraint is gone, so nobody transmits above their floor.
    start, end = text.index("%--- Constraints"), text.index("%--- Result")
    model.write_text(text[:start] + "solve minimize cost;\n" + text[end:].split("\n\n")[0])
    assert "INCORRECT: cut off" in minizinc(tmp_path, *MODEL_AND_CHECKER, f"{NAME}.dzn")


def test_the_model_runs_any_data(tmp_path):
    export(DATA / "points.csv", tmp_path)
    (tmp_path / "other.dzn").write_text(run("dzn", FOLDER / "space-12-1.csv", "--root=n4").stdout)
    total = proved_total(minizinc(tmp_path, "mpscp.mzn", "other.dzn"))
    assert total == pytest.approx(OPTIMA["space-12-1.csv"], rel=1e-9)


def test_edits_are_safe_until_the_switch_is_turned(tmp_path):
    points = np.array([(0, 0), (1, 0), (3, 0), (3, 2), (6, 2), (7, 3)])
    (tmp_path / "line.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
    model = export(tmp_path / "line.csv", tmp_path) / "mpscp.mzn"
    costs = costs_of(points, 4)
    unedited = model.read_text()
    switched = unedited.replace("unedited = false", "unedited = true")
    edit = 'constraint reaches[node("1"), node("6")] = 1;'

    def solved(text):
        model.write_text(text)
        return minizinc(tmp_path, "mpscp.mzn", "line.dzn")

    floors = np.array([costs[0, 5], 0, 0, 0, 0, 0])
    assert proved_total(solved(unedited + edit)) == pytest.approx(optimum(costs, floors))
    assert proved_total(solved(switched)) == pytest.approx(optimum(costs))
    assert "UNSATISFIABLE" in solved(switched + edit)


def test_a_plan_beyond_the_ceiling_is_flagged(tmp_path):
    (tmp_path / "far.csv").write_text("from,to,distance\na,b,1\nb,c,1\na,c,1000\n")
    model = export(tmp_path / "far.csv", tmp_path) / "mpscp.mzn"
    assert "may not be the best" not in minizinc(tmp_path, "mpscp.mzn", "far.dzn")
    model.write_text(model.read_text() + "constraint forbid_link(1, 2);")
    assert "may not be the best" in minizinc(tmp_path, "mpscp.mzn", "far.dzn")


def test_ids_stay_text(tmp_path):
    ids = ["=1+1", 'a"b', "$x$", "</svg>", "{{x}}", r"\(n)", "é 日本", "tab\there", "%", "b\x07d"]
    rows = [{"id": name, "x": at, "y": 0} for at, name in enumerate(ids)]
    (tmp_path / "ids.json").write_text(json.dumps(rows))
    output = minizinc(export(tmp_path / "ids.json", tmp_path), "mpscp.mzn", "ids.dzn")
    assert output.split("\n")[: len(ids)] == [f"{name}: 1.0" for name in ids]


def test_edited_files_are_overwritten_only_by_force(tmp_path):
    export(DATA / "points.csv", tmp_path)
    export(DATA / "points.csv", tmp_path, "--kappa", 2, "--cuts", "12")
    model, data = tmp_path / "mpscp.mzn", tmp_path / "points.dzn"
    model.write_text("% mine\n")
    data_before = data.read_text()

    result = run("export", DATA / "points.csv", "-o", tmp_path)
    assert result.returncode == 2
    assert "mpscp.mzn. Choose another folder, or overwrite them with --force" in result.stderr
    assert (model.read_text(), data.read_text()) == ("% mine\n", data_before)

    export(DATA / "points.csv", tmp_path, "--force")
    assert "% mine" not in model.read_text()


def test_the_models_folder_is_current():
    expected = runpy.run_path(PROJECT / "scripts" / "update_models.py")["contents"]()
    found = {path.name: path.read_text("utf-8") for path in (PROJECT / "models").iterdir()}
    assert found == expected, "run: .venv/bin/python scripts/update_models.py"


@pytest.mark.parametrize(
    "files", ["mpscp.mzn sample.dzn", "strong.mzn strong-sample.dzn", "points.mzn points.dzn"]
)
def test_the_models_folder_solves_the_sample(files):
    total = proved_total(minizinc(PROJECT / "models", *files.split()))
    assert total == pytest.approx(solve_json(DATA / "points.csv")["total_power"], rel=1e-9)


def test_a_student_can_type_points():
    points = "x = [0, 3, 3, 9, 4.5]; y = [0, 0, 4, 4, 7]; kappa = 2;"
    total = proved_total(minizinc(PROJECT / "models", "points.mzn", "-D", points))
    assert total == pytest.approx(optimum(costs_of([(0, 0), (3, 0), (3, 4), (9, 4), (4.5, 7)], 2)))
