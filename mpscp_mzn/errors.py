"""The errors that users meet, each with its exit code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mpscp_mzn.problem.solution import Solution


class MpscpError(Exception):
    """Base class. The message is written for the user, and needs no traceback."""

    exit_code = 1


class InputError(MpscpError, ValueError):
    """A file or an option is wrong."""

    exit_code = 2


class InfeasibleError(MpscpError):
    """No plan exists. `cut_off` holds the ids with no route to a gateway or the largest group."""

    exit_code = 3

    def __init__(self, message: str, cut_off: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.cut_off = tuple(cut_off)


class SolverError(MpscpError):
    """MiniZinc or the solver is missing, or failed. `solution` is the best plan found before."""

    exit_code = 4

    def __init__(self, message: str, solution: Solution | None = None) -> None:
        super().__init__(message)
        self.solution = solution
