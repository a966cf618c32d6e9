"""What many tests share: the sample folders, and ways to run the real command."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parent.parent
DATA = PROJECT / "data"
INSTANCES = PROJECT.parent / "shared" / "instances"
COMMAND = [sys.executable, "-m", "mpscp_mzn"]


def instance(name):
    """A reference network. Some are other people's, so they are kept beside the project."""
    if not INSTANCES.is_dir():
        pytest.skip("the reference networks are not beside this checkout")
    return INSTANCES / name


def known_optimum(name, options=""):
    """The optimum that a separate solver proved for a reference network."""
    with instance("optima.tsv").open(encoding="utf-8") as rows:
        for row in csv.DictReader(rows, delimiter="\t"):
            if (row["file"], row["options"]) == (name, options):
                return float(row["optimum"])
    raise LookupError(f"no optimum is listed for {name} {options}")


def run(*arguments, **options):
    """Run mpscp-mzn as a process of its own."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options
    )


def solve_json(*arguments, **options):
    result = run("solve", "--json", *arguments, **options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)
