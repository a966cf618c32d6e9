"""A study carries the files that go with its networks."""

import json
import shutil

import numpy as np
import pytest

from mpscp_mzn import read
from mpscp_mzn.study.instances import from_files
from tests.enumeration import optimum
from tests.formats.reading import SAMPLES, powers, sample, unzipped
from tests.study.studies import csv_rows
from tests.support import run

BUDGET = {"sensitivity": -95, "measured_at": 0}


def test_compare_takes_its_costs_from_the_table_of_links(tmp_path):
    for name in "survey.csv", "survey-places.csv":
        shutil.copy(SAMPLES / name, tmp_path)
    options = "--links=survey.csv --sensitivity=-95 --measured-at=0 --where=x>=0 --reciprocal"
    arguments = ["survey-places.csv", *options.split(), "--solver=highs", "-o", "study"]
    result = run("compare", *arguments, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    (row,) = csv_rows(tmp_path / "study")
    costs = np.array(powers(read(SAMPLES / "survey.csv", **BUDGET)))
    assert float(row["total_power"]) == pytest.approx(optimum(costs))
    (record,) = (tmp_path / "study" / "runs").glob("*.json")
    assert "links.csv" not in record.read_text()
    assert "links_sha256" in json.dumps(json.loads(record.read_text()))


def test_a_run_counts_the_links_by_their_bytes(tmp_path):
    def described(folder, content):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "survey.csv").write_bytes(content)
        options = BUDGET | {"links": str(tmp_path / folder / "survey.csv")}
        return from_files([str(SAMPLES / "survey-places.csv")], options)[0].description()

    first = described("first", sample("survey.csv"))
    assert described("moved", sample("survey.csv")) == first
    assert described("edited", sample("survey-one-sided.csv")) != first


def test_an_instance_holds_all_the_files_of_a_shapefile(tmp_path):
    for name, content in unzipped(sample("shapefile.zip")).items():
        (tmp_path / name).write_bytes(content)
    (instance,) = from_files([str(tmp_path / "masts.shp")], {})
    (tmp_path / "elsewhere").mkdir()
    assert read(instance.write(tmp_path / "elsewhere")[0]).ids[0] == "hall"
