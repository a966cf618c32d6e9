"""The rival exact method: branch and cut as Althaus et al. describe it, on SCIP.

E. Althaus, G. Calinescu, I. Mandoiu, S. Prasad, N. Tchervenski and A. Zelikovsky, "Power
efficient range assignment in ad-hoc wireless networks", WCNC 2003.

One binary per tree link and one per (node, range). A node has one range, a link needs a range as
long at both ends, and there are n - 1 links. Subtour inequalities are added as they are violated.
The search starts from the minimum spanning tree, without the links that are dearer than its plan.

A range's binary here means "this range or a longer one". That is a change of variables with the
same linear relaxation, whose sparser rows SCIP solves faster.
"""

from __future__ import annotations

import json
import math
import sys
import time
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
import typer
from pyscipopt.scip import PY_SCIP_PARAMSETTING as SCIP_PARAMSETTING
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT
from pyscipopt.scip import Conshdlr, Model, quicksum
from rival_subtours import violated_subtours

import mpscp_mzn
from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.graphs import trees
from mpscp_mzn.problem import feasibility
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.solution import OPTIMAL_GAP, relative_gap
from mpscp_mzn.problem.spanning import powers_for

# SCIP's tolerances are absolute, so what the starting plan pays above the floors is scaled to this.
SCALED_TOTAL = 1e6


class Subtours(Conshdlr):
    def __init__(self, links: Ints, used: list[Any]) -> None:
        self.links, self.used = links, used

    def conscheck(self, constraints: Any, solution: Any, *flags: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE if self._find(solution) else SCIP_RESULT.FEASIBLE}

    def conssepalp(self, *arguments: Any) -> dict[str, Any]:
        return {"result": self._separate() or SCIP_RESULT.DIDNOTFIND}

    def consenfolp(self, *arguments: Any) -> dict[str, Any]:
        return {"result": self._separate() or SCIP_RESULT.FEASIBLE}

    def consenfops(self, *arguments: Any) -> dict[str, Any]:
        return self.conscheck(None, None)

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        """Raising a link's variable can close a cycle, which SCIP's presolve must know."""
        for variable in self.used:
            self.model.addVarLocksType(variable, kind, negative, positive)

    def _find(self, solution: Any) -> list[set[int]]:
        shares = [self.model.getSolVal(solution, variable) for variable in self.used]
        return violated_subtours(zip(*self.links.T.tolist(), shares, strict=True))

    def _separate(self) -> Any:
        result = None
        for group in self._find(None):
            row = self.model.createEmptyRowUnspec(lhs=None, rhs=len(group) - 1, local=False)
            self.model.cacheRowExtensions(row)
            for link in np.flatnonzero(np.isin(self.links, list(group)).all(axis=1)):
                self.model.addVarToRow(row, self.model.getTransformedVar(self.used[link]), 1)
            self.model.flushRowExtensions(row)
            infeasible = self.model.addCut(row, forcecut=True)
            self.model.addPoolCut(row)
            self.model.releaseRow(row)
            if infeasible:
                return SCIP_RESULT.CUTOFF
            result = SCIP_RESULT.SEPARATED
        return result


def solve(network: Network, time_limit: float = 0) -> dict[str, Any]:
    started = time.monotonic()
    tree = feasibility.spanning_tree(network)
    total = bound = math.fsum(powers_for(network, tree))
    links, needs, floors = _affordable_links(network, total)
    paid = math.fsum(floors)
    if total > paid * (1 + 1e-12):
        unit = (total - paid) / SCALED_TOTAL
        model, used = _model(len(network), links, (needs - floors[links]) / unit, tree)
        model.setParam("limits/absgap", total * OPTIMAL_GAP / 10 / unit)
        if time_limit:
            model.setParam("limits/time", max(0, min(time_limit + started - time.monotonic(), 1e9)))
        model.optimize()
        if model.getStatus() == "userinterrupt":
            raise KeyboardInterrupt
        best = model.getBestSol()
        tree = links[[model.getSolVal(best, variable) > 0.5 for variable in used]]
        if len(trees.forest_among(len(network), tree)) != len(network) - 1:
            raise mpscp_mzn.SolverError("SCIP's plan does not connect the network.")
        total = math.fsum(powers_for(network, tree))
        bound = min(total, paid + max(0, model.getDualbound()) * unit)
    return {
        "status": "optimal" if relative_gap(total, bound) <= OPTIMAL_GAP else "feasible",
        "total_power": total,
        "lower_bound": bound,
        "seconds": time.monotonic() - started,
    }


def _affordable_links(network: Network, known_total: float) -> tuple[Ints, Floats, Floats]:
    """The links that a plan this cheap could use, their ends' powers, and each node's floor."""
    links = np.column_stack(np.triu_indices(len(network), 1))
    needs = network.power(links, links[:, ::-1])
    two_way = np.isfinite(needs).all(axis=1)
    links, needs = links[two_way], needs[two_way]
    floors = np.full(len(network), np.inf if len(links) else 0.0)
    np.minimum.at(floors, links.ravel(), needs.ravel())
    kept = floors.sum() + (needs - floors[links]).sum(axis=1) <= known_total * (1 + 1e-9)
    return links[kept], needs[kept], floors


def _model(count: int, links: Ints, costs: Floats, start: Ints) -> tuple[Model, list[Any]]:
    model = _tuned_scip()
    used = [model.addVar(vtype="B") for _ in links]
    model.addCons(quicksum(used) == count - 1)
    in_start = np.isin(links @ [count, 1], np.sort(start) @ [count, 1])
    ones = [used[link] for link in np.flatnonzero(in_start)]
    for node in range(count):
        own_links, ends = np.nonzero(links == node)
        powers, level_of = np.unique(costs[own_links, ends], return_inverse=True)
        reaches = [model.addVar(vtype="B", obj=step) for step in np.diff(powers, prepend=0)]
        model.chgVarLb(reaches[0], 1)
        for shorter, longer in pairwise(reaches):
            model.addCons(longer <= shorter)
        for link, level in zip(own_links, level_of, strict=True):
            model.addCons(used[link] <= reaches[level])
        ones += reaches[: level_of[in_start[own_links]].max() + 1]
    model.includeConshdlr(
        Subtours(links, used),
        "subtours",
        "No cycles among the tree's links",
        sepapriority=1,
        enfopriority=-1,
        chckpriority=-5_000_000,
        sepafreq=1,
        needscons=False,
    )
    plan = model.createSol()
    for variable in ones:
        model.setSolVal(plan, variable, 1)
    model.addSol(plan)
    return model, used


def _tuned_scip() -> Model:
    """Several times faster on this model than SCIP's defaults, at 40 nodes."""
    model = Model()
    model.hideOutput()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    for separator in ("gomory", "zerohalf"):
        model.setParam(f"separating/{separator}/freq", 0)  # At the root only.
    # SCIP cannot see the subtour inequalities, so its symmetries would be false.
    model.setParam("misc/usesymmetry", 0)
    return model


def main(
    file: Annotated[str, typer.Argument(help="The network.")],
    time_limit: Annotated[float, typer.Option(min=0, help="Seconds; 0 is no limit.")] = 300,
    kappa: Annotated[float, typer.Option(help="Path-loss exponent.")] = 4,
) -> None:
    """Solve a network by Althaus et al.'s branch and cut, and print the result as JSON."""
    try:
        print(json.dumps(solve(mpscp_mzn.read(file, kappa=kappa), time_limit)))
    except mpscp_mzn.MpscpError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise typer.Exit(error.exit_code) from None


if __name__ == "__main__":
    typer.run(main)
