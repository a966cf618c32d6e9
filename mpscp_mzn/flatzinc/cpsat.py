"""OR-Tools' CP-SAT, which takes whole numbers only."""

from __future__ import annotations

import math

from ortools.sat.python import cp_model

from mpscp_mzn.flatzinc.parser import FlatZincError, Number
from mpscp_mzn.flatzinc.program import Program, Row
from mpscp_mzn.flatzinc.reporter import Ending, Limits, Reporter

ENDINGS = {
    cp_model.OPTIMAL: Ending.COMPLETE,
    cp_model.FEASIBLE: Ending.STOPPED,
    cp_model.UNKNOWN: Ending.STOPPED,
    cp_model.INFEASIBLE: Ending.INFEASIBLE,
}
# From this many threads on, CP-SAT's own choice of searches includes the full relaxation.
FULL_PORTFOLIO = 8
LARGEST_SUM = 2**60


def solve(program: Program, limits: Limits, reporter: Reporter) -> Ending:
    model = cp_model.CpModel()
    columns = []
    for column in program.columns:
        is_whole = column.is_integer or (column.lower == column.upper and column.lower % 1 == 0)
        if not is_whole or math.isinf(column.upper - column.lower):
            raise FlatZincError(f"{column.name} is not an integer variable with finite bounds")
        columns.append(model.new_int_var(math.ceil(column.lower), math.floor(column.upper), ""))

    def total(terms: dict[int, Number]) -> cp_model.LinearExpr:
        if any(factor % 1 for factor in terms.values()):
            raise FlatZincError("a constraint has a fractional coefficient")
        factors = [int(factor) for factor in terms.values()]
        return cp_model.LinearExpr.weighted_sum([columns[index] for index in terms], factors)

    # Rounding down keeps the bound true, since no column with a fractional cost is negative.
    scale = _cost_scale(program)
    costs: dict[int, Number] = {at: math.floor(cost * scale) for at, cost in program.costs.items()}
    cutoff = Row(costs, -math.inf, (program.cutoff - program.offset) * scale)
    for row in [*program.rows, cutoff]:
        lower = cp_model.INT_MIN if math.isinf(row.lower) else math.ceil(row.lower)
        upper = cp_model.INT_MAX if math.isinf(row.upper) else math.floor(row.upper)
        model.add_linear_constraint(total(row.terms), lower, upper)
    model.minimize(total(costs))
    for index, value in program.start.items():
        model.add_hint(columns[index], round(value))

    class OnSolution(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            reporter.solution(list(self.response_proto.solution))

    def report_bound(bound: float) -> None:
        reporter.bound(bound / scale + program.offset)

    solver = _configured(limits)
    solver.best_bound_callback = report_bound
    status = solver.solve(model, OnSolution())
    if status not in ENDINGS:
        raise FlatZincError(f"CP-SAT rejected the model: {model.validate()}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        reporter.solution(list(solver.response_proto.solution))
        report_bound(solver.best_objective_bound)
    return ENDINGS[status]


def _cost_scale(program: Program) -> float:
    """A power of two that makes fractional costs as large as CP-SAT's sums allow."""
    if not any(cost % 1 for cost in program.costs.values()):
        return 1
    if any(program.columns[index].lower < 0 for index in program.costs):
        raise FlatZincError("a variable that can be negative has a fractional cost")
    most = sum(abs(cost) * max(1, program.columns[at].upper) for at, cost in program.costs.items())
    return 2.0 ** math.floor(math.log2(LARGEST_SUM / most))


def _configured(limits: Limits) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = limits.seconds_left
    parameters.num_workers = limits.threads
    parameters.random_seed = limits.seed
    parameters.relative_gap_limit = limits.gap
    # These models come linearised, and only the full relaxation proves them quickly.
    parameters.linearization_level = 2
    if 1 < limits.threads < FULL_PORTFOLIO:
        parameters.extra_subsolvers.append("max_lp")
    return solver
