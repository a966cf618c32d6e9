"""What `mpscp-mzn compare` shows in the terminal."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from rich import box, progress
from rich.console import Console
from rich.table import Table

from mpscp_mzn.base.display import gap_percent, printable
from mpscp_mzn.cli.streams import console
from mpscp_mzn.study.report.findings import Findings
from mpscp_mzn.study.rows import Row
from mpscp_mzn.study.store import FORMAT
from mpscp_mzn.study.summary import duration


@contextmanager
def study_progress(done: int, total: int) -> Iterator[Callable[[Row], None]]:
    """A line for each finished run on standard error, above a bar if that is a terminal."""
    errors = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "runs,",
        progress.TimeElapsedColumn(),
        "so far,",
        progress.TimeRemainingColumn(),
        "left",
        console=errors,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=2,
        speed_estimate_period=24 * 3600,
        disable=not sys.stderr.isatty(),
    )
    task = bar.add_task("runs", total=total, completed=done)

    def finished(row: Row) -> None:
        nonlocal done
        done += 1
        line = f"{done:>{len(str(total))}}/{total}  {row.instance}  {row.label}  {_outcome(row)}"
        errors.print(printable(line), style={"optimal": "", "failed": "red"}.get(row.status, "dim"))
        bar.advance(task)

    with bar:
        yield finished


def print_summary(findings: Findings, folder: Path) -> None:
    summary = findings.tables[0]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for number, heading in enumerate(summary.headings):
        # Headings of two words take two lines, which leaves room for the labels.
        table.add_column(
            heading.replace(" ", "\n"), justify="right" if number else "left", overflow="fold"
        )
    for row in summary.rows:
        table.add_row(*map(printable, row))
    output = console()
    output.print()
    output.print(table)
    output.print(f"\n{summary.note}", style="dim")
    for caution in findings.cautions:
        output.print(f"\n{caution}")
    output.print(f"\nThe report is {printable(str(folder / 'report.html'))}", soft_wrap=True)


def print_json(findings: Findings) -> None:
    result = {
        "format": FORMAT,
        "planned": findings.planned,
        "summary": [asdict(score) for score in findings.summary.scores],
        "contradictions": list(map(str, findings.contradictions)),
        "runs": [row.columns() for row in findings.rows],
    }
    print(json.dumps(result, indent=1))


def _outcome(row: Row) -> str:
    if row.error:
        return f"{row.status}: {row.error}"
    if row.solved:
        return f"optimal in {duration(row.seconds)} s"
    return f"gap {gap_percent(row.gap or 0)} after {duration(row.seconds)} s"
