"""Which solvers there are, and which configuration each name stands for."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Literal

from mpscp_mzn import flatzinc
from mpscp_mzn.errors import SolverError
from mpscp_mzn.solvers import advice
from mpscp_mzn.solvers.driver import minizinc
from mpscp_mzn.solvers.listing import Configuration, listed_by

Kind = Literal["mip", "sat", "cp", "small_cp"]
"""How a solver searches, which decides the wording of the model that it gets."""


@dataclass(frozen=True)
class Bundled:
    """One of our FlatZinc executables, and the Python package that holds its solver."""

    back_end: str
    package: str
    flags: tuple[str, ...]


@dataclass(frozen=True)
class Known:
    name: str
    title: str
    dialect: Kind
    native_ids: tuple[str, ...]
    """The ids that MiniZinc's releases have given it, newest first."""
    bundled: Bundled | None = None
    aliases: tuple[str, ...] = ()


KNOWN = (
    Known(
        "cbc",
        "CBC",
        "mip",
        ("org.minizinc.mip.coin-bc",),
        Bundled("cbc", "ortools", ()),
        ("coin-bc", "coinbc"),
    ),
    Known("gecode", "Gecode", "cp", ("org.gecode.gecode",)),
    Known(
        "highs",
        "HiGHS",
        "mip",
        ("org.minizinc.mip.highs",),
        Bundled("highs", "highspy", ("-p", "-r")),
    ),
    Known(
        "ortools",
        "OR-Tools CP-SAT",
        "sat",
        ("cp-sat", "com.google.ortools.sat", "com.google.or-tools"),
        Bundled("cpsat", "ortools", ("-p", "-r")),
        ("cp-sat", "cpsat", "or-tools"),
    ),
)
BUNDLED_ID = "mpscp-mzn.bundled-"
# The MiniZinc bundle lists these among its solvers, but they analyse a model and solve nothing.
TOOLS = ("org.minizinc.findmus", "org.minizinc.globalizer")


@dataclass(frozen=True)
class Entry:
    """A solver under the name that `--solver` takes. Without a configuration it cannot run."""

    name: str
    title: str
    dialect: Kind
    origin: Literal["native", "bundled"]
    configuration: minizinc.Solver | None
    version: str = ""
    cure: str = ""
    aliases: tuple[str, ...] = ()


def choose(
    driver: minizinc.Driver, name: str | None, preferred: Sequence[str]
) -> tuple[Entry, list[str]]:
    """The solver that the user named, or else `first_usable`, and the notes on skipped files."""
    listing = listed_by(driver, name or "")
    entries = catalogue(listing.solvers)
    try:
        entry = first_usable(preferred, entries) if name is None else pick(name, entries)
    except SolverError as error:
        raise SolverError("\n".join([str(error), *listing.notes])) from None
    return entry, listing.notes


def catalogue(listed: Sequence[minizinc.Solver]) -> list[Entry]:
    """Our four solvers, then the others that MiniZinc lists."""
    ours = {native for known in KNOWN for native in known.native_ids}
    others = [
        _other_entry(solver)
        for solver in sorted(listed, key=lambda solver: (solver.id, not _runs(solver)))
        if solver.id not in (*ours, *TOOLS)
        and not solver.id.startswith(BUNDLED_ID)
        and not solver.isGUIApplication
    ]
    return [_known_entry(known, listed) for known in KNOWN] + others


def pick(name: str, entries: Sequence[Entry]) -> Entry:
    """The solver of that name, and never another. Tags such as `mip` name no solver."""
    for entry in entries:
        if name.lower() in map(str.lower, (entry.name, *entry.aliases)):
            if entry.configuration is None:
                raise SolverError(f"The solver {entry.title} cannot run here. {entry.cure}.")
            return entry
    usable = ", ".join(entry.name for entry in entries if entry.configuration)
    raise SolverError(
        f"MiniZinc has no solver named {name!r}. These can run here: {usable}. "
        f"More come with the MiniZinc bundle from {advice.DOWNLOAD}"
    )


def first_usable(preferred: Sequence[str], entries: Sequence[Entry]) -> Entry:
    """The first of these names that can run. If none can, the error says how to get the first."""
    usable = {entry.name for entry in entries if entry.configuration}
    return pick(next((name for name in preferred if name in usable), preferred[0]), entries)


def bundled_configuration(known: Known, version: str, *, lasting: bool = False) -> minizinc.Solver:
    """How MiniZinc runs one of our executables: in this run, or from a registered file."""
    assert known.bundled is not None
    launcher = Path(flatzinc.__file__).with_name("launch.py")
    home = launcher.parents[2]
    folders = [Path(entry).absolute() for entry in sys.path if entry]
    if lasting:
        # `python -m` imports from the current folder, which later runs should have no part in.
        folders = [folder for folder in folders if folder == home or folder != Path.cwd()]
    import_path = os.pathsep.join(map(str, dict.fromkeys([*folders, home])))
    return Configuration(
        name=f"{known.title} (mpscp-mzn)",
        version=version,
        # Given a file, MiniZinc runs any registered solver with the same id, even a stale one.
        id=BUNDLED_ID + known.name + ("" if lasting else "-once"),
        executable=[sys.executable, "-S", str(launcher), import_path, known.bundled.back_end],
        mznlib="-Glinear",
        tags=["mip", "int", "float"] if known.dialect == "mip" else ["int"],
        stdFlags=["-i", "-s", "-t", "-f", *known.bundled.flags],
        extraFlags=[("--relGap", "Stop at this relative gap", "float", "0")],
        needsSolns2Out=True,
    )


def installed_version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _known_entry(known: Known, listed: Sequence[minizinc.Solver]) -> Entry:
    identity = known.name, known.title, known.dialect
    aliases = known.aliases + known.native_ids
    for native_id in known.native_ids:
        for solver in listed:
            if solver.id == native_id and _runs(solver):
                return Entry(*identity, "native", solver, solver.version, aliases=aliases)
    if known.bundled is None:
        return Entry(*identity, "native", None, cure=advice.install_gecode(), aliases=aliases)
    package = known.bundled.package
    if (version := installed_version(package)) is None:
        cure = advice.install_package(package)
        return Entry(*identity, "bundled", None, cure=cure, aliases=aliases)
    configuration = bundled_configuration(known, version)
    return Entry(*identity, "bundled", configuration, f"{package} {version}", aliases=aliases)


def _other_entry(solver: minizinc.Solver) -> Entry:
    dialect: Kind = "mip" if "mip" in solver.tags else "small_cp"
    identity = solver.id.rpartition(".")[2], solver.name, dialect
    if _runs(solver):
        return Entry(*identity, "native", solver, solver.version, aliases=(solver.id,))
    cure = f"Install {solver.name} where MiniZinc can find it"
    return Entry(*identity, "native", None, cure=cure, aliases=(solver.id,))


def _runs(solver: minizinc.Solver) -> bool:
    """MiniZinc also lists solvers whose library or program it cannot find."""
    program = solver.executable
    is_gone = (
        isinstance(program, str) and Path(program).is_absolute() and not Path(program).exists()
    )
    return solver.version != "<unknown version>" and not solver.requiredFlags and not is_gone
