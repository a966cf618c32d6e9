"""Runs `mpscp-mzn` for `hard.py`: ours with the seconds of each stage, or an earlier commit's.

staged.py ours FILE_FOR_THE_SECONDS ARGUMENTS...
staged.py earlier FOLDER_OF_THE_COMMIT ARGUMENTS...
"""

from __future__ import annotations

import json
import os
import sys
import time
from collections import defaultdict
from itertools import pairwise
from pathlib import Path


def run_earlier(home: str) -> None:
    os.chdir(home)
    command = [sys.executable, "-m", "mpscp_mzn", *sys.argv[1:]]
    os.execve(sys.executable, command, {**os.environ, "PYTHONPATH": home})


def run_ours(file: str) -> None:
    """The stages are those that the progress line names."""
    entered = [("starting", time.monotonic())]
    from mpscp_mzn.cli import main
    from mpscp_mzn.methods.best_so_far import BestSoFar

    enter = BestSoFar.enter

    def enter_and_note(self: BestSoFar, stage: str) -> None:
        entered.append((stage, time.monotonic()))
        enter(self, stage)

    BestSoFar.enter = enter_and_note  # type: ignore[method-assign]
    try:
        main()
    finally:
        seconds: dict[str, float] = defaultdict(float)
        for (stage, start), (_, end) in pairwise([*entered, ("", time.monotonic())]):
            seconds[stage] += end - start
        Path(file).write_text(json.dumps(seconds))


if __name__ == "__main__":
    {"ours": run_ours, "earlier": run_earlier}[sys.argv.pop(1)](sys.argv.pop(1))
