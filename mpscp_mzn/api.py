"""The calls that Python programs use. Their keywords are the options of the commands."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from mpscp_mzn import pipeline
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.model.choices import CutList, choose_model
from mpscp_mzn.options.solving import DEFAULT_TIME_LIMIT, DEFAULT_WINDOW, LINEAR_SOLVER, Settings
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.saved_plan import SavedPlan
from mpscp_mzn.problem.solution import Solution

FilePath = str | os.PathLike[str]


def solve(
    network: Network | ArrayLike,
    *,
    solver: str | None = None,
    formulation: str | None = None,
    cuts: CutList | None = None,
    include: FilePath | Iterable[FilePath] = (),
    root: str | int | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    minizinc: FilePath | None = None,
    keep: FilePath | None = None,
    method: str = "auto",
    window: int = DEFAULT_WINDOW,
    scheduler: str | None = None,
    start: Solution | FilePath | None = None,
    on_plan: Callable[[Solution], object] | None = None,
    stop: threading.Event | None = None,
) -> Solution:
    """Find the cheapest connected power plan, and prove it if time allows.

    `network` may also be an (n, 2) or (n, 3) array of points, for which kappa is 4. `on_plan`
    is called with the first plan and each better one. Setting `stop` ends the search early,
    with the best plan so far. `start` is `--from`: an earlier solution, or a saved plan's path.
    Raises InputError, InfeasibleError or SolverError.
    """
    includes = [include] if isinstance(include, str | os.PathLike) else include
    settings = Settings(
        model=choose_model(formulation, cuts, "strong", tuple(map(Path, includes))),
        solver=solver,
        root=None if root is None else str(root),
        time_limit=time_limit or 0,
        gap=gap,
        threads=threads,
        seed=seed,
        minizinc=minizinc,
        keep=keep,
        method=method,
        window=window,
        scheduler=scheduler,
    )
    clock = Clock(settings.time_limit, stop)
    return pipeline.run(_as_network(network), settings, clock, on_plan=on_plan, start=_saved(start))


async def solve_async(network: Network | ArrayLike, **options: Any) -> Solution:
    """`solve` in a worker thread, which also calls `on_plan`. Cancelling it ends the solver."""
    import asyncio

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


def bound(
    network: Network | ArrayLike,
    *,
    solver: str = LINEAR_SOLVER,
    formulation: str | None = None,
    cuts: CutList | None = None,
    root: str | int | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    minizinc: FilePath | None = None,
) -> float:
    """The optimum of the model's linear relaxation, which no plan can beat."""
    settings = Settings(
        model=choose_model(formulation, cuts, "strong"),
        solver=solver,
        root=None if root is None else str(root),
        time_limit=time_limit or 0,
        minizinc=minizinc,
    )
    return pipeline.relaxation_bound(_as_network(network), settings, Clock(settings.time_limit))


def _saved(start: Solution | FilePath | None) -> SavedPlan | None:
    if start is None:
        return None
    if isinstance(start, Solution):
        return SavedPlan.of(start)
    from mpscp_mzn.formats.plans.loading import load_plan

    return load_plan(start)


def _as_network(network: Network | ArrayLike) -> Network:
    return network if isinstance(network, Network) else Network.from_points(network)
