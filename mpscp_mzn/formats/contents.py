"""What a reader finds in a file, before any costs are worked out."""

from __future__ import annotations

from dataclasses import dataclass, field

from mpscp_mzn.base.arrays import Floats, Ints

MEASURES = ("rssi", "path_loss", "distance", "power")


@dataclass(frozen=True, kw_only=True)
class Contents:
    ids: list[str]
    length_unit: str | None = None
    caps: dict[str, Floats] = field(default_factory=dict)
    """Each node's max_range, max_power (in mW, with a link budget) or max_dbm."""
    roles: list[str] | None = None


@dataclass(frozen=True, kw_only=True)
class Points(Contents):
    positions: Floats
    in_degrees: bool


@dataclass(frozen=True, kw_only=True)
class Links(Contents):
    """One entry for each measurement. A direction may come more than once."""

    measure: str
    senders: Ints
    receivers: Ints
    values: Floats
    lines: Ints
    sent_at: Floats | None = None
    """The dBm behind each RSSI, if the file says."""
