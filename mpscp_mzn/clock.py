"""The time that a run has left."""

import math
import time


class Clock:
    """A run's time limit, which another thread or a signal handler can cut short."""

    def __init__(self, limit: float = 0) -> None:
        self._started = time.monotonic()
        self._limit = limit or math.inf
        self.stopped = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        return 0.0 if self.stopped else max(0.0, self._limit - self.elapsed)

    def stop(self) -> None:
        self.stopped = True
