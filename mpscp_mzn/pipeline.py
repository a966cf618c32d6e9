"""The stages of a run, in order."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from mpscp_mzn import feasibility
from mpscp_mzn.arrays import Ints
from mpscp_mzn.clock import Clock
from mpscp_mzn.errors import InputError, SolverError
from mpscp_mzn.model.data import ModelData, paper_data, strong_data
from mpscp_mzn.model.render import HEADROOM
from mpscp_mzn.network import Network
from mpscp_mzn.presolve.candidates import reduce_network
from mpscp_mzn.presolve.quick_bound import quick_bound
from mpscp_mzn.search import Search
from mpscp_mzn.settings import Settings
from mpscp_mzn.solution import Solution

PAPER_NODE_LIMIT = 300

Listener = Callable[[Search], None]


def run(
    network: Network,
    settings: Settings,
    clock: Clock,
    on_progress: Listener = lambda search: None,
    on_plan: Callable[[Solution], object] | None = None,
) -> Solution:
    from mpscp_mzn.consultant import Consultant

    root = settings.root_in(network)
    announced = math.inf

    def listen(search: Search) -> None:
        nonlocal announced
        on_progress(search)
        if on_plan is not None and search.total < announced:
            announced = search.total
            on_plan(_solution(search, settings, consultant.name, root))

    _check_size(network, settings)
    tree = feasibility.spanning_tree(network)
    consultant = Consultant(settings)
    search = _start(network, tree, settings, clock, listen)
    consultant.introduce(search)
    data = _prepare(search, settings)
    try:
        while data is not None and not search.finished:
            consultant.solve(search, data)
            data = _rescaled(search, data, root) if settings.model.includes else None
    except SolverError as error:
        if search.has_plan:
            error.solution = _solution(search, settings, consultant.name, root)
        raise
    if not search.has_plan:
        raise SolverError(
            "The search ended before any plan met the included constraints. "
            "Allow more time, or try another --solver."
        )
    return _solution(search, settings, consultant.name, root)


def relaxation_bound(network: Network, settings: Settings, clock: Clock) -> float:
    from mpscp_mzn.consultant import Consultant

    consultant = Consultant(settings)
    consultant.require_linear()
    return consultant.relax(model_data(network, settings, clock), clock)


def model_data(network: Network, settings: Settings, clock: Clock) -> ModelData:
    """The data that `solve` would hand to MiniZinc."""
    _check_size(network, settings)
    settings.root_in(network)
    search = _start(network, feasibility.spanning_tree(network), settings, clock)
    data = _prepare(search, settings)
    if data is None:
        raise InputError("Time ran out before the data was ready. Raise --time-limit.")
    return data


def _check_size(network: Network, settings: Settings) -> None:
    if settings.model.formulation == "paper" and len(network) > PAPER_NODE_LIMIT:
        raise InputError(
            f"The paper formulation takes at most {PAPER_NODE_LIMIT} nodes, and this network has "
            f"{len(network)}. Use --formulation strong."
        )


def _start(
    network: Network,
    tree: Ints,
    settings: Settings,
    clock: Clock,
    listener: Listener = lambda search: None,
) -> Search:
    is_constrained = bool(settings.model.includes)
    search = Search(network, tree, clock, settings.gap, listener, is_constrained=is_constrained)
    search.offer_bound(quick_bound(network, tree), "spanning tree")
    return search


def _prepare(search: Search, settings: Settings) -> ModelData | None:
    """None if time ran out first."""
    started = search.clock.elapsed
    search.enter("presolve")
    network, data = search.network, None
    if settings.model.formulation == "paper":
        data = paper_data(network, settings.root_in(network), search.mst_power)
    elif reduced := reduce_network(network, search.tree, lambda: search.clock.remaining == 0):
        from mpscp_mzn.presolve.tighten import tighten

        data = strong_data(network, tighten(reduced, search))
    search.statistics.presolve_seconds = search.clock.elapsed - started
    return data


def _rescaled(search: Search, data: ModelData, root: int) -> ModelData | None:
    """New data if the user's constraints force powers that the model counted too low."""
    if search.has_plan and not search.proved and search.total > HEADROOM * data.known_excess:
        return paper_data(search.network, root, search.total)
    return None


def _solution(search: Search, settings: Settings, solver: str, root: int) -> Solution:
    return Solution(
        network=search.network,
        tree=search.tree,
        last_reached=search.last_reached,
        root=root,
        lower_bound=search.bound,
        mst_power=search.mst_power,
        found_by=search.found_by,
        solver=solver,
        formulation=settings.model.formulation,
        cuts=settings.model.cuts,
        seconds=search.clock.elapsed,
        notes=(*search.network.notes, *settings.model.notes, *search.notes),
        statistics=replace(search.statistics, bound_from=search.bound_from),
    )
