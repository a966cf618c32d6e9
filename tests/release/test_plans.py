"""The release's saved plans open whole: every node, with its id and its power."""

import pytest

import mpscp_mzn
from tests.release.saved import (
    BUDGET,
    SAVED,
    SITES,
    UNIFORM,
    budget_optimum,
    flags,
    printed_json,
    read_json,
    uniform_optimum,
)

CASES = {"plain": (UNIFORM, {}, uniform_optimum), "budget": (SITES, BUDGET, budget_optimum)}
every_plan = pytest.mark.parametrize(
    "name", ["plain.json", "plain.csv", "budget.json", "budget.csv"]
)


def case(name):
    """The network's file and options, its optimum, and the result that was saved."""
    stem = name.partition(".")[0]
    file, options, optimum = CASES[stem]
    return file, options, pytest.approx(optimum(), rel=1e-9), read_json(SAVED / f"{stem}.json")


def assert_nothing_changed(result, saved, optimum):
    assert (result["status"], result["total_power"]) == ("optimal", optimum)
    assert (result["changed"], result["removed"]) == ([], [])
    assert result["power_unit"] == saved["power_unit"]
    for node, before in zip(result["nodes"], saved["nodes"], strict=True):
        assert (node["id"], node.get("dbm")) == (before["id"], before.get("dbm"))
        assert node["power"] == pytest.approx(before["power"], rel=1e-12)


@every_plan
def test_check_finds_it_valid(name):
    file, options, optimum, saved = case(name)
    verdict = printed_json("check", file, SAVED / name, *flags(options))
    assert (verdict["valid"], verdict["groups"], verdict["total_power"]) == (True, 1, optimum)
    assert verdict["power_unit"] == saved["power_unit"]
    for fault in ("cut_off", "above_cap", "off_level", "missing", "unknown", "repairs"):
        assert verdict[fault] == []


@every_plan
def test_the_command_starts_from_it(name):
    file, options, optimum, saved = case(name)
    result = printed_json("solve", file, "--from", SAVED / name, *flags(options))
    assert_nothing_changed(result, saved, optimum)


@every_plan
def test_python_starts_from_it(name):
    file, options, optimum, saved = case(name)
    solution = mpscp_mzn.solve(mpscp_mzn.read(file, **options), start=SAVED / name)
    assert_nothing_changed(solution.to_dict(), saved, optimum)


@pytest.mark.parametrize("name", ["plain.json", "plain.csv"])
def test_it_tells_which_nodes_are_new_and_which_are_gone(name, tmp_path):
    renamed = tmp_path / "renamed.csv"
    renamed.write_bytes(UNIFORM.read_bytes().replace(b"n10,", b"new,"))
    solution = mpscp_mzn.solve(mpscp_mzn.read(renamed), start=str(SAVED / name))
    assert (list(solution.changed), list(solution.removed)) == (["new"], ["n10"])
