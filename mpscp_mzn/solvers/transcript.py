"""What MiniZinc and the solver said during a run, kept in files to explain a failure."""

from __future__ import annotations

import json
import os
import re
import shlex
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

TAIL_BYTES = 20_000
LINES_QUOTED = 8
LONGEST_LINE = 300
STRAY_LINES_KEPT = 1000
MESSAGE_START = b'{"type"'
# The file name that MiniZinc gives for a fault in what the solver printed.
SOLVER_OUTPUT = "solution received from solver"
# The FlatZinc output protocol, and a warning that Debian's Gecode draws on every run.
ROUTINE = re.compile(r"\s*$|%|\w+ = .*;$|-{10}$|={10}$|.*overrides a global constraint")
# What MiniZinc says on every run about a .msc file that it cannot read: the file, and why.
REFUSED_FILE = re.compile(
    r"^Warning: error loading solver configuration from file (.*)\nError was:\n(.*)", re.MULTILINE
)


class Transcript:
    def __init__(self, folder: Path) -> None:
        self.solver_output = folder / "solver-output.txt"
        self.errors = folder / "errors.txt"
        self.command: Sequence[str] = ()
        self.last_message = b""
        """The last line of MiniZinc's JSON stream."""
        self._stray: deque[str] = deque(maxlen=STRAY_LINES_KEPT)

    def hear(self, line: bytes) -> bytes:
        """The message in a line of MiniZinc's output, if it has one. The rest goes to the log.

        A solver inside MiniZinc shares that stream. A CBC built without threads complains there.
        """
        stray, start, rest = line.partition(MESSAGE_START)
        if stray.strip():
            self._stray.append(stray.decode(errors="replace").rstrip())
        self.last_message = (start + rest).strip() or self.last_message
        return start + rest

    @property
    def timed_out(self) -> bool:
        """MiniZinc calls it an error if its limit passes between flattening and solving."""
        return (self._last_error() or {}).get("what") == "time out"

    @property
    def said_unknown(self) -> bool:
        return "=====UNKNOWN=====" in _tail(self.solver_output)

    def own_words(self) -> str:
        """The last lines that are out of the ordinary, indented."""
        lines = [
            *self._stray,
            *_tail(self.solver_output).splitlines(),
            *REFUSED_FILE.sub("", _tail(self.errors)).splitlines(),
        ]
        unusual = [line[:LONGEST_LINE] for line in lines if not ROUTINE.match(line)]
        return "".join(f"\n  {line}" for line in unusual[-LINES_QUOTED:])

    def complaint(self) -> str:
        """MiniZinc's last message if it is an error, as a sentence to append."""
        if (error := self._last_error()) is None:
            return ""
        is_about_output = (error.get("location") or {}).get("filename") == SOLVER_OUTPUT
        subject = "could not read its answer" if is_about_output else "stopped"
        return f" MiniZinc {subject}: {error.get('message') or error.get('what', 'error')}."

    def error_in(self, paths: Sequence[Path]) -> str | None:
        """MiniZinc's last message if it is an error, placed in one of these files if it can be."""
        if (error := self._last_error()) is None:
            return None
        cause = f"{error.get('what', 'error')}: {error.get('message', '')}".rstrip(": ")
        cause = cause.replace("\n\t", " ")
        places: list[dict[str, Any]] = [
            entry.get("location") or {} for entry in (error, *reversed(error.get("stack", ())))
        ]
        for place in places:
            file = Path(place.get("filename") or "")
            for path in paths:
                if file.is_file() and file.samefile(path):
                    return f"{path}:{place['firstLine']}.{place['firstColumn']}: {cause}"
        where = (
            f"{places[0]['filename']}:{places[0]['firstLine']}: "
            if places[0].get("filename")
            else ""
        )
        return f"With {', '.join(map(str, paths))}: {where}{cause}"

    def log(self) -> str:
        sections = {
            "Command": shlex.join(self.command),
            "The solver's output": _tail(self.solver_output, 100 * TAIL_BYTES),
            "Standard error": _tail(self.errors, 100 * TAIL_BYTES),
            "Stray lines in MiniZinc's output": "\n".join(self._stray),
            "MiniZinc's last message": self.last_message.decode(errors="replace"),
        }
        return "".join(f"== {title}\n{text.strip()}\n\n" for title, text in sections.items())

    def _last_error(self) -> dict[str, Any] | None:
        try:
            message = json.loads(self.last_message)
        except ValueError:
            return None
        return message if isinstance(message, dict) and message.get("type") == "error" else None


def _tail(path: Path, size: int = TAIL_BYTES) -> str:
    """The last whole lines of a file, which need not exist."""
    try:
        with path.open("rb") as file:
            start = file.seek(max(0, file.seek(0, os.SEEK_END) - size))
            text = file.read().decode(errors="replace")
    except OSError:
        return ""
    return text.partition("\n")[2] if start else text
