"""Renders the text of models and their checkers. None holds instance data."""

from __future__ import annotations

from functools import cache
from typing import Literal

import jinja2

from mpscp_mzn.model.choices import CUTS, ModelChoice

DATA_FORMAT = 1

Dialect = Literal["mip", "sat", "cp", "portable", "relaxed"]
"""One model, worded for its reader.

- `mip` has real costs and real flow.
- `sat` has whole costs and whole flow.
- `cp` adds depths and a search order to that.
- `portable` runs on all three kinds of solver, and its paper formulation is safe to edit.
- `relaxed` is the linear relaxation, with the true costs.
"""

# How many times the known plan's total a power may be, and still count in full in `portable`.
HEADROOM = 100_000
# A bound counts only if the known plan, which sets the unit of cost, is at most this many times it.
COARSEST = 10


def resolution(dialect: Dialect) -> int:
    """What the known plan costs in the model's units. Gecode's integers end at 2.1e9.

    `portable` takes that of `mip` or of `cp`, by the solver that it runs on.
    """
    return 10**9 if dialect in ("sat", "cp") else 10**5


def render_model(choice: ModelChoice, dialect: Dialect, from_points: bool = False) -> str:
    """`from_points` gives a paper model that takes x, y and kappa instead of our data."""
    cuts = [cut for cut in CUTS if cut.number in choice.cuts]
    is_editable = dialect == "portable" and choice.formulation == "paper"
    is_whole = dialect in ("sat", "cp")
    capped = not is_editable and dialect != "relaxed"
    real_domain = "0.0..1.000001 * resolution" if capped else "float"
    return _template(f"{choice.formulation}.mzn.j2").render(
        cuts=cuts,
        dialect=dialect,
        from_points=from_points,
        data_format=DATA_FORMAT,
        resolution=resolution(dialect),
        real_resolution=resolution("mip"),
        whole_resolution=resolution("cp"),
        headroom=HEADROOM,
        is_editable=is_editable,
        if_unedited="unedited /\\ " if is_editable else "",
        capped=capped,
        cost_type="int" if is_whole else "float",
        cost_domain="0..resolution" if is_whole else real_domain,
        binary="0.0..1.0" if dialect == "relaxed" else "0..1",
        real_flow=dialect in ("mip", "relaxed"),
        has_depths=dialect in ("cp", "portable"),
    )


def render_checker(formulation: str) -> str:
    return _template(f"{formulation}.mzc.mzn.j2").render(data_format=DATA_FORMAT)


def _template(name: str) -> jinja2.Template:
    return _environment().get_template(name)


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("mpscp_mzn.model"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
