"""The stages of a run, in order."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.errors import InputError, SolverError
from mpscp_mzn.methods.best_so_far import BestSoFar
from mpscp_mzn.methods.exact import ExactMethod, check_size, prepare
from mpscp_mzn.methods.minizinc.data import ModelData
from mpscp_mzn.methods.reduce.candidates import TooManyLinksError
from mpscp_mzn.methods.reduce.quick_bound import quick_bound
from mpscp_mzn.options.solving import SolveOptions
from mpscp_mzn.problem import feasibility
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.saved_plan import SavedPlan
from mpscp_mzn.problem.solution import Method, Solution

if TYPE_CHECKING:
    from mpscp_mzn.methods.local.earlier import Earlier

EXACT_UP_TO = 1500
WINDOW_SOLVER = "highs"

Listener = Callable[[BestSoFar], None]


def run(
    network: Network,
    options: SolveOptions,
    clock: Clock,
    on_progress: Listener = lambda search: None,
    start: SavedPlan | None = None,
) -> Solution:
    """`start` is a saved plan for this network, or for an earlier state of it."""
    return _Run(network, options, clock, on_progress, options.on_plan, start).solve()


def relaxation_bound(network: Network, options: SolveOptions, clock: Clock) -> float:
    from mpscp_mzn.methods.minizinc.solver import MiniZincSolver

    consultant = MiniZincSolver(options)
    consultant.require_linear()
    return consultant.relax(model_data(network, options, clock), clock)


def model_data(network: Network, options: SolveOptions, clock: Clock) -> ModelData:
    """The model's data. Presolve does not branch here, so the search is left to the model."""
    check_size(network, options)
    options.root_in(network)
    search = _search(network, feasibility.spanning_tree(network), options, clock)
    data = prepare(search, options, may_branch=False)
    if data is None:
        raise InputError("Time ran out before the data was ready. Raise --time-limit.")
    return data


class _Run:
    def __init__(
        self,
        network: Network,
        options: SolveOptions,
        clock: Clock,
        on_progress: Listener,
        on_plan: Callable[[Solution], object] | None,
        start: SavedPlan | None,
    ) -> None:
        self._options, self._on_progress, self._on_plan = options, on_progress, on_plan
        self._root = options.root_in(network)
        check_size(network, options)
        self._method = _method(network, options, start)
        self._solver = WINDOW_SOLVER
        self._announced = math.inf
        self._minimum_tree = feasibility.spanning_tree(network)
        self._search = _search(network, self._minimum_tree, options, clock)
        self._earlier = None if start is None else self._take_up(start)

    def solve(self) -> Solution:
        try:
            if self._method == "exact":
                self._solve_exactly()
            if self._method == "local":
                self._solve_locally()
        except SolverError as error:
            if self._search.has_plan and self._search.stage != "starting":
                error.solution = self._solution()
            raise
        if not self._search.has_plan:
            raise SolverError(
                "The search ended before any plan met the included constraints. "
                "Allow more time, or try another --solver."
            )
        return self._solution()

    def _take_up(self, start: SavedPlan) -> Earlier:
        from mpscp_mzn.methods.local.earlier import fit

        search = self._search
        earlier = fit(start, search.network, self._minimum_tree)
        search.notes += earlier.notes
        # Under the user's own constraints, only the solver can tell what is a plan.
        if self._method == "local" or search.total_of(earlier.tree) <= search.total < math.inf:
            search.start_from(earlier.tree)
        return earlier

    def _solve_exactly(self) -> None:
        exact = ExactMethod(self._search, self._options)
        self._solver = exact.solver
        if self._options.scheduler is not None:
            self._search.note("The exact method does not use --scheduler. --method local would.")
        self._search.listener = self._listen
        try:
            exact.run()
        except TooManyLinksError as error:
            self._search.note(f"{error} The local method ran instead.")
            self._method, self._solver = "local", WINDOW_SOLVER

    def _solve_locally(self) -> None:
        from mpscp_mzn.methods.local.method import LocalMethod

        search = self._search
        if (self._options.solver or WINDOW_SOLVER).lower() != WINDOW_SOLVER:
            from mpscp_mzn.methods.minizinc.solver import MiniZincSolver

            search.note(
                f"The local method solves its windows on {WINDOW_SOLVER}, without MiniZinc, so "
                f"{MiniZincSolver(self._options).name} did not run. --method exact would use it."
            )
        if self._options.keep is not None:
            search.note("The local method gives MiniZinc no model, so there is nothing to --keep.")
        search.listener = self._listen
        search.enter("local method")
        disturbed = None if self._earlier is None else self._earlier.disturbed
        LocalMethod(search, self._options, self._minimum_tree).run(disturbed)

    def _listen(self, search: BestSoFar) -> None:
        self._on_progress(search)
        if self._on_plan is not None and search.total < self._announced:
            self._announced = search.total
            self._on_plan(self._solution())

    def _solution(self) -> Solution:
        search, model = self._search, self._options.model
        solution = Solution(
            network=search.network,
            tree=search.tree,
            last_reached=search.last_reached,
            root=self._root,
            lower_bound=search.bound,
            mst_power=search.mst_power,
            found_by=search.found_by,
            solver=self._solver,
            formulation=model.formulation,
            method=self._method,
            cuts=model.cuts,
            seconds=search.clock.elapsed,
            notes=(*search.network.notes, *model.notes, *search.notes),
            options={**search.network.options, **self._options.given()},
            statistics=replace(search.statistics, bound_from=search.bound_from),
        )
        if self._earlier is None:
            return solution
        changed = compress(search.network.ids, self._earlier.differing(solution.powers))
        return replace(solution, changed=tuple(changed), removed=self._earlier.removed)


def _method(network: Network, options: SolveOptions, start: SavedPlan | None) -> Method:
    if options.method == "exact" or options.model.formulation == "paper":
        return "exact"
    is_small_and_new = len(network) <= EXACT_UP_TO and start is None
    return "exact" if options.method == "auto" and is_small_and_new else "local"


def _search(network: Network, tree: Ints, options: SolveOptions, clock: Clock) -> BestSoFar:
    is_constrained = bool(options.model.includes)
    search = BestSoFar(network, tree, clock, options.gap, is_constrained=is_constrained)
    search.offer_bound(quick_bound(network, tree), "spanning tree")
    return search
