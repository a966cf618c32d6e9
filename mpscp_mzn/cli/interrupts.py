"""Turns Ctrl-C, SIGTERM and the time limit into an early end."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.cli.messages import print_error
from mpscp_mzn.errors import InputError

INTERRUPTED = 130
# Reading may use most of the slack that a time limit allows, since a late plan beats none.
READING_SHARE, READING_SECONDS = 1.1, 1.5


def treat_sigterm_as_ctrl_c() -> None:
    """Unwinding ends MiniZinc and removes temporary files, which dying on the spot would not."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@contextmanager
def stopping_on_signals(clock: Clock) -> Iterator[None]:
    """The first signal stops the clock, so that the best plan is kept. The second ends it all."""

    def on_signal(number: int, frame: object) -> None:
        if clock.stopped:
            raise KeyboardInterrupt
        clock.stop()

    numbers = signal.SIGINT, signal.SIGTERM
    before = [signal.signal(number, on_signal) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


@contextmanager
def giving_up_late(clock: Clock, file: str) -> Iterator[None]:
    """Ends the program if reading, say from a stalled pipe, outlasts the time limit."""

    def give_up() -> None:
        source = "standard input" if file == "-" else file
        print_error(f"The time limit passed before {source} was read. Raise --time-limit.")
        # No exception can reach a thread that waits for input, and nothing needs tidying yet.
        os._exit(InputError.exit_code)

    seconds = clock.limit * READING_SHARE + READING_SECONDS - clock.elapsed
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), give_up)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
