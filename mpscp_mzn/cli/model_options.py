"""The options that pick and run a model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from mpscp_mzn.model.choices import ModelChoice, choose_model

MODEL = "Model"
SOLVING = "Solving"

TimeLimit = Annotated[
    float,
    typer.Option(
        metavar="S", help="Seconds for the whole run; 0 is no limit.", rich_help_panel=SOLVING
    ),
]
MiniZincPath = Annotated[
    str | None,
    typer.Option(
        metavar="PATH",
        help="The MiniZinc program or its folder, if not the one on the PATH.",
        rich_help_panel=SOLVING,
    ),
]


@dataclass(frozen=True)
class ModelOptions:
    formulation: Annotated[
        str | None,
        typer.Option(
            metavar="strong|paper",
            help="Default: strong, but paper for export and dzn, and with --cuts or --include.",
            rich_help_panel=MODEL,
        ),
    ] = None
    cuts: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="The paper's cuts, by number (12,13,14) or name, or all or none. Default: all.",
            rich_help_panel=MODEL,
        ),
    ] = None
    root: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            help="Root of the broadcast tree. Default: the first node.",
            rich_help_panel=MODEL,
        ),
    ] = None

    def choice(self, default: str, includes: tuple[Path, ...] = ()) -> ModelChoice:
        return choose_model(self.formulation, self.cuts, default, includes)
