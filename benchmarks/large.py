"""Measures the local method on large networks, and `--from` on a changed one."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from statistics import fmean

import numpy as np
import typer
from timing import Timed, files, show, timed

from mpscp_mzn.problem.generator import PAPER_GRID, random_points
from mpscp_mzn.study.report.table import Table

CHANGES = 10


def percent(share: float) -> str:
    return f"{round(100 * share, 3) + 0:.3f} %"


def near_the_optimum() -> Table:
    rows, losses = [], []
    for file in files("uniform", 200) + files("uniform", 300):
        exact, local = timed(file).result, timed(file, "--method=local").result
        losses.append(local["total_power"] / exact["lower_bound"] - 1)
        tree = local["mst_power"] / exact["lower_bound"] - 1
        rows.append([file.stem, percent(tree), percent(losses[-1])])
    rows.append(["Mean", "", percent(fmean(losses))])
    return Table("Above the proved optimum", ["File", "Spanning tree", "--method local"], rows)


def large(file: Path, run: Timed) -> list[str]:
    result = run.result
    # The spanning tree meets this gap, so the command ends with its first plan.
    first = timed(file, "--gap=0.99")
    saving = 1 - result["total_power"] / result["mst_power"]
    figures = f"{first.seconds:.1f}", f"{run.seconds:.0f}", f"{run.mebibytes:.0f}"
    return [file.stem, percent(saving), percent(result["gap"]), *figures]


def changed_copy(file: Path, folder: Path) -> Path:
    """Four nodes move to anywhere, three are removed and three are added."""
    rng = np.random.default_rng(1)
    header, *rows = file.read_text().splitlines()
    picked = rng.choice(len(rows), CHANGES - 3, replace=False).tolist()
    names = [rows[at].split(",")[0] for at in picked[:4]] + ["new1", "new2", "new3"]
    rows = [row for at, row in enumerate(rows) if at not in picked]
    rows += [f"{name},{rng.integers(PAPER_GRID)},{rng.integers(PAPER_GRID)}" for name in names]
    (folder / "changed.csv").write_text("\n".join([header, *rows]))
    return folder / "changed.csv"


def update(file: Path, old: Timed, folder: Path) -> Table:
    (folder / "old.json").write_text(json.dumps(old.result))
    changed = changed_copy(file, folder)
    fresh, updated = timed(changed), timed(changed, f"--from={folder / 'old.json'}")
    rows = [
        ["Seconds for a fresh solve", f"{fresh.seconds:.1f}"],
        ["Seconds with --from", f"{updated.seconds:.1f}"],
        ["Ratio", f"{updated.seconds / fresh.seconds:.3f}"],
        ["Nodes changed", str(len(updated.result["changed"]))],
        [
            "Total above the fresh one",
            percent(updated.result["total_power"] / fresh.result["total_power"] - 1),
        ],
        ["Proved gap", percent(updated.result["gap"])],
    ]
    return Table(f"{CHANGES} nodes of {file.stem} moved, added or removed", ["", "Measured"], rows)


def main() -> None:
    """Print the tables of docs/large.md, with default options throughout."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        huge = folder / "uniform-100000.csv"
        np.savetxt(huge, random_points(100_000, seed=1), "%d", ",", header="x,y", comments="")
        uniform, clustered = *files("uniform", 10_000), *files("clustered", 10_000)
        runs = {file: timed(file) for file in (uniform, clustered, huge)}
        headings = ["File", "Saving", "Proved gap", "First plan (s)", "Seconds", "Peak MiB"]
        show(
            near_the_optimum(),
            Table("Large networks", headings, [large(file, run) for file, run in runs.items()]),
            update(uniform, runs[uniform], folder),
        )


if __name__ == "__main__":
    typer.run(main)
