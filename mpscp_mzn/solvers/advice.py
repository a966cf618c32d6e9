"""The commands that install what is missing."""

import shlex
import shutil
import subprocess
import sys

DOWNLOAD = "https://www.minizinc.org/downloads/"


def install_minizinc() -> str:
    if sys.platform == "darwin":
        command = "`brew install minizinc`, or from "
    elif shutil.which("apt-get", path="/usr/bin:/bin"):
        command = "`sudo apt-get install minizinc`, or from "
    else:
        command = "the bundle from "
    return f"Install MiniZinc 2.6 or later with {command}{DOWNLOAD}"


def install_package(package: str) -> str:
    # Windows knows only double quotes.
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return f"Install it with `{join([sys.executable, '-m', 'pip', 'install', package])}`"


def install_gecode() -> str:
    if shutil.which("apt-get", path="/usr/bin:/bin"):
        return "Install it with `sudo apt-get install flatzinc`"
    return f"It comes with the MiniZinc bundle from {DOWNLOAD}"
