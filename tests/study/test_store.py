"""Saved studies. format-1/ was written by the first release, and must never be regenerated."""

import json
import shutil
import sys

import pytest

from mpscp_mzn.options.solving import Conditions
from mpscp_mzn.study import runner, software
from mpscp_mzn.study.design import configurations, plan
from mpscp_mzn.study.instances import generated
from mpscp_mzn.study.pools import local_pool
from mpscp_mzn.study.store import Store
from tests.study.studies import FORMAT_1, csv_rows, enumerated_optimum
from tests.support import PROJECT, run


def test_a_format_1_study_opens(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "study")
    result = run("compare", "--report-only", "-o", folder)
    assert (result.returncode, result.stderr) == (0, "")
    rows = csv_rows(folder)
    assert [(row["solver"], row["formulation"], row["status"]) for row in rows] == [
        ("gecode", "strong", "optimal"),
        ("gecode", "paper", "optimal"),
        ("absent", "strong", "failed"),
        ("absent", "paper", "failed"),
    ]
    assert [row["plan_from"] for row in rows[:2]] == ["presolve", "solver"]
    assert [(row["presolve"], row["proved_by"]) for row in rows] == [
        ("full", "built-in"),
        ("reduce", "solver"),
        ("full", ""),
        ("reduce", ""),
    ]
    assert float(rows[1]["solver_total"]) == pytest.approx(enumerated_optimum())
    assert "gecode paper all" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "reused"),
    [
        ({}, True),
        ({"solver_version": "0.1"}, False),
        ({"minizinc_version": "0.1"}, False),
        ({"source_digest": "0"}, False),
    ],
)
def test_a_run_is_reused_only_on_the_same_software_and_never_deleted(tmp_path, change, reused):
    store, runs, record = _study_with_a_record(tmp_path, "gecode")
    store.save(runs[0].key, record | {"software": software.versions("gecode", None) | change})
    with local_pool(1) as pool:
        assert runner.begin(store, runs, pool) == ([] if reused else runs)
    assert len(store.study().rows) == reused
    assert len(list(tmp_path.glob("runs/*"))) == 1


def test_a_failed_run_is_tried_again(tmp_path):
    store, runs, record = _study_with_a_record(tmp_path, "absent")
    store.save(runs[0].key, record | {"software": software.versions("gecode", None)})
    with local_pool(1) as pool:
        assert runner.begin(store, runs, pool) == runs
    assert [row.status for row in store.study().rows] == ["failed"]


def test_an_edited_model_is_other_software(tmp_path, monkeypatch):
    copy = shutil.copytree(PROJECT / "mpscp_mzn", tmp_path / "mpscp_mzn")
    monkeypatch.setattr(sys.modules["mpscp_mzn"], "__file__", str(copy / "__init__.py"))
    before = software._source_digest()
    (copy / "study" / "report" / "page.html.j2").write_text("")
    assert software._source_digest() == before
    (copy / "model" / "templates" / "cuts" / "12.mzn.j2").write_text("")
    assert software._source_digest() != before


def _study_with_a_record(folder, solver):
    runs = plan([generated(5, 1, {})], configurations(["gecode"], [], []), Conditions())
    store = Store(folder)
    store.begin([runs[0].key], [])
    records = (json.loads(file.read_bytes()) for file in FORMAT_1.glob("runs/*"))
    return store, runs, next(record for record in records if record["run"]["solver"] == solver)
