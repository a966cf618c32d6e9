"""Times the default `solve` beside the rival method and the paper's model, as whole commands."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean, median
from typing import Annotated

import numpy as np
import typer
from matplotlib.figure import Figure
from timing import RIVAL, Timed, files, proved_of, require_agreement, seconds_of, show, typical

from mpscp_mzn.study.report.table import Table

SIZES = (10, 20, 40, 60, 100, 200, 300, 500, 1000)
RIVAL_UP_TO, PAPER_UP_TO = 200, 40
PAPER = ("--formulation=paper", "--solver=highs")
REAL = ("rennes.csv", "a280.tsp", "pcb442.tsp", "pr1002.tsp")
START_UP_RUNS = 21
BARE_IMPORTS = "import highspy, jinja2, minizinc, numpy, typer"
BARE_MODEL = "var 1..2: x; solve minimize x;"
COLOURS = {"strong": "#0072b2", "paper": "#009e73", "Althaus et al.": "#d55e00"}

BySize = dict[int, list[Timed]]


def against_the_rival(methods: dict[str, BySize]) -> Table:
    def cell(runs: list[Timed] | None) -> str:
        if runs is None:
            return "-"
        unproved = sum(not run.is_proved for run in runs)
        return f"{seconds_of(runs):.1f}" + (f" ({unproved} unproved)" if unproved else "")

    rows = []
    for nodes, ours in methods["strong"].items():
        rival = methods["Althaus et al."].get(nodes)
        ratio = f"{seconds_of(rival) / seconds_of(ours):.1f}" if rival else "-"
        cells = (cell(by_size.get(nodes)) for by_size in methods.values())
        rows.append([str(nodes), str(len(ours)), *cells, ratio])
    headings = ["Nodes", "Files", *methods, "Rival / strong"]
    return Table("Seconds to a proof, summed over the uniform files", headings, rows)


def by_stage(work: dict[str, list[Timed]]) -> Table:
    rows = []
    for name, runs in work.items():
        whole = fmean(run.seconds for run in runs)
        search = fmean(run.result["statistics"]["presolve_seconds"] or 0 for run in runs)
        times = (f"{seconds:.2f}" for seconds in (whole, search, whole - search))
        gap = f"{max(run.result['gap'] for run in runs):.0e}"
        rows.append([name, proved_of(runs), gap, *times, f"{max(r.mebibytes for r in runs):.0f}"])
    headings = ["Work", "Proved", "Gap", "Seconds", "Search", "The rest", "Peak MiB"]
    return Table("Mean seconds of each stage", headings, rows)


def campuses(nodes: int, buildings: int) -> list[Timed]:
    """Three networks with buildings over a square kilometre, and nodes 10 m about each."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in 1, 2, 3:
            rng = np.random.default_rng(seed)
            centres = rng.uniform(0, 1000, (buildings, 2))[rng.integers(buildings, size=nodes)]
            file = Path(folder, f"campus-{nodes}-{seed}.csv")
            np.savetxt(file, rng.normal(centres, 10), "%.2f", ",", header="x,y", comments="")
            runs.append(typical(file))
    return runs


def start_up() -> Table:
    """The commands take turns, so that a slow spell of the machine slows them all."""
    ours = sys.executable, "-m", "mpscp_mzn"
    commands = {
        "mpscp-mzn --help": (*ours, "--help"),
        BARE_IMPORTS: (sys.executable, "-c", BARE_IMPORTS),
        "minizinc on one variable": ("minizinc", "--solver", "gecode", "-"),
        "mpscp-mzn solve, 20 nodes": (*ours, "solve", str(files("uniform", 20)[0])),
    }
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(START_UP_RUNS):
        for name, command in commands.items():
            started = time.monotonic()
            subprocess.run(command, input=BARE_MODEL, text=True, capture_output=True, check=True)
            times[name].append(time.monotonic() - started)
    rows = {name: median(seconds) for name, seconds in times.items()}
    _, imports, minizinc, solve = rows.values()
    rows["Ratio of that to the two above it"] = solve / (imports + minizinc)
    cells = [[name, f"{figure:.2f}"] for name, figure in rows.items()]
    return Table("Start-up", ["Command", f"Seconds, median of {START_UP_RUNS}"], cells)


def draw(methods: dict[str, BySize], file: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, by_size in methods.items():
        means = [fmean(run.seconds for run in runs) for runs in by_size.values()]
        axes.loglog(list(by_size), means, color=COLOURS[name], label=name)
        for nodes, runs in by_size.items():
            for run in runs:
                marker = "o" if run.is_proved else "^"
                axes.plot(nodes, run.seconds, marker, color=COLOURS[name], markersize=4)
    axes.set(xlabel="Nodes", ylabel="Seconds to a proof, whole command")
    axes.set_title("Dots are files, lines are means, and a triangle is a time-out", fontsize=10)
    axes.set_xticks(SIZES, map(str, SIZES))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(file, dpi=120)


def main(
    plot: Annotated[Path | None, typer.Option(help="Save time against size here.")] = None,
    real: Annotated[Path | None, typer.Option(help=f"A folder with {', '.join(REAL)}.")] = None,
    rival_up_to: Annotated[int, typer.Option(help="Its largest size.")] = RIVAL_UP_TO,
) -> None:
    """Print the tables of docs/speed.md. Each run has the default limit of 300 s."""
    methods: dict[str, BySize] = {name: {} for name in COLOURS}
    for nodes in SIZES:
        uniform = files("uniform", nodes)
        methods["strong"][nodes] = [typical(file) for file in uniform]
        if nodes <= PAPER_UP_TO:
            methods["paper"][nodes] = [typical(file, *PAPER) for file in uniform]
        if nodes <= rival_up_to:
            methods["Althaus et al."][nodes] = [typical(file, command=RIVAL) for file in uniform]
        require_agreement(*(each[nodes] for each in methods.values() if nodes in each))

    work = {f"uniform-{nodes}": methods["strong"][nodes] for nodes in SIZES if nodes >= 100}
    work["uniform-100, kappa 2"] = [typical(file, "--kappa=2") for file in files("uniform", 100)]
    for family, nodes in ("clustered", 100), ("outlier", 100), ("grid", 500):
        work[f"{family}-{nodes}"] = [typical(file) for file in files(family, nodes)]
    for nodes, buildings in (100, 5), (200, 12):
        work[f"campus-{nodes}, {buildings} buildings"] = campuses(nodes, buildings)
    if real is not None:
        work |= {name: [typical(real / name)] for name in REAL}
    show(against_the_rival(methods), by_stage(work), start_up())
    if plot is not None:
        draw(methods, plot)


if __name__ == "__main__":
    typer.run(main)
