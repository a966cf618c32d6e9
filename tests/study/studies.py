"""What the tests of `compare` share."""

import csv
import itertools
import math
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from mpscp_mzn.study.guard import end_tree
from mpscp_mzn.study.rows import Row
from tests.support import COMMAND

FORMAT_1 = Path(__file__).with_name("format-1")
# The minimum spanning tree's plan is not optimal here, so a solver has something to find.
POINTS = [(16, 29), (13, 16), (26, 29), (21, 6), (9, 9), (18, 28)]
HOSTILE = "=1+1 <img src=x onerror=document.title='run'> $a_b$ | [red]&\\"
# No solver proves this in the lifetime of a test.
ENDLESS = ["--nodes=60", "--seeds=1", "--cuts=none", "--solver=highs"]


def write_points(file, points=POINTS):
    file.write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points), encoding="utf-8")
    return file


def enumerated_optimum(points=POINTS, kappa=4):
    """The cheapest of all spanning trees, each listed by giving every node but one a parent."""
    count, best = len(points), math.inf
    for parents in itertools.product(range(count), repeat=count - 1):
        ancestors = range(count)
        for _ in range(count):
            ancestors = [(0, *parents)[node] for node in ancestors]
        if not any(ancestors):
            powers = [0] * count
            for link in enumerate(parents, 1):
                for end in link:
                    powers[end] = max(powers[end], math.dist(*(points[n] for n in link)) ** kappa)
            best = min(best, sum(powers))
    return best


def csv_rows(folder):
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def row(instance="a", solver="cbc", status="optimal", **figures):
    """A made-up result, for the arithmetic and the layout."""
    usual = {"nodes": 10, "formulation": "strong", "cuts": "", "time_limit": 60}
    if status in ("optimal", "feasible"):
        usual |= {"total_power": 100.0, "lower_bound": 100.0, "gap": 0.0, "seconds": 1.0}
    if status == "optimal":
        usual["proved_by"] = "solver"
    return Row(instance=instance, solver=solver, status=status, **usual | figures)


def wait_for(condition, what):
    """The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + 180
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return value


@contextmanager
def background(command, **options):
    """A process that, with its descendants, does not outlive the test."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(list(map(str, command)), **pipes | options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                end_tree(psutil.Process(process.pid))


def comparing(*arguments, **options):
    return background([*COMMAND, "compare", *arguments], **options)


def solving_under(process):
    """All its descendants, once they reach down from a run through MiniZinc to a solver."""
    with suppress(psutil.Error):
        family = psutil.Process(process.pid).children(recursive=True)
        if any("minizinc" in member.name() and member.children() for member in family):
            return family
    return []


def living(processes):
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive
