"""Puts a model to the user's solver, and believes its answers only once they are checked."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from mpscp_mzn.base import files
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.errors import InfeasibleError, InputError, SolverError
from mpscp_mzn.methods.best_so_far import HONEST_BOUND, BestSoFar
from mpscp_mzn.methods.minizinc.data import ModelData, links_from
from mpscp_mzn.methods.work import Work
from mpscp_mzn.model.render import Dialect, render_model, render_probe
from mpscp_mzn.options.solving import DEFAULT_SOLVERS, DEFAULT_SOLVERS_FOR_PAPER, SolveOptions
from mpscp_mzn.solvers import catalogue
from mpscp_mzn.solvers.driver import find_minizinc
from mpscp_mzn.solvers.job import Bounded, Flattened, Found, GaveUp, Job, Report, Unsatisfiable
from mpscp_mzn.solvers.run import run_job

# Rounding and tolerances let a plan cost a little more than the solver counts, but not this much.
MISCOUNTED = 1e-4
# Of the time that is left.
PROBE_SHARE = 0.3
# How MiniZinc and the solvers say that a sound constraint is not for this solver.
BEYOND_THE_SOLVER = re.compile(r"(?i)float|fraction|linear|integer var|support|internal error")
MISTAKE = re.compile(r"(syntax|type|include) error|assertion failed")
FLOAT_ADVICE = (
    "The included constraints may use floats in a way that this solver cannot. "
    "--solver highs and cbc take linear ones, and --solver gecode takes the others too."
)

Meanwhile = Callable[[Callable[[], None]], bool]
"""Called now and then while the solver runs. Long work in it must keep calling its argument,
which takes in the solver's reports. It returns True if the solver is no longer needed."""


class MiniZincSolver:
    def __init__(self, options: SolveOptions) -> None:
        """Raises SolverError, with the cure, if MiniZinc or the solver is missing."""
        self._options = options
        self._driver = find_minizinc(options.minizinc)
        is_the_papers = options.model.formulation == "paper" and not options.model.includes
        preferred = DEFAULT_SOLVERS_FOR_PAPER if is_the_papers else DEFAULT_SOLVERS
        solver, self._skipped = catalogue.choose(self._driver, options.solver, preferred)
        self._use(solver)
        if options.keep is not None:
            files.make_folder(options.keep)

    def _use(self, solver: catalogue.Entry) -> None:
        assert solver.configuration is not None
        self._solver, self.name = solver, solver.name
        self._dialect: Dialect = solver.dialect
        self._is_parallel = "-p" in solver.configuration.stdFlags
        self._threads = self._options.cores if self._is_parallel else 1

    def introduce(self, best: BestSoFar) -> None:
        best.solver, statistics = self.name, best.statistics
        statistics.threads = self._threads
        statistics.solver_origin = self._solver.origin
        statistics.solver_version = self._solver.version
        statistics.minizinc_version = ".".join(map(str, self._driver.parsed_version))
        for note in self._skipped:
            best.note(note)
        if not self._is_parallel and (self._options.threads or 1) > 1:
            best.note(f"This build of {self._solver.title} runs on one thread.")

    def solve(
        self, best: BestSoFar, data: ModelData, meanwhile: Meanwhile = lambda hear: False
    ) -> bool:
        """True if the solver is through with this model, and might do better on another."""
        try:
            return self._solve(best, data, meanwhile)
        except (InputError, SolverError) as error:
            # Only once a solver has given a plan is it known to take the user's constraints.
            if not self._options.model.includes or best.statistics.solver_total is not None:
                raise
            if MISTAKE.search(str(error)) or not BEYOND_THE_SOLVER.search(str(error)):
                raise
            if self._options.solver is not None or not self._turn_to_gecode(best):
                raise SolverError(f"{error}\n{FLOAT_ADVICE}") from None
        return self.solve(best, data, meanwhile)

    def _turn_to_gecode(self, best: BestSoFar) -> bool:
        failed = self._solver.title
        if self.name != "gecode":
            with suppress(SolverError):
                self._use(catalogue.choose(self._driver, "gecode", ())[0])
                self.introduce(best)
                best.note(f"{failed} cannot run the included constraints, so Gecode ran instead.")
                return True
        return False

    def _solve(self, best: BestSoFar, data: ModelData, meanwhile: Meanwhile) -> bool:
        best.enter(self._solver.title)
        started, statistics = best.clock.elapsed, best.statistics
        if statistics.solve_seconds is None:
            statistics.start_total = best.total if best.has_plan else None
        flattening, is_through, is_spare, is_busy = None, False, False, False

        def stop() -> bool:
            return best.clock.stopped or best.close_enough or is_spare or is_too_coarse()

        def is_too_coarse() -> bool:
            return not data.is_fine_enough_for(best.total)

        def weigh(report: Report) -> None:
            nonlocal flattening, is_through
            flattening = report.seconds if isinstance(report, Flattened) else flattening
            is_through |= self._weigh(report, best, data)

        def hear() -> None:
            for report in iter(lambda: next(reports, None), None):
                weigh(report)

        reports = run_job(
            self._job(data, self._dialect, best.clock.remaining), stop, lambda: is_busy
        )
        try:
            with closing(reports):
                for report in reports:
                    if report is not None:
                        weigh(report)
                    elif not is_through and not stop():
                        is_busy = True
                        is_spare, is_busy = meanwhile(hear), False
        finally:
            spent = best.clock.elapsed - started
            flattening = min(spent, spent if flattening is None else flattening)
            statistics.flatten_seconds = (statistics.flatten_seconds or 0) + flattening
            statistics.solve_seconds = (statistics.solve_seconds or 0) + spent - flattening
        return is_through or is_too_coarse()

    def probe(self, data: ModelData, clock: Clock) -> dict[str, Any] | None:
        """What the included constraints fix outright, or None if that could not be told."""
        job = self._job(data, self._dialect, PROBE_SHARE * clock.remaining)
        reports = run_job(replace(job, model=render_probe(), keep=None), lambda: clock.stopped)
        # They may speak of more than the probe has. If they are broken, the real model says so.
        with suppress(InputError, SolverError), closing(reports):
            return next((each.values for each in reports if isinstance(each, Found)), None)
        return None

    def require_linear(self) -> None:
        if self._solver.dialect != "mip":
            raise InputError(
                f"{self._solver.title} does not solve linear programmes. Use --solver highs or cbc."
            )

    def relax(self, data: ModelData, clock: Clock) -> float:
        """The optimum of the linear relaxation, in the network's units."""
        job = self._job(data, "relaxed", clock.remaining)
        proved = [
            report.objective
            for report in run_job(job, stop=lambda: clock.stopped)
            if isinstance(report, Bounded) and report.is_final
        ]
        if not proved:
            cure = "Raise --time-limit" if clock.remaining < 1 else "Try another --solver"
            raise SolverError(f"{self._solver.title} did not solve the relaxation. {cure}.")
        return min(data.total_for(proved[-1], "relaxed"), data.dropped_bound)

    def _job(self, data: ModelData, dialect: Dialect, seconds: float) -> Job:
        options = self._options
        return Job(
            driver=self._driver,
            solver=self._solver,
            model=render_model(options.model, dialect, data.shape),
            data=data.dzn,
            includes=options.model.includes,
            seconds=seconds,
            threads=self._threads,
            gap=data.objective_gap(options.gap),
            seed=options.seed,
            keep=options.keep,
        )

    def _weigh(self, report: Report, best: BestSoFar, data: ModelData) -> bool:
        """True if the report ends a complete search."""
        title, statistics = self._solver.title, best.statistics
        match report:
            case Flattened():
                statistics.variables, statistics.constraints = report.variables, report.constraints
            case Found(values):
                self._weigh_plan(values, best, data)
            case Bounded(objective, is_final):
                self._weigh_bound(data.total_for(objective, self._dialect), best, data)
                return is_final
            case Unsatisfiable() if data.shape.is_trial or not best.has_plan:
                if math.isinf(data.dropped_bound):
                    raise no_plan_error(self._options)
                best.offer_bound(data.dropped_bound, "solver")
                return True
            case Unsatisfiable(word):
                best.doubt(f"{title} said {word}, but a checked plan exists.")
            case GaveUp(said_unknown=True) if statistics.solver_total is not None:
                best.doubt(f"{title} said UNKNOWN, although it had given a plan.")
            case GaveUp() if not best.close_enough:
                best.note(f"{title} stopped before the time limit, without a proof.")
        return False

    def _weigh_bound(self, bound: float, best: BestSoFar, data: ModelData) -> None:
        if data.shape.is_trial or not data.is_fine_enough_for(bound):
            return
        # A bound above a checked plan is passed on whole, so that it is caught.
        if bound <= best.total * HONEST_BOUND:
            bound = min(bound, data.dropped_bound)
        best.statistics.solver_bound = max(bound, best.statistics.solver_bound or 0.0)
        if not data.is_settled or bound > best.total * HONEST_BOUND:
            best.offer_bound(bound, "solver")

    def _weigh_plan(self, values: dict[str, Any], best: BestSoFar, data: ModelData) -> None:
        title, statistics = self._solver.title, best.statistics
        is_constrained = bool(self._options.model.includes)
        # Only a user's constraint can call for more power than the tree needs.
        last_reached = np.array(values["last_reached"]) - 1 if is_constrained else None
        total = best.offer_plan(links_from(values["link_ends"]), "solver", last_reached)
        if math.isinf(total):
            best.doubt(f"{title} gave a plan that does not connect the network.")
            return
        statistics.solver_total = min(total, statistics.solver_total or total)
        counted = data.total_for(values["objective"], self._dialect)
        if total > counted + MISCOUNTED * max(counted, data.known_excess):
            best.doubt(f"{title} counted {counted:.9g} for a plan that costs {total:.9g}.")


def solver_of(work: Work) -> MiniZincSolver:
    return MiniZincSolver(work.options)


def no_plan_error(options: SolveOptions, cut_off: Sequence[str] = ()) -> InfeasibleError:
    included = ", ".join(map(str, options.model.includes))
    return InfeasibleError(f"No connected plan meets the constraints in {included}.", cut_off)
