"""CBC, from the OR-Tools wheel.

That build has one thread, takes no starting solution or seed, and reports only at its end.
"""

from __future__ import annotations

import math

from ortools.linear_solver import pywraplp

from mpscp_mzn.flatzinc.parser import FlatZincError
from mpscp_mzn.flatzinc.program import Program
from mpscp_mzn.flatzinc.reporter import Ending, Limits, Reporter


def solve(program: Program, limits: Limits, reporter: Reporter) -> Ending:
    solver = pywraplp.Solver.CreateSolver("CBC")
    if solver is None:
        raise FlatZincError("this build of OR-Tools has no CBC")
    columns = [
        solver.Var(column.lower, column.upper, column.is_integer, "") for column in program.columns
    ]
    for row in program.rows:
        constraint = solver.RowConstraint(row.lower, row.upper, "")
        for column, factor in row.terms.items():
            constraint.SetCoefficient(columns[column], factor)
    objective = solver.Objective()
    for column, cost in program.costs.items():
        objective.SetCoefficient(columns[column], cost)
    objective.SetOffset(program.offset)

    parameters = pywraplp.MPSolverParameters()
    # The default of 1e-4 would pass a worse solution off as optimal.
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, limits.gap)
    if math.isfinite(limits.deadline):
        solver.SetTimeLimit(math.ceil(1000 * limits.seconds_left))
    status = solver.Solve(parameters)

    if status in (solver.OPTIMAL, solver.FEASIBLE):
        reporter.solution([column.solution_value() for column in columns])
        bound = objective.BestBound()
        if status == solver.OPTIMAL:
            # CBC also says this on reaching the gap, and then gives its solution as the bound.
            bound = objective.Value() - limits.gap * abs(objective.Value())
        reporter.bound(bound)
        return Ending.COMPLETE if status == solver.OPTIMAL else Ending.STOPPED
    # When time runs out in preprocessing, CBC calls the model infeasible.
    if status == solver.NOT_SOLVED or limits.seconds_left <= 0.001:
        return Ending.STOPPED
    if status == solver.INFEASIBLE:
        return Ending.INFEASIBLE
    if status == solver.UNBOUNDED:
        return Ending.UNBOUNDED
    raise FlatZincError(f"CBC gave up, with OR-Tools status {status}")
