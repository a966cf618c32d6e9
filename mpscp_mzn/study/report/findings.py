"""What a study shows, in tables and warnings that every output format shares."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from mpscp_mzn.base.display import counted
from mpscp_mzn.study.agreement import Contradiction, contradictions
from mpscp_mzn.study.grouping import grouped
from mpscp_mzn.study.report.table import Table
from mpscp_mzn.study.rows import Row
from mpscp_mzn.study.store import Study
from mpscp_mzn.study.summary import PENALTY, SHIFT_SECONDS, Summary, duration, mean_time, summarise


@dataclass(frozen=True)
class Findings:
    rows: list[Row]
    planned: int
    summary: Summary
    contradictions: list[Contradiction]
    cautions: list[str]
    tables: list[Table]
    """The summary first."""

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before trusting the tables."""
        return [f"Contradiction in {each}" for each in self.contradictions] + self.cautions


def findings_of(study: Study) -> Findings:
    rows = study.rows
    summary = summarise(rows)
    tables = [
        _summary_table(summary, rows),
        _size_table(rows),
        _stage_table(rows),
        _solver_table(rows),
    ]
    cautions = list(_cautions(study))
    return Findings(rows, study.planned, summary, contradictions(rows), cautions, tables)


def _summary_table(summary: Summary, runs: Sequence[Row]) -> Table:
    headings = ["Configuration", "Solved", "Unproved", "Failed", "Solver's plan", "Solver's proof"]
    rows = [
        [
            score.configuration,
            f"{score.solved}/{score.runs}",
            *map(str, (score.unproved, score.failed, score.solver_found, score.solver_proved)),
            *map(duration, (score.common_seconds, score.penalised_seconds)),
        ]
        for score in summary.scores
    ]
    note = (
        f"{_levels(runs)}Solved: proved optimal, by any stage. Unproved: timed out or gave up. "
        "Solver's plan: the best plan known came from the solver, not from presolve or a "
        "heuristic. Solver's proof: its own bound closed the gap. "
        f"Times are geometric means in seconds, shifted by {SHIFT_SECONDS} s. "
        f"Mean: on the {counted(summary.common_instances, 'instance')} solved by every "
        f"configuration that solved any. PAR{PENALTY}: on the "
        f"{counted(summary.compared_instances, 'instance')} run by all, with an unsolved run "
        f"charged {PENALTY} times the time limit."
    )
    return Table("Summary", [*headings, "Mean", f"PAR{PENALTY}"], rows, note)


def _levels(rows: Sequence[Row]) -> str:
    if not rows:
        return ""
    if rows[0].labels_level:
        return "In brackets: the level of presolve. "
    levels = grouped(rows, lambda row: f"{row.presolve_asked} for {row.formulation}")
    return f"Presolve: {', '.join(levels)}. "


def _size_table(rows: Sequence[Row]) -> Table:
    """Whichever of sizes and configurations there are more of runs down the page."""
    rows = [row for row in rows if row.status != "infeasible"]
    cells = grouped(rows, lambda row: (row.label, row.nodes))
    labels = list(grouped(rows, lambda row: row.label))
    sizes = sorted({row.nodes for row in rows})

    def cell(label: str, nodes: int) -> str:
        return mean_time(cells.get((label, nodes), []), lambda row: row.seconds)

    if len(labels) >= len(sizes):
        headings = ["Configuration", *(counted(nodes, "node") for nodes in sizes)]
        body = [[label, *(cell(label, nodes) for nodes in sizes)] for label in labels]
    else:
        headings = ["Nodes", *labels]
        body = [[str(nodes), *(cell(label, nodes) for label in labels)] for nodes in sizes]
    note = "Arithmetic mean in seconds. Where runs timed out, the true mean is above the figure."
    return Table("Time by size", headings, body, note)


def _stage_table(rows: Sequence[Row]) -> Table:
    columns = {
        "Presolve (s)": ("presolve_seconds", ".2f"),
        "Flatten (s)": ("flatten_seconds", ".2f"),
        "Solve (s)": ("solve_seconds", ".2f"),
        "Memory (MiB)": ("peak_memory_mib", ".0f"),
        "Variables": ("variables", ",.0f"),
        "Constraints": ("constraints", ",.0f"),
    }

    def middle(group: list[Row], field: str, style: str) -> str:
        known = [value for row in group if (value := getattr(row, field)) is not None]
        return format(median(known), style) if known else "-"

    solved = grouped((row for row in rows if row.solved), lambda row: row.label)
    body = [
        [label, str(len(group)), *(middle(group, *column) for column in columns.values())]
        for label, group in solved.items()
    ]
    note = "Medians over each configuration's own solved runs, which may be different instances."
    return Table("Stages", ["Configuration", "Solved", *columns], body, note)


def _solver_table(rows: Sequence[Row]) -> Table:
    def facts(row: Row) -> tuple[str, ...]:
        return row.solver, row.solver_origin, row.solver_version, row.minizinc_version

    body = [[fact or "-" for fact in solver] for solver in grouped(rows, facts)]
    ran = [row for row in rows if row.hardware]
    note = " ".join(grouped(ran, _conditions))
    return Table("Solvers and conditions", ["Solver", "Kind", "Version", "MiniZinc"], body, note, 4)


def _conditions(row: Row) -> str:
    limit = f"{row.time_limit:g} s" if row.time_limit else "no time limit"
    return (
        f"Each run had {limit}, {counted(row.threads, 'thread')} and solver seed {row.seed}, on "
        f"{row.hardware}, {row.system}, with mpscp-mzn {row.mpscp_mzn_version} "
        f"(source {row.source_digest}) and Python {row.python_version}."
        + (f" The rules were: {row.solve_options}." if row.solve_options else "")
    )


def _cautions(study: Study) -> Iterator[str]:
    rows = study.rows
    if len(rows) < study.planned:
        yield f"The study is incomplete: {len(rows)} of {study.planned} runs have finished."
    if impossible := {row.instance for row in rows if row.status == "infeasible"}:
        yield f"No connected plan exists for {counted(len(impossible), 'instance')}, left out here."
    solved = [row for row in rows if row.solved]
    if built_in := sum(row.proved_by != "solver" for row in solved):
        yield (
            f"In {built_in} of {len(solved)} solved runs the proof was built-in, not the solver's, "
            "so their times say little about the solver."
        )
    ran = [row for row in rows if row.hardware]
    if len({row.hardware for row in ran}) > 1:
        yield "The runs were made on different hardware, so their times may not be comparable."
    software = {(row.solver, row.solver_version, row.minizinc_version) for row in ran}
    if len(software) > len({row.solver for row in ran}) or len({r.source_digest for r in ran}) > 1:
        yield "The runs were made with different versions of the software."
