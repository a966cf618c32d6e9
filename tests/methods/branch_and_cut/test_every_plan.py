"""The prices for a modeller's constraints hold for every plan, however wasteful."""

import numpy as np
import pytest

from mpscp_mzn.methods.branch_and_cut.every_plan import prices_for
from mpscp_mzn.problem.spanning import minimum_forest
from tests.enumeration import FAMILIES, all_trees, small_network, wide_network


@pytest.mark.parametrize("family", [*FAMILIES, "wide"])
def test_no_plan_costs_less_than_its_prices_say(family):
    trees, sharp = all_trees(6), 0
    senders, receivers = trees.reshape(-1, 10), trees[..., ::-1].reshape(-1, 10)
    plans = np.arange(len(trees))[:, None]
    for seed in range(15):
        network, costs = wide_network(seed) if family == "wide" else small_network(family, seed, 6)
        costs = np.where(np.isinf(costs.T), np.inf, costs)
        prices = prices_for(costs, costs, minimum_forest(network), seed % 6, lambda: False)
        powers = np.zeros((len(trees), 6))
        np.maximum.at(powers, (plans, senders), costs[senders, receivers])
        totals = powers.sum(axis=1)

        by_links = prices.bound + prices.of_link[senders, receivers].max(axis=1)
        assert (by_links <= totals * (1 + 1e-12)).all()
        for node, other in np.argwhere(np.isfinite(costs)):
            raised = np.maximum(powers, np.eye(6)[node] * costs[node, other]).sum(axis=1).min()
            assert prices.bound + prices.of_power[node, other] <= raised * (1 + 1e-12)
        sharp += prices.bound > 0.99 * totals.min()
    assert sharp > 7
