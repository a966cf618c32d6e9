"""Turns Ctrl-C and SIGTERM into an early end of the search."""

from __future__ import annotations

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mpscp_mzn.clock import Clock

INTERRUPTED = 130


@contextmanager
def stopping_on_signals(clock: Clock) -> Iterator[None]:
    """The first signal stops the clock, so that the best plan is kept. The second ends it all."""

    def on_signal(number: int, frame: object) -> None:
        if clock.stopped:
            os._exit(INTERRUPTED)
        clock.stop()

    before = {
        number: signal.signal(number, on_signal) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
