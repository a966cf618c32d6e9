"""The commands on the pages about input and radios do what the pages say."""

import re
import shlex

import pytest

from mpscp_mzn.problem.radio import RADIOS
from tests.support import PROJECT, run, solve_json


def page(name):
    return (PROJECT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["input.md", "radios.md"])
def test_each_example_gives_a_proved_plan(name):
    examples = re.findall(r"(?m)^mpscp-mzn solve (data/.*)", page(name))
    assert examples
    for example in examples:
        assert solve_json(*shlex.split(example), cwd=PROJECT)["status"] == "optimal"


def test_the_example_with_no_plan_prints_the_message_shown():
    command, shown = re.search(r"\$ mpscp-mzn (.*)\n([^`]*)", page("radios.md")).groups()
    result = run(*shlex.split(command), cwd=PROJECT)
    assert result.returncode == 3
    assert result.stderr.splitlines()[-1].split() == shown.split()


@pytest.mark.parametrize("radio", RADIOS)
def test_a_preset_has_the_levels_that_the_page_lists(radio):
    cell = re.search(rf"\| `{radio}` \| ([^|]*)", page("radios.md"))[1]
    spans = re.findall(r"(-?\d+)(?: to (\d+))?", cell)
    listed = [dbm for low, high in spans for dbm in range(int(low), int(high or low) + 1)]
    assert list(RADIOS[radio]) == listed
