"""The stages of a run, in order."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from mpscp_mzn import feasibility
from mpscp_mzn.clock import Clock
from mpscp_mzn.errors import InputError, SolverError
from mpscp_mzn.model.choices import CutList, choose_model
from mpscp_mzn.model.data import ModelData, links_from, paper_data, strong_data
from mpscp_mzn.model.render import render_model
from mpscp_mzn.network import Network
from mpscp_mzn.presolve.candidates import reduce_network
from mpscp_mzn.presolve.quick_bound import quick_bound
from mpscp_mzn.presolve.tighten import tighten
from mpscp_mzn.search import Search
from mpscp_mzn.settings import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT, Settings, available_cores
from mpscp_mzn.solution import Solution

if TYPE_CHECKING:
    from mpscp_mzn.solvers.run import Job

PAPER_NODE_LIMIT = 300
# The most that a solver gets for a model whose optimum presolve has proved already.
SECOND_OPINION_SECONDS = 5


def solve(
    network: Network | ArrayLike,
    *,
    solver: str = DEFAULT_SOLVER,
    formulation: str | None = None,
    cuts: CutList | None = None,
    root: str | int | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    minizinc: str | os.PathLike[str] | None = None,
) -> Solution:
    """Find the cheapest connected power plan, and prove it if time allows.

    `network` may also be an (n, 2) or (n, 3) array of points, for which kappa is 4. The other
    arguments are the options of `mpscp-mzn solve`. Raises InputError, InfeasibleError or
    SolverError.
    """
    settings = Settings(
        model=choose_model(formulation, cuts, default="strong"),
        solver=solver,
        root=None if root is None else str(root),
        time_limit=time_limit or 0,
        gap=gap,
        threads=threads,
        seed=seed,
        minizinc=minizinc,
    )
    if not isinstance(network, Network):
        network = Network.from_points(network)
    return run(network, settings, Clock(settings.time_limit))


def run(
    network: Network,
    settings: Settings,
    clock: Clock,
    listener: Callable[[Search], None] = lambda search: None,
) -> Solution:
    from mpscp_mzn.solvers import catalogue
    from mpscp_mzn.solvers.driver import find_minizinc
    from mpscp_mzn.solvers.run import Job

    root = settings.root_in(network)
    search = _start(network, settings, clock, listener)
    driver = find_minizinc(settings.minizinc)
    solver = catalogue.pick(settings.solver, catalogue.catalogue(catalogue.listed_by(driver)))

    def solution() -> Solution:
        return Solution(
            network=network,
            tree=search.tree,
            root=root,
            lower_bound=search.bound,
            mst_power=search.mst_power,
            found_by=search.found_by,
            solver=solver.name,
            formulation=settings.model.formulation,
            cuts=settings.model.cuts,
            seconds=clock.elapsed,
            notes=(*network.notes, *settings.model.notes, *search.notes),
        )

    data = _prepare(search, settings)
    if data is not None and not search.finished:
        proved = settings.model.formulation == "strong" and search.proved
        job = Job(
            driver,
            solver,
            render_model(settings.model, solver.dialect),
            data.dzn,
            seconds=min(clock.remaining, SECOND_OPINION_SECONDS if proved else math.inf),
            threads=settings.threads or available_cores(),
            gap=data.objective_gap(settings.gap),
            seed=settings.seed,
        )
        try:
            _hear_solver(search, job, data)
        except SolverError as error:
            error.solution = solution()
            raise
    return solution()


def model_data(network: Network, settings: Settings) -> ModelData:
    """The data that `solve` would hand to MiniZinc."""
    data = _prepare(_start(network, settings, Clock(settings.time_limit)), settings)
    if data is None:
        raise InputError("Time ran out before the data was ready. Raise --time-limit.")
    return data


def _start(
    network: Network,
    settings: Settings,
    clock: Clock,
    listener: Callable[[Search], None] = lambda search: None,
) -> Search:
    if settings.model.formulation == "paper" and len(network) > PAPER_NODE_LIMIT:
        raise InputError(
            f"The paper formulation takes at most {PAPER_NODE_LIMIT} nodes, and this network has "
            f"{len(network)}. Use --formulation strong."
        )
    search = Search(network, feasibility.spanning_tree(network), clock, settings.gap, listener)
    search.offer_bound(quick_bound(network, search.tree), "The spanning tree")
    return search


def _prepare(search: Search, settings: Settings) -> ModelData | None:
    """None if time ran out first."""
    network = search.network
    if settings.model.formulation == "paper":
        return paper_data(network, settings.root_in(network), search.total)
    search.enter("presolve")
    reduced = reduce_network(network, search.tree, stop=lambda: search.clock.remaining == 0)
    return None if reduced is None else strong_data(network, tighten(reduced, search))


def _hear_solver(search: Search, job: Job, data: ModelData) -> None:
    from mpscp_mzn.solvers.run import Bounded, Found, run_job

    title = job.solver.title
    search.enter(title)
    reports = run_job(job, stop=lambda: search.clock.stopped or search.close_enough)
    with closing(reports):
        for report in reports:
            if isinstance(report, Bounded):
                search.offer_bound(data.lower_bound(report.objective), title)
            elif not isinstance(report, Found):
                search.distrust(title, f"{title} claimed that no plan exists, but one is known.")
            elif not search.offer_plan(links_from(report.values["link_ends"]), "solver"):
                search.distrust(title, f"{title} gave a plan that does not connect the network.")
