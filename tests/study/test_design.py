from dataclasses import replace

import pytest

from mpscp_mzn.errors import InputError
from mpscp_mzn.options.solving import Conditions
from mpscp_mzn.study.design import configurations, plan
from mpscp_mzn.study.instances import from_files, generated
from tests.study.studies import POINTS, write_points
from tests.support import run


def labels(*choices):
    return [(each.solver, each.model.formulation, each.cuts) for each in configurations(*choices)]


def test_cut_sets_multiply_only_the_paper_formulation():
    assert labels(["cbc"], ["strong", "paper"], ["none", "13,12"]) == [
        ("cbc", "strong", ""),
        ("cbc", "paper", "none"),
        ("cbc", "paper", "12,13"),
    ]


def test_levels_multiply_both_formulations():
    chosen = configurations(["cbc"], ["strong,paper"], [], ["full,reduce", "full"])
    assert [(each.model.formulation, each.presolve) for each in chosen] == [
        (formulation, level) for formulation in ("strong", "paper") for level in ("full", "reduce")
    ]
    assert [each.presolve for each in configurations(["cbc"], [], [])] == ["reduce"]
    with pytest.raises(InputError, match="no presolve level 'some'"):
        configurations([], [], [], ["cuts,some"])


def test_other_spellings_of_one_configuration_run_once():
    spellings = ["CP-SAT", "ortools"], [], ["all", "19,18,17,14,13,connectivity"]
    assert labels(*spellings) == [("ortools", "paper", "all")]


def test_whatever_can_change_a_result_changes_the_key(tmp_path):
    file = write_points(tmp_path / "six.csv")

    def key(solver="cbc", cuts="all", kappa=4.0, level="reduce", **conditions):
        instances = from_files([str(file)], {"kappa": kappa})
        chosen = configurations([solver], [], [cuts], [level])
        return plan(instances, chosen, replace(Conditions(), **conditions))[0].key

    keys = [key(), key("highs"), key(cuts="12"), key(kappa=2.0)]
    keys += [key(time_limit=5), key(threads=2), key(seed=1), key(level="cuts")]
    assert key() == keys[0]
    write_points(file, POINTS[::-1])
    assert len({*keys, key()}) == len(keys) + 1


def test_files_of_one_name_are_told_apart_and_one_file_counts_once(tmp_path):
    (tmp_path / "b").mkdir()
    files = [str(write_points(tmp_path / name)) for name in ("n.csv", "b/n.csv", "other.csv")]
    instances = from_files([*files, f"{tmp_path}/b/../other.csv"], {})
    assert [instance.name for instance in instances] == [*files[:2], "other.csv"]


def test_generated_networks_are_those_of_generate_whatever_the_layout_options():
    instance = generated(7, 3, {"kappa": 2, "format": "xlsx", "x": "east"})
    assert instance.content.decode() == run("generate", "--nodes=7", "--seed=3").stdout
    assert instance.options == {"kappa": 2}
