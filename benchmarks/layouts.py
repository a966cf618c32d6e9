"""Positions like those of real networks, in metres. Each layout takes a count and a generator."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from mpscp_mzn.base.arrays import Floats
from mpscp_mzn.problem.generator import PAPER_GRID

Layout = Callable[[int, Generator], Floats]


def uniform(nodes: int, rng: Generator) -> Floats:
    return rng.integers(PAPER_GRID, size=(nodes, 2)).astype(float)


def field(nodes: int, rng: Generator) -> Floats:
    """Uniform, with a node to each 10 m by 10 m."""
    return rng.random((nodes, 2)) * 10 * math.sqrt(nodes)


def campus(nodes: int, rng: Generator) -> Floats:
    """20 buildings on a square kilometre."""
    return _around(rng.random((20, 2)) * 1000, nodes, 10, rng)


def tight_clusters(nodes: int, rng: Generator) -> Floats:
    """40 rooms on a square kilometre."""
    return _around(rng.random((40, 2)) * 1000, nodes, 3, rng)


def rows(nodes: int, rng: Generator) -> Floats:
    """Short, evenly spaced rows on a lattice, like the holes in a circuit board."""
    side = int(8 * math.sqrt(nodes))
    spots: dict[tuple[int, int], None] = {}
    while len(spots) < nodes:
        step = np.roll([rng.integers(2, 5), 0], rng.integers(2))
        row = rng.integers(side, size=2) + np.arange(rng.integers(1, 9))[:, None] * step
        spots |= dict.fromkeys(map(tuple, row.tolist()))
    return 50.0 * np.array(list(spots)[:nodes])


def towns(nodes: int, rng: Generator) -> Floats:
    """Regions of very different sizes and densities, over a thinly settled country."""
    count, size = max(1, nodes // 100), np.array([4e6, 2e6])
    weights = rng.pareto(1.2, count) + 1
    region = rng.choice(count, nodes, p=weights / weights.sum())
    spread = rng.lognormal(math.log(4e4), 0.7, count)[region, None]
    points = (rng.random((count, 2)) * size)[region] + spread * rng.normal(size=(nodes, 2))
    is_rural = rng.random((nodes, 1)) < 0.2
    return np.where(is_rural, rng.random((nodes, 2)) * size, points)


def _around(centres: Floats, nodes: int, spread: float, rng: Generator) -> Floats:
    return centres[rng.integers(len(centres), size=nodes)] + spread * rng.normal(size=(nodes, 2))
