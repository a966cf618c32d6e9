"""Starts a run inside its process, and ends it if the study is killed and cannot do so itself."""

from __future__ import annotations

import os
import runpy
import shutil
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

POLL_SECONDS = 0.2


def main() -> None:
    """The arguments: the study's process id, the run's folder, a module or script, and its own."""
    study, folder, *sys.argv = sys.argv[1:]
    parent = psutil.Process(int(study))
    watcher = threading.Thread(target=_clean_up_after, args=(parent, folder), daemon=True)
    watcher.start()
    try:
        if sys.argv[0].endswith(".py"):
            sys.path.insert(0, str(Path(sys.argv[0]).parent))
            runpy.run_path(sys.argv[0], run_name="__main__")
        else:
            runpy.run_module(sys.argv[0], run_name="__main__")
    finally:
        if not _is_alive(parent):
            watcher.join()  # Leaving now would cut its cleaning short.


def end_tree(process: psutil.Process) -> None:
    """Each process is paused first, so that it cannot start another behind our back."""
    with suppress(psutil.Error):
        process.suspend()
        for child in process.children():
            end_tree(child)
    with suppress(psutil.Error):
        process.kill()


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _clean_up_after(parent: psutil.Process, folder: str) -> None:
    while _is_alive(parent):
        time.sleep(POLL_SECONDS)
    for child in psutil.Process().children():
        end_tree(child)
    # The run is still going in the other thread, and may be busy in the folder.
    for _ in range(3):
        shutil.rmtree(folder, ignore_errors=True)
        time.sleep(POLL_SECONDS if Path(folder).exists() else 0)
    os._exit(1)
