"""The release's saved comparison opens with every figure, and resumes."""

import pytest

from tests.release.saved import (
    SAVED,
    UNIFORM,
    copy_of_study,
    printed_json,
    read_json,
    read_rows,
    uniform_optimum,
)

REPORTS = ["report.html", "runs.csv", "tables.md", "tables.tex", "cactus.svg", "scaling.svg"]
SAME_COMMAND = [UNIFORM, "--solver", "gecode", "--formulation", "strong", "--formulation", "paper"]


def results_in(study):
    return {file.name: file.read_bytes() for file in study.glob("runs/*")}


def remove_reports(study):
    for name in REPORTS:
        (study / name).unlink()


def assert_holds(records, saved):
    """Later releases may add fields."""
    for record, before in zip(records, saved, strict=True):
        assert {name: record[name] for name in before} == before


def test_it_is_reported_with_every_saved_figure(tmp_path):
    study = copy_of_study(tmp_path)
    remove_reports(study)
    report = printed_json("compare", "--report-only", "-o", study)

    saved = read_json(SAVED / "study-report.json")
    assert (report["planned"], report["contradictions"]) == (2, [])
    assert_holds(report["runs"], saved["runs"])
    for score, before in zip(report["summary"], saved["summary"], strict=True):
        assert {name: score[name] for name in before} == pytest.approx(before)
    assert_holds(read_rows(study / "runs.csv"), read_rows(SAVED / "study" / "runs.csv"))
    assert all((study / name).stat().st_size for name in REPORTS)
    assert results_in(study) == results_in(SAVED / "study")


@pytest.mark.parametrize("finished", [2, 1], ids=["finished", "half-finished"])
def test_the_same_command_completes_it_and_loses_nothing(finished, tmp_path):
    study = copy_of_study(tmp_path)
    for key in read_json(study / "study.json")["runs"][finished:]:
        (file,) = study.glob(f"runs/{key}-*.json")
        file.unlink()
        remove_reports(study)
    before = results_in(study)
    assert len(before) == finished

    report = printed_json("compare", *SAME_COMMAND, "-o", study)

    assert (report["planned"], report["contradictions"]) == (2, [])
    for runs in report["runs"], read_rows(study / "runs.csv"):
        assert [(run["instance"], run["solver"], run["formulation"]) for run in runs] == [
            (UNIFORM.name, "gecode", "strong"),
            (UNIFORM.name, "gecode", "paper"),
        ]
        for run in runs:
            assert run["status"] == "optimal"
            assert float(run["total_power"]) == pytest.approx(uniform_optimum(), rel=1e-9)
    assert results_in(study).items() >= before.items()
