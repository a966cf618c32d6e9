"""Reads a user's file into a network."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats.assembly import Costs, assemble
from mpscp_mzn.formats.contents import MEASURES
from mpscp_mzn.formats.detection import read_contents
from mpscp_mzn.formats.source import Hints, Source
from mpscp_mzn.problem.network import Network, check_kappa
from mpscp_mzn.problem.radio import REFERENCE_LOSS, link_budget

__all__ = ["read"]


def read(
    path: str | os.PathLike[str],
    *,
    kappa: float = 4,
    max_range: float | None = None,
    max_power: float | None = None,
    sensitivity: float | None = None,
    margin: float = 0,
    reference_loss: float = REFERENCE_LOSS,
    measured_at: float | None = None,
    levels: str | Iterable[float] | None = None,
    radio: str | None = None,
    max_dbm: float | None = None,
    minimize: str = "power",
    format: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    measure: str | None = None,
    id: str | int | None = None,
    x: str | int | None = None,
    y: str | int | None = None,
    z: str | int | None = None,
    lat: str | int | None = None,
    lon: str | int | None = None,
) -> Network:
    """Read points or measured links. "-" is standard input.

    Each keyword is the command-line option of the same name: see docs/input.md and
    docs/radios.md. Whatever had to be assumed is in the network's `notes`; whatever could not
    be settled raises InputError.
    """
    check_kappa(kappa)
    for option, cap in ("--max-range", max_range), ("--max-power", max_power):
        if cap is not None and not cap >= 0:
            raise InputError(f"{option} must be zero or more, not {cap:g}.")
    budget = link_budget(
        sensitivity=sensitivity,
        margin=margin,
        reference_loss=reference_loss,
        measured_at=measured_at,
        max_dbm=max_dbm,
        levels=levels,
        radio=radio,
        minimize=minimize,
    )
    columns = {"id": id, "x": x, "y": y, "z": z, "lat": lat, "lon": lon}
    hints = Hints(
        columns={role: str(name) for role, name in columns.items() if name is not None},
        sheet=None if sheet is None else str(sheet),
        encoding=encoding,
        decimal=decimal,
        measure=measure and measure.lower().replace("-", "_"),
        has_budget=budget is not None,
        has_measured_at=measured_at is not None,
    )
    _check(hints)
    source = Source.load(path, hints)
    caps = {"max_range": max_range, "max_power": max_power, "max_dbm": max_dbm}
    with _cycle_collector_paused():
        contents = read_contents(source, format)
    return assemble(source, contents, Costs(kappa, budget, measured_at, caps))


@contextmanager
def _cycle_collector_paused() -> Iterator[None]:
    """It would search the growing heap of records again and again, and find no garbage."""
    was_enabled = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if was_enabled:
            gc.enable()


def _check(hints: Hints) -> None:
    if hints.decimal not in (None, ".", ","):
        raise InputError(f"--decimal takes . or , and not {hints.decimal!r}.")
    if hints.measure not in (None, *MEASURES):
        raise InputError(f"--measure takes one of {', '.join(MEASURES)}, not {hints.measure!r}.")
    if hints.columns.keys() & {"x", "y"} and hints.columns.keys() & {"lat", "lon"}:
        raise InputError("Give --x and --y, or --lat and --lon, but not both kinds.")
    if hints.measure and hints.columns:
        raise InputError(f"--measure is for links and --{min(hints.columns)} for points: give one.")
