"""Small random networks, and their optima by trying every spanning tree.

Nothing here calls the code under test, except to wrap the input in a Network.
"""

import itertools
import math
from functools import cache

import numpy as np

from mpscp_mzn import Network

FAMILIES = ("uniform", "ties", "duplicates", "line", "caps", "one-sided")


@cache
def all_trees(count):
    """Every labelled tree, from its Pruefer sequence. Shape (trees, count - 1, 2)."""
    trees = []
    for sequence in itertools.product(range(count), repeat=max(count - 2, 0)):
        waiting, links = set(range(count)), []
        for at, parent in enumerate(sequence):
            leaf = min(waiting - set(sequence[at:]))
            links.append((leaf, parent))
            waiting.remove(leaf)
        trees.append([*links, tuple(waiting)] if count > 1 else [])
    return np.array(trees, dtype=int).reshape(len(trees), count - 1, 2)


def optimum(costs, floors=0.0):
    trees = all_trees(len(costs))
    powers = np.zeros((len(trees), len(costs))) + floors
    rows = np.arange(len(trees))
    for first, second in trees.transpose(1, 2, 0):
        for sender, receiver in (first, second), (second, first):
            powers[rows, sender] = np.maximum(powers[rows, sender], costs[sender, receiver])
    return powers.sum(axis=1).min()


def is_connected(costs, powers):
    reaches = costs <= np.asarray(powers)[:, None] * (1 + 1e-9)
    linked = (reaches & reaches.T).astype(float) + np.eye(len(costs))
    return bool((np.linalg.matrix_power(linked / len(costs), len(costs)) > 0).all())


def costs_of(points, kappa):
    return np.array([[math.dist(a, b) ** kappa for b in points] for a in points])


def small_network(family, seed, count=7):
    """A network that can be connected, and its costs."""
    rng = np.random.default_rng([seed, FAMILIES.index(family)])
    while True:
        network, costs = _draw(family, rng, count)
        if is_connected(costs, np.full(count, 1e300)):
            return network, costs


def wide_network(seed, count=6):
    """Costs that span 20 powers of ten, with some far apart and some close together."""
    rng = np.random.default_rng([seed, 20])
    costs = rng.integers(1, 10, (count, count)) * 10.0 ** rng.choice(
        [0, 6, 7, 13, 20], (count,) * 2
    )
    costs = np.triu(costs, 1)
    costs = costs + costs.T * (rng.choice([1, 3, 1e7], costs.shape) if seed % 2 else 1)
    return Network.from_costs(costs), costs


def without(costs, *links):
    changed = costs.copy()
    for first, second in links:
        changed[first, second] = changed[second, first] = np.inf
    return changed


def _draw(family, rng, count):
    if family == "one-sided":
        costs = rng.integers(0, 12, (count, count)).astype(float) ** rng.choice([1, 2])
        costs[rng.random((count, count)) < 0.15] = np.inf
        np.fill_diagonal(costs, 0)
        return Network.from_costs(costs), costs
    points = rng.random((count, 2)) * 100
    if family == "ties":
        side = math.isqrt(count) + 2
        points = np.column_stack(np.divmod(rng.permutation(side**2)[:count], side)) * 0.6
    elif family == "duplicates":
        points[rng.integers(count, size=3)] = points[rng.integers(count, size=3)]
    elif family == "line":
        points = np.outer(rng.integers(0, 6 * count, count), [3, 4])
    kappa = float(rng.choice([1, 2, 2.7, 4]))
    costs = costs_of(points, kappa)
    if family != "caps":
        return Network.from_points(points, kappa=kappa), costs
    ranges = rng.uniform(60, 200, count) / math.sqrt(count)
    costs[costs > ranges[:, None] ** kappa] = np.inf
    return Network.from_points(points, kappa=kappa, max_range=ranges), costs


def assert_optimal(solution, costs, expected=None):
    expected = optimum(costs) if expected is None else expected
    assert solution.status == "optimal", solution.notes
    assert math.isclose(solution.total_power, expected, rel_tol=1e-7)
    assert solution.lower_bound <= expected * (1 + 1e-9)
    assert is_connected(costs, solution.powers)
