"""The MiniZinc solver's steps, and the data that it is given."""

from __future__ import annotations

from mpscp_mzn.methods.minizinc.data import ModelData, data_of, paper_data
from mpscp_mzn.methods.minizinc.solver import MiniZincSolver
from mpscp_mzn.methods.work import Work
from mpscp_mzn.model.render import HEADROOM


def name_solver(work: Work) -> None:
    """Raises SolverError, with the cure, if MiniZinc or the solver is missing."""
    work.solver = work.shared(solver_of).name


def find_solver(work: Work) -> None:
    name_solver(work)
    work.shared(solver_of).introduce(work.best)
    if work.options.scheduler is not None:
        work.best.note("The exact method does not use --scheduler. --method local would.")


def ask_solver(work: Work) -> None:
    """Hand over all that the earlier steps have left."""
    best = work.best
    best.enter("presolve")
    data = data_of(work)
    while data is not None and not best.finished:
        work.shared(solver_of).solve(best, data)
        data = _rescaled(work, data) if work.options.model.includes else None


def solver_of(work: Work) -> MiniZincSolver:
    return MiniZincSolver(work.options)


def _rescaled(work: Work, data: ModelData) -> ModelData | None:
    """New data if the user's constraints force powers that the model counted too low."""
    best = work.best
    if best.has_plan and not best.proved and best.total > HEADROOM * data.known_excess:
        return paper_data(work.network, work.root, best.total)
    return None
