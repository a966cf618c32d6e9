"""The planning rules as docs/rules.md words them, and optima under them by trying every plan.

Nothing here calls the code under test, except to wrap the input in a Network. Rules are keywords:
`gateway` and `leaf` (node numbers, from 0), `survive`, `min_neighbours`, `max_hops` and `root`.

    network, costs, rules = ruled_network("ties", seed=3)
    solution = solve(network, **keywords(network, rules))
    assert_optimal(solution, costs, rules)
"""

import itertools
import math

import numpy as np

from tests.enumeration import FAMILIES, small_network

SLACK = 1 + 1e-9
PLANS_AT_A_TIME = 2000


def working(costs, powers):
    """Which links work. `powers` may hold one plan, or one in each row."""
    reaches = np.isfinite(costs) & (costs <= np.asarray(powers, dtype=float)[..., None] * SLACK)
    return reaches & reaches.swapaxes(-1, -2) & ~np.eye(len(costs), dtype=bool)


def linked_by(count, links):
    linked = np.zeros((count, count), dtype=bool)
    for one, other in links:
        linked[one, other] = linked[other, one] = True
    return linked


def _routes(linked, leaf, most_links):
    """Which pairs have a route of at most so many links."""
    count = linked.shape[-1]
    onward = linked.astype(np.float32)
    onward[..., list(leaf), :] = 0
    found = linked | np.eye(count, dtype=bool)
    for _ in range(min(most_links, count - 1) - 1):
        found = found | (found.astype(np.float32) @ onward > 0)
    return found


def _all_have_routes(linked, gateway, leaf, failed=None):
    left = [node for node in range(linked.shape[-1]) if node != failed]
    leaves = [place for place, node in enumerate(left) if node in leaf]
    found = _routes(linked[..., left, :][..., left], leaves, len(left))
    if not gateway:
        return found.all(axis=(-1, -2))
    return found[..., [node in gateway for node in left]].any(axis=-1).all(axis=-1)


def hops(linked, gateway=(), leaf=(), root=0, **_):
    """Each node's hops in one plan, or None if it has no route."""
    ends = list(gateway) or [root]
    within = [np.isin(range(len(linked)), ends)]
    within += [_routes(linked, leaf, most)[ends].any(axis=0) for most in range(1, len(linked))]
    return [int(column.argmax()) if column.any() else None for column in np.array(within).T]


def critical(linked, gateway=(), leaf=(), **_):
    """Whether each node's failure leaves another with no route, in a plan where all have one."""
    return [
        list(gateway) != [node] and not _all_have_routes(linked, gateway, leaf, node)
        for node in range(len(linked))
    ]


def meets(linked, gateway=(), leaf=(), survive=None, min_neighbours=0, max_hops=None, root=0):
    """Whether a matrix of working links meets the rules, or which of a stack of them do."""
    count = linked.shape[-1]
    plans = linked.reshape(-1, count, count)
    relays = [node not in leaf for node in range(count)]
    others = [node not in gateway for node in range(count)]
    good = (plans[:, others][:, :, relays].sum(axis=2) >= min_neighbours).all(axis=1)
    good[good] = _all_have_routes(plans[good], gateway, leaf)
    if max_hops is not None:
        near = _routes(plans[good], leaf, max_hops)[:, list(gateway) or [root]]
        good[good] = near.any(axis=1).all(axis=1)
    for node in range(count) if survive == "node" else ():
        if list(gateway) != [node]:
            good[good] = _all_have_routes(plans[good], gateway, leaf, node)
    for link in itertools.combinations(range(count), 2) if survive else ():
        good[good] = _all_have_routes(plans[good] & ~linked_by(count, [link]), gateway, leaf)
    return good.reshape(linked.shape[:-2])


def is_possible(costs, **rules):
    return bool(meets(working(costs, np.full(len(costs), np.inf)), **rules))


def least_highest(costs, **rules):
    """The lowest power that meets the rules if all have it, or infinity."""
    powers = np.unique(costs[np.isfinite(costs)])
    good = meets(working(costs, np.repeat(powers[:, None], len(costs), axis=1)), **rules)
    return powers[good].min(initial=np.inf)


def best_powers(costs, minimize=None, **rules):
    """The powers of a cheapest plan, or None if no plan meets the rules."""
    if not is_possible(costs, **rules):
        return None
    if minimize == "max":
        costs = np.where(costs <= least_highest(costs, **rules) * SLACK, costs, np.inf)
    count, choices = len(costs), []
    for node in range(count):
        # A power that fails while all others are at full power fails in every plan.
        levels = np.unique(costs[node][np.isfinite(costs[node] + costs[:, node])])
        plans = np.where(np.arange(count) == node, levels[:, None], np.inf)
        choices.append(levels[meets(working(costs, plans), **rules)])
    plans = np.stack(np.meshgrid(*choices, indexing="ij"), axis=-1).reshape(-1, count)
    plans = plans[plans.sum(axis=1).argsort()]
    for start in range(0, len(plans), PLANS_AT_A_TIME):
        some = plans[start : start + PLANS_AT_A_TIME]
        linked = working(costs, some)
        # Nor is a plan the cheapest if a node's power is more than its working links need.
        is_tight = (np.where(linked, costs, 0).max(axis=2) * SLACK >= some).all(axis=1)
        if (good := meets(linked[is_tight], **rules)).any():
            return some[is_tight][good.argmax()]
    raise AssertionError("Full power meets the rules, so some plan must.")


def optimum(costs, minimize=None, **rules):
    """The least total, or infinity. It takes milliseconds for 6 nodes, and under a second for 7."""
    powers = best_powers(costs, minimize, **rules)
    return math.inf if powers is None else float(powers.sum())


def random_rules(rng, count):
    """Any mix of at least one rule, which may be impossible to meet."""
    while True:
        nodes = rng.permutation(count).tolist()
        gateways = min(rng.choice([0, 0, 0, 1, 1, 2, 2, 3]), count)
        leaves = rng.choice([0, 0, 0, 1, 2, 3, count], p=[0.15] * 3 + [0.2, 0.2, 0.12, 0.03])
        rules = {
            "gateway": sorted(nodes[:gateways]),
            "leaf": sorted(nodes[gateways : gateways + leaves]),
            "survive": [None, None, "link", "node"][rng.integers(4)],
            "min_neighbours": int(rng.choice([0, 0, 0, 0, 1, 2, 3])),
            "max_hops": [None, None, None, None, 1, 2, 2, 3][rng.integers(8)],
        }
        if rules := {name: value for name, value in rules.items() if value}:
            return rules if gateways else rules | {"root": int(rng.integers(count))}


def ruled_network(family, seed, count=6):
    """A network of one of FAMILIES, its costs, and mixed rules that some plan meets."""
    network, costs = small_network(family, seed, count)
    rng = np.random.default_rng([seed, FAMILIES.index(family), count])
    while not is_possible(costs, **(rules := random_rules(rng, count))):
        pass
    return network, costs, rules


def keywords(network, rules):
    """The rules as `solve` takes them, with ids for node numbers."""
    named = {
        role: [network.ids[node] for node in rules.get(role, ())] for role in ("gateway", "leaf")
    }
    return rules | named | ({"root": network.ids[rules["root"]]} if "root" in rules else {})


def assert_meets(solution, costs, rules):
    """The powers meet the rules, and so do the links that are shown, which all work."""
    rules = {name: value for name, value in rules.items() if name != "minimize"}
    number = {name: node for node, name in enumerate(solution.network.ids)}
    tree, spare = (
        [(number[one], number[other]) for one, other in links]
        for links in (solution.links, solution.spare_links)
    )
    linked, shown = working(costs, solution.powers), linked_by(len(costs), tree + spare)
    assert shown.sum() == 2 * len(tree + spare)
    assert (linked >= shown).all()
    assert meets(shown, **rules)
    ends = rules.get("gateway") or [rules.get("root", 0)]
    assert sorted([child for _, child in tree] + list(ends)) == list(range(len(costs)))
    depths = hops(linked_by(len(costs), tree), **rules)
    assert None not in depths
    assert max(depths) <= rules.get("max_hops", len(costs))
    assert solution.hops.tolist() == hops(linked, **rules)
    assert solution.critical.tolist() == critical(linked, **rules)


def assert_optimal(solution, costs, rules):
    expected = optimum(costs, **rules)
    assert solution.status == "optimal", solution.notes
    assert math.isclose(solution.total_power, expected, rel_tol=1e-7)
    assert solution.lower_bound <= expected * SLACK
    assert_meets(solution, costs, rules)
