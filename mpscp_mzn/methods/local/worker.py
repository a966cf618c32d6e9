"""Solves windows. As a program, it runs the tasks on standard input until that closes."""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from mpscp_mzn.base.arrays import Floats
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.branch_and_cut.tighten import tighten
from mpscp_mzn.methods.reduce.reduced import Reduced, simplify

ORPHAN_CHECK_SECONDS = 0.5


def solve_window(problem: Reduced, stop: Callable[[], bool] = lambda: False) -> Floats | None:
    """Each node's power in the best plan, or None if the window has that plan already."""
    solved = tighten(simplify(problem), stop).reduced
    chosen = np.isin(problem.keys, solved.tree(solved.planned) @ [len(problem.floors), 1])
    if problem.excess(chosen) >= problem.excess(problem.planned):
        return None
    links, floors = problem.links[chosen], problem.floors
    return trees.largest_at_each_node(len(floors), links, problem.powers[chosen]).clip(floors)


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(ORPHAN_CHECK_SECONDS)
    os._exit(1)


def main() -> None:
    # Ctrl-C reaches every process on the terminal, and it is the parent's to deal with.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
    with suppress(EOFError, BrokenPipeError):
        while True:
            task = pickle.load(sys.stdin.buffer)
            pickle.dump(task(lambda: False), sys.stdout.buffer)
            sys.stdout.buffer.flush()
