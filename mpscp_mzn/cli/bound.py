"""`mpscp-mzn bound`"""

import json
from typing import Annotated

import typer

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.base.display import amount
from mpscp_mzn.cli.messages import print_notes
from mpscp_mzn.cli.model_options import SOLVING, MiniZincPath, ModelOptions, TimeLimit
from mpscp_mzn.cli.network_options import NetworkFile, NetworkOptions
from mpscp_mzn.cli.option_groups import with_option_groups
from mpscp_mzn.cli.streams import standard_output
from mpscp_mzn.options.solving import DEFAULT_TIME_LIMIT, LINEAR_SOLVER, Settings


@with_option_groups
def bound(
    file: NetworkFile,
    reading: NetworkOptions,
    model: ModelOptions,
    solver: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="highs, cbc or another MIP solver.", rich_help_panel=SOLVING
        ),
    ] = LINEAR_SOLVER,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    minizinc: MiniZincPath = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the bound as JSON.")] = False,
) -> None:
    """Solve the model's linear relaxation, which no plan can beat."""
    choice = model.choice(default="strong")
    settings = Settings(
        model=choice, solver=solver, root=model.root, time_limit=time_limit, minizinc=minizinc
    )
    clock = Clock(time_limit)

    from mpscp_mzn.pipeline import relaxation_bound

    network = reading.read(file)
    print_notes([*network.notes, *choice.notes])
    value = relaxation_bound(network, settings, clock)
    result = {
        "bound": value,
        "power_unit": network.power_unit,
        "formulation": choice.formulation,
        "cuts": list(choice.cuts),
        "seconds": clock.elapsed,
    }
    with standard_output():
        print(json.dumps(result) if as_json else f"Bound  {amount(value, network.power_unit)}")
