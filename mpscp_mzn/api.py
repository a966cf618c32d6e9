"""The calls that Python programs use. Their keywords are the options of the commands."""

from __future__ import annotations

import asyncio
import threading
from typing import Any

from numpy.typing import ArrayLike

from mpscp_mzn import pipeline
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.base.files import FilePath
from mpscp_mzn.formats.plans import load_plan
from mpscp_mzn.options.declaration import keywords_from
from mpscp_mzn.options.solving import BoundOptions, SolveOptions
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.saved_plan import SavedPlan
from mpscp_mzn.problem.solution import Solution


@keywords_from(SolveOptions, "solve")
def solve(network: Network | ArrayLike, options: SolveOptions) -> Solution:
    """Find the cheapest connected power plan, and prove it if time allows.

    `network` may also be an (n, 2) or (n, 3) array of points, for which kappa is 4. `on_plan`
    is called with the first plan and each better one. Setting `stop` ends the search early,
    with the best plan so far. `start` is `--from`: an earlier solution, or a saved plan's path.
    Raises InputError, InfeasibleError or SolverError.
    """
    clock = Clock(options.seconds, options.stop)
    return pipeline.run(_as_network(network), options, clock, start=_saved(options.start))


async def solve_async(network: Network | ArrayLike, **options: Any) -> Solution:
    """`solve` in a worker thread, which also calls `on_plan`. Cancelling it ends the solver."""
    stop = options.pop("stop", None) or threading.Event()
    # Not a task, which a closing loop would cancel while the thread ran on.
    work = asyncio.get_running_loop().run_in_executor(
        None, lambda: solve(network, stop=stop, **options)
    )
    try:
        return await asyncio.shield(work)
    except asyncio.CancelledError:
        stop.set()
        await asyncio.gather(work, return_exceptions=True)
        raise


@keywords_from(BoundOptions, "bound")
def bound(network: Network | ArrayLike, options: BoundOptions) -> float:
    """The optimum of the model's linear relaxation, which no plan can beat."""
    return pipeline.relaxation_bound(_as_network(network), options, Clock(options.seconds))


def _saved(start: Solution | FilePath | None) -> SavedPlan | None:
    if start is None:
        return None
    if isinstance(start, Solution):
        return SavedPlan.of(start)
    return load_plan(start)


def _as_network(network: Network | ArrayLike) -> Network:
    return network if isinstance(network, Network) else Network.from_points(network)
