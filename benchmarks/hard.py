"""Times the hard networks as whole commands, beside an earlier commit: ties, clusters and size."""

from __future__ import annotations

import json
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import layouts
import numpy as np
import typer
from release import unpacked
from timing import Timed, proved_of, require_agreement, seconds_of, show, timed

from mpscp_mzn.study.report.table import Table

STAGED = str(Path(__file__).resolve().with_name("staged.py"))
LEVELS = ("--kappa=3", "--sensitivity=-95", "--radio=cc2420")
SQUARE = ("--kappa=2",)
HEADINGS = ["Work", "Limit (s)", "Target", "Version", "Proved", "Worst gap", "Seconds, mean"]
HEADINGS += ["Slowest", "Peak MiB", "Seconds by stage, mean"]


@dataclass(frozen=True)
class Case:
    layout: layouts.Layout
    nodes: int
    limit: int
    gap: float
    """The target, where 0 asks for a proof."""
    networks: int = 1
    options: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.layout.__name__.replace('_', '-')}-{self.nodes}"

    def file(self, folder: Path, seed: int) -> Path:
        file = folder / f"{self.name}-{seed}.csv"
        points = self.layout(self.nodes, np.random.default_rng(seed))
        np.savetxt(file, points, "%.2f", ",", header="x,y", comments="")
        return file


ROWS = {
    1: [Case(layouts.field, 200, 30, 0, 5, LEVELS)],
    2: [Case(layouts.field, 500, 30, 0.01, 2, LEVELS)],
    3: [Case(layouts.campus, 200, 60, 0, 5, SQUARE)],
    4: [
        Case(layouts.campus, 500, 60, 0.01, 2, SQUARE),
        Case(layouts.tight_clusters, 1400, 60, 0.01, 1, SQUARE),
    ],
    5: [Case(layouts.uniform, 1600, 300, 0), Case(layouts.uniform, 3000, 300, 0)],
    6: [Case(layouts.rows, 2400, 300, 0.001)],
    7: [Case(layouts.uniform, 10_000, 300, 0.01)],
    8: [Case(layouts.towns, 13_500, 300, 0.02)],
    9: [Case(layouts.uniform, 100_000, 300, 0.03)],
    10: [Case(layouts.uniform, 200, 300, 0, 10)],
}


def figures(runs: list[Timed]) -> list[str]:
    return [
        proved_of(runs),
        f"{100 * max(run.result['gap'] for run in runs):.3f} %",
        f"{seconds_of(runs) / len(runs):.2f}",
        f"{max(run.seconds for run in runs):.2f}",
        f"{max(run.mebibytes for run in runs):.0f}",
    ]


def measured(case: Case, files: list[Path], earlier: Path | None) -> list[list[str]]:
    """The two versions take turns, so that a slow spell of the machine slows both."""
    options, notes = (*case.options, f"--time-limit={case.limit}"), files[0].with_name("stages")
    ours, theirs = [], []
    stages: Counter[str] = Counter()
    for file in files:
        ours.append(timed(file, *options, command=_solve("ours", notes)))
        stages.update(json.loads(notes.read_text()))
        if earlier is not None:
            theirs.append(timed(file, *options, command=_solve("earlier", earlier)))
    by_stage = ", ".join(f"{stage} {total / len(files):.1f}" for stage, total in stages.items())
    target = f"{100 * case.gap:g} %" if case.gap else "Proved"
    rows = [[case.name, str(case.limit), target, "Now", *figures(ours), by_stage]]
    if earlier is not None:
        require_agreement(ours, theirs)
        rows.append(["", "", "", earlier.name, *figures(theirs), ""])
    return rows


def _solve(version: str, path: Path) -> list[str]:
    return [STAGED, version, str(path), "solve", "--json"]


def main(
    only: Annotated[
        list[str] | None,
        typer.Option(help="A row from 1 to 10, or a name such as campus-500. May be repeated."),
    ] = None,
    commit: Annotated[str, typer.Option(help="What to compare with, or 'none'.")] = "d251d96",
    first_seed: Annotated[int, typer.Option()] = 701,
    networks: Annotated[int | None, typer.Option(min=1, help="How many of each kind.")] = None,
) -> None:
    """Print the table of hard networks. All of it takes up to an hour and a half."""
    named = [({str(row), case.name}, case) for row, cases in ROWS.items() for case in cases]
    if unknown := set(only or ()).difference(*(names for names, _ in named)):
        known = ", ".join(case.name for _, case in named)
        raise typer.BadParameter(f"No row is called {min(unknown)}. There are {known}.")
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        earlier = None if commit == "none" else unpacked(commit, folder / Path(commit).name)
        for names, case in named:
            if not only or names.intersection(only):
                seeds = range(first_seed, first_seed + (networks or case.networks))
                rows += measured(case, [case.file(folder, seed) for seed in seeds], earlier)
    show(Table("Hard networks", HEADINGS, rows))


if __name__ == "__main__":
    typer.run(main)
