"""The stages of the exact method: presolve, then the model on the user's solver."""

from __future__ import annotations

from mpscp_mzn.base.stopping import Stopped
from mpscp_mzn.errors import InputError
from mpscp_mzn.methods.best_so_far import BestSoFar
from mpscp_mzn.methods.minizinc.data import ModelData, paper_data, strong_data
from mpscp_mzn.methods.reduce.candidates import reduce_network
from mpscp_mzn.model.render import HEADROOM
from mpscp_mzn.options.solving import SolveOptions
from mpscp_mzn.problem.network import Network

PAPER_NODE_LIMIT = 300
# Presolve leaves the solver this share of the time, or these seconds if that is less.
SOLVER_SHARE, SOLVER_SECONDS = 0.25, 15
# Writing out more than this would take longer than the solver has.
MOST_LINKS_IN_A_MODEL = 50_000


class ExactMethod:
    def __init__(self, search: BestSoFar, options: SolveOptions) -> None:
        """Raises SolverError, with the cure, if MiniZinc or the solver is missing."""
        from mpscp_mzn.methods.minizinc.solver import MiniZincSolver

        self._search, self._options = search, options
        self._consultant = MiniZincSolver(options)
        self.solver = self._consultant.name

    def run(self) -> None:
        search = self._search
        data = prepare(search, self._options)
        self._consultant.introduce(search)
        while data is not None and not search.finished:
            self._consultant.solve(search, data)
            data = self._rescaled(data) if self._options.model.includes else None

    def _rescaled(self, data: ModelData) -> ModelData | None:
        """New data if the user's constraints force powers that the model counted too low."""
        search, network = self._search, self._search.network
        if search.has_plan and not search.proved and search.total > HEADROOM * data.known_excess:
            return paper_data(network, self._options.root_in(network), search.total)
        return None


def check_size(network: Network, options: SolveOptions) -> None:
    if options.model.formulation == "paper" and len(network) > PAPER_NODE_LIMIT:
        raise InputError(
            f"The paper formulation takes at most {PAPER_NODE_LIMIT} nodes, and this network has "
            f"{len(network)}. Use --formulation strong."
        )


def prepare(search: BestSoFar, options: SolveOptions, may_branch: bool = True) -> ModelData | None:
    """The model's data, or None if time ran out first."""
    started = search.clock.elapsed
    search.enter("presolve")
    network = search.network
    if options.model.formulation == "paper":
        known_total = search.total if search.has_plan else search.mst_power
        data: ModelData | None = paper_data(network, options.root_in(network), known_total)
    else:
        data = _presolve(search, may_branch)
    search.statistics.presolve_seconds = search.clock.elapsed - started
    return data


def _presolve(search: BestSoFar, may_branch: bool) -> ModelData | None:
    from mpscp_mzn.methods.branch_and_cut.tighten import tighten

    clock = search.clock
    reduced = reduce_network(search.network, search.tree, lambda: clock.remaining == 0)
    if reduced is None:
        return None
    reserve = min(SOLVER_SHARE * clock.remaining, SOLVER_SECONDS)
    tightened = tighten(
        reduced,
        stop=lambda: search.finished or clock.remaining <= reserve,
        on_plan=lambda tree: search.offer_plan(tree, "heuristic"),
        on_bound=lambda bound: search.offer_bound(bound, "presolve"),
        may_branch=may_branch,
    )
    if clock.remaining == 0:
        return None
    if len(tightened.reduced.links) > MOST_LINKS_IN_A_MODEL:
        search.note("Presolve left too many links for the solver. Raise --time-limit.")
        return None
    try:
        return strong_data(search.network, tightened, lambda: clock.remaining == 0)
    except Stopped:
        return None
