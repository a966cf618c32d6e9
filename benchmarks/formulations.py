"""Times the two formulations side by side, as whole commands."""

from __future__ import annotations

from typing import Annotated

import typer
from timing import files, proved_of, require_agreement, seconds_of, show, timed

from mpscp_mzn.study.report.table import Table


def main(solver: Annotated[str, typer.Option()] = "cbc") -> None:
    """Solve the three uniform files of 40 nodes both ways, and those of 100 with strong."""
    runs = {
        (formulation, nodes): [
            timed(file, f"--solver={solver}", f"--formulation={formulation}")
            for file in files("uniform", nodes)
        ]
        for formulation, nodes in [("paper", 40), ("strong", 40), ("strong", 100)]
    }
    require_agreement(runs["paper", 40], runs["strong", 40])
    rows = [
        [
            *(formulation, str(nodes), proved_of(each), f"{seconds_of(each):.1f}"),
            f"{seconds_of(runs['paper', 40]) / seconds_of(each):.1f}",
            f"{max(run.mebibytes for run in each):.0f}",
        ]
        for (formulation, nodes), each in runs.items()
    ]
    headings = ["Formulation", "Nodes", "Proved", "Seconds, sum", "Times faster", "Peak MiB"]
    show(Table(f"The formulations on {solver}", headings, rows))


if __name__ == "__main__":
    typer.run(main)
