"""Reads MiniZinc's list of solvers, so that one bad .msc file costs only its own solver."""

from __future__ import annotations

import json
import os
import re
import subprocess
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from mpscp_mzn.errors import SolverError
from mpscp_mzn.solvers.driver import minizinc
from mpscp_mzn.solvers.transcript import REFUSED_FILE

# The Gecode inside MiniZinc. It runs like any solver, but is left out of the list.
PRESOLVER_ID = "org.minizinc.gecode_presolver"
PRESOLVER_NAMES = (PRESOLVER_ID, "gecode_presolver")
# MiniZinc copies some of a file's text into its JSON unescaped, but always lays it out like this.
ONE_SOLVER = re.compile(r"^  \{$.*?^  \}", re.MULTILINE | re.DOTALL)
UNDECODED_BYTE = re.compile("[\udc80-\udcff]")
FIELDS = {each.name for each in fields(minizinc.Solver)}


class Configuration(minizinc.Solver):  # type: ignore[misc]
    """A solver that MiniZinc is given as a file."""

    def output_configuration(self) -> str:
        """MiniZinc 2.6 does not decode JSON's \\u escapes, so accents in paths must stay bare."""
        return json.dumps(self._settings(), indent=2, ensure_ascii=False)

    def _settings(self) -> dict[str, Any]:
        return dict(json.loads(super().output_configuration()))


class _Shadowed(Configuration):
    """Under its own id, MiniZinc would run the skipped file that has the same."""

    def _settings(self) -> dict[str, Any]:
        return super()._settings() | {"id": f"mpscp-mzn.copy-of.{self.id}"}


@dataclass
class Listing:
    solvers: list[minizinc.Solver] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """One for each file that was skipped."""

    def skip(self, file: str, cause: str) -> None:
        readable = os.fsencode(f"{file}: {cause}").decode(errors="replace")
        self.notes.append(f"Skipped the solver configuration {readable}.")


def listed_by(driver: minizinc.Driver, wanted: str = "") -> Listing:
    """`wanted` is the name that the user gave, which may be of a solver that MiniZinc hides."""
    text, warnings = _ask(driver, "--solvers-json")
    listing, sound, skipped_ids = Listing(), [], set()
    for file, cause in REFUSED_FILE.findall(warnings):
        listing.skip(file, f"MiniZinc cannot read it ({cause})")
    for described in _descriptions(text, warnings):
        if (fault := _fault_of(described)) is None:
            sound.append(described)
            continue
        skipped_ids.add(described.get("id"))
        if not described.get("isGUIApplication"):
            listing.skip(described["extraInfo"]["configFile"], fault)
    if wanted.lower() in PRESOLVER_NAMES:
        sound += _parsed(f"[{_ask(driver, '--solver-json', PRESOLVER_ID)[0]}]") or []
    listing.solvers = [_solver(each, each["id"] in skipped_ids) for each in sound]
    return listing


def _ask(driver: minizinc.Driver, *arguments: str) -> tuple[str, str]:
    answer = subprocess.run(
        [driver.executable, *arguments], stdin=subprocess.DEVNULL, capture_output=True
    )
    output, errors = (
        data.decode(errors="surrogateescape").replace("\r\n", "\n")
        for data in (answer.stdout, answer.stderr)
    )
    return output, errors


def _descriptions(text: str, warnings: str) -> list[dict[str, Any]]:
    described = _parsed(text) or [
        (_parsed(f"[{piece}]") or [_salvaged(piece)])[0] for piece in ONE_SOLVER.findall(text)
    ]
    if not described and text.split() not in (["[]"], ["[", "]"]):
        said = os.fsencode(warnings.strip()).decode(errors="replace") or "Its answer is not JSON."
        raise SolverError(f"MiniZinc could not list its solvers. {said}")
    return [{"extraInfo": {"configFile": ""}} | each for each in described]


def _parsed(text: str) -> list[dict[str, Any]] | None:
    try:
        return [dict(each) for each in json.loads(text, strict=False)]
    except (TypeError, ValueError):
        return None


def _salvaged(piece: str) -> dict[str, Any]:
    """Enough of a garbled description to name its file."""
    found = dict(re.findall(r'^ *"(id|configFile)": "(.*)",?$', piece, re.MULTILINE))
    return {"id": found.get("id"), "extraInfo": {"configFile": found.get("configFile", "")}}


def _fault_of(described: dict[str, Any]) -> str | None:
    resolved = described["extraInfo"]
    if not {"id", "name", "version"} <= described.keys():
        return "MiniZinc garbles its text"
    if UNDECODED_BYTE.search(json.dumps(described | {"extraInfo": ""}, ensure_ascii=False)):
        return "it is not UTF-8 text"
    if resolved.get("configFile") and described.get("executable") and "executable" not in resolved:
        return f"its program {described['executable']} is missing"
    library = Path(resolved.get("mznlib", ""))
    if library.is_absolute() and not library.exists():
        return f"its library {library} is missing"
    return None


def _solver(described: dict[str, Any], is_shadowed: bool) -> minizinc.Solver:
    settings = {name: value for name, value in described.items() if name in FIELDS}
    if described["id"] == PRESOLVER_ID:
        # Some releases list this flag, but it refuses the --parallel that stands for it.
        settings["stdFlags"] = [flag for flag in settings.get("stdFlags", []) if flag != "-p"]
    resolved = described["extraInfo"]
    if is_shadowed and "executable" in resolved:
        program = settings["executable"]
        arguments = program[1:] if isinstance(program, list) else []
        settings["executable"] = [resolved["executable"], *arguments]
        return _Shadowed(**settings | {"mznlib": resolved.get("mznlib", "")})
    solver = minizinc.Solver(**settings)
    is_versioned = solver.version != "<unknown version>"
    # Without this the library would describe the solver to MiniZinc again, in a file.
    solver._identifier = f"{solver.id}@{solver.version}" if is_versioned else solver.id
    return solver
