"""The plan as JSON: the whole result."""

from __future__ import annotations

from mpscp_mzn.formats.plans.json_layout import record_per_line
from mpscp_mzn.problem.solution import Solution


def plan_json(solution: Solution) -> str:
    """What `--json` prints, with no final line break."""
    return record_per_line(solution.to_dict())
