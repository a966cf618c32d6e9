"""Times proofs under the planning rules, as whole commands, beside the plain MiniZinc model."""

from __future__ import annotations

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from timing import Timed, generated, proved_of, require_agreement, show, timed

from mpscp_mzn.problem.defaults import PAPER_GRID
from mpscp_mzn.study.report.table import Table

MOST_MEBIBYTES = 2048
PROOF_LIMIT, GAP_LIMIT = 60, 120
# A command may end this many seconds after its limit, to start Python and to write the plan.
GRACE = 3
CLUSTERS, CLUSTER_SPREAD = 3, 300

PLAIN_MODEL = ("--formulation=paper", "--presolve=reduce")
PLAIN_SOLVERS = ("ortools", "highs", "cbc")
PLAIN_NODES, PLAIN_LIMIT, WANTED_RATIO = 40, 40, 20

NODE, LINK, NEIGHBOURS = "--survive=node", "--survive=link", "--min-neighbours=3"
FOUR_HOPS = "--gateway=n1 --max-hops=4"
ROLES = " ".join(
    [*(f"--gateway=n{n}" for n in range(1, 6)), *(f"--leaf=n{n}" for n in range(401, 501))]
)


@dataclass(frozen=True)
class Target:
    name: str
    options: str
    family: str
    nodes: int
    most_gap: float | None = None
    """None asks for a proof."""
    label: str | None = None

    @property
    def limit(self) -> int:
        return PROOF_LIMIT if self.most_gap is None else GAP_LIMIT

    def is_met_by(self, run: Timed) -> bool:
        is_near = self.most_gap is not None and run.result["gap"] <= self.most_gap
        is_within = run.seconds <= self.limit + GRACE and run.mebibytes < MOST_MEBIBYTES
        return (run.is_proved or is_near) and is_within


TARGETS = (
    Target("node-100", NODE, "uniform", 100),
    Target("link-100", LINK, "uniform", 100),
    Target("link-clustered", LINK, "clustered", 40),
    Target("neighbours-200", NEIGHBOURS, "uniform", 200),
    Target("roles-500", ROLES, "uniform", 500, label="5 gateways, 100 leaves"),
    Target("hops-40", FOUR_HOPS, "uniform", 40),
    Target("node-200", NODE, "uniform", 200, most_gap=0.01),
    Target("node-rennes", NODE, "rennes.csv", 222, most_gap=0.01),
    Target("hops-100", "--gateway=n1 --max-hops=5", "uniform", 100, most_gap=0.05),
    Target("node-1000", NODE, "uniform", 1000, most_gap=0.10),
)
PARTS = (*(target.name for target in TARGETS), "plain")


def clustered(folder: Path, nodes: int, seed: int) -> Path:
    random = np.random.default_rng(seed)
    centres = random.uniform(0, PAPER_GRID, (CLUSTERS, 2))
    points = random.normal(centres[random.integers(CLUSTERS, size=nodes)], CLUSTER_SPREAD)
    file = folder / f"clustered-{nodes}-{seed}.csv"
    lines = (f"n{number},{x:.0f},{y:.0f}\n" for number, (x, y) in enumerate(points, 1))
    file.write_text("id,x,y\n" + "".join(lines))
    return file


def files_of(target: Target, folder: Path, seeds: range, real: Path | None) -> list[Path]:
    """A run that may take its whole limit gets one network."""
    if target.family.endswith(".csv"):
        return [] if real is None else [real / target.family]
    make = clustered if target.family == "clustered" else generated
    return [make(folder, target.nodes, seed) for seed in (seeds[:1] if target.most_gap else seeds)]


def target_row(target: Target, files: list[Path]) -> list[str]:
    runs = [timed(file, *target.options.split(), f"--time-limit={target.limit}") for file in files]
    wanted = "Proved" if target.most_gap is None else f"{100 * target.most_gap:.0f} %"
    return [
        target.label or target.options,
        f"{target.nodes:,} {target.family}",
        f"{wanted} in {target.limit} s",
        proved_of(runs),
        f"{100 * max(run.result['gap'] for run in runs):.2f} %",
        f"{max(run.seconds for run in runs):.1f}",
        f"{max(run.mebibytes for run in runs):.0f}",
        "yes" if all(map(target.is_met_by, runs)) else "no",
    ]


def plain_row(file: Path, options: str) -> list[str]:
    """A solver is stopped once it can no longer be the quickest."""
    default, limit, runs = timed(file, *options.split()), float(PLAIN_LIMIT), {}
    for solver in PLAIN_SOLVERS:
        choice = *PLAIN_MODEL, f"--solver={solver}", f"--time-limit={limit:.1f}"
        runs[solver] = run = timed(file, *options.split(), *choice)
        require_agreement([default], [run])
        if run.is_proved:
            limit = min(limit, run.seconds)
    solver = min(runs, key=lambda name: _rank(runs[name]))
    best = runs[solver]
    ratio = best.seconds / default.seconds
    verdict = "yes" if ratio >= WANTED_RATIO else "no" if best.is_proved else "not known"
    return [
        options,
        f"{default.seconds:.1f}",
        solver,
        "proved" if best.is_proved else f"gap {100 * best.result['gap']:.1f} %",
        f"{best.seconds:.1f}",
        f"{'' if best.is_proved else 'over '}{ratio:.0f}",
        verdict if default.is_proved else "no",
    ]


def _rank(run: Timed) -> tuple[bool, float]:
    return not run.is_proved, run.seconds if run.is_proved else run.result["gap"]


def main(
    only: Annotated[list[str] | None, typer.Option(help=f"May repeat: {', '.join(PARTS)}.")] = None,
    first_seed: Annotated[int, typer.Option(min=0)] = 1301,
    seeds: Annotated[int, typer.Option(min=1, help="Networks for each proof.")] = 3,
    real: Annotated[
        Path | None, typer.Option(exists=True, file_okay=False, help="A folder with rennes.csv.")
    ] = None,
) -> None:
    """Print the tables of docs/rules-method.md."""
    parts, numbers = only or PARTS, range(first_seed, first_seed + seeds)
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"Error: there is no part {min(unknown)!r}. Use any of {', '.join(PARTS)}.")
    rows, plain = [], []
    with tempfile.TemporaryDirectory() as name:
        for target in (target for target in TARGETS if target.name in parts):
            if files := files_of(target, Path(name), numbers, real):
                rows.append(target_row(target, files))
            else:
                print(f"{target.name} is left out, since it needs --real.", file=sys.stderr)
        if "plain" in parts:
            file = generated(Path(name), PLAIN_NODES, first_seed)
            plain = [plain_row(file, options) for options in (NODE, LINK, NEIGHBOURS, FOUR_HOPS)]
    tables = (
        Table(
            "The default method",
            ["Rules", "Nodes", "Target", "Proved", "Gap", "Seconds", "Peak MiB", "Met"],
            rows,
        ),
        Table(
            f"Against the plain model, at {PLAIN_NODES} nodes",
            ["Rules", "Default, s", "Best solver", "Status", "Its s", "Ratio", "Met"],
            plain,
        ),
    )
    show(*(table for table in tables if table.rows))


if __name__ == "__main__":
    typer.run(main)
