"""The options of every command that reads a network."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from mpscp_mzn.network import Network

NETWORK = "Network"

NetworkFile = Annotated[
    str, typer.Argument(metavar="FILE", help="The network. - reads standard input.")
]


@dataclass(frozen=True)
class NetworkOptions:
    """Each field is the keyword of the same name in `mpscp_mzn.read`."""

    kappa: Annotated[
        float,
        typer.Option(help="Path-loss exponent: power = distance ^ kappa.", rich_help_panel=NETWORK),
    ] = 4
    max_range: Annotated[
        float | None,
        typer.Option(metavar="D", help="No node reaches farther.", rich_help_panel=NETWORK),
    ] = None
    max_power: Annotated[
        float | None,
        typer.Option(metavar="P", help="No node uses more power.", rich_help_panel=NETWORK),
    ] = None

    def read(self, file: str) -> "Network":
        from mpscp_mzn.formats import read

        return read(file, **asdict(self))
