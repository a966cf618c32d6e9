"""Pictures of a plan. matplotlib is imported only when one is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mpscp_mzn.base import files
from mpscp_mzn.base.files import FilePath

if TYPE_CHECKING:
    from mpscp_mzn.problem.solution import Solution

__all__ = ["check_plot_path", "save_plot"]

FORMATS = {".png": "png", ".svg": "svg", ".pdf": "pdf"}


def check_plot_path(path: FilePath) -> None:
    """Raise InputError before the solve if a picture could not be saved there."""
    _format_for(path)
    files.check_writable(path)


def save_plot(solution: Solution, path: FilePath) -> None:
    """Draw the plan, or raise InputError and leave an older file as it was."""
    file_format = _format_for(path)
    from mpscp_mzn.views.plot.figure import render

    files.write_file(path, render(solution, file_format))


def _format_for(path: FilePath) -> str:
    return files.by_suffix(path, FORMATS, "save a picture as")
