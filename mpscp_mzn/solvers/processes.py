"""Starts MiniZinc so that neither it nor its solver can outlive us."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

PR_SET_PDEATHSIG = 1


def own_session() -> dict[str, Any]:
    """Options for Popen that keep the terminal's Ctrl-C away: we decide when MiniZinc stops."""
    if sys.platform == "win32":
        hidden = subprocess.STARTUPINFO(
            dwFlags=subprocess.STARTF_USESHOWWINDOW, wShowWindow=subprocess.SW_HIDE
        )
        return {"creationflags": subprocess.CREATE_NEW_CONSOLE, "startupinfo": hidden}
    if sys.platform != "linux":
        return {"start_new_session": True}
    import ctypes

    # Linux can also tell MiniZinc that we are gone, even after a SIGKILL.
    prctl = ctypes.CDLL(None).prctl
    return {
        "start_new_session": True,
        "preexec_fn": lambda: prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM)),
    }


def ask_to_end(pid: int) -> None:
    """Asked nicely, MiniZinc ends its solver first."""
    with suppress(OSError):
        if sys.platform == "win32":
            Path(rf"\\.\pipe\minizinc-{pid}").write_bytes(b"")
        else:
            os.kill(pid, signal.SIGTERM)


def kill_session(leader: int) -> None:
    """Kill a solver that ignored MiniZinc, or that a crashed MiniZinc left behind.

    MiniZinc gives the solver a process group of its own, but both stay in one session.
    Only Linux lists processes without a further program.
    """
    if sys.platform == "linux":
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if os.getsid(int(process.name)) == leader:
                    os.kill(int(process.name), signal.SIGKILL)
