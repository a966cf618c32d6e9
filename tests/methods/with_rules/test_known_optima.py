"""The quick rows of the reference optima under rules. benchmarks/rules.py runs them all."""

import csv
import json

import pytest
from typer.testing import CliRunner

from mpscp_mzn.cli import app
from tests.support import instance

QUICK_UP_TO = 54


def test_reference_optima():
    with instance("rules.tsv").open(encoding="utf-8") as lines:
        rows = list(csv.DictReader(lines, delimiter="\t"))
    for row in (row for row in rows if int(row["nodes"]) <= QUICK_UP_TO):
        arguments = ["solve", str(instance(row["file"])), "--json", *row["options"].split()]
        result = json.loads(CliRunner().invoke(app, arguments).stdout)
        assert result["status"] == "optimal", row
        assert result["total_power"] == pytest.approx(float(row["optimum"]), rel=1e-8), row
