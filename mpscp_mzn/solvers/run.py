"""Runs one model through MiniZinc, and streams back what the solver reports."""

from __future__ import annotations

import asyncio
import math
import queue
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Generator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from mpscp_mzn.errors import SolverError
from mpscp_mzn.solvers.catalogue import BUNDLED_ID, Entry
from mpscp_mzn.solvers.driver import OwnedDriver, StreamingInstance, minizinc

POLL_SECONDS = 0.05
# How long a solver may overrun its time limit, to hand in its last plan.
OVERRUN_SECONDS = 0.8
# How long MiniZinc gets to end its solver before it is killed.
KILL_AFTER_SECONDS = 1.0


@dataclass(frozen=True)
class Job:
    driver: minizinc.Driver
    solver: Entry
    model: str
    data: str
    seconds: float
    threads: int
    gap: float
    seed: int


@dataclass(frozen=True)
class Found:
    values: dict[str, Any]


@dataclass(frozen=True)
class Bounded:
    """No solution has a lower objective."""

    objective: float


class Unsatisfiable:
    """The solver says that there is no solution at all."""


Report = Found | Bounded | Unsatisfiable


def run_job(job: Job, stop: Callable[[], bool]) -> Generator[Report, None, None]:
    """Yield reports in the caller's thread. Closing the generator ends MiniZinc.

    The event loop has a thread of its own, since the caller's may be running one already.
    """
    with tempfile.TemporaryDirectory(prefix="mpscp-mzn-") as folder:
        run = _Run(job, Path(folder))
        thread = threading.Thread(target=run.work, name="minizinc")
        thread.start()
        try:
            while True:
                try:
                    report = run.reports.get(timeout=POLL_SECONDS)
                    if report is None:
                        break
                    yield report
                except queue.Empty:
                    pass
                if stop():
                    run.cancelled.set()
        finally:
            run.cancelled.set()
            thread.join()
        if run.failure is not None:
            raise SolverError(f"{job.solver.title} failed: {run.failure}".strip())


class _Run:
    def __init__(self, job: Job, folder: Path) -> None:
        self.reports: queue.SimpleQueue[Report | None] = queue.SimpleQueue()
        self.cancelled = threading.Event()
        self.failure: Exception | None = None
        self._job, self._folder = job, folder
        self._driver = OwnedDriver(job.driver, folder)
        self._cut_short = False

    def work(self) -> None:
        try:
            asyncio.run(self._supervise())
        except Exception as error:
            # A process that we end can stop in the middle of a line, which is no failure.
            self.failure = None if self._cut_short else error
        finally:
            self.reports.put(None)

    async def _supervise(self) -> None:
        deadline = time.monotonic() + self._job.seconds + OVERRUN_SECONDS
        solving = asyncio.ensure_future(self._solve())
        while not solving.done() and not self.cancelled.is_set() and time.monotonic() < deadline:
            await asyncio.wait([solving], timeout=POLL_SECONDS)
        for force in (False, True):
            if not solving.done():
                self._cut_short = True
                self._driver.end(force)
                await asyncio.wait([solving], timeout=KILL_AFTER_SECONDS)
        await solving

    async def _solve(self) -> None:
        instance = StreamingInstance(self._job.solver.configuration, self._driver, self._on_stats)
        for name, text in (("mpscp.mzn", self._job.model), ("data.dzn", self._job.data)):
            (self._folder / name).write_text(text, encoding="utf-8")
            instance.add_file(self._folder / name, parse_data=False)

        # Debian's Gecode library draws this warning on every run, whatever the model.
        warnings.filterwarnings("ignore", ".*overrides a global constraint", module="minizinc")
        flags = _flags(self._job)
        objective = None
        async for result in instance.solutions(**flags):
            if result.solution is not None:
                objective = result.solution["objective"]
                self.reports.put(Found(result.solution))
            if result.status == minizinc.Status.OPTIMAL_SOLUTION and objective is not None:
                # Native MIP solvers also say "optimal" on reaching the gap that they were given.
                self.reports.put(Bounded(objective * (1 - float(flags.get("relGap", 0)))))
            elif result.status == minizinc.Status.UNSATISFIABLE:
                self.reports.put(Unsatisfiable())

    def _on_stats(self, statistics: dict[str, Any]) -> None:
        bound = statistics.get("objectiveBound")
        if isinstance(bound, int | float) and math.isfinite(bound):
            self.reports.put(Bounded(bound))


def _flags(job: Job) -> dict[str, Any]:
    """MiniZinc refuses a flag that the solver does not list."""
    configuration = job.solver.configuration
    assert configuration is not None
    takes = set(configuration.stdFlags)
    flags: dict[str, Any] = {
        "intermediate_solutions": bool(takes & {"-i", "-a"}),
        "free_search": job.solver.dialect == "sat" and "-f" in takes,
    }
    if math.isfinite(job.seconds):
        # MiniZinc takes 0 ms to mean no limit, and its count has 31 bits.
        flags["time_limit"] = timedelta(seconds=min(max(job.seconds, 0.002), 2e6))
    if "-p" in takes:
        flags["processes"] = job.threads
    if "-r" in takes:
        flags["random_seed"] = job.seed
    if configuration.id.startswith((BUNDLED_ID, "org.minizinc.mip.")):
        flags["relGap"] = repr(job.gap)
    return flags
