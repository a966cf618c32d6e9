"""Where runs take place: on this machine's cores, or on a cluster's workers."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

POLL_SECONDS = 0.2


class Pool(Protocol):
    @property
    def capacity(self) -> int: ...

    def on_each_worker(self, task: Callable[[], Result]) -> list[Result]: ...

    def submit(self, task: Callable[[], Result]) -> Future[Result]: ...

    def abandoned(self) -> bool: ...


class LocalPool:
    """Threads are enough, since each only watches a process."""

    def __init__(self, jobs: int) -> None:
        self.capacity = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._closed = threading.Event()

    def on_each_worker(self, task: Callable[[], Result]) -> list[Result]:
        return [task()]

    def submit(self, task: Callable[[], Result]) -> Future[Result]:
        return self._threads.submit(task)

    def abandoned(self) -> bool:
        return self._closed.is_set()

    def close(self) -> None:
        self._closed.set()
        self._threads.shutdown(cancel_futures=True)


@contextmanager
def local_pool(jobs: int) -> Iterator[LocalPool]:
    """Leaving the block ends the runs that have not finished."""
    pool = LocalPool(jobs)
    try:
        yield pool
    finally:
        pool.close()


def as_finished(
    pool: Pool,
    work: Callable[[Item, Callable[[], bool]], Result],
    items: Iterable[Item],
    stop: Callable[[], bool],
) -> Iterator[tuple[Item, Future[Result]]]:
    """Calls `work(item, abandoned)` in the pool, and yields each call as it ends."""
    waiting = deque(items)
    running: dict[Future[Result], Item] = {}
    while (waiting or running) and not stop():
        # None is handed out ahead: each holds a copy of its network, and workers come and go.
        room = pool.capacity - len(running)
        for _ in range(min(room, len(waiting))):
            item = waiting.popleft()
            running[pool.submit(partial(work, item, pool.abandoned))] = item
        if not running:
            time.sleep(POLL_SECONDS)
        for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
            item = running.pop(future)
            if future.cancelled():
                waiting.appendleft(item)
            else:
                yield item, future
