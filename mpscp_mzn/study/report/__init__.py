"""The files that a study publishes. All are derived from its saved runs."""

from __future__ import annotations

from pathlib import Path

from mpscp_mzn.base.files import write_file
from mpscp_mzn.study.report.findings import Findings
from mpscp_mzn.study.report.markup import latex, markdown
from mpscp_mzn.study.report.page import page
from mpscp_mzn.study.report.runs_csv import runs_csv

FILES = ("runs.csv", "tables.md", "tables.tex", "cactus.svg", "scaling.svg", "report.html")


def write_report(folder: Path, findings: Findings) -> None:
    write_file(folder / "runs.csv", runs_csv(findings.rows, findings.contradictions))
    write_file(folder / "tables.md", markdown(findings.tables, findings.warnings))
    write_file(folder / "tables.tex", latex(findings.tables, findings.warnings))

    from mpscp_mzn.study.report.plots import cactus_plot, scaling_plot

    cactus, scaling = cactus_plot(findings.rows), scaling_plot(findings.rows)
    write_file(folder / "cactus.svg", cactus)
    write_file(folder / "scaling.svg", scaling)
    write_file(folder / "report.html", page(findings, cactus, scaling))
