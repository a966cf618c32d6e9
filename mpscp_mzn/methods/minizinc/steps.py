"""The MiniZinc solver's steps, and the data that it is given."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from mpscp_mzn.methods.minizinc.data import ModelTooLargeError
from mpscp_mzn.methods.minizinc.lists import trial
from mpscp_mzn.methods.minizinc.models import models_for
from mpscp_mzn.methods.minizinc.narrowing import narrowed
from mpscp_mzn.methods.minizinc.solver import solver_of
from mpscp_mzn.methods.work import Step, Work

# A named solver is slow once it has had these seconds, and this many times what presolve took;
# or else this share of the time that was left.
PATIENT_SECONDS, PATIENT_TIMES_PRESOLVE, PATIENT_SHARE = 10, 10, 0.25


def name_solver(work: Work) -> None:
    """Raises SolverError, with the cure, if MiniZinc or the solver is missing."""
    work.best.solver = work.shared(solver_of).name


def find_solver(work: Work) -> None:
    """The same, for a run in which the solver may be asked."""
    work.shared(solver_of).introduce(work.best)


def ask_solver(work: Work, joined_by: Sequence[Step] = ()) -> None:
    """Hand over all that the earlier steps have left. If the solver is slow, others join in."""
    best, options = work.best, work.options
    if best.finished or (work.presolve == "full" and best.proved and options.keep is None):
        return
    best.enter("presolve")
    patience = _Patience(work, joined_by)
    try:
        for data in models_for(work):
            if best.finished or not work.shared(solver_of).solve(best, data, patience.meanwhile):
                break
            if best.is_optimal or best.in_doubt or best.finished:
                break
    except ModelTooLargeError as error:
        best.note(str(error))
    if not (best.is_optimal or best.in_doubt or best.finished):
        patience.join_in(hear=lambda: None)


def try_the_plain_plan(work: Work) -> None:
    """The best plan of the narrowed problem is the optimum, if it meets the other constraints."""
    plain = work.shared(narrowed).work.best
    if work.options.model.suits_lists and plain.total < work.best.total and not work.best.finished:
        work.shared(solver_of).solve(work.best, trial(work))


class _Patience:
    """Gives the named solver the first go at the proof, but never lets it cost the proof."""

    def __init__(self, work: Work, steps: Sequence[Step]) -> None:
        self._work, self._steps = work, steps
        presolve = work.best.statistics.presolve_seconds or 0
        wait = max(PATIENT_SECONDS, PATIENT_TIMES_PRESOLVE * presolve)
        self._due = work.clock.elapsed + min(wait, PATIENT_SHARE * work.clock.remaining)

    def meanwhile(self, hear: Callable[[], None]) -> bool:
        if self._work.is_overtaken():
            return True
        if self._work.clock.elapsed < self._due:
            return False
        if not self._work.best.proved:
            self.join_in(hear)
        return self._work.best.is_optimal and self._work.presolve != "reduce"

    def join_in(self, hear: Callable[[], None]) -> None:
        work, steps, self._steps = self._work, self._steps, ()

        def is_overtaken() -> bool:
            hear()
            return work.best.solver_has_proof

        for step in steps:
            work.presolve, work.reserve, work.is_overtaken = "full", 0, is_overtaken
            step(work)
