"""The options of `mpscp-mzn compare`, and the runs that they stand for."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from mpscp_mzn.errors import InputError
from mpscp_mzn.options.declaration import Option, Options
from mpscp_mzn.options.reading import ReadOptions
from mpscp_mzn.options.solving import Conditions

if TYPE_CHECKING:
    from mpscp_mzn.study.design import Run
    from mpscp_mzn.study.instances import Instance

STUDY = "Study"
DEFAULT_SEEDS = 10
# Study format 1 names a run by these even at their defaults, and by other options only if given.
ALWAYS_SAVED = ("kappa", "margin", "minimize", "reference_loss")

Words = tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class StudyOptions(Options):
    nodes: Annotated[
        Words, Option(STUDY, "N,...", "Also generate random networks of these sizes.", repeats=True)
    ] = ()
    seeds: Annotated[
        int | None,
        Option(STUDY, "COUNT", f"How many networks of each size. Default: {DEFAULT_SEEDS}."),
    ] = None
    solver: Annotated[
        Words,
        Option(STUDY, "NAME", "May repeat. Default: cbc, gecode, highs and ortools.", repeats=True),
    ] = ()
    formulation: Annotated[
        Words,
        Option(
            STUDY,
            "strong|paper",
            "May repeat. Default: strong, but paper if --cuts is given.",
            repeats=True,
        ),
    ] = ()
    cuts: Annotated[
        Words,
        Option(
            STUDY, "LIST", "One set of the paper's cuts, such as 12,13. May repeat.", repeats=True
        ),
    ] = ()
    presolve: Annotated[
        Words,
        Option(
            STUDY,
            "LEVEL",
            "What runs before the solver: reduce, cuts, full or auto. May repeat. Default: reduce.",
            repeats=True,
        ),
    ] = ()
    jobs: Annotated[int | None, Option(STUDY, "N", "Runs at a time. Default: 1.")] = None
    scheduler: Annotated[
        str | None, Option(STUDY, "ADDRESS", "Send the runs to this Dask scheduler's workers.")
    ] = None

    def runs(self, files: list[str], reading: ReadOptions, conditions: Conditions) -> "list[Run]":
        from mpscp_mzn.study.design import configurations, plan

        chosen = configurations(self.solver, self.formulation, self.cuts, self.presolve)
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs must be 1 or more, not {self.jobs}.")
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("With --scheduler each worker thread takes one run. Leave out --jobs.")
        return plan(self._instances(files, reading), chosen, conditions)

    def _instances(self, files: list[str], reading: ReadOptions) -> "list[Instance]":
        from mpscp_mzn.study.instances import from_files, generated

        if self.seeds is not None and not self.nodes:
            raise InputError("--seeds counts generated networks, so it needs --nodes.")
        if not files and not self.nodes:
            raise InputError("Name some network files, or generate networks with --nodes 10,20.")
        seeds = DEFAULT_SEEDS if self.seeds is None else self.seeds
        if seeds < 1:
            raise InputError(f"--seeds must be 1 or more, not {seeds}.")
        options = {name: getattr(reading, name) for name in ALWAYS_SAVED} | reading.given()
        made = [generated(n, seed, options) for n in self._sizes() for seed in range(1, seeds + 1)]
        read = from_files(files, options, taken=[instance.name for instance in made])
        return read + made

    def _sizes(self) -> list[int]:
        listed = ",".join(self.nodes)
        try:
            return list(dict.fromkeys(map(int, listed.split(",")))) if self.nodes else []
        except ValueError:
            raise InputError(f"--nodes takes whole numbers, as in 10,20, not {listed!r}.") from None
