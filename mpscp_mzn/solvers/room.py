"""Tells whether a run failed for want of room for its temporary files."""

from __future__ import annotations

import errno
import math
import shutil
import signal
from contextlib import suppress
from pathlib import Path

# A file that overflows more room than this lasts long enough for `look` to see it.
NEARLY_FULL_BYTES = 8 * 2**20
CURE = "Free some space, or set TMPDIR to a folder on another disk."


class Room:
    """MiniZinc ignores a failed write, and deletes the stump as it ends. So we look as it runs."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._least_free = math.inf

    def look(self) -> None:
        with suppress(OSError):
            disk = shutil.disk_usage(self._folder)
            if disk.total:  # Some file systems give no sizes.
                self._least_free = min(self._least_free, disk.free)

    def shortage(self, error: Exception, exit_code: int | None) -> str | None:
        """The cause and the cure, if room was short."""
        self.look()
        number, place = getattr(error, "errno", None), self._folder.parent
        if number == errno.EFBIG or exit_code == -getattr(signal, "SIGXFSZ", math.inf):
            return f"A temporary file in {place} passed the limit on file size. Raise `ulimit -f`."
        if number in (errno.ENOSPC, errno.EDQUOT) or self._least_free < NEARLY_FULL_BYTES:
            return f"The disk for temporary files, at {place}, is full or nearly so. {CURE}"
        return None
