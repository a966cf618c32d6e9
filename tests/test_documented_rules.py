"""The commands on the page about rules do what it says."""

import json
import re
import shlex

import pytest

from tests.support import PROJECT, run, solve_json

PAGE = (PROJECT / "docs" / "rules.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["building", "valley", "plant"])
def test_each_example_gives_a_plan_that_passes_check(name, tmp_path):
    file, *options = shlex.split(re.search(rf"(?m)^mpscp-mzn solve (data/{name}.*)", PAGE)[1])
    plan = solve_json(file, *options, "-o", tmp_path / "plan.csv", cwd=PROJECT)
    assert len(plan["rules"]) >= 2
    assert plan["total_power"] < plan["common_power"]
    checked = run("check", file, tmp_path / "plan.csv", *options, "--json", cwd=PROJECT)
    verdict = json.loads(checked.stdout)
    assert (verdict["valid"], verdict["notes"], verdict["rules"]) == (True, [], plan["rules"])
    assert verdict["hops"] == [node["hops"] for node in plan["nodes"]]


def test_the_example_with_no_plan_prints_the_message_shown():
    command, shown = re.search(r"\$ mpscp-mzn (.*)\n([^`]*)", PAGE).groups()
    result = run(*shlex.split(command), cwd=PROJECT)
    assert (result.returncode, result.stderr.split()) == (3, shown.split())
