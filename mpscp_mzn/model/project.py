"""The files of a MiniZinc IDE project, and saving them without losing anyone's edits."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from mpscp_mzn.base import files
from mpscp_mzn.errors import InputError
from mpscp_mzn.model.choices import ModelChoice
from mpscp_mzn.model.render import WHOLE, Shape, render_checker, render_model

PROJECT_FILE = "mpscp.mzp"
IDE_FORMAT = 106
# A fingerprint of each file as it was exported, which tells later whether it was edited.
RECEIPT = ".mpscp-export"

# By tag, so that a native solver and one from `solvers --register` both match.
CONFIGURATIONS: dict[str, dict[str, object]] = {
    "gecode.mpc": {"solver": "gecode"},
    "cbc.mpc": {"solver": "cbc", "relGap": 0},
    "highs.mpc": {"solver": "highs", "relGap": 0},
}


def model_files(choice: ModelChoice, shape: Shape = WHOLE, name: str = "mpscp") -> dict[str, str]:
    """A model, and the checker that the IDE finds by its name."""
    return {
        f"{name}.mzn": render_model(choice, "portable", shape),
        f"{name}.mzc.mzn": render_checker(choice.formulation, shape),
    }


def as_project(contents: Mapping[str, str], opened: list[str]) -> dict[str, str]:
    """These files, with solver configurations and a project file that lists them all."""
    texts = {**contents, **{name: _json(flags) for name, flags in CONFIGURATIONS.items()}}
    project = {
        "version": IDE_FORMAT,
        "projectFiles": sorted(texts),
        "openFiles": opened,
        "openTab": 0,
        "selectedSolverConfigFile": next(iter(CONFIGURATIONS)),
    }
    return texts | {PROJECT_FILE: _json(project)}


def save_project(folder: Path, texts: Mapping[str, str], force: bool) -> None:
    """Writes nothing at all if an edited file is in the way."""
    files.make_folder(folder)
    exported = set(_contents(folder / RECEIPT).decode(errors="replace").split())
    for name in texts:
        files.check_writable(folder / name)
    edited = [
        name
        for name, text in texts.items()
        if (older := _contents(folder / name)) not in (b"", text.encode())
        and _fingerprint(older) not in exported
    ]
    if edited and not force:
        raise InputError(
            f"These files in {folder} were edited, or are not from an export: "
            f"{', '.join(edited)}. Choose another folder, or overwrite them with --force."
        )
    exported |= {_fingerprint(text.encode()) for text in texts.values()}
    files.write_file(folder / RECEIPT, "".join(f"{line}\n" for line in sorted(exported)))
    for name, text in texts.items():
        files.write_file(folder / name, text)


def _contents(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False) + "\n"
