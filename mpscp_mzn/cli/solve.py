"""`mpscp-mzn solve`"""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.cli.interrupts import INTERRUPTED, giving_up_late, stopping_on_signals
from mpscp_mzn.cli.messages import print_error, print_notes
from mpscp_mzn.cli.model_options import MODEL, SOLVING, MiniZincPath, ModelOptions, TimeLimit
from mpscp_mzn.cli.network_options import NetworkFile, NetworkOptions
from mpscp_mzn.cli.option_groups import with_option_groups
from mpscp_mzn.cli.output_options import OutputOptions
from mpscp_mzn.cli.progress import live_progress
from mpscp_mzn.errors import InputError, SolverError
from mpscp_mzn.options.solving import DEFAULT_TIME_LIMIT, DEFAULT_WINDOW, Settings

if TYPE_CHECKING:
    from mpscp_mzn.problem.saved_plan import SavedPlan

LARGE = "Large and changing networks"


@dataclass(frozen=True)
class SolvingOptions:
    """Each field is the field of the same name in `Settings`."""

    solver: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="cbc, gecode, ortools, highs, or another that MiniZinc lists. "
            "Default: gecode for strong, ortools for paper.",
            rich_help_panel=SOLVING,
        ),
    ] = None
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT
    gap: Annotated[
        float,
        typer.Option(
            metavar="G",
            help="Stop once the plan is proved within this share of the optimum, such as 0.01.",
            rich_help_panel=SOLVING,
        ),
    ] = 0
    threads: Annotated[
        int | None,
        typer.Option(metavar="N", help="Default: the cores available.", rich_help_panel=SOLVING),
    ] = None
    seed: Annotated[
        int, typer.Option(metavar="S", help="The solver's random seed.", rich_help_panel=SOLVING)
    ] = 0
    minizinc: MiniZincPath = None
    keep: Annotated[
        str | None,
        typer.Option(
            metavar="DIR", help="Save the model, the data and the log.", rich_help_panel=SOLVING
        ),
    ] = None
    method: Annotated[
        str,
        typer.Option(
            metavar="auto|exact|local",
            help="auto is exact up to 1,500 nodes, and local beyond that or with --from.",
            rich_help_panel=LARGE,
        ),
    ] = "auto"
    window: Annotated[
        int,
        typer.Option(
            metavar="N", help="Nodes that the local method solves at a time.", rich_help_panel=LARGE
        ),
    ] = DEFAULT_WINDOW
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Solve the windows on a Dask cluster.", rich_help_panel=LARGE
        ),
    ] = None


@with_option_groups
def solve(
    file: NetworkFile,
    solving: SolvingOptions,
    output: OutputOptions,
    reading: NetworkOptions,
    model: ModelOptions,
    include: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE.mzn",
            help="Add your own MiniZinc constraints. May repeat.",
            rich_help_panel=MODEL,
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="PLAN",
            help="Update a saved plan (.json or .csv), matching nodes by id.",
            rich_help_panel=LARGE,
        ),
    ] = None,
) -> None:
    """Find the cheapest connected power plan, and prove it."""
    choice = model.choice(default="strong", includes=tuple(include or ()))
    settings = Settings(model=choice, root=model.root, **asdict(solving))
    clock = Clock(settings.time_limit)

    from mpscp_mzn.pipeline import run

    with giving_up_late(clock, file):
        network = reading.read(file)
        saved = _load(start, file)
    output.check(network, file)
    print_notes([*network.notes, *settings.model.notes])
    said = len(network.notes) + len(settings.model.notes)

    failure = None
    with stopping_on_signals(clock):
        try:
            with live_progress(clock) as listener:
                solution = run(network, settings, clock, listener, start=saved)
        except SolverError as error:
            if error.solution is None:
                if clock.stopped:
                    print_error("Interrupted before any plan was found.")
                    raise typer.Exit(INTERRUPTED) from None
                raise
            solution, failure = error.solution, error
        print_notes(solution.notes[said:])
        try:
            output.deliver(solution)
        except InputError as error:
            if failure is None:
                raise
            print_error(str(error))
    if failure is not None:
        raise failure
    if clock.stopped:
        raise typer.Exit(INTERRUPTED)


def _load(plan: str | None, network_file: str) -> "SavedPlan | None":
    if plan is None:
        return None
    if plan == network_file == "-":
        raise InputError("The network and the plan cannot both come from standard input.")
    from mpscp_mzn.formats.plans.loading import load_plan

    return load_plan(plan)
