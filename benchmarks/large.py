"""Measures the first plans of large networks, the local method, and `--from` on a changed one."""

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
CLOSE = "--gap=0.01"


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


def first_plan(file: Path) -> list[str]:
    # The spanning tree meets this gap, so the command ends with its first plan.
    first = timed(file, "--gap=0.99")
    return [file.stem, f"{first.seconds:.1f}", percent(first.result["gap"])]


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
    fresh, updated = timed(changed, CLOSE), timed(changed, f"--from={folder / 'old.json'}")
    rows = [
        ["Seconds with --from", f"{updated.seconds:.1f}"],
        ["Nodes changed", str(len(updated.result["changed"]))],
        [
            f"Total above a fresh one with {CLOSE}",
            percent(updated.result["total_power"] / fresh.result["total_power"] - 1),
        ],
        ["Proved gap", percent(updated.result["gap"])],
    ]
    return Table(f"{CHANGES} nodes of {file.stem} moved, added or removed", ["", "Measured"], rows)


def main() -> None:
    """Print the tables of docs/large.md."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        huge = folder / "uniform-100000.csv"
        np.savetxt(huge, random_points(100_000, seed=1), "%d", ",", header="x,y", comments="")
        uniform, clustered = *files("uniform", 10_000), *files("clustered", 10_000)
        firsts = [first_plan(file) for file in (uniform, clustered, huge)]
        show(
            Table("The first plan", ["File", "Seconds", "Proved gap"], firsts),
            near_the_optimum(),
            update(uniform, timed(uniform, CLOSE), folder),
        )


if __name__ == "__main__":
    typer.run(main)
