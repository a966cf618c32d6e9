"""Times the named solvers' own proofs, and proofs under --include, as whole commands."""

from __future__ import annotations

import json
import math
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from timing import Timed, generated, output_of, require_agreement, seconds_of, show, timed

import mpscp_mzn
from mpscp_mzn.study.report.table import Table

LINEAR = ("cbc", "highs", "ortools")
INCLUDE_LIMIT = "--time-limit=60"
HEADINGS = ["Proved", "By the solver", "Seconds, mean", "Slowest", "Times the default", "Peak MiB"]


def figures(runs: list[Timed], default: list[Timed]) -> list[str]:
    """The ratio is that of the worst file."""
    by_solver = sum(run.result["proved_by"] == "solver" for run in runs)
    ratio = max(run.seconds / plain.seconds for run, plain in zip(runs, default, strict=True))
    return [
        f"{sum(run.is_proved for run in runs)} of {len(runs)}",
        str(by_solver),
        f"{seconds_of(runs) / len(runs):.1f}",
        f"{max(run.seconds for run in runs):.1f}",
        f"{ratio:.1f}",
        f"{max(run.mebibytes for run in runs):.0f}",
    ]


def solver_rows(name: str, files: list[Path], choices: list[str]) -> list[list[str]]:
    default = [timed(file) for file in files]
    rows = [[name, "none", *figures(default, default)]]
    for options in choices:
        runs = [timed(file, *options.split()) for file in files]
        require_agreement(default, runs)
        rows.append([name, options, *figures(runs, default)])
    return rows


def forbidding_one_of(file: Path, choices: int) -> Timed:
    """Of the optimum's dearest links. Plain runs without each of them give the right total."""
    network = mpscp_mzn.read(file)
    nodes, tree = np.arange(len(network)), mpscp_mzn.solve(network).tree
    costs = network.power(nodes[:, None], nodes)
    dearest = tree[np.argsort(-costs[tree[:, 0], tree[:, 1]])[:choices]]
    either = " \\/ ".join("forbid_link({}, {})".format(*link + 1) for link in dearest)
    include = file.with_suffix(".mzn")
    include.write_text(f"constraint {either};\n")
    run = timed(file, f"--include={include}", INCLUDE_LIMIT)

    totals = []
    for link in dearest:
        changed = costs.copy()
        changed[link, link[::-1]] = np.inf
        totals.append(mpscp_mzn.solve(mpscp_mzn.Network.from_costs(changed)).total_power)
    if run.is_proved and not math.isclose(run.result["total_power"], min(totals), rel_tol=1e-6):
        sys.exit(f"Error: {file.name} has a wrong optimum under {either}.")
    return run


def include_rows(files: dict[int, list[Path]]) -> list[list[str]]:
    default = {nodes: [timed(file) for file in files[nodes]] for nodes in (100, 200)}
    return [
        [
            str(nodes),
            "its dearest link" if choices == 1 else "one of its two dearest",
            *figures([forbidding_one_of(file, choices) for file in files[nodes]], default[nodes]),
        ]
        for nodes, choices in [(200, 1), (100, 2), (200, 2)]
    ]


def default_study(files: list[Path], folder: Path) -> str:
    runs = json.loads(output_of("compare", *files, "-o", folder, "--json"))["runs"]
    by_solver = sum(run["proved_by"] == "solver" for run in runs)
    return f"A default compare on two files of 20 nodes: {by_solver} of {len(runs)} by the solver."


def main(
    first_seed: Annotated[int, typer.Option()] = 701,
    seeds: Annotated[int, typer.Option(min=2, help="Networks of each size.")] = 3,
    real: Annotated[Path | None, typer.Option(help="A folder with rennes.csv.")] = None,
) -> None:
    """Print the tables of docs/solvers.md."""
    named = [f"--solver={name}" for name in LINEAR]
    with tempfile.TemporaryDirectory() as name:
        folder, numbers = Path(name), range(first_seed, first_seed + seeds)
        files = {n: [generated(folder, n, seed) for seed in numbers] for n in (20, 40, 100, 200)}
        rows = solver_rows("40 nodes", files[40], [f"{each} --presolve=reduce" for each in named])
        rows += solver_rows("100 nodes", files[100], named)
        rows += solver_rows("200 nodes", files[200], [*named, "--solver=gecode"])
        if real is not None:
            rows += solver_rows("rennes.csv", [real / "rennes.csv"], named)
        show(
            Table("The named solvers", ["Network", "Options", *HEADINGS], rows),
            Table(
                "Under --include", ["Nodes", "The optimum loses", *HEADINGS], include_rows(files)
            ),
        )
        print(default_study(files[20][:2], folder / "study"))


if __name__ == "__main__":
    typer.run(main)
