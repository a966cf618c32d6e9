"""Times start-up and the default `solve` beside an earlier commit's, as whole commands."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Annotated

import typer
from timing import generated, show

from mpscp_mzn.study.report.table import Table

PROJECT = Path(__file__).resolve().parent.parent


def unpacked(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", commit, "mpscp_mzn"], cwd=PROJECT)
    folder.mkdir()
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


def seconds(home: Path, arguments: list[str]) -> float:
    command, started = [sys.executable, "-m", "mpscp_mzn", *arguments], time.monotonic()
    environment = {**os.environ, "PYTHONPATH": str(home)}
    subprocess.run(command, cwd=home, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.monotonic() - started


def side_by_side(homes: list[Path], commands: list[list[str]], repeats: int) -> list[float]:
    """The two take turns, so that a slow spell of the machine slows both."""
    totals = [0.0] * len(homes)
    for arguments in commands:
        turns = [[seconds(home, arguments) for home in homes] for _ in range(repeats)]
        for side, times in enumerate(zip(*turns, strict=True)):
            totals[side] += median(times) / len(commands)
    return totals


def main(
    commit: Annotated[str, typer.Option(help="What to compare with.")] = "d251d96",
    first_seed: Annotated[int, typer.Option()] = 701,
) -> None:
    """Print the median of five runs, as a mean over three networks or twelve calls of --help."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        homes = [unpacked(commit, folder / "earlier"), PROJECT]
        for home in homes:
            subprocess.run(
                [sys.executable, "-m", "compileall", "-q", home / "mpscp_mzn"], check=True
            )
        work = {"--help": [["--help"]] * 12}
        for nodes in (20, 100, 200):
            files = [generated(folder, nodes, first_seed + more) for more in range(3)]
            work[f"solve, {nodes} nodes"] = [["solve", str(file)] for file in files]
        rows = []
        for title, commands in work.items():
            earlier, now = side_by_side(homes, commands, repeats=5)
            rows.append([title, f"{earlier:.2f}", f"{now:.2f}", f"{now / earlier:.2f}"])
    show(Table("Seconds", ["Command", commit, "Now", "Ratio"], rows))


if __name__ == "__main__":
    typer.run(main)
