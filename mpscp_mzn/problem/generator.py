"""Random networks, made as in the paper."""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.errors import InputError
from mpscp_mzn.problem.defaults import PAPER_GRID

MOST_NODES = 200_000


def random_points(count: int, seed: int, size: int = PAPER_GRID) -> Ints:
    """Points drawn uniformly and independently from a size-by-size grid."""
    if not 1 <= count <= MOST_NODES:
        raise InputError(f"The number of nodes must be from 1 to {MOST_NODES}, not {count}.")
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    if not 1 <= size <= 10**15:
        raise InputError(f"The grid's size must be from 1 to 1e15, not {size}.")
    return np.random.default_rng(seed).integers(size, size=(count, 2))
