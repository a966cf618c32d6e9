"""An option that is declared once reaches every place that needs it."""

import inspect
import json
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

import mpscp_mzn
from mpscp_mzn.cli.option_groups import with_option_groups
from mpscp_mzn.options.declaration import Option, Options, keywords_from
from mpscp_mzn.options.solving import Conditions
from mpscp_mzn.study.design import configurations, plan
from mpscp_mzn.study.instances import generated
from tests.support import DATA


@dataclass(frozen=True, kw_only=True)
class Mast(Options):
    mast_height: Annotated[float, Option("Masts", "M", "How high.")] = 2
    colour: Annotated[tuple[str, ...], Option("Masts", "NAME", "May repeat.", repeats=True)] = ()
    ladder: Annotated[bool, Option("Masts", None, "Has one.", commands=("climb",))] = False


def test_the_command_line_and_python_build_the_same_options():
    seen = []

    def paint(options: Mast):
        seen.append(options)

    app = typer.Typer()
    app.command()(with_option_groups(paint))
    assert CliRunner().invoke(app, ["--mast-height", "3", "--colour", "red"]).exit_code == 0
    assert CliRunner().invoke(app, ["--ladder"]).exit_code == 2

    call = keywords_from(Mast, "paint")(lambda site, options: options)
    assert list(inspect.signature(call).parameters) == ["site", "mast_height", "colour"]
    assert seen == [call(site="hill", mast_height=3, colour="red")]
    assert seen[0].given() == {"mast_height": 3, "colour": ["red"]}
    with pytest.raises(TypeError, match="ladder"):
        call("hill", ladder=True)


def test_a_saved_plan_holds_the_options_that_were_given_but_none_of_this_machine(tmp_path):
    levels = (level for level in np.array([-10, 0, 20]))
    network = mpscp_mzn.read(
        DATA / "points.csv", kappa=np.float64(3), sensitivity=-90, levels=levels, max_range=np.inf
    )
    solution = mpscp_mzn.solve(network, seed=np.int64(5), keep=tmp_path, on_plan=id)
    saved = json.loads(json.dumps(solution.to_dict(), allow_nan=False))["options"]
    assert saved == {"kappa": 3, "sensitivity": -90, "levels": [-10, 0, 20], "seed": 5}


def test_a_study_passes_an_option_to_its_runs_and_tells_them_apart_by_it():
    plain, rooted = (
        plan([generated(5, 1, {})], configurations(["cbc"], [], []), conditions)[0]
        for conditions in (Conditions(), Conditions(root="n2"))
    )
    assert set(rooted.options()) - set(plain.options()) == {"--root=n2"}
    assert plain.key != rooted.key
