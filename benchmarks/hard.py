"""Times the hard networks as whole commands, beside an earlier commit and the rival."""

from __future__ import annotations

import json
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import layouts
import numpy as np
import typer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from release import unpacked
from timing import RIVAL, Timed, proved_of, require_agreement, seconds_of, show, timed

from mpscp_mzn.problem.solution import relative_gap
from mpscp_mzn.study.report.table import Table

STAGED = str(Path(__file__).resolve().with_name("staged.py"))
LEVELS = ("--kappa=3", "--sensitivity=-95", "--radio=cc2420")
SQUARE = ("--kappa=2",)
HEADINGS = ["Work", "Limit (s)", "Target", "Version", "Proved", "Worst gap", "Seconds, mean"]
HEADINGS += ["Slowest", "Peak MiB", "Seconds by stage, mean"]
NOW, THE_RIVAL = "Now", "Althaus et al."
COLOURS, MARKERS = ("#0072b2", "#d55e00"), "s^Do*v"


@dataclass(frozen=True)
class Case:
    layout: layouts.Layout
    nodes: int
    limit: int
    gap: float
    """The target, where 0 asks for a proof."""
    networks: int = 1
    options: tuple[str, ...] = ()
    has_rival: bool = False

    @property
    def kind(self) -> str:
        return self.layout.__name__.replace("_", "-")

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.nodes}"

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
    10: [Case(layouts.uniform, 200, 60, 0, 3, has_rival=True)],
}


def worst_gap(runs: list[Timed]) -> float:
    """In per cent."""
    return 100 * max(
        relative_gap(run.result["total_power"], run.result["lower_bound"]) for run in runs
    )


def figures(runs: list[Timed]) -> list[str]:
    return [
        proved_of(runs),
        f"{worst_gap(runs):.3f} %",
        f"{seconds_of(runs) / len(runs):.2f}",
        f"{max(run.seconds for run in runs):.2f}",
        f"{max(run.mebibytes for run in runs):.0f}",
    ]


@dataclass(frozen=True)
class Measured:
    case: Case
    runs: dict[str, list[Timed]]
    """By version, ours first."""
    stages: Counter[str]
    """Our seconds, summed over the networks."""

    def rows(self) -> list[list[str]]:
        case, count = self.case, len(self.runs[NOW])
        means = {stage: total / count for stage, total in self.stages.items()}
        by_stage = ", ".join(f"{stage} {mean:.1f}" for stage, mean in means.items() if mean >= 0.05)
        target = f"{100 * case.gap:g} %" if case.gap else "Proved"
        rows = [["", "", "", version, *figures(runs), ""] for version, runs in self.runs.items()]
        rows[0][:3], rows[0][-1] = [case.name, str(case.limit), target], by_stage
        return rows


def measure(case: Case, files: list[Path], earlier: Path | None) -> Measured:
    """The versions take turns, so that a slow spell of the machine slows them all."""
    options, notes = (*case.options, f"--time-limit={case.limit}"), files[0].with_name("stages")
    commands: dict[str, Sequence[str]] = {NOW: _solve("ours", notes)}
    if earlier is not None:
        commands[earlier.name] = _solve("earlier", earlier)
        if case.has_rival:
            commands[THE_RIVAL] = RIVAL
    measured = Measured(case, {version: [] for version in commands}, Counter())
    for file in files:
        for version, command in commands.items():
            measured.runs[version].append(timed(file, *options, command=command))
        measured.stages.update(json.loads(notes.read_text()))
    require_agreement(*measured.runs.values())
    return measured


def draw(all_measured: list[Measured], file: Path) -> None:
    """The worst gap of each kind of network."""
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    kinds = dict.fromkeys(case.kind for cases in ROWS.values() for case in cases)
    versions = [version for version in all_measured[0].runs if version != THE_RIVAL]
    legend = []
    for version, colour in zip(versions, COLOURS, strict=False):
        legend.append(Patch(color=colour, label=version))
        for kind, marker in zip(kinds, MARKERS, strict=True):
            own = [measured for measured in all_measured if measured.case.kind == kind]
            gaps = [worst_gap(each.runs[version]) for each in own]
            nodes = [each.case.nodes for each in own]
            axes.plot(nodes, gaps, marker, color=colour, markerfacecolor="none", markersize=8)
    for kind, marker in zip(kinds, MARKERS, strict=True):
        legend.append(Line2D([], [], color="#444", marker=marker, ls="", mfc="none", label=kind))
    axes.set(xscale="log", xlabel="Nodes", ylabel="Proved gap at the end, worst network")
    axes.set_yscale("symlog", linthresh=0.1, linscale=0.4)
    axes.set_yticks([0, 0.1, 1, 10], ["optimal", "0.1 %", "1 %", "10 %"])
    axes.set_ylim(-0.03, 100)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.grid(color="#ddd")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(handles=legend, loc="outside right upper", frameon=False)
    figure.savefig(file, dpi=120)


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
    plot: Annotated[Path | None, typer.Option(help="Save the gap against size here.")] = None,
) -> None:
    """Print the table of hard networks. All of it takes about 40 minutes."""
    named = [({str(row), case.name}, case) for row, cases in ROWS.items() for case in cases]
    if unknown := set(only or ()).difference(*(names for names, _ in named)):
        known = ", ".join(case.name for _, case in named)
        raise typer.BadParameter(f"No row is called {min(unknown)}. There are {known}.")
    results = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        earlier = None if commit == "none" else unpacked(commit, folder / Path(commit).name)
        for names, case in named:
            if not only or names.intersection(only):
                seeds = range(first_seed, first_seed + (networks or case.networks))
                files = [case.file(folder, seed) for seed in seeds]
                results.append(measure(case, files, earlier))
    show(Table("Hard networks", HEADINGS, [row for each in results for row in each.rows()]))
    if plot is not None:
        draw(results, plot)


if __name__ == "__main__":
    typer.run(main)
