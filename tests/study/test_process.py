"""Watching a run's process, with small scripts in the solver's place."""

import psutil
import pytest

from mpscp_mzn.study import process
from mpscp_mzn.study.instances import generated
from tests.study.studies import living, wait_for

HOLD = "import time; held = b'x' * (300 << 20); print(flush=True); time.sleep(600)"


@pytest.fixture
def measure(tmp_path):
    def measured(source, time_limit=0):
        script = tmp_path / "script.py"
        script.write_text(source)
        return process.measure([str(script)], generated(3, 1, {}), time_limit, 1, lambda: False)

    return measured


def test_a_crashed_runs_descendants_are_counted_and_ended(measure, monkeypatch, tmp_path):
    # The script crashes only once its child's memory has been sampled.
    seen, sample, children = tmp_path / "seen", process._resident_bytes, set()

    def sampled(member):
        size = sample(member)
        if size > 300 << 20 and member.ppid() != psutil.Process().pid:
            children.add(member)
            seen.touch()
        return size

    monkeypatch.setattr(process, "_resident_bytes", sampled)
    measured = measure(
        "import os, subprocess, sys, time\n"
        f"subprocess.Popen([sys.executable, '-c', {HOLD!r}])\n"
        f"while not os.path.exists({str(seen)!r}): time.sleep(0.02)\n"
        "os.kill(os.getpid(), 9)",
        time_limit=120,
    )
    assert measured.error == "It was killed by signal 9."
    assert 300 < measured.peak_memory_mib < 400
    wait_for(lambda: not living(children), "the orphan to end")


def test_a_run_that_ignores_its_time_limit_is_ended(measure, monkeypatch):
    monkeypatch.setattr(process, "GRACE_SECONDS", 0)
    assert "after its time limit" in measure("import time; time.sleep(600)", 0.1).error


@pytest.mark.parametrize(
    ("source", "cause"),
    [("raise MemoryError('no room')", "MemoryError: no room"), ("print('{')", "no answer")],
)
def test_a_run_with_no_answer_says_why(measure, source, cause):
    assert cause in measure(source).error
