"""The checker agrees with removing each link and node in turn, however it finds the links."""

from dataclasses import replace

import numpy as np
import pytest

from mpscp_mzn import Network
from mpscp_mzn.checking import reach, working_links
from mpscp_mzn.checking.needed_links import needed_among
from mpscp_mzn.checking.routes import routes_over
from mpscp_mzn.checking.working_links import routes_at
from mpscp_mzn.options.rules import RuleOptions
from mpscp_mzn.problem.link_table import LinkTable
from mpscp_mzn.problem.radio import LinkBudget
from mpscp_mzn.problem.rules import Rules
from tests import rule_enumeration as enumerated


def rules_for(network, rules):
    return RuleOptions(**enumerated.keywords(network, rules)).rules_in(network)


def test_random_graphs_under_random_rules():
    rng, verdicts = np.random.default_rng(0), []
    for trial in range(500):
        count = 1 + trial % 10
        rules = enumerated.random_rules(rng, count)
        rule_set = rules_for(Network.from_points(np.zeros((count, 2))), rules)
        pairs = np.triu(rng.random((count, count)) < rng.uniform(0.3, 1), 1)
        links, linked = rng.permutation(np.argwhere(pairs)), pairs | pairs.T
        routes = routes_over(rule_set, links)
        verdicts.append(routes.meet_the_rules)
        assert verdicts[-1] == enumerated.meets(linked, **rules), (rules, links)
        hops = [None if hops < 0 else hops for hops in routes.hops]
        assert hops == enumerated.hops(linked, **rules)
        roles = {role: rules.get(role, ()) for role in ("gateway", "leaf")}
        assert routes.cut_off.any() != enumerated.meets(linked, **roles)
        if not routes.cut_off.any():
            assert routes.critical.tolist() == enumerated.critical(linked, **rules)
            without = [linked & ~enumerated.linked_by(count, [link]) for link in links]
            is_critical = ~enumerated.meets(np.reshape(without, (-1, count, count)) > 0, **roles)
            assert sorted(map(sorted, routes.critical_links)) == sorted(links[is_critical].tolist())
        if routes.meet_the_rules:
            needed = needed_among(rule_set, links)
            assert enumerated.meets(enumerated.linked_by(count, needed.links), **rules)
    assert 150 < sum(verdicts) < 350


@pytest.mark.parametrize("survive", ["link", "node"])
def test_a_ring_with_chords_needs_one_spare_link(survive):
    ring = [(node, (node + 1) % 30) for node in range(30)]
    chords = [(node, node + 2) for node in range(20)]
    links = np.array(ring[:-1] + chords + ring[-1:])
    needed = needed_among(replace(Rules.none(30), survive=survive), links)
    assert needed.spare.tolist() == [[29, 0]]


def crowded_network(kind, rng, count=60):
    points = rng.random((count, 3 if kind == "levels" else 2)) * 100
    if kind == "twins":
        points = points[rng.integers(12, size=count)]
    network = Network.from_points(points, kappa=2, max_range=rng.uniform(40, 200, count))
    if kind == "levels":
        return replace(network, budget=LinkBudget(-90, levels=(-30, -20, -15), currents=(5, 6, 9)))
    if kind == "budget":
        return replace(network, budget=LinkBudget(-90, margin=3), length_unit="ft")
    costs = rng.integers(0, 30, (count, count))
    if kind == "sparse":
        senders, receivers = np.nonzero((costs + costs.T < 18) & ~np.eye(count, dtype=bool))
        table = LinkTable.from_directions(
            "power", count, senders, receivers, costs[senders, receivers]
        )
        assert table.keys is not None
        return replace(Network.from_costs(costs), table=table)
    return Network.from_costs(costs) if kind == "dense" else network


@pytest.mark.parametrize("kind", ["points", "twins", "levels", "budget", "dense", "sparse"])
def test_thinning_out_a_crowd_changes_no_finding(kind, monkeypatch):
    for name, value in {"ALL_LINKS_UP_TO": 0, "CROWD": 3, "NEARBY_KEPT": 0}.items():
        monkeypatch.setattr(working_links, name, value)
    monkeypatch.setattr(reach, "PAIRS_PER_BLOCK", 100)
    rng, nodes, served = np.random.default_rng(1), np.arange(60), 0
    for trial in range(30):
        network = crowded_network(kind, rng)
        rules = enumerated.random_rules(rng, 60)
        if trial % 3 == 0:
            rules["leaf"] = sorted(set(range(0, 60, 3)) - set(rules.get("gateway", ())))
        rule_set, costs = rules_for(network, rules), network.power(nodes[:, None], nodes)
        ranked = np.sort(np.where(np.isfinite(costs), costs, costs[np.isfinite(costs)].max()))
        powers = ranked[nodes, rng.integers(rng.integers(6, 25), 30, 60)]
        everything = np.argwhere(np.triu(enumerated.working(costs, powers)))
        found, expected = routes_at(network, rule_set, powers), routes_over(rule_set, everything)
        assert (found.hops == expected.hops).all()
        assert (found.too_few_neighbours == expected.too_few_neighbours).all()
        assert found.meet_the_rules == expected.meet_the_rules
        if not expected.cut_off.any():
            served += 1
            assert (found.critical == expected.critical).all()
            assert sorted(map(sorted, found.critical_links)) == sorted(
                map(sorted, expected.critical_links)
            )
    assert served >= 5


def test_thousands_of_twins_and_an_outlier_give_few_links():
    points = np.vstack([np.zeros((3000, 2)), [(1, 0), (1e6, 0)]])
    network, rules = Network.from_points(points, kappa=2), Rules.none(3002, root=3001)
    powers = np.array([1] + [0] * 2999 + [1e12, 1e12])
    assert len(working_links.working_links(network, rules, powers)) < 10 * len(network)
    routes = routes_at(network, rules, powers)
    assert np.flatnonzero(routes.critical).tolist() == [0, 3000]
    assert np.bincount(routes.hops).tolist() == [1, 1, 1, 2999]
