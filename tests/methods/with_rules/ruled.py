"""Small networks under mixed rules, with their optima by enumeration."""

from functools import cache

import numpy as np

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.methods.with_rules.demands import Demands
from mpscp_mzn.methods.work import Work
from mpscp_mzn.options.solving import SolveOptions
from tests import rule_enumeration as enumerated

SLACK = 1 + 1e-9


@cache
def cases(family, seeds=24):
    """Network, costs, rules and the best powers. The first few have one to five nodes."""
    found = []
    for seed in range(seeds):
        network, costs, rules = enumerated.ruled_network(family, seed, min(seed + 1, 6))
        found.append((network, costs, rules, enumerated.best_powers(costs, **rules)))
    return found


def work_on(network, rules, method="exact", **options):
    options = SolveOptions(**enumerated.keywords(network, rules), **options)
    return Work(network, options, Clock(), method)


def demands_of(network, rules):
    return Demands.of(SolveOptions(**enumerated.keywords(network, rules)).rules_in(network))


def meets(costs, powers, rules):
    return enumerated.meets(enumerated.working(costs, powers), **rules)


def random_plans(costs, count=300):
    """Each node has the power for some other, or none. Most of these plans waste power."""
    rng = np.random.default_rng(0)
    levels = np.sort(np.where(np.isfinite(costs), costs, 0), axis=1)
    picks = rng.integers(len(costs), size=(2, count, len(costs))).max(axis=0)
    return levels[np.arange(len(costs)), picks]


def keeps(row, powers):
    return row.weights @ (powers[row.nodes] * SLACK >= row.powers) >= row.least
