"""The options of every command that reads a network."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from mpscp_mzn.problem.network import Network

NETWORK = "Network"
RADIO = "Radio"
FILE = "File layout (guessed unless given)"

NetworkFile = Annotated[
    str, typer.Argument(metavar="FILE", help="The network. - reads standard input.")
]


def _option(panel: str, metavar: str, description: str) -> object:
    return typer.Option(metavar=metavar, help=description, rich_help_panel=panel)


@dataclass(frozen=True)
class NetworkOptions:
    """Each field is the keyword of the same name in `mpscp_mzn.read`."""

    kappa: Annotated[
        float, _option(NETWORK, "K", "Path-loss exponent: power = distance ^ kappa.")
    ] = 4
    max_range: Annotated[float | None, _option(NETWORK, "D", "No node reaches farther.")] = None
    max_power: Annotated[
        float | None, _option(NETWORK, "P", "No node uses more power; in mW with a link budget.")
    ] = None
    sensitivity: Annotated[
        float | None, _option(RADIO, "DBM", "The weakest usable signal. Turns on the link budget.")
    ] = None
    margin: Annotated[float, _option(RADIO, "DB", "Spare signal on every link.")] = 0
    reference_loss: Annotated[float, _option(RADIO, "DB", "Path loss at 1 m.")] = 40
    measured_at: Annotated[
        float | None, _option(RADIO, "DBM", "The power that was sent when RSSI was measured.")
    ] = None
    levels: Annotated[
        str | None, _option(RADIO, "DBM,...", "The radio's settings, as in --levels=-25,-15,0.")
    ] = None
    radio: Annotated[
        str | None, _option(RADIO, "NAME", "Preset levels: cc2420, cc2538, nrf52840 or sx1276.")
    ] = None
    max_dbm: Annotated[float | None, _option(RADIO, "DBM", "No node is set higher.")] = None
    minimize: Annotated[str, _option(RADIO, "WHAT", "power, or the preset's supply current.")] = (
        "power"
    )
    format: Annotated[
        str | None,
        _option(FILE, "NAME", "csv, xlsx, json, geojson, kml, gpx, tsplib, cooja or ns2."),
    ] = None
    sheet: Annotated[
        str | None, _option(FILE, "NAME", "The workbook's sheet, by name or number.")
    ] = None
    encoding: Annotated[str | None, _option(FILE, "NAME", "The text encoding, such as cp1251.")] = (
        None
    )
    decimal: Annotated[
        str | None, _option(FILE, "MARK", "The decimal mark, a point or a comma.")
    ] = None
    measure: Annotated[
        str | None, _option(FILE, "WHAT", "What links give: rssi, path_loss, distance or power.")
    ] = None
    id: Annotated[
        str | None, _option(FILE, "COLUMN", "The ids: a heading, a number from 1, or none.")
    ] = None
    x: Annotated[str | None, _option(FILE, "COLUMN", "The x coordinates.")] = None
    y: Annotated[str | None, _option(FILE, "COLUMN", "The y coordinates.")] = None
    z: Annotated[str | None, _option(FILE, "COLUMN", "The heights, or none to leave them out.")] = (
        None
    )
    lat: Annotated[str | None, _option(FILE, "COLUMN", "The latitudes, in degrees.")] = None
    lon: Annotated[str | None, _option(FILE, "COLUMN", "The longitudes, in degrees.")] = None

    def read(self, file: str) -> "Network":
        from mpscp_mzn.formats import read

        return read(file, **asdict(self))
