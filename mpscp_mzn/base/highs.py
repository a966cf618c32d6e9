"""HiGHS, for every use inside this process. It leaves the caller's own use of highspy alone.

HiGHS keeps one pool of workers for each thread that calls it. The first run fixes the pool's
size, and a later run that asks for other `threads` fails. So ours lasts for one run only. A pool
of one starts no thread and takes 2 microseconds to make; the caller's next run makes its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy


class Highs(highspy.Highs):  # type: ignore[misc]
    """Silent, and on one thread. Solve with `run`: highspy's `solve` and `minimize` go round it."""

    def __init__(self) -> None:
        super().__init__()
        self.setOptionValue("output_flag", False)
        self.setOptionValue("threads", 1)

    def run(self) -> highspy.HighsStatus:
        with _own_pool():
            return super().run()

    def getDualRay(self) -> Any:
        """HiGHS solves again if it has no ray at hand."""
        with _own_pool():
            return super().getDualRay()


@contextmanager
def _own_pool() -> Iterator[None]:
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
