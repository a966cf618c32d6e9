"""Each rule's test, repair and guard, against the rules as they are worded."""

import numpy as np
import pytest

from mpscp_mzn.methods.with_rules import plans
from mpscp_mzn.methods.with_rules.draft import Draft
from mpscp_mzn.methods.with_rules.reach import Reach
from mpscp_mzn.methods.with_rules.rules import neighbours
from tests import rule_enumeration as enumerated
from tests.enumeration import FAMILIES
from tests.methods.with_rules.ruled import demands_of, meets


def larger_cases(family):
    for seed in range(16):
        network, costs, rules = enumerated.ruled_network(family, seed, 10)
        yield Reach(network), costs, rules, demands_of(network, rules)


def sparse_plans(costs, count):
    rng = np.random.default_rng(1)
    levels = np.sort(np.where(np.isfinite(costs), costs, costs[np.isfinite(costs)].max()), axis=1)
    for lowest in rng.integers(1, 8, count):
        yield levels[np.arange(len(costs)), lowest + rng.integers(3, size=len(costs))]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_verdict_is_right_and_trimming_leaves_nothing_to_spare(family):
    verdicts = set()
    for reach, costs, rules, demands in larger_cases(family):
        draft = Draft(reach, demands, np.argwhere(costs >= 0), lambda: False)
        for powers in sparse_plans(costs, 5):
            draft.powers = powers * (1 + 1e-12)
            verdicts.add(verdict := plans.holds(draft))
            assert verdict == meets(costs, powers, rules)
        trimmed = plans.completed(draft, draft.powers, np.zeros(len(costs)))
        assert meets(costs, trimmed, rules)
        lowered = trimmed * (1 - 1e-6 * np.eye(len(costs)))
        assert not meets(costs, lowered[trimmed > 0], rules).any()
    assert verdicts == {False, True}


@pytest.mark.parametrize("few_nodes", [0, 10], ids=["by-position", "all-pairs"])
@pytest.mark.parametrize("family", FAMILIES)
def test_repairs_find_the_links_that_are_not_listed(family, few_nodes, monkeypatch):
    monkeypatch.setattr("mpscp_mzn.methods.with_rules.reach.FEW_NODES", few_nodes)
    for reach, costs, rules, demands in larger_cases(family):
        few = reach.cheapest(demands.neighbours > 0, demands.relays, demands.neighbours.max())
        floors = neighbours.floors(reach, demands)
        powers = plans.completed(Draft(reach, demands, few, lambda: False), floors, floors)
        assert meets(costs, powers, rules)
