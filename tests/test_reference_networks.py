"""Real networks against the optima that a separate solver proved."""

import csv

import pytest

from tests.support import INSTANCES, instance, solve_json


def real_networks():
    """One stand-in if the list is absent, so that the test is skipped with a reason."""
    if not INSTANCES.is_dir():
        return [{"file": "optima.tsv", "options": ""}]
    with (INSTANCES / "optima.tsv").open(encoding="utf-8") as lines:
        rows = csv.DictReader(lines, delimiter="\t")
        return [row for row in rows if not row["file"].startswith("generated/")]


@pytest.mark.parametrize(
    "row", real_networks(), ids=lambda r: f"{r['file']} {r['options']}".strip()
)
def test_the_known_optimum_is_found_and_proved(row):
    plan = solve_json(instance(row["file"]), *row["options"].split())
    assert len(plan["nodes"]) == int(row["nodes"])
    assert plan["total_power"] == pytest.approx(float(row["optimum"]), rel=1e-6)
    assert plan["status"] == "optimal"
