"""minizinc-python, adapted so that we own the process and hear every report.

Importing that library runs `minizinc --version`, so import this module only when solving.
"""

from __future__ import annotations

import asyncio
import ctypes
import os
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from mpscp_mzn.errors import SolverError
from mpscp_mzn.solvers.advice import install_minizinc

with warnings.catch_warnings():
    # It warns when MiniZinc is missing or old; `find_minizinc` says so with the cure.
    warnings.simplefilter("ignore", RuntimeWarning)
    try:
        import minizinc
    except (AssertionError, OSError) as error:
        raise SolverError(
            f"The `minizinc` on the PATH does not run. {install_minizinc()}"
        ) from error

__all__ = ["OwnedDriver", "StreamingInstance", "find_minizinc", "minizinc"]

PR_SET_PDEATHSIG = 1


def find_minizinc(path: str | os.PathLike[str] | None = None) -> minizinc.Driver:
    """The MiniZinc at this path (the program or its folder), or else the one on the PATH."""
    try:
        if path is None:
            driver = minizinc.Driver.find()
        elif Path(path).is_dir():
            driver = minizinc.Driver.find([str(path), str(Path(path, "bin"))])
        else:
            driver = minizinc.Driver(Path(path).absolute())
    except minizinc.ConfigurationError as error:
        raise SolverError(f"{error} {install_minizinc()}") from None
    except (AssertionError, OSError):
        raise SolverError(
            f"{path or 'minizinc'} does not run as MiniZinc. {install_minizinc()}"
        ) from None
    if driver is None:
        where = "on the PATH" if path is None else f"in {path}"
        raise SolverError(f"MiniZinc was not found {where}. {install_minizinc()}")
    return driver


class OwnedDriver(minizinc.Driver):  # type: ignore[misc]
    """Starts one MiniZinc process, with its temporary files in our folder, and can end it."""

    def __init__(self, found: minizinc.Driver, folder: Path) -> None:
        self._version = found.parsed_version
        super().__init__(found.executable)
        self._folder = folder
        self.process: asyncio.subprocess.Process | None = None

    async def _create_process(self, args: list[str | Path], solver: str) -> object:
        command = [str(self.executable), "--solver", solver, "--json-stream", *map(str, args)]
        self.process = await asyncio.create_subprocess_exec(
            *command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | dict.fromkeys(["TMPDIR", "TMP", "TEMP"], str(self._folder)),
            **_own_process_group(),
        )
        return self.process

    def end(self, force: bool) -> None:
        """Asked nicely, MiniZinc ends its solver first."""
        if self.process is None or self.process.returncode is not None:
            return
        with suppress(OSError):
            if force:
                self.process.kill()
            elif sys.platform == "win32":
                Path(rf"\\.\pipe\minizinc-{self.process.pid}").write_bytes(b"")
            else:
                self.process.terminate()


class StreamingInstance(minizinc.Instance):  # type: ignore[misc]
    """Passes on statistics at once; the library holds them back until the next solution."""

    # Known for our models, which saves a run of MiniZinc to find them out.
    method = minizinc.Method.MINIMIZE
    has_output_item = False

    def __init__(
        self,
        solver: minizinc.Solver,
        driver: OwnedDriver,
        on_statistics: Callable[[dict[str, Any]], None],
    ) -> None:
        super().__init__(solver, driver=driver)
        self.output_type = dict
        self._on_statistics = on_statistics

    def _parse_stream_obj(self, obj: dict[str, Any], statistics: dict[str, Any]) -> object:
        if obj["type"] == "statistics":
            self._on_statistics(obj["statistics"])
        return super()._parse_stream_obj(obj, statistics)


def _own_process_group() -> dict[str, Any]:
    """Keep the terminal's Ctrl-C from reaching MiniZinc: we decide when it stops."""
    if sys.platform == "win32":
        hidden = subprocess.STARTUPINFO(
            dwFlags=subprocess.STARTF_USESHOWWINDOW, wShowWindow=subprocess.SW_HIDE
        )
        return {"creationflags": subprocess.CREATE_NEW_CONSOLE, "startupinfo": hidden}
    if sys.platform != "linux":
        return {"start_new_session": True}
    # Linux can also tell MiniZinc that we are gone, even after a SIGKILL.
    prctl = ctypes.CDLL(None).prctl
    return {
        "start_new_session": True,
        "preexec_fn": lambda: prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM)),
    }
