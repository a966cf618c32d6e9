"""Measures Tables I, II and III of the paper again, and prints them beside the published figures.

The published figures are from R. Montemanni and L. M. Gambardella, "An exact algorithm for the
min-power symmetric connectivity problem in wireless networks", Technical Report IDSIA-23-03.
"""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path
from statistics import fmean, stdev
from typing import Annotated

import typer

from mpscp_mzn.base.files import write_file
from mpscp_mzn.cli.compare_display import study_progress
from mpscp_mzn.cli.compare_options import StudyOptions
from mpscp_mzn.cli.messages import print_error
from mpscp_mzn.errors import InputError, MpscpError, SolverError
from mpscp_mzn.options.reading import ReadOptions
from mpscp_mzn.options.solving import LINEAR_SOLVER, Conditions
from mpscp_mzn.study import runner, software
from mpscp_mzn.study.agreement import contradictions
from mpscp_mzn.study.design import Run, fingerprint
from mpscp_mzn.study.grouping import grouped
from mpscp_mzn.study.instances import Instance
from mpscp_mzn.study.pools import as_finished, local_pool
from mpscp_mzn.study.process import Measured, measure
from mpscp_mzn.study.report import FILES, write_report
from mpscp_mzn.study.report.findings import findings_of
from mpscp_mzn.study.report.markup import markdown
from mpscp_mzn.study.report.table import Table
from mpscp_mzn.study.rows import Row
from mpscp_mzn.study.store import Store
from mpscp_mzn.study.summary import duration, mean_time

# For each set of cuts, at 10 and at 20 nodes: Table I's ratios, then Table II's seconds.
PUBLISHED_BY_CUTS = {
    "none": ((0.26, 0.21), (20.97, 8615.32)),
    "12": ((0.60, 0.48), (5.12, None)),
    "13,14": ((0.26, 0.21), (4.99, 1050.37)),
    "15": ((0.35, 0.32), (34.06, None)),
    "17": ((0.33, 0.31), (20.92, None)),
    "18": ((0.34, 0.31), (18.04, None)),
    "17,18": ((0.38, 0.38), (16.26, 7918.93)),
    "12,13,14": ((0.82, 0.63), (0.36, None)),
    "12,19": ((0.63, 0.52), (7.19, None)),
    "12,17,18": ((0.71, 0.63), (4.14, None)),
    "12,17,18,19": ((0.71, 0.64), (6.36, 411.15)),
    "12,13,14,19": ((0.84, 0.65), (0.37, 78.59)),
    "12,13,14,17,18": ((0.91, 0.78), (0.17, None)),
    "all": ((0.91, 0.78), (0.15, 4.49)),
}
CUT_SIZES = (10, 20)
RATIOS, SECONDS = 0, 1
# Table III's seconds by nodes: Althaus et al.'s method, then the paper's model with all cuts.
PUBLISHED_BY_NODES = {
    10: (0.67, 0.06),
    15: (5.68, 0.23),
    20: (22.20, 2.68),
    25: (58.90, 10.36),
    30: (201.00, 69.19),
    35: (712.00, 389.47),
    40: (4725.00, 3089.40),
}
RIVAL = Path(__file__).resolve().with_name("rival.py")
TIME_OUTS = "Where runs timed out, the true mean is above the figure."

Call = tuple[Instance, tuple[str, ...]]
# Each formulation as `solve` runs it by default.
PRESOLVE = {"paper": "reduce", "strong": "full"}


@dataclass(frozen=True)
class Bench:
    folder: Path
    nodes: str | None
    seeds: int
    time_limit: float
    jobs: int
    solver: str

    def study(
        self, sizes: Iterable[int], formulations: list[str], cuts: list[str]
    ) -> tuple[list[Instance], list[Row]]:
        """What `mpscp-mzn compare` does, so the folder gets its runs.csv and report.html too."""
        options = StudyOptions(
            nodes=(self.nodes or ",".join(map(str, sizes)),),
            seeds=self.seeds,
            solver=(self.solver,),
            formulation=tuple(formulations),
            cuts=tuple(cuts),
            jobs=self.jobs,
        )
        runs: list[Run] = options.runs(
            [], ReadOptions(kappa=4.0), Conditions(time_limit=self.time_limit)
        )
        runs = [run.at_level(PRESOLVE[run.configuration.model.formulation]) for run in runs]
        if len({run.configuration.solver for run in runs}) > 1:
            raise InputError("A table is measured on one solver. Give --solver one name.")
        store = Store(self.folder)
        store.claim(FILES)
        with local_pool(self.jobs) as pool:
            missing = runner.begin(store, runs, pool)
            with study_progress(len(runs) - len(missing), len(runs)) as finished:
                for row in runner.complete(store, missing, pool, stop=lambda: False):
                    finished(row)
        findings = findings_of(store.study())
        write_report(self.folder, findings)
        if all(row.error for row in findings.rows):
            raise SolverError(f"No run gave a plan. {findings.rows[0].error}")
        return list({run.instance.name: run.instance for run in runs}.values()), findings.rows

    def commands(self, calls: Sequence[Call], version: object = None) -> list[Measured]:
        """Measure commands other than `solve`. Like runs, they are saved at once and reused."""
        versions = software.versions(self.solver, None)
        keys = [{"of": [each.sha256, command, version, versions]} for each, command in calls]
        files = [self.folder / "runs" / f"command-{fingerprint(key)}.json" for key in keys]
        results = dict(enumerate(map(_saved, files)))
        missing = [number for number, result in results.items() if result is None]

        def work(number: int, abandoned: Callable[[], bool]) -> Measured:
            instance, command = calls[number]
            return measure(command, instance, self.time_limit, 1, abandoned)

        with local_pool(self.jobs) as pool:
            finishing = as_finished(pool, work, missing, stop=lambda: False)
            for done, (number, future) in enumerate(finishing, 1):
                result = results[number] = future.result()
                write_file(files[number], json.dumps(asdict(result)))
                outcome = result.error or f"{duration(result.wall_seconds)} s"
                print(f"{done}/{len(missing)}  {calls[number][0].name}  {outcome}", file=sys.stderr)
        return [result for result in results.values() if result is not None]

    def conditions(self, rows: Sequence[Row]) -> str:
        row = next(row for row in rows if not row.error)
        return (
            f"Here: seeds 1 to {self.seeds}, kappa 4, a time limit of {self.time_limit:g} s, one "
            f"thread a run, {row.solver} ({row.solver_origin}, {row.solver_version}) through "
            f"MiniZinc {row.minizinc_version}, on {row.hardware}."
        )


def table_one(bench: Bench) -> tuple[list[Table], list[Row]]:
    instances, rows = bench.study(CUT_SIZES, ["strong"], [])
    optima = {row.instance: row.total_power for row in rows if row.solved}
    wanted = [(instance, cuts) for instance in instances for cuts in PUBLISHED_BY_CUTS]
    bound: tuple[str, ...] = ("mpscp_mzn", "bound", "--json", f"--solver={bench.solver}")
    bound += (f"--time-limit={bench.time_limit}",)
    results = bench.commands([(instance, (*bound, f"--cuts={cuts}")) for instance, cuts in wanted])
    ratios: dict[tuple[str, int], list[float]] = {}
    for (instance, cuts), measured in zip(wanted, results, strict=True):
        if measured.result and not measured.error and (optimum := optima.get(instance.name)):
            ratio = measured.result["bound"] / optimum
            ratios.setdefault((cuts, instance.nodes), []).append(ratio)

    def cell(cuts: str, nodes: int) -> str:
        known = ratios.get((cuts, nodes), [])
        if len(known) < bench.seeds:
            return f"{bench.seeds - len(known)} of {bench.seeds} unfinished"
        error = f" ± {stdev(known) / math.sqrt(len(known)):.2f}" if len(known) > 1 else ""
        return f"{fmean(known):.2f}{error}"

    note = f"Mean of bound / optimum, ± its standard error. {bench.conditions(rows)}"
    return [_by_cuts("Table I: the linear relaxation", RATIOS, rows, cell, note)], rows


def table_two(bench: Bench) -> tuple[list[Table], list[Row]]:
    _, rows = bench.study(CUT_SIZES, ["paper"], list(PUBLISHED_BY_CUTS))
    groups = grouped(rows, lambda row: (row.cuts, row.nodes))
    note = (
        "Mean seconds in the solver, with its start-up but not flattening. Published: CPLEX 6.0 "
        f"on a Sun Ultra-30, so compare rows, not machines. {TIME_OUTS} {bench.conditions(rows)}"
    )

    def cell(cuts: str, nodes: int) -> str:
        return mean_time(groups[cuts, nodes], lambda row: row.solve_seconds)

    return [_by_cuts("Table II: time to a proof", SECONDS, rows, cell, note)], rows


def table_three(bench: Bench) -> tuple[list[Table], list[Row]]:
    instances, rows = bench.study(PUBLISHED_BY_NODES, ["paper", "strong"], ["all"])
    conditions = bench.conditions(rows)
    rows = rows + _rival_rows(bench, instances)
    groups = grouped(rows, lambda row: (row.nodes, row.formulation))
    methods = {"rival": "Althaus et al.", "paper": "paper's model", "strong": "strong"}
    published = ["Published: Althaus et al.", "Published: paper's model"]
    headings = ["Nodes", *published, *(f"Here: {method}" for method in methods.values())]

    def table(title: str, seconds: Callable[[Row], float | None], note: str) -> Table:
        body = [
            [
                str(nodes),
                *map(_published, PUBLISHED_BY_NODES.get(nodes, (None, None))),
                *(mean_time(groups[nodes, method], seconds) for method in methods),
            ]
            for nodes in sorted({row.nodes for row in rows})
        ]
        return Table(f"Table III: {title}", headings, body, f"{note} {TIME_OUTS}")

    def searching(row: Row) -> float:
        return (row.presolve_seconds or 0) + (row.solve_seconds or 0)

    whole = (
        "Mean seconds from starting the command to its end. Published: means of 50 runs on, or "
        f"scaled to, a 600 MHz Duron, so compare methods, not machines. {conditions} Althaus et "
        f"al.'s method is benchmarks/rival.py on PySCIPOpt {metadata.version('pyscipopt')}."
    )
    whole += " Strong runs at --presolve full."
    search = "The same runs, counting only presolve and the solver, with its start-up."
    tables = [
        table("whole commands", lambda row: row.wall_seconds, whole),
        table("search alone", searching, search),
    ]
    return tables, rows


def _rival_rows(bench: Bench, instances: Sequence[Instance]) -> list[Row]:
    sources = [file.read_text("utf-8") for file in sorted(RIVAL.parent.glob("rival*.py"))]
    command = (str(RIVAL), f"--time-limit={bench.time_limit}")
    version = [metadata.version("pyscipopt"), sources]
    results = bench.commands([(instance, command) for instance in instances], version)
    rows = []
    for instance, measured in zip(instances, results, strict=True):
        answer = {} if measured.error else measured.result or {}
        rows.append(
            Row(
                instance=instance.name,
                nodes=instance.nodes,
                solver="scip",
                formulation="rival",
                cuts="",
                status=answer.get("status", "failed"),
                total_power=answer.get("total_power"),
                lower_bound=answer.get("lower_bound"),
                solve_seconds=answer.get("seconds"),
                wall_seconds=measured.wall_seconds,
                time_limit=bench.time_limit,
            )
        )
    return rows


def _by_cuts(
    title: str, figures: int, rows: Sequence[Row], cell: Callable[[str, int], str], note: str
) -> Table:
    sizes = sorted({row.nodes for row in rows})
    headings = [f"{nodes} nodes: {source}" for nodes in sizes for source in ("published", "here")]
    body = []
    for cuts, published in PUBLISHED_BY_CUTS.items():
        by_size = dict(zip(CUT_SIZES, published[figures], strict=True))
        pairs = [(_published(by_size.get(nodes)), cell(cuts, nodes)) for nodes in sizes]
        body.append([cuts, *(text for pair in pairs for text in pair)])
    return Table(title, ["Cuts", *headings], body, f"{note} The set all is 12,13,14,17,18,19.")


def _published(figure: float | None) -> str:
    return "-" if figure is None else f"{figure:.2f}"


def _saved(file: Path) -> Measured | None:
    with suppress(OSError, TypeError, ValueError):
        measured = Measured(**json.loads(file.read_bytes()))
        return None if measured.error else measured
    return None


def main(
    table: Annotated[int, typer.Argument(min=1, max=3, help="1, 2 or 3.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Where runs are saved.")],
    seeds: Annotated[int, typer.Option(help="Networks of each size.")] = 10,
    time_limit: Annotated[float, typer.Option(help="Seconds for each run.")] = 60,
    jobs: Annotated[int, typer.Option(help="Runs at a time.")] = 1,
    solver: Annotated[str, typer.Option(help="The solver for our models.")] = LINEAR_SOLVER,
    nodes: Annotated[str | None, typer.Option(help="Other sizes than the paper's: 10,20.")] = None,
) -> None:
    """Measure one of the paper's tables and print it as Markdown. The same command resumes."""
    bench = Bench(output, nodes, seeds, time_limit, jobs, solver)
    try:
        tables, rows = (table_one, table_two, table_three)[table - 1](bench)
    except MpscpError as error:
        print_error(str(error))
        raise typer.Exit(error.exit_code) from None
    warnings = [f"Contradiction in {each}" for each in contradictions(rows)]
    print(markdown(tables, warnings), end="")
    raise typer.Exit(1 if warnings else 0)


if __name__ == "__main__":
    typer.run(main)
