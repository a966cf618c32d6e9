"""HiGHS, from the highspy wheel."""

from __future__ import annotations

from itertools import accumulate

import highspy

from mpscp_mzn.flatzinc.parser import FlatZincError
from mpscp_mzn.flatzinc.program import Program
from mpscp_mzn.flatzinc.reporter import Ending, Limits, Reporter

Status = highspy.HighsModelStatus
ENDINGS = {
    Status.kOptimal: Ending.COMPLETE,
    Status.kTimeLimit: Ending.STOPPED,
    Status.kInfeasible: Ending.INFEASIBLE,
    Status.kUnbounded: Ending.UNBOUNDED,
    Status.kUnboundedOrInfeasible: Ending.UNBOUNDED,
}


def solve(program: Program, limits: Limits, reporter: Reporter) -> Ending:
    highs = highspy.Highs()
    for option, value in {
        "output_flag": False,
        "threads": limits.threads,
        "random_seed": limits.seed,
        "mip_rel_gap": limits.gap,
        "mip_abs_gap": 0.0,
        "time_limit": limits.seconds_left,
    }.items():
        highs.setOptionValue(option, value)
    if highs.passModel(_model(program)) == highspy.HighsStatus.kError:
        raise FlatZincError("HiGHS rejected the model; its coefficients may be too large")
    if program.start:
        highs.setSolution(len(program.start), list(program.start), list(program.start.values()))
    highs.cbMipImprovingSolution.subscribe(
        lambda event: reporter.solution(event.data_out.mip_solution.tolist())
    )
    highs.cbMipInterrupt.subscribe(lambda event: reporter.bound(event.data_out.mip_dual_bound))
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status not in ENDINGS:
        raise FlatZincError(f"HiGHS gave up: {highs.modelStatusToString(status)}")
    ending = ENDINGS[status]
    if ending in (Ending.COMPLETE, Ending.STOPPED):
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            reporter.solution(highs.getSolution().col_value)
        if any(column.is_integer for column in program.columns):
            reporter.bound(info.mip_dual_bound)
        elif ending is Ending.COMPLETE:
            reporter.bound(info.objective_function_value)
    return ending


def _model(program: Program) -> highspy.HighsLp:
    model = highspy.HighsLp()
    columns, rows = program.columns, program.rows
    model.num_col_, model.num_row_ = len(columns), len(rows)
    model.col_cost_ = [program.costs.get(index, 0) for index in range(len(columns))]
    model.offset_ = program.offset
    model.col_lower_ = [column.lower for column in columns]
    model.col_upper_ = [column.upper for column in columns]
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    model.integrality_ = [kinds[column.is_integer] for column in columns]
    model.row_lower_ = [row.lower for row in rows]
    model.row_upper_ = [row.upper for row in rows]
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = [0, *accumulate(len(row.terms) for row in rows)]
    matrix.index_ = [column for row in rows for column in row.terms]
    matrix.value_ = [factor for row in rows for factor in row.terms.values()]
    return model
