"""Times the same study with --jobs 1 and with more, each from an empty folder."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from typing import Annotated

import typer

from mpscp_mzn.study.software import machine


def timed_study(options: list[str], jobs: int) -> tuple[float, int]:
    """The seconds that the whole command took, report included, and its number of runs."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["compare", *options, f"--jobs={jobs}", "--json", "-o", folder]
        started = time.monotonic()
        ended = subprocess.run(
            [sys.executable, "-m", "mpscp_mzn", *command], capture_output=True, encoding="utf-8"
        )
        seconds = time.monotonic() - started
    if ended.returncode != 0:
        print(ended.stderr, end="", file=sys.stderr)
        raise typer.Exit(ended.returncode)
    runs = json.loads(ended.stdout)["runs"]
    # A time-out takes as long on a shared core as on its own, which would flatter the ratio.
    if unsolved := sum(run["status"] != "optimal" for run in runs):
        sys.exit(f"Error: {unsolved} of {len(runs)} runs were not solved. Use smaller --nodes.")
    return seconds, len(runs)


def main(
    jobs: Annotated[int, typer.Option(min=2, help="What to compare with --jobs 1.")] = 2,
    nodes: Annotated[str, typer.Option(help="The networks' sizes.")] = "10,15",
    seeds: Annotated[int, typer.Option(help="Networks of each size, each on four solvers.")] = 5,
) -> None:
    """Print how much faster `compare --jobs N` finishes a study than `--jobs 1`."""
    options = [f"--nodes={nodes}", f"--seeds={seeds}"]
    # Python's and matplotlib's caches are filled first, or --jobs 1 alone would pay for that.
    timed_study(["--nodes=5", "--seeds=1"], jobs)
    (alone, runs), (together, _) = (timed_study(options, count) for count in (1, jobs))
    print(f"mpscp-mzn compare {' '.join(options)}: {runs} runs on {machine()['hardware']}")
    print(f"--jobs 1: {alone:.1f} s\n--jobs {jobs}: {together:.1f} s")
    print(f"Ratio: {alone / together:.2f}")


if __name__ == "__main__":
    typer.run(main)
