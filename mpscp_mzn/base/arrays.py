"""Names for the array types used throughout, and index arithmetic that numpy lacks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Nodes = Ints | int
"""Node numbers, counted from 0 in input order. Two of these broadcast against each other."""


def ranges(starts: Ints, ends: Ints) -> Ints:
    """`arange(start, end)` for each pair, joined."""
    lengths = ends - starts
    return np.repeat(ends - np.cumsum(lengths), lengths) + np.arange(lengths.sum())


def places(owners: Ints) -> Ints:
    """Each item's place among those of its owner, from 0. The owners are sorted."""
    return np.arange(len(owners)) - np.searchsorted(owners, owners)
