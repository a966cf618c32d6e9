"""Small reduced problems with ties, parts and leaves, and all their plans by enumeration."""

from dataclasses import replace

import numpy as np

from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.reduce.reduced import Reduced
from tests.enumeration import all_trees

COUNT = 7
RADIOS = [(1, 10), (1, 10, 31), (1, 2, 3), (0.3, 0.7, 1.3, 4.1), (1, 4, 7, 10)]


def never():
    return False


def tied_problem(seed):
    """Random levels, parts, floors and leaves, with a random tree for the known plan."""
    rng = np.random.default_rng([seed, 15])
    levels = np.array(RADIOS[seed % len(RADIOS)], dtype=float)
    fixed = trees.as_links([(0, 1), (2, 3), (1, 4)][: rng.integers(4)])
    leaves = np.array([5, 6][: rng.choice(3, p=[0.6, 0.2, 0.2])], dtype=np.intp)
    part = trees.components(COUNT, fixed)
    while True:
        links = np.argwhere(np.triu(part[:, None] != part) & (rng.random((COUNT, COUNT)) < 0.7))
        links = links[~np.isin(links, leaves).all(axis=1)]
        powers = rng.choice(levels[1:], links.shape)
        powers[rng.random(links.shape) < 0.1] = levels[0]
        if rng.random() < 0.6:
            powers[:, 1] = powers[:, 0]
        floors = rng.choice(levels[[0] * 12 + [1, -1]], COUNT)
        problem = Reduced(floors, fixed, links, powers, np.zeros(len(links), bool), 0, leaves)
        order = rng.permutation(len(links)) if rng.random() < 0.5 else powers.max(1).argsort()
        planned = problem.spanning(order)
        if planned.sum() == problem.part_count - 1:
            return replace(problem, planned=planned)


def plans_of(problem):
    """Each tree that the problem allows, and each node's power in it."""
    costs = np.full((COUNT, COUNT), np.inf)
    costs[problem.links, problem.links[:, ::-1]] = problem.powers
    costs[problem.fixed, problem.fixed[:, ::-1]] = 0
    plans = all_trees(COUNT)
    plans = plans[np.isfinite(costs[plans[..., 0], plans[..., 1]]).all(axis=1)]
    for leaf in problem.leaves:
        plans = plans[(plans == leaf).sum(axis=(1, 2)) == 1]
    powers = np.tile(problem.floors, (len(plans), 1))
    at = np.arange(len(plans))[:, None, None], plans
    np.maximum.at(powers, at, costs[plans, plans[..., ::-1]])
    return plans, powers


def optimum_of(problem):
    return plans_of(problem)[1].sum(axis=1).min()


def total_of_known_plan(problem):
    assert len(trees.forest_among(COUNT, problem.tree(problem.planned))) == COUNT - 1
    return problem.base + problem.excess(problem.planned)
