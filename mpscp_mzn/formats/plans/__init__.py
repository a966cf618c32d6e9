"""Saved plans. A file's suffix picks the format that it is saved in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from mpscp_mzn.base import files
from mpscp_mzn.base.files import FilePath
from mpscp_mzn.errors import InputError
from mpscp_mzn.formats.plans.csv_plan import plan_csv
from mpscp_mzn.formats.plans.geojson_plan import plan_geojson
from mpscp_mzn.formats.plans.graphml_plan import plan_graphml
from mpscp_mzn.formats.plans.json_plan import plan_json
from mpscp_mzn.formats.plans.loading import load_plan
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.solution import Solution

__all__ = ["check_plan_path", "load_plan", "plan_json", "save_plan"]


@dataclass(frozen=True)
class PlanFormat:
    write: Callable[[Solution], str]
    needs_positions: bool = False


FORMATS = {
    ".json": PlanFormat(plan_json),
    ".csv": PlanFormat(plan_csv),
    ".geojson": PlanFormat(plan_geojson, needs_positions=True),
    ".graphml": PlanFormat(plan_graphml),
}


def check_plan_path(path: FilePath, network: Network) -> None:
    """Raise InputError before the solve if this network's plan could not be saved there."""
    _format_for(path, network)
    files.check_writable(path)


def save_plan(solution: Solution, path: FilePath) -> None:
    """Write the plan whole, or raise InputError and leave an older file as it was."""
    files.write_file(path, _format_for(path, solution.network).write(solution) + "\n")


def _format_for(path: FilePath, network: Network) -> PlanFormat:
    chosen = files.by_suffix(path, FORMATS, "save a plan as")
    if chosen.needs_positions and network.coordinates is None:
        raise InputError(
            f"Cannot save a plan as {path}: that format needs the nodes' positions, "
            "and this network has only links. Use .graphml, .json or .csv."
        )
    return chosen
