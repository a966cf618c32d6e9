"""The live line that a long run shows on a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from mpscp_mzn.base.display import amount, gap_percent

if TYPE_CHECKING:
    from mpscp_mzn.base.clock import Clock
    from mpscp_mzn.methods.best_so_far import BestSoFar

QUIET_SECONDS = 0.7


@contextmanager
def live_progress(clock: Clock) -> Iterator[Callable[[BestSoFar], None]]:
    """Yields a listener for the search. Nothing is shown unless standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda best: None
        return

    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    latest = "starting"

    def listen(best: BestSoFar) -> None:
        nonlocal latest
        total = amount(best.total, digits=7) if best.has_plan else "none yet"
        bound = amount(best.bound, digits=7)
        latest = f"{best.stage}  best {total}  bound {bound}  gap {gap_percent(best.gap)}"

    def line() -> Text:
        text = f"{clock.elapsed:.0f} s  {latest}" if clock.elapsed > QUIET_SECONDS else ""
        return Text(text, no_wrap=True, overflow="ellipsis")

    with Live(
        console=Console(stderr=True), get_renderable=line, transient=True, redirect_stdout=False
    ):
        yield listen
