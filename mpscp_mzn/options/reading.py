"""The options that turn a file into a network. docs/input.md and docs/radios.md explain them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

from mpscp_mzn.options.declaration import Option, Options
from mpscp_mzn.problem.defaults import KAPPA, REFERENCE_LOSS

NETWORK = "Network"
RADIO = "Radio"
LAYOUT = "File layout (guessed unless given)"
"""These describe the user's files, so `compare` keeps them from the networks that it generates."""

Column = str | int | None


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Options):
    kappa: Annotated[
        float, Option(NETWORK, "K", "Path-loss exponent: power = distance ^ kappa.")
    ] = KAPPA
    max_range: Annotated[float | None, Option(NETWORK, "D", "No node reaches farther.")] = None
    max_power: Annotated[
        float | None, Option(NETWORK, "P", "No node uses more power; in mW with a link budget.")
    ] = None

    sensitivity: Annotated[
        float | None, Option(RADIO, "DBM", "The weakest usable signal. Turns on the link budget.")
    ] = None
    margin: Annotated[float, Option(RADIO, "DB", "Spare signal on every link.")] = 0
    reference_loss: Annotated[float, Option(RADIO, "DB", "Path loss at 1 m.")] = REFERENCE_LOSS
    measured_at: Annotated[
        float | None, Option(RADIO, "DBM", "The power that was sent when RSSI was measured.")
    ] = None
    levels: Annotated[
        str | Iterable[float] | None,
        Option(RADIO, "DBM,...", "The radio's settings, as in --levels=-25,-15,0."),
    ] = None
    radio: Annotated[
        str | None, Option(RADIO, "NAME", "Preset levels: cc2420, cc2538, nrf52840 or sx1276.")
    ] = None
    max_dbm: Annotated[float | None, Option(RADIO, "DBM", "No node is set higher.")] = None
    minimize: Annotated[
        str,
        Option(
            RADIO, "WHAT", "power, the preset's supply current, or max: the highest power first."
        ),
    ] = "power"

    format: Annotated[
        str | None,
        Option(LAYOUT, "NAME", "csv, xlsx, json, geojson, kml, gpx, tsplib, cooja or ns2."),
    ] = None
    sheet: Annotated[
        str | int | None, Option(LAYOUT, "NAME", "The workbook's sheet, by name or number.")
    ] = None
    encoding: Annotated[
        str | None, Option(LAYOUT, "NAME", "The text encoding, such as cp1251.")
    ] = None
    decimal: Annotated[
        str | None, Option(LAYOUT, "MARK", "The decimal mark, a point or a comma.")
    ] = None
    measure: Annotated[
        str | None, Option(LAYOUT, "WHAT", "What links give: rssi, path_loss, distance or power.")
    ] = None
    id: Annotated[
        Column, Option(LAYOUT, "COLUMN", "The ids: a heading, a number from 1, or none.")
    ] = None
    x: Annotated[Column, Option(LAYOUT, "COLUMN", "The x coordinates.")] = None
    y: Annotated[Column, Option(LAYOUT, "COLUMN", "The y coordinates.")] = None
    z: Annotated[Column, Option(LAYOUT, "COLUMN", "The heights, or none to leave them out.")] = None
    lat: Annotated[Column, Option(LAYOUT, "COLUMN", "The latitudes, in degrees.")] = None
    lon: Annotated[Column, Option(LAYOUT, "COLUMN", "The longitudes, in degrees.")] = None
    roles: Annotated[
        Column, Option(LAYOUT, "COLUMN", "Each node's role: gateway, relay, leaf or optional.")
    ] = None
