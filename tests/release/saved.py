"""The files that the release wrote, and the true optima of their networks."""

import csv
import itertools
import json
import math
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

from tests.support import PROJECT, run

SAVED = Path(__file__).with_name("d251d96")
GENERATED = PROJECT / "tests" / "generated"
UNIFORM = SAVED / "uniform-10-2.csv"
SITES = SAVED / "sites.csv"
BUDGET = {"sensitivity": -95, "margin": 8, "radio": "cc2420"}
CC2420_LEVELS = (-25, -15, -10, -7, -5, -3, -1, 0)


def flags(keywords):
    return [f"--{name.replace('_', '-')}={value}" for name, value in keywords.items()]


def read_json(path):
    return json.loads(path.read_bytes())


def read_rows(path, **dialect):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, **dialect))


def printed(*arguments, code=0):
    result = run(*arguments)
    assert result.returncode == code, result.stderr
    return result.stdout


def printed_json(*arguments, code=0):
    return json.loads(printed(*arguments, "--json", code=code))


def copy_of_study(folder):
    return shutil.copytree(SAVED / "study", folder / "study")


def plain_minizinc(folder, *arguments):
    """MiniZinc as a modeller runs it, with no solver of ours but those in `folder`."""
    places = {"HOME": str(folder), "MZN_SOLVER_PATH": str(folder)}
    result = subprocess.run(
        ["minizinc", *map(str, arguments)],
        cwd=folder,
        env={"PATH": os.environ["PATH"], **places},
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 0, result.stderr
    assert "\n==========\n" in result.stdout, "the optimum was not proved"
    return result.stdout


def uniform_optimum():
    rows = read_rows(GENERATED / "optima.tsv", delimiter="\t")
    (row,) = (row for row in rows if (row["file"], row["options"]) == (UNIFORM.name, ""))
    return float(row["optimum"])


@cache
def budget_optimum():
    """The cheapest of all spanning trees of SITES, in mW, by the formula of docs/radios.md."""
    points = [(float(row["x"]), float(row["y"])) for row in read_rows(SITES)]
    nodes, milliwatts = range(len(points)), {}
    for i, j in itertools.combinations(nodes, 2):
        loss = 40 + 40 * math.log10(math.dist(points[i], points[j]))
        need = BUDGET["sensitivity"] + BUDGET["margin"] + loss
        if levels := [level for level in CC2420_LEVELS if level >= need]:
            milliwatts[i, j] = 10 ** (min(levels) / 10)

    def connects(links):
        reached = {0}
        for _ in nodes:
            reached |= {end for link in links if reached.intersection(link) for end in link}
        return len(reached) == len(nodes)

    return min(
        sum(max(milliwatts[link] for link in tree if node in link) for node in nodes)
        for tree in itertools.combinations(milliwatts, len(nodes) - 1)
        if connects(tree)
    )
