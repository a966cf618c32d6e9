"""Tables as Markdown and LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from mpscp_mzn.base.display import printable
from mpscp_mzn.study.report.table import Table

MARKDOWN_SYNTAX = re.compile(r"[\\`*_\[\]<|~&$]")
LATEX_SPELLINGS = str.maketrans(
    {letter: f"\\{letter}" for letter in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After the \\ that ends a row, these would be read as its arguments.
        "[": "{[}",
        "*": "{*}",
    }
)


def markdown(tables: Iterable[Table], warnings: Sequence[str] = ()) -> str:
    blocks = [f"**Warning:** {_markdown_text(warning)}" for warning in warnings]
    for table in tables:
        rules = ["---" if left else "---:" for left in _flush_left(table)]
        headings, *body = (list(map(_markdown_text, row)) for row in (table.headings, *table.rows))
        grid = "\n".join(f"| {' | '.join(row)} |" for row in (headings, rules, *body))
        blocks += [f"## {_markdown_text(table.title)}", grid, _markdown_text(table.note)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def latex(tables: Iterable[Table], warnings: Sequence[str] = ()) -> str:
    lines = [r"% Needs \usepackage{booktabs}."]
    for warning in warnings:
        lines.append(rf"\noindent\textbf{{Warning:}} {_latex_text(warning)}\par")
    for table in tables:
        columns = "".join("l" if left else "r" for left in _flush_left(table))
        headings = " & ".join(map(_latex_heading, table.headings, columns)) + r" \\"
        body = [" & ".join(map(_latex_text, row)) + r" \\" for row in table.rows]
        lines += [
            "",
            r"\begin{table}\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{_latex_text(f'{table.title}. {table.note}'.strip())}}}",
            rf"\begin{{tabular}}{{{columns}}}",
            *(r"\toprule", headings, r"\midrule", *body, r"\bottomrule"),
            r"\end{tabular}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _flush_left(table: Table) -> list[bool]:
    return [column < table.text_columns for column in range(len(table.headings))]


def _markdown_text(text: str) -> str:
    return MARKDOWN_SYNTAX.sub(r"\\\g<0>", printable(text))


def _latex_heading(text: str, alignment: str) -> str:
    """On two lines, so that the table fits the page."""
    lines = r"\\".join(map(_latex_text, text.split(" ", 1)))
    return rf"\shortstack[{alignment}]{{{lines}}}" if " " in text else lines


def _latex_text(text: str) -> str:
    return printable(text).translate(LATEX_SPELLINGS)
