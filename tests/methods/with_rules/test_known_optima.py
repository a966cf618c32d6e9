"""The reference optima under rules, which a separate solver proved."""

import csv
import json

import pytest
from typer.testing import CliRunner

from mpscp_mzn.cli import app
from tests.support import instance


def test_reference_optima():
    with instance("rules.tsv").open(encoding="utf-8") as lines:
        rows = list(csv.DictReader(lines, delimiter="\t"))
    for row in rows:
        arguments = ["solve", str(instance(row["file"])), "--json", *row["options"].split()]
        result = json.loads(CliRunner().invoke(app, arguments).stdout)
        assert result["status"] == "optimal", row
        assert result["total_power"] == pytest.approx(float(row["optimum"]), rel=1e-8), row
