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
from contextlib import suppress
from pathlib import Path
from typing import Any

from mpscp_mzn.base import files
from mpscp_mzn.errors import InputError, MpscpError, SolverError
from mpscp_mzn.solvers.driver import OwnedDriver, StreamingInstance, minizinc
from mpscp_mzn.solvers.job import Bounded, Flattened, Found, GaveUp, Job, Report, Unsatisfiable
from mpscp_mzn.solvers.room import CURE, Room
from mpscp_mzn.solvers.transcript import Transcript

POLL_SECONDS = 0.05
# How long a solver may overrun its time limit, to hand in its last plan.
OVERRUN_SECONDS, OVERRUN_SHARE = 0.5, 0.05
# How long MiniZinc gets to end its solver before it is killed.
KILL_AFTER_SECONDS = 0.3


def run_job(
    job: Job, stop: Callable[[], bool], is_busy: Callable[[], bool] = lambda: False
) -> Generator[Report | None, None, None]:
    """Yield reports in the caller's thread, and None now and then while there is none: at once
    if the caller `is_busy` with other work. Closing the generator ends MiniZinc.

    The event loop has a thread of its own, since the caller's may be running one already.
    """
    try:
        temporary = tempfile.TemporaryDirectory(prefix="mpscp-mzn-", ignore_cleanup_errors=True)
    except OSError as error:
        raise SolverError(f"Cannot make a folder for MiniZinc: {error}. {CURE}") from None
    with temporary as folder:
        run = _Run(job, Path(folder))
        thread = threading.Thread(target=run.work, name="minizinc")
        try:
            thread.start()
            while not run.ended.is_set() or not run.reports.empty():
                report = None
                with suppress(queue.Empty):
                    report = run.reports.get(block=not is_busy(), timeout=POLL_SECONDS)
                yield report
                if stop():
                    run.cancelled.set()
        finally:
            run.cancelled.set()
            if thread.ident is not None:
                run.ended.wait()
            if job.keep is not None:
                run.keep_in(Path(job.keep))
        if run.failure is not None:
            raise run.failure


class _Run:
    def __init__(self, job: Job, folder: Path) -> None:
        self.reports: queue.SimpleQueue[Report | None] = queue.SimpleQueue()
        self.cancelled, self.ended = threading.Event(), threading.Event()
        self.failure: MpscpError | None = None
        self._job, self._folder = job, folder
        self._transcript = Transcript(folder)
        self._driver = OwnedDriver(job.driver, folder, self._transcript)
        self._room = Room(folder)
        self._started = time.monotonic()
        self._cut_short = self._is_flat = False

    def work(self) -> None:
        try:
            asyncio.run(self._supervise())
        except Exception as error:
            # A process that we end can stop in the middle of a line, which is no failure.
            if not self._cut_short and not self._transcript.timed_out:
                self.failure = self._explained(error)
        finally:
            self.ended.set()
            self.reports.put(None)

    def keep_in(self, folder: Path) -> None:
        """A full disk here must not hide the plan, or the failure, that the log is about."""
        texts = {"model.mzn": self._job.model, "data.dzn": self._job.data}
        with suppress(OSError):
            texts["solver.msc"] = (self._folder / "solver.msc").read_text(encoding="utf-8")
        with suppress(InputError):
            for name, text in {"log.txt": self._transcript.log(), **texts}.items():
                files.write_file(folder / name, text)

    async def _supervise(self) -> None:
        deadline = self._started + self._job.seconds * (1 + OVERRUN_SHARE) + OVERRUN_SECONDS
        solving = asyncio.ensure_future(self._solve())
        while not solving.done() and not self.cancelled.is_set() and time.monotonic() < deadline:
            await asyncio.wait([solving], timeout=POLL_SECONDS)
            self._room.look()
        if not solving.done():
            self._cut_short = True
            self._driver.end(force=False)
            await asyncio.wait([solving], timeout=KILL_AFTER_SECONDS)
        self._driver.end(force=True)
        while not solving.done():
            await asyncio.wait([solving], timeout=POLL_SECONDS)
            self._driver.end(force=True)
        if self._driver.process is not None:
            await self._driver.process.wait()
        await solving

    async def _solve(self) -> None:
        job = self._job
        instance = StreamingInstance(job.solver.configuration, self._driver, self._on_statistics)
        # MiniZinc compiles files in order, and our model may look at what the user's have fixed.
        for path in job.includes:
            instance.add_file(path.absolute(), parse_data=False)
        for name, text in (("model.mzn", job.model), ("data.dzn", job.data)):
            (self._folder / name).write_text(text, encoding="utf-8")
            instance.add_file(self._folder / name, parse_data=False)

        # Debian's Gecode library draws this warning on every run, whatever the model.
        warnings.filterwarnings("ignore", ".*overrides a global constraint", module="minizinc")
        # The status says the same, and a user's constraints may well be the cause.
        warnings.filterwarnings("ignore", ".*model inconsistency", module="minizinc")
        # A user's own names may be the same as our loops', which does no harm.
        warnings.filterwarnings("ignore", ".*shadows variable", module="minizinc")
        flags = job.flags()
        objective, status = None, minizinc.Status.UNKNOWN
        async for result in instance.solutions(**flags):
            status = result.status
            if result.solution is not None:
                objective = result.solution["objective"]
                self.reports.put(Found(result.solution))

        if status == minizinc.Status.OPTIMAL_SOLUTION and objective is not None:
            # Native MIP solvers also say "optimal" on reaching the gap that they were given.
            self.reports.put(Bounded(objective * (1 - float(flags.get("relGap", 0))), True))
        elif status in (minizinc.Status.UNSATISFIABLE, minizinc.Status.UNBOUNDED):
            self.reports.put(Unsatisfiable(status.name))
        elif not self._cut_short:
            self._judge_open_end(has_solution=objective is not None)

    def _judge_open_end(self, has_solution: bool) -> None:
        said_unknown = self._transcript.said_unknown
        is_early = time.monotonic() - self._started < 0.8 * self._job.seconds - 0.5
        if is_early and not has_solution and not said_unknown:
            raise SolverError("It ended without an answer.")
        if (is_early and self._job.gap == 0) or (has_solution and said_unknown):
            self.reports.put(GaveUp(said_unknown))

    def _on_statistics(self, statistics: dict[str, Any]) -> None:
        bound = statistics.get("objectiveBound")
        if isinstance(bound, int | float) and math.isfinite(bound):
            self.reports.put(Bounded(bound))
        if "flatTime" in statistics:
            self._is_flat = True
            variables, constraints = (
                sum(statistics.get(f"flat{kind}{what}", 0) for kind in ("Bool", "Int", "Float"))
                for what in ("Vars", "Constraints")
            )
            self.reports.put(Flattened(statistics["flatTime"], variables, constraints))

    def _explained(self, error: Exception) -> MpscpError | None:
        job = self._job
        if job.includes and not self._is_flat and (said := self._transcript.error_in(job.includes)):
            return InputError(said)
        if self._is_flat and time.monotonic() - self._started >= job.seconds:
            return None  # At the limit MiniZinc ends the solver, and may trip on half an answer.
        cause = "" if str(error).startswith("MiniZinc stopped with") else f" {error}".rstrip()
        words = self._transcript.own_words()
        if not cause and not words:
            # MiniZinc saves output only once it has parsed it, so a bad answer may leave no words.
            cause = self._transcript.complaint()
        code = self._driver.process.returncode if self._driver.process else None
        if code and code < 0 and not cause:
            cause = f" MiniZinc was ended by signal {-code}."
        if job.keep is None:
            report = "For a bug report, --keep DIR saves the model, the data and the log."
        else:
            report = f"The model, the data and the log are in {job.keep}."
        if shortage := self._room.shortage(error, code):
            return SolverError(f"{job.solver.title} failed. {shortage}{words}")
        return SolverError(
            f"{job.solver.title} failed.{cause}"
            + (f" It said:{words}" if words else "" if cause else " It gave no reason.")
            + f"\nTry another --solver, or --threads 1 if memory is short. {report}"
        )
