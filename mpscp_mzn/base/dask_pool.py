"""Sends work to a Dask cluster. Dask is an optional extra, so it is imported on connecting."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, TypeVar

from mpscp_mzn.errors import InputError, SolverError

Result = TypeVar("Result")

CONNECT_SECONDS = 10
POLL_SECONDS = 0.2
INSTALL = 'pip install ".[cluster]" in the project\'s folder'


class Cluster:
    """Tasks carry their data with them, and a lost worker's task is run again on another."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)

    @property
    def capacity(self) -> int:
        """How many tasks the workers that are there now can run at once."""
        with self._connection():
            return int(sum(self._client.nthreads().values()))

    def wait_for_a_worker(self, stop: Callable[[], bool]) -> None:
        while not stop() and not self.capacity:
            time.sleep(POLL_SECONDS)

    def on_each_worker(self, task: Callable[[], Result]) -> list[Result]:
        with self._connection():
            answers = self._client.run(task, on_error="return")
        # A worker that has just died gives an OSError, and will get no work anyway.
        for worker, answer in answers.items():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise SolverError(
                    f"The worker {worker} cannot run our tasks: {answer}. "
                    f"Install the same version there with {INSTALL}."
                )
        return [answer for answer in answers.values() if not isinstance(answer, Exception)]

    def submit(self, task: Callable[[], Result]) -> Future[Result]:
        with self._connection():
            future: Future[Result] = self._executor.submit(task)
        return future

    @staticmethod
    def abandoned() -> bool:
        """Within a task: true once nobody waits for it. Dask itself cannot stop a running task."""
        from distributed import get_worker

        worker = get_worker()
        task = worker.state.tasks.get(worker.get_current_task())
        closing = worker.status.name in ("closing", "closed")
        return closing or task is None or task.state == "cancelled"

    @contextmanager
    def _connection(self) -> Iterator[None]:
        lost = SolverError(f"The connection to the scheduler at {self._address} was lost.")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except OSError:
            raise lost from None


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """Leaving the block abandons the tasks that have not finished."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(f"--scheduler needs Dask. Install it with {INSTALL}.") from None
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://node1:8786.")
    # Dask logs a traceback for every lost connection; we say so in one line.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        yield Cluster(client, address)
    finally:
        client.close()
