"""One real solve, saved in every form: ids that look like formulas or markup stay plain text."""

import csv
import json
from xml.etree import ElementTree

import pytest

from mpscp_mzn.formats.plans import load_plan
from tests.support import run

IDS = ["=1+1", 'a"b', "$x$", "</svg>", "{{x}}", "[bold]x", "007", "a,b;c", "Zürich"]
PLANS = ["plan.json", "plan.csv", "plan.geojson", "plan.graphml"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The nodes are 2 apart in a row, so at kappa 4 each needs 16."""
    folder = tmp_path_factory.mktemp("ids")
    with (folder / "row.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [(name, 2 * place, 0) for place, name in enumerate(IDS)]
        csv.writer(file).writerows([("id", "x", "y"), *rows])
    outputs = [f"--output={name}" for name in PLANS]
    result = run("solve", "row.csv", "--formulation=paper", "--plot=plan.svg", *outputs, cwd=folder)
    assert result.returncode == 0, result.stderr
    (folder / "screen.txt").write_text(result.stdout, encoding="utf-8")
    return folder


def test_the_terminal_table(folder):
    rows = (folder / "screen.txt").read_text(encoding="utf-8").splitlines()[1 : 1 + len(IDS)]
    assert [row.split()[:2] for row in rows] == [[name, "16"] for name in IDS]


def test_the_picture(folder):
    texts = {text.text for text in ElementTree.parse(folder / "plan.svg").iterfind(".//{*}text")}
    assert texts >= {*IDS, "Total power 144: optimal"}


def test_geojson_and_graphml(folder):
    features = json.loads((folder / "plan.geojson").read_bytes())["features"]
    assert [feature["properties"]["id"] for feature in features[: len(IDS)]] == IDS
    nodes = ElementTree.parse(folder / "plan.graphml").iterfind(".//{*}node")
    assert [node.get("id") for node in nodes] == IDS


def test_the_csv_holds_no_formula(folder):
    assert "\n'=1+1,16.0," in (folder / "plan.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", PLANS[:2])
def test_the_plan_reads_back(folder, name):
    assert [node.id for node in load_plan(folder / name).nodes] == IDS
    result = run("check", "row.csv", name, "--json", cwd=folder)
    verdict = json.loads(result.stdout)
    assert (result.returncode, verdict["total_power"], verdict["notes"]) == (0, 144, [])
