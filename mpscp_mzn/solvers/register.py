"""Writes the bundled solvers' .msc files, so that plain `minizinc` and the IDE can run them."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mpscp_mzn.base.files import write_file
from mpscp_mzn.errors import InputError, SolverError
from mpscp_mzn.solvers import advice
from mpscp_mzn.solvers.catalogue import KNOWN, bundled_configuration, installed_version
from mpscp_mzn.solvers.driver import minizinc


@dataclass(frozen=True)
class Registered:
    name: str
    """The shortest name that `minizinc --solver` takes for it."""
    path: Path


def user_solver_folder(driver: minizinc.Driver) -> Path:
    """Where this MiniZinc looks for the user's own solvers."""
    answer = subprocess.run(
        [driver.executable, "--config-dirs"], stdin=subprocess.DEVNULL, capture_output=True
    )
    try:
        return Path(json.loads(answer.stdout)["userSolverConfigDir"])
    except (KeyError, TypeError, ValueError):
        raise SolverError(
            "MiniZinc did not say where it keeps solvers. Name a folder: --register DIR."
        ) from None


def register(folder: Path, listed: Sequence[minizinc.Solver] | None) -> list[Registered]:
    """`listed` is what MiniZinc has already, or None if it cannot be asked."""
    _make(folder)
    registered = []
    for known in KNOWN:
        if known.bundled is None or (version := installed_version(known.bundled.package)) is None:
            continue
        configuration = bundled_configuration(known, version, lasting=True)
        name = configuration.id
        # The plain name must go on meaning MiniZinc's own solver, wherever it has one.
        if listed is not None and not any(solver.id in known.native_ids for solver in listed):
            name = known.name
            configuration.tags = [*configuration.tags, known.name, *known.aliases]
        path = folder / f"mpscp-mzn-{known.name}.msc"
        write_file(path, configuration.output_configuration() + "\n")
        registered.append(Registered(name, path))
    if not registered:
        raise SolverError(f"No bundled solver is installed. {advice.install_package('ortools')}.")
    return registered


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"Cannot use {folder} as a folder: {cause}.") from None
