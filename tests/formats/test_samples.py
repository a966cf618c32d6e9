"""Exports in the shapes of real ones give the plan of a clean file, however they were saved."""

import csv
import gzip
import json
import re

import numpy as np
import pytest
from typer.testing import CliRunner

from mpscp_mzn import InputError, read
from mpscp_mzn.cli import app
from tests.enumeration import optimum
from tests.formats.reading import SAMPLES, load, powers, sample, zipped
from tests.support import run

ROWS = list(csv.DictReader(sample("samples.tsv").decode().splitlines(), delimiter="\t"))
IS_BINARY = re.compile(r"\.(zip|kmz|gpkg)$")
READABLE = [row for row in ROWS if not row["same_as"].startswith("exit")]
SAVED = {
    "CRLF with a byte-order mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zipped on a Mac": lambda text: zipped({"a/n.txt": text, "__MACOSX/a/._n.txt": "\0"}),
    "in a Markdown fence": lambda text: f"Here it is:\n\n```text\n{text}\n```\nThanks.".encode(),
}


def label(row):
    return f"{row['file']} {row['options']}"


def keywords(options):
    pairs = (word[2:].partition("=") for word in options.split())
    given = {name.replace("-", "_"): value or True for name, _, value in pairs}
    return given | {
        name: float(given[name]) for name in given.keys() & {"sensitivity", "measured_at"}
    }


@pytest.mark.parametrize("row", ROWS, ids=label)
def test_a_row_of_the_table(row, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    result = CliRunner().invoke(app, ["solve", "--json", row["file"], *row["options"].split()])
    if row["same_as"] == "exit 2":
        assert isinstance(result.exception, InputError)
        assert result.exception.exit_code == 2
        said = str(result.exception)
    else:
        assert result.exit_code == 0, result.exception
        plan = json.loads(result.stdout)
        said = " ".join(plan["notes"])
    assert all(word in said for word in row["must_name"].split())
    if row in READABLE:
        clean = read(row["same_as"], **keywords(row["its_options"]))
        tolerance = 2e-3 if "utm" in row["file"] else 2e-6
        assert (plan["status"], len(plan["nodes"])) == ("optimal", len(clean))
        assert plan["total_power"] == pytest.approx(optimum(np.array(powers(clean))), rel=tolerance)


@pytest.mark.parametrize("row", [r for r in READABLE if not IS_BINARY.search(r["file"])], ids=label)
def test_how_a_file_was_saved_does_not_matter(row, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    data, options = sample(row["file"]), keywords(row["options"])
    text = (gzip.decompress(data) if row["file"].endswith(".gz") else data).decode()
    expected = read(row["file"], **options)
    for way, saved in SAVED.items():
        network = load(saved(text), "EXPORT", **options)
        assert (network.ids, powers(network)) == (expected.ids, powers(expected)), way


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("tossim.out", "--sensitivity=-95"),
        ("meshtastic-nodes.txt", "--skip-unplaced"),
        ("meshviewer.json", "--skip-unplaced"),
        ("netjson.json", ""),
        ("pair-under-key.json", "--lat=gps.0 --lon=gps.1"),
        ("coordinate-arrays.json", "--where=status=Installed"),
        ("zigbee-map.json", "--measured-at=0 --sensitivity=-95 --lqi-dbm=-100,-15"),
    ],
)
def test_letter_case_does_not_matter(name, options):
    text = sample(name).decode()
    shouted = text.upper().replace("TRUE", "true")
    assert powers(load(shouted, **keywords(options))) == powers(load(text, **keywords(options)))


def test_the_summary_says_what_was_read_and_the_notes_go_to_standard_error():
    result = run("solve", "meshviewer.json", "--skip-unplaced", cwd=SAMPLES)
    line = next(line for line in result.stdout.splitlines() if line.startswith("Read "))
    assert line.split(None, 1)[1] == (
        "6 nodes: ids from 'node_id', latitude and longitude from 'location.latitude', "
        "'location.longitude' (degrees); 1 node left out"
    )
    assert "'spare'" in result.stderr


@pytest.mark.parametrize(
    ("text", "options", "account"),
    [
        (
            "name,E (ft),N (ft),z,max_range\na,1,2,3,\n",
            {"x": "E", "y": "N"},
            "1 node: ids from 'name', x and y from 'E (ft)', 'N (ft)' (ft), heights from 'z' (ft), "
            "max_range from 'max_range'; none left out",
        ),
        (
            "src,dst,dist_km,day\na,b,1,1\nb,c,2,1\nb,c,2,2\n",
            {"where": "day=1"},
            "3 nodes; 2 measurements from 'src', 'dst', 'dist_km' as distance (km); "
            "1 link row left out",
        ),
    ],
)
def test_the_account_names_the_columns_and_their_units(text, options, account):
    assert load(text, **options).account == account


def test_every_command_takes_the_choices(tmp_path, monkeypatch):
    """Each must treat the trace as it treats the clean survey."""
    monkeypatch.chdir(SAMPLES)
    budget = ["--measured-at=0", "--sensitivity=-95"]
    chosen = ["survey-places.csv", "--links=trace.k7.gz", "--channels=all", "--combine=median"]
    chosen += ["--where=pdr>=0", "--skip-unplaced", "--use=links", *budget]

    def printed(*words):
        result = CliRunner().invoke(app, list(map(str, words)))
        assert result.exit_code == 0, result.exception
        return result.stdout

    def data(text):
        return [line for line in text.splitlines() if not line.startswith("%")]

    clean = ["survey.csv", *budget]
    printed("solve", *clean, "-o", tmp_path / "plan.json")
    assert json.loads(printed("check", chosen[0], tmp_path / "plan.json", *chosen[1:], "--json"))[
        "valid"
    ]
    assert printed("bound", *chosen) == printed("bound", *clean)
    assert data(printed("dzn", *chosen)) == data(printed("dzn", *clean))
    printed("export", *chosen, "-o", tmp_path / "project")
    (exported,) = (tmp_path / "project").glob("*.dzn")
    assert data(exported.read_text()) == data(printed("dzn", *clean))
