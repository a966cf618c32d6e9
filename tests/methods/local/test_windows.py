"""Windows against enumeration, and the tree after every step."""

import itertools

import numpy as np
import pytest

from mpscp_mzn.base.workers import Workers
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.local.live_tree import Exchange, LiveTree
from mpscp_mzn.methods.local.one_window import solve_window
from mpscp_mzn.methods.local.shortlist import shortlist
from mpscp_mzn.methods.local.windows import Windows
from mpscp_mzn.problem.spanning import minimum_forest
from tests.enumeration import FAMILIES, all_trees, is_connected, optimum, small_network

pytestmark = pytest.mark.parametrize("family", FAMILIES)


def powers_of(costs, tree):
    powers = np.zeros(len(costs))
    for sender, receiver in [*tree, *tree[:, ::-1]]:
        powers[sender] = max(powers[sender], costs[sender, receiver])
    return powers


def poor_tree(costs, seed):
    links = np.argwhere(np.triu(np.isfinite(costs + costs.T), 1))
    links = np.random.default_rng(seed).permutation(links)
    return links[trees.forest_among(len(costs), links)]


def steps(network, tree, size, strictly_local=False):
    near = shortlist(network, minimum_forest(network), 3).links
    workers = Workers()
    # As many windows at once as eight workers get, so that they clash.
    workers.count = 8
    return Windows(network, tree, near, size, strictly_local).improve(workers, stop=lambda: False)


def test_a_window_is_solved_exactly(family):
    for seed in range(8):
        network, costs = small_network(family, seed, count=6)
        tree, members = np.sort(poor_tree(costs, seed)), [0, 2, 3, 5]

        def outer(links, members=members):
            return {(min(link), max(link)) for link in links.tolist() if set(link) - set(members)}

        rivals = (each for each in all_trees(6) if outer(each) == outer(tree))
        best = min(powers_of(costs, each).sum() for each in rivals)
        live = LiveTree(network, tree)
        window = live.window(members)
        if (powers := solve_window(window.problem)) is not None:
            assert live.apply([window.exchange_for(powers)]) == [True]
        assert powers_of(costs, live.links).sum() == pytest.approx(best, rel=1e-8)


def test_a_window_of_all_nodes_gives_the_optimum(family):
    for seed in range(8):
        network, costs = small_network(family, seed)
        *_, last = steps(network, poor_tree(costs, seed), size=7)
        assert powers_of(costs, last.tree).sum() == pytest.approx(optimum(costs), rel=1e-8)


@pytest.mark.parametrize("strictly_local", [False, True])
def test_every_step_is_connected_and_no_dearer(family, strictly_local):
    for seed in range(2):
        network, costs = small_network(family, seed, count=24)
        tree = poor_tree(costs, seed)
        totals = [powers_of(costs, tree).sum()]
        for step in steps(network, tree, 6, strictly_local):
            assert len(trees.forest_among(24, step.tree)) == len(step.tree) == 23
            assert is_connected(costs, powers_of(costs, step.tree))
            totals.append(powers_of(costs, step.tree).sum())
        assert all(after <= before for before, after in itertools.pairwise(totals))
        assert totals[-1] < totals[0]


def test_exchanges_that_clash_are_refused(family):
    """Any swaps at all are offered together, whether or not they fit."""
    network, costs = small_network(family, seed=0, count=12)
    live, rng = LiveTree(network, poor_tree(costs, 0)), np.random.default_rng(0)
    links = [tuple(link) for link in np.argwhere(np.triu(np.isfinite(costs + costs.T), 1)).tolist()]
    made = []
    for _ in range(40):
        own, before = list(map(tuple, live.links.tolist())), powers_of(costs, live.links).sum()
        others = [link for link in links if link not in own]
        made += live.apply(
            [
                Exchange([own[rng.integers(11)]], [others[rng.integers(len(others))]])
                for _ in range(10)
            ]
        )
        assert len(trees.forest_among(12, live.links)) == 11
        assert powers_of(costs, live.links).sum() <= before
    assert 0 < sum(made) < len(made)
