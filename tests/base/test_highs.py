"""A Python caller that uses highspy itself. Each case needs a fresh process."""

import re
import subprocess
import sys

import pytest
from packaging.specifiers import SpecifierSet

from tests.generated_networks import FOLDER, OPTIMA
from tests.support import PROJECT

NAME = "uniform-40-1.csv"
CALLER = f"""
from concurrent.futures import ThreadPoolExecutor
import highspy, mpscp_mzn
from mpscp_mzn.base.highs import Highs

def theirs(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addVariable(lb=7))
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

def ours():
    plan = mpscp_mzn.solve(mpscp_mzn.read({str(FOLDER / NAME)!r}), time_limit=30)
    assert plan.status == "optimal" and plan.statistics.bound_from != "solver"
    assert abs(plan.total_power / {OPTIMA[NAME]} - 1) < 1e-6

def ray():
    highs = Highs()
    x, y = highs.addVariable(ub=1), highs.addVariable(ub=1)
    highs.addConstr(x + y >= 3)
    highs.run()
    assert highs.getDualRay()[1]

def in_turns(threads):
    theirs(threads), ours(), theirs(threads)
"""


@pytest.mark.parametrize(
    "calls",
    [
        "ours(), theirs(37)",
        "in_turns(37), ray(), theirs(37)",
        "list(ThreadPoolExecutor(3).map(in_turns, [1, 5, 37]))",
    ],
    ids=["afterwards", "before", "from several threads"],
)
def test_the_caller_may_use_other_threads(calls):
    result = subprocess.run([sys.executable, "-c", CALLER + calls], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")


def test_highspy_can_be_loaded_beside_ortools():
    (allowed,) = re.findall(r'"highspy([<>=!].*)"', (PROJECT / "pyproject.toml").read_text())
    assert "1.15.1" not in SpecifierSet(allowed)
    both = "import highspy, ortools.linear_solver.pywraplp"
    subprocess.run([sys.executable, "-c", both], check=True)
