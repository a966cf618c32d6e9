"""Links as single numbers, which numpy can sort and search."""

import numpy as np

from mpscp_mzn.base.arrays import Ints


def link_keys(count: int, links: Ints) -> Ints:
    """A number for each link, whichever way round it is written."""
    first, second = links.T
    return np.asarray(np.minimum(first, second) * count + np.maximum(first, second))
