"""Solves a window. Workers import this module, so it does without scipy."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mpscp_mzn.base.arrays import Floats
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.branch_and_cut.tighten import tighten
from mpscp_mzn.methods.reduce.reduced import Reduced, simplify


def solve_window(problem: Reduced, stop: Callable[[], bool] = lambda: False) -> Floats | None:
    """Each node's power in the best plan, or None if the window has that plan already."""
    solved = tighten(simplify(problem), stop).reduced
    chosen = np.isin(problem.keys, solved.tree(solved.planned) @ [len(problem.floors), 1])
    if problem.excess(chosen) >= problem.excess(problem.planned):
        return None
    links, floors = problem.links[chosen], problem.floors
    return trees.largest_at_each_node(len(floors), links, problem.powers[chosen]).clip(floors)
