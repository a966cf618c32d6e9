"""Every cut that the search finds, against random plans that meet the rules as they are worded."""

import numpy as np
import pytest

import mpscp_mzn
from mpscp_mzn.methods.with_rules import steps
from mpscp_mzn.methods.with_rules.relaxation import Relaxation
from tests import rule_enumeration as enumerated
from tests.enumeration import FAMILIES
from tests.generated_networks import FOLDER
from tests.methods.with_rules.ruled import SLACK, meets, work_on

NODES = 9


def lean_plans(costs, rules, count):
    """Plans in which no node can go lower. Dearer ones would hardly break a wrong cut."""
    rng = np.random.default_rng(0)
    levels = np.sort(np.where(np.isfinite(costs + costs.T), costs, 0), axis=1)
    plans = np.tile(levels[:, -1], (count, 1))
    for nodes in rng.permuted(np.tile(np.arange(NODES), (count, 1)), axis=1).T:
        tried = np.repeat(plans[:, None], NODES, axis=1)
        tried[np.arange(count), :, nodes] = levels[nodes]
        plans = tried[np.arange(count), meets(costs, tried, rules).argmax(axis=1)]
    return plans


def true_terms(ladder, costs, powers, rules):
    """By layer, node and rung. The first layer is for any depth."""
    depths = np.array(enumerated.hops(enumerated.working(costs, powers), **rules))
    is_there = np.vstack([np.ones(NODES, dtype=bool), np.arange(NODES)[:, None] == depths])
    return (is_there[..., None] & (ladder.power <= powers[:, None] * SLACK)).ravel()


@pytest.mark.parametrize("family", FAMILIES)
def test_no_cut_rules_out_a_plan(family, monkeypatch):
    found, checked, add_cuts = [], 0, Relaxation.add_cuts

    def note(self, cuts):
        found.extend((self._ladder, cut) for cut in cuts)
        add_cuts(self, cuts)

    monkeypatch.setattr(Relaxation, "add_cuts", note)
    for seed in range(12):
        network, costs, rules = enumerated.ruled_network(family, seed, NODES)
        found.clear()
        # This search keeps all plans, however dear.
        steps.priced(work_on(network, rules))
        for powers in lean_plans(costs, rules, 20) if found else ():
            terms = true_terms(found[0][0], costs, powers, rules)
            assert all(terms[cut.terms].sum() >= cut.least for _, cut in found), (seed, rules)
        checked += len(found)
    assert checked > 50


def test_cuts_alone_bridge_the_gaps_between_clusters():
    work = work_on(mpscp_mzn.read(FOLDER / "clustered-40-1.csv"), {"survive": "link"})
    steps.relax(work)
    assert work.best.gap < 0.05
