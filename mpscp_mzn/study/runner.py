"""Runs what a study still lacks, and saves each result as it arrives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from datetime import datetime, timezone
from functools import partial
from typing import Any

from mpscp_mzn.study import software
from mpscp_mzn.study.design import Run
from mpscp_mzn.study.pools import Pool, as_finished
from mpscp_mzn.study.process import Abandoned, Measured, measure
from mpscp_mzn.study.rows import Row
from mpscp_mzn.study.store import Store


def first_released(store: Store, runs: Sequence[Run]) -> list[Run] | None:
    """These runs as release 0.1.0 made them, if the folder's study was begun by that release."""
    older = [run.as_first_released() for run in runs]
    return older if store.lists_any(run.key for run in older) else None


def begin(store: Store, runs: Sequence[Run], pool: Pool) -> list[Run]:
    """Make these runs the folder's study, and return those that have no usable result yet."""
    solvers = sorted({run.configuration.solver for run in runs})
    surveys = pool.on_each_worker(partial(software.survey, solvers, runs[0].minizinc))
    installed = [each for survey in surveys for each in survey]
    store.begin([run.key for run in runs], installed, keep_older=not runs[0].records_presolve)
    # A failure may have been bad luck, so it is tried again.
    return [run for run in runs if (row := store.row(run.key)) is None or row.status == "failed"]


def complete(
    store: Store, runs: Sequence[Run], pool: Pool, stop: Callable[[], bool]
) -> Iterator[Row]:
    while runs and not stop():
        given_up = []
        for run, future in as_finished(pool, execute, runs, stop):
            try:
                record = future.result()
            except Abandoned:
                given_up.append(run)  # Its worker was shutting down.
                continue
            except Exception as error:
                # Such as a run that killed one worker after another, or a worker's full disk.
                record = _record(run, Measured(None, f"{type(error).__name__}: {error}"), {}, {})
            yield store.save(run.key, record)
        runs = given_up


def execute(run: Run, abandoned: Callable[[], bool]) -> dict[str, Any]:
    """This is what a worker does."""
    conditions = run.conditions
    versions = software.versions(run.configuration.solver, run.minizinc)
    command = ["mpscp_mzn", "solve", "--json", "--method=exact", *run.options()]
    measured = measure(command, run.instance, conditions.seconds, conditions.threads, abandoned)
    return _record(run, measured, versions, software.machine())


def _record(
    run: Run, measured: Measured, versions: dict[str, str], machine: dict[str, str]
) -> dict[str, Any]:
    return {
        "run": run.description(),
        "software": versions,
        "machine": machine,
        "finished_at": datetime.now(timezone.utc).isoformat(timespec="seconds"),
        **asdict(measured),
    }
