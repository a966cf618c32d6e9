"""minizinc-python, adapted so that we own the process and hear every report.

Importing that library runs `minizinc --version`, so import this module only when solving.
"""

from __future__ import annotations

import asyncio
import os
import subprocess
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from mpscp_mzn.errors import SolverError
from mpscp_mzn.solvers import processes
from mpscp_mzn.solvers.advice import install_minizinc
from mpscp_mzn.solvers.transcript import Transcript

with warnings.catch_warnings():
    # It warns when MiniZinc is missing or old; `find_minizinc` says so with the cure.
    warnings.simplefilter("ignore", RuntimeWarning)
    try:
        import minizinc
    except (AssertionError, OSError):
        # The `minizinc` on the PATH is broken. Hide it for now: the user may name another.
        from unittest import mock

        with mock.patch("shutil.which", return_value=None):
            import minizinc

__all__ = ["OwnedDriver", "StreamingInstance", "find_minizinc", "minizinc"]

# One line of MiniZinc's output holds a whole plan.
LONGEST_MESSAGE = 2**28
LAST_WORDS_SECONDS = 1


def find_minizinc(path: str | os.PathLike[str] | None = None) -> minizinc.Driver:
    """The MiniZinc at this path (the program or its folder), or else the one on the PATH."""
    cure = f"{install_minizinc()} or name one with --minizinc PATH."
    try:
        if path is None:
            driver = minizinc.Driver.find()
        elif Path(path).is_dir():
            driver = minizinc.Driver.find([str(path), str(Path(path, "bin"))])
        else:
            driver = minizinc.Driver(Path(path).absolute())
    except minizinc.ConfigurationError as error:
        raise SolverError(f"{error} {cure}") from None
    except (AssertionError, OSError):
        raise SolverError(f"{path or 'minizinc'} does not run as MiniZinc. {cure}") from None
    if driver is None:
        where = "on the PATH" if path is None else f"in {path}"
        raise SolverError(f"MiniZinc was not found {where}. {cure}")
    return driver


class OwnedDriver(minizinc.Driver):  # type: ignore[misc]
    """Starts one MiniZinc process, with its temporary files in our folder, and can end it."""

    def __init__(self, found: minizinc.Driver, folder: Path, transcript: Transcript) -> None:
        self._version = found.parsed_version
        super().__init__(found.executable)
        self._folder = folder
        self._transcript = transcript
        self.process: asyncio.subprocess.Process | None = None

    async def _create_process(self, args: list[str | Path], solver: str) -> object:
        transcript = self._transcript
        transcript.command = [
            *(str(self.executable), "--solver", solver, "--json-stream"),
            *("--output-raw", str(transcript.solver_output), *map(str, args)),
        ]
        if Path(solver).is_file():
            (self._folder / "solver.msc").write_bytes(Path(solver).read_bytes())
        with transcript.errors.open("wb") as errors:
            self.process = process = await asyncio.create_subprocess_exec(
                *transcript.command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                limit=LONGEST_MESSAGE,
                env=os.environ | dict.fromkeys(["TMPDIR", "TMP", "TEMP"], str(self._folder)),
                **processes.own_session(),
            )
        # The library drops standard error, and an error's call stack, just when they matter.
        process.stderr = asyncio.StreamReader()
        process.stderr.feed_eof()
        assert process.stdout is not None
        read_line = process.stdout.readuntil

        async def overheard(separator: bytes) -> bytes:
            try:
                line = transcript.hear(await read_line(separator))
            except asyncio.IncompleteReadError as end:
                end.partial = transcript.hear(end.partial)
                raise
            if line.startswith(b'{"type": "error"'):
                # The library ends MiniZinc now, which may not have saved the solver's words yet.
                with suppress(asyncio.TimeoutError):
                    await asyncio.wait_for(process.wait(), LAST_WORDS_SECONDS)
            return line

        process.stdout.readuntil = overheard  # type: ignore[method-assign,assignment]
        return process

    def end(self, force: bool) -> None:
        if self.process is None:
            return
        if self.process.returncode is None and force:
            with suppress(OSError):
                self.process.kill()
        elif self.process.returncode is None:
            processes.ask_to_end(self.process.pid)
        if force:
            processes.kill_session(self.process.pid)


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
