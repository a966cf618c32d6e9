"""Runs MiniZinc as a modeller would, with nothing of ours within its reach."""

import re
import shutil
import subprocess
from pathlib import Path


def minizinc(folder, *arguments, solver="gecode", solvers=""):
    """`solvers` is a folder of registered ones."""
    program = Path(shutil.which("minizinc"))
    result = subprocess.run(
        [program, "--solver", solver, *arguments],
        cwd=folder,
        env={"PATH": str(program.parent), "HOME": str(folder), "MZN_SOLVER_PATH": str(solvers)},
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def proved_total(output):
    assert "\n==========\n" in output
    return float(re.findall(r"^total_power = (\S+)$", output, re.MULTILINE)[-1])
