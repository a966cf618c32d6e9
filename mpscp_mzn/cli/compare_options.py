"""The options of `mpscp-mzn compare`, and the runs that they stand for."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from mpscp_mzn.cli.model_options import MiniZincPath
from mpscp_mzn.cli.network_options import NetworkOptions
from mpscp_mzn.errors import InputError
from mpscp_mzn.options.solving import DEFAULT_TIME_LIMIT, Settings

if TYPE_CHECKING:
    from mpscp_mzn.study.design import Run
    from mpscp_mzn.study.instances import Instance

STUDY = "Study"
RUNNING = "Running"
DEFAULT_SEEDS = 10


def _study(metavar: str, description: str) -> object:
    return typer.Option(metavar=metavar, help=description, rich_help_panel=STUDY)


def _running(metavar: str, description: str) -> object:
    return typer.Option(metavar=metavar, help=description, rich_help_panel=RUNNING)


@dataclass(frozen=True)
class StudyOptions:
    nodes: Annotated[
        list[str] | None, _study("N,...", "Also generate random networks of these sizes.")
    ] = None
    seeds: Annotated[
        int | None, _study("COUNT", f"How many networks of each size. Default: {DEFAULT_SEEDS}.")
    ] = None
    solver: Annotated[
        list[str] | None, _study("NAME", "May repeat. Default: cbc, gecode, highs and ortools.")
    ] = None
    formulation: Annotated[
        list[str] | None,
        _study("strong|paper", "May repeat. Default: strong, but paper if --cuts is given."),
    ] = None
    cuts: Annotated[
        list[str] | None, _study("LIST", "One set of the paper's cuts, such as 12,13. May repeat.")
    ] = None
    time_limit: Annotated[float, _running("S", "Seconds for each run; 0 is no limit.")] = (
        DEFAULT_TIME_LIMIT
    )
    threads: Annotated[int, _running("N", "Threads for each run.")] = 1
    seed: Annotated[int, _running("S", "The solvers' random seed.")] = 0
    jobs: Annotated[int | None, _running("N", "Runs at a time. Default: 1.")] = None
    scheduler: Annotated[
        str | None, _running("ADDRESS", "Send the runs to this Dask scheduler's workers.")
    ] = None
    minizinc: MiniZincPath = None

    def runs(self, files: list[str], reading: NetworkOptions) -> "list[Run]":
        from mpscp_mzn.study.design import Conditions, configurations, plan

        chosen = configurations(self.solver or [], self.formulation or [], self.cuts or [])
        conditions = Conditions(self.time_limit, self.threads, self.seed, self.minizinc)
        Settings(model=chosen[0].model, **asdict(conditions))  # Refuses what `solve` would.
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs must be 1 or more, not {self.jobs}.")
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("With --scheduler each worker thread takes one run. Leave out --jobs.")
        return plan(self._instances(files, reading), chosen, conditions)

    def _instances(self, files: list[str], reading: NetworkOptions) -> "list[Instance]":
        from mpscp_mzn.study.instances import from_files, generated

        if self.seeds is not None and not self.nodes:
            raise InputError("--seeds counts generated networks, so it needs --nodes.")
        if not files and not self.nodes:
            raise InputError("Name some network files, or generate networks with --nodes 10,20.")
        seeds = DEFAULT_SEEDS if self.seeds is None else self.seeds
        if seeds < 1:
            raise InputError(f"--seeds must be 1 or more, not {seeds}.")
        options = asdict(reading)
        made = [generated(n, seed, options) for n in self._sizes() for seed in range(1, seeds + 1)]
        read = from_files(files, options, taken=[instance.name for instance in made])
        return read + made

    def _sizes(self) -> list[int]:
        listed = ",".join(self.nodes or [])
        try:
            return list(dict.fromkeys(map(int, listed.split(",")))) if self.nodes else []
        except ValueError:
            raise InputError(f"--nodes takes whole numbers, as in 10,20, not {listed!r}.") from None
