"""Every released command, flag, field and exit code is still there. There may be more."""

import json
import signal
import subprocess
import sys

import pytest

from tests.release import surface
from tests.release.saved import (
    GENERATED,
    SAVED,
    SITES,
    UNIFORM,
    copy_of_study,
    printed,
    printed_json,
    read_json,
)
from tests.support import PROJECT

RELEASED = read_json(SAVED / "surface.json")
# Each is null if its stage did not run.
STATISTICS = read_json(SAVED / "plain.json")["statistics"].keys()


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_keeps_its_flags_and_arguments(command):
    released, today = RELEASED["commands"][command], surface.commands()[command]
    assert released.keys() - today.keys() == set()
    for name, before in released.items():
        now = today[name]
        assert now["takes_value"] == before["takes_value"], name
        assert set(now.get("names", ())) >= set(before.get("names", ())), name
        assert now["repeats"] or not before["repeats"], name
        assert before["required"] or now["default"] == before["default"], name
    required = {name for name, facts in today.items() if facts["required"]}
    was_required = [name for name, facts in released.items() if facts["required"]]
    assert required <= {
        alias for name in was_required for alias in today[name].get("names", [name])
    }


@pytest.mark.parametrize("case", RELEASED["outputs"])
def test_an_output_keeps_its_fields(case, tmp_path):
    outputs = surface.OUTPUTS[case](tmp_path)
    for output, released in RELEASED["outputs"][case].items():
        today = outputs[output]
        # Whether a run has notes is no promise.
        lost = {name for name in released.keys() - today.keys() if not name.endswith("notes[]")}
        assert lost == set(), output
        for name, kind in released.items():
            may_be_null = name.rpartition(".")[2] in STATISTICS or name not in today
            if kind is not None and not (may_be_null and today.get(name) is None):
                assert today[name] == kind, f"{output}: {name}"
        if output.endswith(".csv"):
            assert [name for name in today if name in released] == list(released), output


def test_an_installed_script_still_finds_its_entry_point():
    script = "import sys; from mpscp_mzn.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "--version"]
    result = subprocess.run(command, cwd=PROJECT, capture_output=True, encoding="utf-8")
    assert (result.returncode, result.stdout.split()[:1]) == (0, ["mpscp-mzn"])


def test_generate_prints_the_same_network_for_a_seed():
    """Saved comparisons name their networks by size and seed."""
    saved = (SAVED / "generated.csv").read_text(encoding="utf-8")
    assert printed("generate", "--nodes", 5, "--seed", 2) == saved


def test_solvers_lists_the_four_and_exits_with_0():
    assert set(printed("solvers").split()) >= {"cbc", "gecode", "highs", "ortools"}


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        (1, ["check", SITES, SAVED / "plain.csv"]),
        (2, ["solve", "absent.csv"]),
        (2, ["solve", UNIFORM, "--no-such-flag"]),
        (3, ["solve", UNIFORM, "--max-range=100"]),
        (4, ["solve", UNIFORM, "--formulation=paper", "--solver=absent"]),
        (4, ["solvers", "--minizinc=absent"]),
    ],
)
def test_exit_codes(code, arguments, sandbox):
    assert sandbox.run(*arguments).returncode == code


def test_contradicting_runs_exit_with_1(tmp_path):
    study = copy_of_study(tmp_path)
    file = min(study.glob("runs/*"))
    record = read_json(file)
    for figure in ("total_power", "lower_bound"):
        record["result"][figure] *= 2
    file.write_text(json.dumps(record), encoding="utf-8")
    assert printed_json("compare", "--report-only", "-o", study, code=1)["contradictions"]


def test_ctrl_c_exits_with_130_and_keeps_the_plan(sandbox):
    endless = [GENERATED / "uniform-40-1.csv", "--cuts=none", "--solver=gecode", "--threads=1"]
    process = sandbox.start("solve", *endless, "--json", "-o", "plan.json")
    try:
        sandbox.wait_for_solver()
    finally:
        process.send_signal(signal.SIGINT)
        result = sandbox.finish(process)
    assert result.returncode == 130
    assert len(json.loads(result.stdout)["nodes"]) == 40
    assert len(read_json(sandbox.folder / "plan.json")["nodes"]) == 40
