"""`mpscp-mzn compare`"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.base.cores import available_cores
from mpscp_mzn.base.display import counted
from mpscp_mzn.cli.compare_options import StudyOptions
from mpscp_mzn.cli.interrupts import INTERRUPTED, stopping_on_signals
from mpscp_mzn.cli.messages import print_error, print_notes
from mpscp_mzn.cli.streams import standard_output
from mpscp_mzn.errors import InfeasibleError, InputError, SolverError
from mpscp_mzn.options.reading import ReadOptions
from mpscp_mzn.options.solving import Conditions

if TYPE_CHECKING:
    from mpscp_mzn.study.design import Run
    from mpscp_mzn.study.pools import Pool
    from mpscp_mzn.study.report.findings import Findings
    from mpscp_mzn.study.store import Store

CONTRADICTED = 1
CARRIED_ON = (
    "This study was begun before there was --presolve. It goes on as it began, at full for strong "
    "and reduce for paper, and its finished runs are kept although the software has changed. "
    "To measure afresh, give --presolve."
)


def compare(
    *,
    files: Annotated[list[str] | None, typer.Argument(metavar="FILE", help="The networks.")] = None,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="DIR", help="The study's folder. Saved runs are reused."
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    report_only: Annotated[
        bool, typer.Option("--report-only", help="Run nothing: report the study saved in DIR.")
    ] = False,
    study: StudyOptions,
    conditions: Conditions,
    reading: ReadOptions,
) -> None:
    """Compare solvers, formulations, cuts and presolve on many networks, and write a report.

    Examples:
      mpscp-mzn compare a.csv b.csv -o study
      mpscp-mzn compare --nodes 20,40 --solver cbc --cuts none --cuts all -o study
    """
    from mpscp_mzn.cli.compare_display import print_json, print_summary
    from mpscp_mzn.study.report import FILES, write_report
    from mpscp_mzn.study.report.findings import findings_of
    from mpscp_mzn.study.runner import first_released
    from mpscp_mzn.study.store import Store

    store, clock, lost = Store(output), Clock(), None
    if report_only:
        if files or (study, conditions, reading) != (StudyOptions(), Conditions(), ReadOptions()):
            raise InputError("--report-only reports the saved study as it is. Give it only -o DIR.")
        store.open()
    else:
        runs = study.runs(files or [], reading, conditions)
        store.claim(FILES)
        if not study.presolve and (older := first_released(store, runs)):
            runs = older
            print_notes([CARRIED_ON])
        print_notes(_notes_on(runs, study))
        with stopping_on_signals(clock), _pool(study, clock) as pool:
            lost = _run(store, runs, pool, clock)

    findings = findings_of(store.study())
    if report_only:
        print_notes(f"{file} is damaged, and is left out." for file in sorted(store.damaged))
    write_report(output, findings)
    with standard_output():
        print_json(findings) if as_json else print_summary(findings, output)
    _conclude(findings, clock.stopped, lost)


@contextmanager
def _pool(study: StudyOptions, clock: Clock) -> "Iterator[Pool]":
    from mpscp_mzn.base.dask_pool import connect
    from mpscp_mzn.study.pools import local_pool

    if study.scheduler is None:
        with local_pool(study.jobs or 1) as pool:
            yield pool
        return
    with connect(study.scheduler) as cluster:
        if not cluster.capacity:
            print_notes(["The scheduler has no worker yet. Waiting for one."])
            cluster.wait_for_a_worker(lambda: clock.stopped)
        if clock.stopped:
            raise typer.Exit(INTERRUPTED)
        yield cluster


def _run(store: "Store", runs: "list[Run]", pool: "Pool", clock: Clock) -> SolverError | None:
    """Returns the error if the cluster is lost, so that what has finished is still reported."""
    from mpscp_mzn.cli.compare_display import study_progress
    from mpscp_mzn.study.runner import begin, complete

    missing = begin(store, runs, pool)
    print_notes(f"{file} is damaged, so its run is repeated." for file in sorted(store.damaged))
    if saved := len(runs) - len(missing):
        print_notes([f"Reusing {counted(saved, 'saved run')}; {len(missing)} to go."])
    has_levels = len({run.configuration.presolve for run in runs if run.records_presolve}) > 1
    try:
        with study_progress(saved, len(runs)) as finished:
            for row in complete(store, missing, pool, lambda: clock.stopped):
                finished(replace(row, labels_level=has_levels))
    except SolverError as error:
        return error
    return None


def _notes_on(runs: "list[Run]", study: StudyOptions) -> list[str]:
    from mpscp_mzn.study.software import skipped_solvers

    notes = [f"{run.instance.name}: {note}" for run in runs for note in run.instance.notes]
    notes += [note for run in runs for note in run.configuration.model.notes]
    if study.scheduler is None:
        notes += skipped_solvers(runs[0].minizinc)
    busy, cores = (study.jobs or 1) * runs[0].conditions.threads, available_cores()
    if study.scheduler is None and busy > cores:
        notes.append(f"{busy} threads will share {counted(cores, 'core')}, which distorts times.")
    return list(dict.fromkeys(notes))


def _conclude(findings: "Findings", interrupted: bool, lost: SolverError | None) -> None:
    for contradiction in findings.contradictions:
        print_error(f"Contradiction in {contradiction}")
    if interrupted or lost:
        print_notes(["The finished runs are saved. The same command resumes the study."])
        raise lost or typer.Exit(INTERRUPTED)
    if findings.contradictions:
        raise typer.Exit(CONTRADICTED)
    if findings.rows and all(row.error for row in findings.rows):
        failed = [row for row in findings.rows if row.status == "failed"]
        kind = SolverError if failed else InfeasibleError
        raise kind(f"No run gave a plan. {(failed or findings.rows)[0].error}")
