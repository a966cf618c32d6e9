"""The commands on the pages about input and radios do what the pages say."""

import json
import re
import shlex

import pytest
from typer.testing import CliRunner

from mpscp_mzn.cli import app
from mpscp_mzn.problem.radio import RADIOS
from tests.formats.reading import SAMPLES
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


EXPORTS = re.findall(
    r"(?m)^\| .* \| `(\S+\.\w+(?: --[^`]*)?)` \|$", page("input.md").split("\n## ")[1]
)
SAMPLE_FOR = {
    "nodes.txt": "meshtastic-nodes.txt",
    "map.json": "zigbee-map.json",
    "graph.json": "netjson.json",
    "map.kmz": "folders.kml",
    "lab.csc": "directed-graph.csc",
    "linkgain.out": "tossim.out",
    "nodes.csv": "survey-places.csv",
    "rssi.csv": "survey.csv",
}


def test_every_system_in_the_table_has_a_command():
    assert len(EXPORTS) == page("input.md").split("\n## ")[1].count("\n| ") - 2 > 10


@pytest.mark.parametrize("command", EXPORTS)
def test_the_command_for_each_system_gives_a_proved_plan(command, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    words = [SAMPLE_FOR.get(word, word) for word in shlex.split(command)]
    result = CliRunner().invoke(app, ["solve", "--json", *words])
    assert result.exit_code == 0, result.exception
    assert json.loads(result.stdout)["status"] == "optimal"
