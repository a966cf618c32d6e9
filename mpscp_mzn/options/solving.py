"""The options of a run, checked before any work is done."""

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar, cast

from mpscp_mzn.base.cores import available_cores
from mpscp_mzn.base.files import FilePath
from mpscp_mzn.errors import InputError
from mpscp_mzn.model.choices import CutList, ModelChoice, choose_model
from mpscp_mzn.options.declaration import Option
from mpscp_mzn.options.rules import RuleOptions

if TYPE_CHECKING:
    from mpscp_mzn.problem.network import Network
    from mpscp_mzn.problem.solution import Method, Presolve, Solution

SOLVING = "Solving"
MODEL = "Model"
LARGE = "Large and changing networks"

# Which commands take an option. `compare` has its own for what it varies from run to run.
SOLVE = ("solve",)
RUNS = ("solve", "compare")
MODELS = ("solve", "bound", "export", "dzn")

LINEAR_SOLVER = WINDOW_SOLVER = "highs"
# The first that is installed runs. The order is by docs/solvers.md.
DEFAULT_SOLVERS = ("highs", "cbc", "ortools", "gecode")
DEFAULT_SOLVERS_FOR_PAPER = ("ortools", "highs", "cbc", "gecode")
DEFAULT_TIME_LIMIT = 300.0
DEFAULT_WINDOW, LARGEST_WINDOW = 40, 500
METHODS = ("auto", "exact", "local")
PRESOLVE_LEVELS = ("reduce", "cuts", "full", "auto")
PAPER_NODE_LIMIT, LISTED_NODE_LIMIT = 300, 1000
# Above this many nodes, `export` gives the model short lists.
EXPORTED_WHOLE_UP_TO = 30


@dataclass(frozen=True, kw_only=True)
class SolveOptions(RuleOptions):
    default_formulation: ClassVar[str] = "strong"

    solver: Annotated[
        str | None,
        Option(
            SOLVING,
            "NAME",
            "cbc, gecode, ortools, highs, or another that MiniZinc lists. It does the search.",
            SOLVE,
        ),
    ] = None
    presolve: Annotated[
        str,
        Option(
            SOLVING,
            "LEVEL",
            "What runs before the solver: reduce, cuts, or full for our own branch and cut. "
            "auto is cuts with --solver, and full without.",
            MODELS,
        ),
    ] = "auto"
    time_limit: Annotated[
        float | None, Option(SOLVING, "S", "Seconds for a whole run; 0 is no limit.")
    ] = DEFAULT_TIME_LIMIT
    gap: Annotated[
        float,
        Option(
            SOLVING,
            "G",
            "Stop once the plan is proved within this share of the optimum, such as 0.01.",
            SOLVE,
        ),
    ] = 0
    threads: Annotated[int | None, Option(SOLVING, "N", "Default: the cores available.", SOLVE)] = (
        None
    )
    seed: Annotated[int, Option(SOLVING, "S", "The solver's random seed.", RUNS)] = 0
    minizinc: Annotated[
        FilePath | None,
        Option(
            SOLVING,
            "PATH",
            "The MiniZinc program or its folder, if not the one on the PATH.",
            (*RUNS, "bound"),
            is_saved=False,
        ),
    ] = None
    keep: Annotated[
        FilePath | None,
        Option(SOLVING, "DIR", "Save the model, the data and the log.", SOLVE, is_saved=False),
    ] = None

    formulation: Annotated[
        str | None,
        Option(
            MODEL,
            "strong|paper",
            "Default: strong, but paper for export and dzn, and with --cuts or --include.",
            MODELS,
        ),
    ] = None
    cuts: Annotated[
        CutList | None,
        Option(
            MODEL,
            "LIST",
            "The paper's cuts, by number (12,13,14) or name, or all or none. Default: all.",
            MODELS,
        ),
    ] = None
    include: Annotated[
        FilePath | Iterable[FilePath],
        Option(
            MODEL, "FILE.mzn", "Add your own MiniZinc constraints. May repeat.", SOLVE, repeats=True
        ),
    ] = ()

    method: Annotated[
        str,
        Option(
            LARGE,
            "auto|exact|local",
            "auto goes on to a proof as far as time allows. It is local with --from.",
            SOLVE,
        ),
    ] = "auto"
    window: Annotated[
        int, Option(LARGE, "N", "Nodes that the local method solves at a time.", SOLVE)
    ] = DEFAULT_WINDOW
    scheduler: Annotated[
        str | None,
        Option(
            LARGE,
            "ADDRESS",
            "Send cuts and windows to a Dask cluster.",
            SOLVE,
            is_saved=False,
        ),
    ] = None
    start: Annotated[
        "Solution | FilePath | None",
        Option(
            LARGE,
            "PLAN",
            "Update a saved plan, matching nodes by id.",
            SOLVE,
            flags=("--from",),
            is_saved=False,
        ),
    ] = None

    on_plan: "Callable[[Solution], object] | None" = None
    stop: threading.Event | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.model.formulation == "paper" and self.method == "local":
            raise InputError(
                "The local method solves its windows with the strong formulation. "
                "Use --method exact with --formulation paper, --cuts or --include."
            )
        if math.isnan(self.seconds) or self.seconds < 0:
            raise InputError(f"The time limit must be 0 (none) or more, not {self.seconds:g}.")
        if not 0 <= self.gap < 1:
            raise InputError(
                f"The gap is a share from 0 to below 1, such as 0.01 for 1 %, not {self.gap:g}."
            )
        if self.threads is not None and self.threads < 1:
            raise InputError(f"The number of threads must be 1 or more, not {self.threads}.")
        if not 0 <= self.seed < 2**31:
            raise InputError(f"The seed must be from 0 to {2**31 - 1}, not {self.seed}.")
        if self.method not in METHODS:
            raise InputError(f"There is no method {self.method!r}. Use auto, exact or local.")
        if self.presolve not in PRESOLVE_LEVELS:
            raise InputError(
                f"There is no presolve level {self.presolve!r}. Use reduce, cuts, full or auto."
            )
        if not 3 <= self.window <= LARGEST_WINDOW:
            raise InputError(f"A window has from 3 to {LARGEST_WINDOW} nodes, not {self.window}.")

    @cached_property
    def model(self) -> ModelChoice:
        includes = tuple(map(Path, cast(Iterable[FilePath], self.include)))
        return choose_model(self.formulation, self.cuts, self.default_formulation, includes)

    @property
    def seconds(self) -> float:
        """The time limit, with 0 for none."""
        return self.time_limit or 0

    @property
    def level(self) -> "Presolve":
        """`--presolve`, with auto worked out. The paper's model is the paper's unless asked."""
        if self.presolve != "auto":
            return cast("Presolve", self.presolve)
        if self.model.formulation == "paper" and not self.model.includes:
            return "reduce"
        return "full" if self.solver is None else "cuts"

    @property
    def cores(self) -> int:
        return self.threads or available_cores()

    def method_for(self, is_update: bool) -> "Method":
        if self.method == "exact" or self.model.formulation == "paper":
            return "exact"
        return "local" if self.method == "local" or is_update else "exact"

    def check_size(self, network: "Network") -> None:
        if self.model.formulation != "paper":
            return
        has_lists = self.level != "reduce" and self.model.suits_lists
        if len(network) > (most := LISTED_NODE_LIMIT if has_lists else PAPER_NODE_LIMIT):
            cure = "Use --formulation strong."
            if self.model.includes:
                cure = f"It takes {LISTED_NODE_LIMIT:,} on short lists: see docs/ide.md." * (
                    not has_lists
                )
            raise InputError(
                f"The paper formulation takes at most {most:,} nodes, and this network "
                f"has {len(network):,}. {cure}".rstrip()
            )


@dataclass(frozen=True, kw_only=True)
class BoundOptions(SolveOptions):
    solver: Annotated[str, Option(SOLVING, "NAME", "highs, cbc or another MIP solver.")] = (
        LINEAR_SOLVER
    )


class ExportOptions(SolveOptions):
    """A modeller gets the formulation that is safe to edit."""

    default_formulation: ClassVar[str] = "paper"

    def for_project(self, network: "Network") -> "ExportOptions":
        """Unless the modeller asks for the paper's own model, a large network gets short lists."""
        is_left_to_us = (self.presolve, self.formulation, self.cuts) == ("auto", None, None)
        is_large = len(network) > EXPORTED_WHOLE_UP_TO
        return replace(self, presolve="cuts") if is_left_to_us and is_large else self


@dataclass(frozen=True, kw_only=True)
class Conditions(SolveOptions):
    """What all the runs of a study share. One thread each keeps their times comparable."""

    threads: Annotated[int, Option(SOLVING, "N", "Threads for each run.")] = 1
