"""Where windows and pieces go: to this process, one process per core, or a Dask cluster."""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from mpscp_mzn.base.dask_pool import Cluster
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.errors import SolverError

POLL_SECONDS = 0.05
# The worker gets our import path, so that it runs this very copy of the package.
WORKER = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from mpscp_mzn.methods.local.worker import main; main()"
)

Answer = TypeVar("Answer")
Task = Callable[[Stop], Answer]
"""It can be pickled, and carries its data with it."""
Collect = Callable[[Stop], list[Answer | None]]
"""Waits for the answers. Once `stop` says so, the rest of the tasks get none."""


class Workers:
    """Runs tasks in this process."""

    count = 1

    def start(self, tasks: Sequence[Task[Answer]]) -> Collect[Answer]:
        return lambda stop: [None if stop() else task(stop) for task in tasks]


class _Elsewhere(Workers):
    def __init__(self, submit: Callable[[Task[Any]], Future[Any]], count: int) -> None:
        self._submit, self.count = submit, count

    def start(self, tasks: Sequence[Task[Answer]]) -> Collect[Answer]:
        return partial(_collect, list(map(self._submit, tasks)))


def _collect(futures: list[Future[Answer]], stop: Stop) -> list[Answer | None]:
    while not stop() and wait(futures, POLL_SECONDS).not_done:
        pass
    try:
        return [future.result() if future.done() else None for future in futures]
    except Exception as error:
        raise SolverError(
            f"A worker failed on a window or a piece: {str(error) or type(error).__name__}\n"
            "Try a smaller --window, or --threads 1 with no --scheduler."
        ) from None


@contextmanager
def in_processes(count: int) -> Iterator[Workers]:
    """multiprocessing would run a caller's script again in each worker, or fork its threads."""
    if count == 1:
        yield Workers()
        return
    idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()

    def ask(task: Task[Answer]) -> Answer:
        process = idle.get()
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            answer: Answer = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise SolverError(f"its process ended with code {process.wait()}.") from None
        finally:
            idle.put(process)
        return answer

    threads, processes = ThreadPoolExecutor(count), []
    try:
        for _ in range(count):
            processes.append(_start_worker())
            idle.put(processes[-1])
        yield _Elsewhere(lambda task: threads.submit(ask, task), count)
    finally:
        for process in processes:
            process.kill()
        threads.shutdown(cancel_futures=True)
        for process in processes:
            # Closes its pipes, in which a task may be left unsent.
            with suppress(OSError), process:
                pass


def _start_worker() -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            [sys.executable, "-c", WORKER, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            # Out of the terminal's reach, since Ctrl-C is ours to deal with.
            start_new_session=True,
        )
    except OSError as error:
        raise SolverError(f"Cannot start a worker: {error}. Try --threads 1.") from None


def on_cluster(connection: Cluster, stop: Stop) -> Workers:
    connection.wait_for_a_worker(stop)
    return _Elsewhere(
        lambda task: connection.submit(partial(task, Cluster.abandoned)),
        max(1, connection.capacity),
    )
