"""The MiniZinc solver's steps, and the data that it is given."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from mpscp_mzn.methods.minizinc.data import ModelData, data_of
from mpscp_mzn.methods.minizinc.solver import MiniZincSolver
from mpscp_mzn.methods.work import Step, Work
from mpscp_mzn.model.render import HEADROOM

# A named solver is slow once it has had these seconds, and this many times what presolve took;
# or else this share of the time that was left.
PATIENT_SECONDS, PATIENT_TIMES_PRESOLVE, PATIENT_SHARE = 10, 10, 0.25


def name_solver(work: Work) -> None:
    """Raises SolverError, with the cure, if MiniZinc or the solver is missing."""
    work.solver = work.shared(solver_of).name


def find_solver(work: Work) -> None:
    name_solver(work)
    work.shared(solver_of).introduce(work.best)
    if work.options.scheduler is not None:
        work.best.note("The exact method does not use --scheduler. --method local would.")


def ask_solver(work: Work, joined_by: Sequence[Step] = ()) -> None:
    """Hand over all that the earlier steps have left. If the solver is slow, others join in."""
    best, options = work.best, work.options
    if work.presolve == "full" and best.proved and options.keep is None:
        return
    best.enter("presolve")
    patience = _Patience(work, joined_by)
    for data in _models(work):
        if best.finished or not work.shared(solver_of).solve(best, data, patience.meanwhile):
            break
        if best.is_optimal or best.in_doubt or best.finished:
            break
    if not (best.is_optimal or best.in_doubt or best.finished):
        patience.join_in(hear=lambda: None)


def _models(work: Work) -> Iterator[ModelData]:
    """Each has a finer unit of cost than the one before."""
    data = data_of(work)
    while data is not None:
        yield data
        is_stale = (
            work.best.total < data.known_total / 2 or work.best.total > HEADROOM * data.known_total
        )
        data = data_of(work) if is_stale and work.best.has_plan else None


class _Patience:
    """Gives the named solver the first go at the proof, but never lets it cost the proof."""

    def __init__(self, work: Work, steps: Sequence[Step]) -> None:
        self._work, self._steps = work, steps
        presolve = work.best.statistics.presolve_seconds or 0
        wait = max(PATIENT_SECONDS, PATIENT_TIMES_PRESOLVE * presolve)
        self._due = work.clock.elapsed + min(wait, PATIENT_SHARE * work.clock.remaining)

    def meanwhile(self, hear: Callable[[], None]) -> bool:
        if self._work.clock.elapsed < self._due:
            return False
        if not self._work.best.proved:
            self.join_in(hear)
        return self._work.best.proved and self._work.presolve != "reduce"

    def join_in(self, hear: Callable[[], None]) -> None:
        work, steps, self._steps = self._work, self._steps, ()

        def is_overtaken() -> bool:
            hear()
            return work.best.solver_has_proof

        for step in steps:
            work.presolve, work.reserve, work.is_overtaken = "full", 0, is_overtaken
            step(work)


def solver_of(work: Work) -> MiniZincSolver:
    return MiniZincSolver(work.options)
