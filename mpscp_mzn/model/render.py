"""Renders the model's text. It holds no instance data."""

from __future__ import annotations

from functools import cache
from typing import Literal

import jinja2

from mpscp_mzn.model.choices import CUTS, ModelChoice
from mpscp_mzn.model.data import DATA_FORMAT, RESOLUTION

Dialect = Literal["mip", "sat", "cp"]
"""`mip` has real-valued flow. `sat` has whole flow. `cp` adds depths and a search order."""


def render_model(choice: ModelChoice, dialect: Dialect) -> str:
    return (
        _templates()
        .get_template(f"{choice.formulation}.mzn.j2")
        .render(
            cuts=[cut for cut in CUTS if cut.number in choice.cuts],
            dialect=dialect,
            data_format=DATA_FORMAT,
            resolution=RESOLUTION,
        )
    )


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("mpscp_mzn.model"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
