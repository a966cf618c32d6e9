"""A study under planning rules solves the ruled problem, and says so wherever it reports."""

import numpy as np
import pytest

from tests import rule_enumeration
from tests.enumeration import costs_of
from tests.study.studies import POINTS, csv_rows, write_points
from tests.support import run


def test_each_set_of_rules_is_a_study_of_its_own(tmp_path):
    points, study = write_points(tmp_path / "six.csv"), tmp_path / "study"
    costs = costs_of(np.array(POINTS), 4)
    for rule, value in ("survive", "node"), ("max_hops", 2):
        flag = f"--{rule.replace('_', '-')}={value}"
        result = run("compare", points, flag, "--solver=highs", "-o", study)
        assert result.returncode == 0, result.stderr
        (row,) = csv_rows(study)
        expected = rule_enumeration.optimum(costs, **{rule: value})
        assert (float(row["total_power"]), row["proved_by"]) == (pytest.approx(expected), "solver")
        for name in "report.html", "tables.md", "tables.tex":
            text = (study / name).read_text("utf-8").replace("\\", "")
            assert f"The rules were: {rule}={value}." in text
