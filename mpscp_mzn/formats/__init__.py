"""Reads a user's file into a network."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from mpscp_mzn.base.files import FilePath
from mpscp_mzn.errors import InputError
from mpscp_mzn.formats.assembly import Costs, assemble
from mpscp_mzn.formats.contents import MEASURES
from mpscp_mzn.formats.detection import read_contents
from mpscp_mzn.formats.source import Hints, Source
from mpscp_mzn.options.declaration import keywords_from
from mpscp_mzn.options.reading import ReadOptions
from mpscp_mzn.problem.network import Network, check_kappa
from mpscp_mzn.problem.radio import link_budget

__all__ = ["read"]


@keywords_from(ReadOptions)
def read(path: FilePath, options: ReadOptions) -> Network:
    """Read points or measured links. "-" is standard input.

    Each keyword is the command-line option of the same name: see docs/input.md and
    docs/radios.md. Whatever had to be assumed is in the network's `notes`; whatever could not
    be settled raises InputError.
    """
    check_kappa(options.kappa)
    caps = {name: getattr(options, name) for name in ("max_range", "max_power", "max_dbm")}
    for option, cap in ("--max-range", options.max_range), ("--max-power", options.max_power):
        if cap is not None and not cap >= 0:
            raise InputError(f"{option} must be zero or more, not {cap:g}.")
    budget = link_budget(
        sensitivity=options.sensitivity,
        margin=options.margin,
        reference_loss=options.reference_loss,
        measured_at=options.measured_at,
        max_dbm=options.max_dbm,
        levels=options.levels,
        radio=options.radio,
        minimize=options.minimize,
    )
    columns = {role: getattr(options, role) for role in ("id", "x", "y", "z", "lat", "lon")}
    hints = Hints(
        columns={role: str(name) for role, name in columns.items() if name is not None},
        sheet=None if options.sheet is None else str(options.sheet),
        encoding=options.encoding,
        decimal=options.decimal,
        measure=options.measure and options.measure.lower().replace("-", "_"),
        has_budget=budget is not None,
        has_measured_at=options.measured_at is not None,
        roles=None if options.roles is None else str(options.roles),
    )
    _check(hints)
    source = Source.load(path, hints)
    with _cycle_collector_paused():
        contents = read_contents(source, options.format)
    network = assemble(source, contents, Costs(options.kappa, budget, options.measured_at, caps))
    return replace(network, options=options.given())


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
