"""Measures how soon the command ends after its time limit, and after Ctrl-C."""

from __future__ import annotations

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import typer
from timing import GENERATED, show

from mpscp_mzn.problem.generator import random_points
from mpscp_mzn.study.report.table import Table


def run(arguments: list[str], interrupt_after: float | None = None) -> float:
    """The seconds from the start, or from the signal, to the end."""
    command = [sys.executable, "-m", "mpscp_mzn", "solve", "--json", *arguments]
    started = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        if interrupt_after is not None:
            time.sleep(interrupt_after)
            started = time.monotonic()
            process.send_signal(signal.SIGINT)
        printed, _ = process.communicate()
    if process.returncode != (0 if interrupt_after is None else 130) or b'"links"' not in printed:
        sys.exit(f"Error: {' '.join(arguments)} gave exit code {process.returncode} or no plan.")
    return time.monotonic() - started


def main() -> None:
    """Print the table of docs/statuses.md. The seconds are chosen to fall in each stage."""
    with tempfile.TemporaryDirectory() as folder:
        huge = Path(folder, "huge.csv")
        np.savetxt(huge, random_points(100_000, seed=1), "%d", ",", header="x,y", comments="")
        hard = [str(GENERATED / "uniform-60-2.csv"), "--cuts=none"]
        ten_thousand = str(GENERATED / "uniform-10000-1.csv")
        cases = {
            **{
                f"{solver}, 60 nodes": ([*hard, f"--solver={solver}"], 4)
                for solver in ("cbc", "gecode", "highs", "ortools")
            },
            "flattening, 300 nodes": ([str(GENERATED / "uniform-300-1.csv"), "--cuts=all"], 3),
            "presolve, 1,000 nodes": ([str(GENERATED / "uniform-1000-1.csv")], 3),
            "--method exact, 10,000 nodes": ([ten_thousand, "--method=exact"], 12),
            "local, 10,000 nodes": ([ten_thousand], 5),
            "local, 100,000 nodes": ([str(huge)], 18),
        }
        rows = []
        for name, (arguments, limit) in cases.items():
            limited = run([*arguments, f"--time-limit={limit}"])
            interrupted = run(arguments, interrupt_after=limit)
            rows.append([name, str(limit), f"{limited:.1f}", f"{interrupted:.1f}"])
    show(Table("Stopping", ["Work", "Limit (s)", "Ended after", "Seconds after Ctrl-C"], rows))


if __name__ == "__main__":
    typer.run(main)
