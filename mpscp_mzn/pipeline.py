"""A whole run: which steps improve the plan and the bound, and in what order.

Importing minizinc-python starts a process, and scipy takes longer to load than a small network
to solve. So the steps that need them are imported once they are chosen.
"""

from __future__ import annotations

from functools import partial

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.errors import InputError
from mpscp_mzn.methods.best_so_far import Listener
from mpscp_mzn.methods.branch_and_cut.steps import branch_and_cut, relax
from mpscp_mzn.methods.minizinc.data import ModelData, data_of
from mpscp_mzn.methods.reduce.candidates import TooManyLinksError
from mpscp_mzn.methods.reduce.steps import reduce
from mpscp_mzn.methods.work import Step, Work
from mpscp_mzn.options.solving import WINDOW_SOLVER, SolveOptions
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.saved_plan import SavedPlan
from mpscp_mzn.problem.solution import Solution

PRESOLVE: dict[str, list[Step]] = {
    "reduce": [reduce],
    "cuts": [reduce, relax],
    "full": [reduce, branch_and_cut],
}


def run(
    network: Network,
    options: SolveOptions,
    clock: Clock,
    on_progress: Listener = lambda best: None,
    start: SavedPlan | None = None,
) -> Solution:
    """`start` is a saved plan for this network, or for an earlier state of it."""
    work = Work(network, options, clock, options.method_for(network, is_update=start is not None))
    if start is not None:
        from mpscp_mzn.methods.local.refit import take_up

        work.note_rules_of(start)
        take_up(work, start)
    with work.reporting_to(on_progress):
        try:
            _take(work, _exact_steps(work) if work.method == "exact" else _local_steps(work))
        except TooManyLinksError as error:
            work.best.note(f"{error} The local method ran instead.")
            _take(work, _local_steps(work))
    return work.solution()


def _exact_steps(work: Work) -> list[Step]:
    from mpscp_mzn.methods.minizinc.steps import ask_solver, find_solver

    options = work.options
    if work.rules is not None:
        from mpscp_mzn.methods.with_rules import steps as with_rules

        return [with_rules.reduce, with_rules.relax, with_rules.branch]
    if options.model.formulation == "paper":
        return [find_solver, ask_solver]
    joining = [branch_and_cut] if options.presolve == "auto" and options.level == "cuts" else []
    return [find_solver, *PRESOLVE[options.level], partial(ask_solver, joined_by=joining)]


def _local_steps(work: Work) -> list[Step]:
    from mpscp_mzn.methods.local.steps import begin, bound, solve_windows, swap

    steps: list[Step] = [begin, swap, bound, solve_windows]
    if work.rules is not None:
        from mpscp_mzn.methods.with_rules import steps as with_rules

        steps = [begin, with_rules.local]
    if (work.options.solver or WINDOW_SOLVER).lower() == WINDOW_SOLVER:
        return steps
    from mpscp_mzn.methods.minizinc.steps import name_solver

    return [name_solver, *steps]


def _take(work: Work, steps: list[Step]) -> None:
    for step in steps:
        step(work)


def model_data(network: Network, options: SolveOptions, clock: Clock) -> ModelData:
    """The model's data. Nothing branches here, so the search is left to the model."""
    work = Work(network, options, clock)
    if work.rules is not None:
        raise InputError("The model does not hold the planning rules yet.")
    _take(work, [] if options.model.formulation == "paper" else [reduce, relax])
    if (data := data_of(work)) is None:
        raise InputError("Time ran out before the data was ready. Raise --time-limit.")
    return data


def relaxation_bound(network: Network, options: SolveOptions, clock: Clock) -> float:
    from mpscp_mzn.methods.minizinc.solver import MiniZincSolver

    solver = MiniZincSolver(options)
    solver.require_linear()
    return solver.relax(model_data(network, options, clock), clock)
