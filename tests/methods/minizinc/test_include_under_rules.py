"""A modeller's constraints together with the planning rules."""

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.methods.minizinc.highest import NOT_PROVED
from mpscp_mzn.options.solving import SolveOptions
from mpscp_mzn.pipeline import run
from tests import rule_enumeration as enumerated
from tests.enumeration import FAMILIES, small_network, without
from tests.methods.minizinc.forbidding import dearest_links, forbidding_one_of
from tests.rule_enumeration import keywords, ruled_network

SOLVERS = ("highs", "cbc", "ortools", "gecode")


def assert_best_without_one_of(links, network, costs, rules, folder, **options):
    sides = [without(costs, link) for link in links] or [costs]
    plain = {name: value for name, value in rules.items() if name != "minimize"}
    sides = [side for side in sides if enumerated.is_possible(side, **plain)]
    options |= {"include": forbidding_one_of(links, folder), **keywords(network, rules)}
    if not sides:
        with pytest.raises(mpscp_mzn.InfeasibleError, match=r"extra\.mzn"):
            mpscp_mzn.solve(network, **options)
        return
    solution = mpscp_mzn.solve(network, threads=1, **options)
    plans = [enumerated.best_powers(side, **rules) for side in sides]
    highest, total = min((plan.max() * ("minimize" in rules), plan.sum()) for plan in plans)
    assert (solution.status, solution.total_power) == ("optimal", pytest.approx(total, rel=1e-7))
    assert (solution.highest_power or 0) == pytest.approx(highest)
    enumerated.assert_meets(solution, costs, rules)
    shown = np.sort(np.vstack([solution.tree, solution.spare])).tolist()
    assert not len(links) or any(link not in shown for link in links.tolist())


@pytest.mark.parametrize("presolve", ["auto", "reduce"])
@pytest.mark.parametrize("choices", [1, 2])
@pytest.mark.parametrize("family", FAMILIES)
def test_forbidden_links(family, choices, presolve, tmp_path):
    seed = FAMILIES.index(family) + 2 * choices + (presolve == "auto")
    network, costs, rules = ruled_network(family, seed)
    options = {"solver": SOLVERS[seed % 4], "presolve": presolve}
    links = dearest_links(costs, rules, choices)
    assert_best_without_one_of(links, network, costs, rules, tmp_path, **options)


@pytest.mark.parametrize(
    "rules", [{"gateway": [1, 4]}, {"gateway": [2], "leaf": [0, 5]}, {"leaf": [0, 3]}], ids=str
)
def test_gateways_and_leaves_alone_get_the_cuts_of_trees(rules, tmp_path):
    for family in ("uniform", "ties", "line"):
        network, costs = small_network(family, seed=len(str(rules)), count=7)
        links = dearest_links(costs, rules, 2)
        assert_best_without_one_of(links, network, costs, rules, tmp_path, presolve="cuts")


@pytest.mark.parametrize("more", [{}, {"survive": "link"}, {"gateway": [0, 1]}], ids=str)
@pytest.mark.parametrize("choices", [1, 2])
def test_constraints_may_raise_the_lowest_highest_power(choices, more, tmp_path):
    network, costs = small_network("uniform", seed=choices, count=6)
    rules = {"minimize": "max", **more}
    links = dearest_links(costs, rules, choices)
    assert_best_without_one_of(links, network, costs, rules, tmp_path)


def test_a_highest_power_that_is_not_proved_least_is_not_called_optimal(tmp_path):
    network, costs = small_network("uniform", seed=1, count=6)
    include = forbidding_one_of(dearest_links(costs, {"minimize": "max"}, 1), tmp_path)
    clock = Clock()

    def stop_at_the_first_plan(best):
        if best.has_plan:
            clock.stop()

    options = SolveOptions(include=include, minimize="max")
    solution = run(network, options, clock, stop_at_the_first_plan)
    assert (solution.status, solution.notes[-1]) == ("feasible", NOT_PROVED)
    assert not solution.is_highest_proved


def test_a_floor_on_a_gateway_that_needs_no_link(tmp_path):
    (tmp_path / "extra.mzn").write_text("constraint power_at_least(3, 1.0);")
    network = mpscp_mzn.Network.from_points([(0, 0), (1, 0), (9, 0)], kappa=2)
    solution = mpscp_mzn.solve(network, gateway=network.ids[::2], include=tmp_path / "extra.mzn")
    assert (solution.status, solution.powers.tolist()) == ("optimal", [1, 1, 64])
