"""The software and the machine behind a run. A saved run is reused only on the same software."""

from __future__ import annotations

import hashlib
import platform
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil

import mpscp_mzn
from mpscp_mzn.base.cores import available_cores
from mpscp_mzn.errors import SolverError
from mpscp_mzn.solvers.catalogue import catalogue
from mpscp_mzn.solvers.driver import find_minizinc
from mpscp_mzn.solvers.listing import listed_by

# A change to how results are shown does not change them.
PRESENTATION = {"cli", "study", "views"}


def survey(solvers: Sequence[str], minizinc: str | None) -> list[dict[str, str]]:
    """Looks afresh, since a cluster's worker may outlive an upgrade."""
    versions.cache_clear()
    _installed.cache_clear()
    return [versions(solver, minizinc) for solver in solvers]


@cache
def versions(solver: str, minizinc: str | None) -> dict[str, str]:
    """What is missing is left out: the run itself will say so, with the cure."""
    common, solvers = _installed(minizinc)
    return common | solvers.get(solver, {})


def skipped_solvers(minizinc: str | None) -> list[str]:
    with suppress(SolverError):
        return listed_by(find_minizinc(minizinc)).notes
    return []


def machine() -> dict[str, str]:
    memory = psutil.virtual_memory().total / 2**30
    return {
        "host": platform.node(),
        "hardware": f"{_processor()}, {available_cores()} cores, {memory:.0f} GiB",
        "system": f"{platform.system()} {platform.machine()}",
    }


@cache
def _installed(minizinc: str | None) -> tuple[dict[str, str], dict[str, dict[str, str]]]:
    common = {
        "mpscp_mzn_version": mpscp_mzn.__version__,
        "source_digest": _source_digest(),
        "python_version": platform.python_version(),
    }
    # Presolve uses these, whichever solver follows.
    for package in ("highspy", "numpy", "ortools"):
        with suppress(metadata.PackageNotFoundError):
            common[f"{package}_version"] = metadata.version(package)
    solvers: dict[str, dict[str, str]] = {}
    with suppress(SolverError):
        driver = find_minizinc(minizinc)
        common["minizinc_version"] = ".".join(map(str, driver.parsed_version))
        for entry in catalogue(listed_by(driver).solvers):
            if entry.configuration is not None:
                facts = {"solver_origin": entry.origin, "solver_version": entry.version}
                for name in (entry.name, *entry.aliases):
                    solvers.setdefault(name.lower(), facts)
    return common, solvers


def _source_digest() -> str:
    """An edited model or presolve is new software, though the version number is the same."""
    package = Path(mpscp_mzn.__file__).parent
    digest = hashlib.sha256()
    for file in sorted([*package.rglob("*.py"), *package.rglob("*.j2")], key=Path.as_posix):
        if file.relative_to(package).parts[0] not in PRESENTATION:
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def _processor() -> str:
    """On Linux `platform` knows only the architecture."""
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
