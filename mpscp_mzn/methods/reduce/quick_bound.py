"""A lower bound that is ready before any other work."""

from __future__ import annotations

import math

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.problem.network import Network


def quick_bound(network: Network, minimum_tree: Ints) -> float:
    """Each node but the root pays for its parent link, and no tree's links cost less than these.

    If both directions of a link cost the same, hang the best tree from an end of its dearest
    link, and the root pays for that link too. Otherwise only one end of one link is certain.
    """
    weights = network.power(minimum_tree, minimum_tree[:, ::-1]).max(axis=1)
    dearest = float(weights.max(initial=0))
    return math.fsum(weights) + dearest if network.table is None else dearest
