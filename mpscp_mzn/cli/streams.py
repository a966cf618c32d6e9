"""Standard output, which may be a closed pipe or a full disk."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from mpscp_mzn.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console


@contextmanager
def standard_output() -> Iterator[None]:
    """A reader that has seen enough, such as `head`, is no error, and the command goes on."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        # Python flushes once more on exit, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"Cannot write to standard output: {error.strerror}.") from None


def console() -> Console:
    """A console that takes users' text as it is."""
    from rich.console import Console

    class PlainConsole(Console):
        def on_broken_pipe(self) -> None:
            # rich would exit here, before the remaining files are saved.
            raise BrokenPipeError

    return PlainConsole(markup=False, emoji=False, highlight=False)
