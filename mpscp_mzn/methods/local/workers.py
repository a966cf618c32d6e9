"""Where windows are solved: in this process, in one process per core, or on a Dask cluster."""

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

from mpscp_mzn.base.arrays import Floats
from mpscp_mzn.base.dask_pool import Cluster
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.errors import SolverError
from mpscp_mzn.methods.local.worker import solve_window
from mpscp_mzn.methods.reduce.reduced import Reduced

POLL_SECONDS = 0.05
# The worker gets our import path, so that it runs this very copy of the package.
WORKER = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from mpscp_mzn.methods.local.worker import main; main()"
)

Answer = Floats | None


class Workers:
    """Solves windows in this process. Once `stop` says so, the rest get no answer."""

    count = 1

    def solve(self, problems: Sequence[Reduced], stop: Stop) -> list[Answer]:
        return [None if stop() else solve_window(problem, stop) for problem in problems]


class _Elsewhere(Workers):
    def __init__(self, submit: Callable[[Reduced], Future[Answer]], count: int) -> None:
        self._submit, self.count = submit, count

    def solve(self, problems: Sequence[Reduced], stop: Stop) -> list[Answer]:
        futures = list(map(self._submit, problems))
        while not stop() and wait(futures, POLL_SECONDS).not_done:
            pass
        try:
            return [future.result() if future.done() else None for future in futures]
        except Exception as error:
            raise SolverError(
                f"A worker failed on a window: {str(error) or type(error).__name__}\n"
                "Try a smaller --window, or --threads 1 with no --scheduler."
            ) from None


@contextmanager
def in_processes(count: int) -> Iterator[Workers]:
    """multiprocessing would run a caller's script again in each worker, or fork its threads."""
    if count == 1:
        yield Workers()
        return
    idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()

    def ask(problem: Reduced) -> Answer:
        process = idle.get()
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            pickle.dump(problem, process.stdin)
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
        yield _Elsewhere(lambda problem: threads.submit(ask, problem), count)
    finally:
        for process in processes:
            process.kill()
        threads.shutdown(cancel_futures=True)
        for process in processes:
            # Closes its pipes, in which a window may be left unsent.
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
        lambda problem: connection.submit(partial(solve_window, problem, Cluster.abandoned)),
        max(1, connection.capacity),
    )
