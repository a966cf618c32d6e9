"""Bad input is refused before any run, with one message, and nothing is written."""

import sys

import pytest

from mpscp_mzn.cli import main
from tests.study.studies import write_points

GOOD = ["six.csv", "-o", "study"]


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_points(tmp_path / "six.csv")
    (tmp_path / "bad.csv").write_text("x,y\n1,2\n3,oops\n")

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    def refuse(*arguments):
        before = contents()
        monkeypatch.setattr(sys, "argv", ["mpscp-mzn", "compare", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        assert ended.value.code == 2
        assert contents() == before
        (message,) = capsys.readouterr().err.splitlines()
        return message

    return refuse


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "study"], "Name some network files"),
        ([*GOOD, "absent.csv"], "absent.csv: it cannot be read"),
        ([*GOOD, "bad.csv"], "Error: bad.csv, line 3"),
        ([*GOOD, "--nodes=10,x"], "--nodes takes whole numbers"),
        ([*GOOD, "--nodes=0"], "number of nodes"),
        ([*GOOD, "--seeds=3"], "needs --nodes"),
        ([*GOOD, "--nodes=5", "--seeds=0"], "--seeds must be 1 or more"),
        ([*GOOD, "--jobs=0"], "--jobs must be 1 or more"),
        ([*GOOD, "--threads=0"], "threads"),
        ([*GOOD, "--time-limit=nan"], "time limit"),
        ([*GOOD, "--kappa=0"], "kappa"),
        ([*GOOD, "--cuts=11"], "no cut '11'"),
        ([*GOOD, "--cuts=12", "--formulation=strong"], "strong finds its own"),
        ([*GOOD, "--formulation=weak"], "no formulation 'weak'"),
        ([*GOOD, "--solver=cbc,"], "empty name"),
        ([*GOOD, "--jobs=2", "--scheduler=tcp://127.0.0.1:1"], "Leave out --jobs"),
        ([*GOOD, "--scheduler="], "needs an address"),
        ([*GOOD, "--scheduler=pigeon://127.0.0.1:1"], "Cannot reach a Dask scheduler"),
        ([*GOOD, "--report-only"], "only -o DIR"),
        (["-o", "study", "--report-only"], "Cannot read the study"),
        (["six.csv", "-o", "bad.csv"], "Cannot make the folder bad.csv"),
    ],
)
def test_bad_options(refusal, arguments, cause):
    assert cause in refusal(*arguments)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("runs.csv", "my own", "not part of a saved study"),
        ("study.json", '{"subject": "birds"}', "not a study's"),
        ("study.json", '{"format": 1, "runs": ["../x"], "software": []}', "damaged"),
        ("study.json", '{"format": 2}', "Upgrade mpscp-mzn"),
    ],
)
def test_files_that_are_not_ours_are_not_overwritten(refusal, tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    assert cause in refusal("six.csv", "-o", ".")


def test_a_missing_dask_names_the_extra(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[cluster]" in refusal(*GOOD, "--scheduler=tcp://127.0.0.1:1")
