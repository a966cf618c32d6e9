"""Starts a run inside its process, and ends it if the study is killed and cannot do so itself."""

from __future__ import annotations

import os
import runpy
import shutil
import sys
import threading
import time
from contextlib import suppress

import psutil

POLL_SECONDS = 0.2


def main() -> None:
    """The arguments: the study's process id, the run's folder, a module or script, and its own."""
    study, folder, *sys.argv = sys.argv[1:]
    threading.Thread(target=_outlive, args=(int(study), folder), daemon=True).start()
    start = runpy.run_path if sys.argv[0].endswith(".py") else runpy.run_module
    start(sys.argv[0], run_name="__main__")


def end_tree(process: psutil.Process) -> None:
    """Each process is paused first, so that it cannot start another behind our back."""
    with suppress(psutil.Error):
        process.suspend()
        for child in process.children():
            end_tree(child)
    with suppress(psutil.Error):
        process.kill()


def _outlive(study: int, folder: str) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(study)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_SECONDS)
    for child in psutil.Process().children():
        end_tree(child)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)
