"""Bundles: links of one node, of which a plan needs at most one.

A tree has at most one link from a node to any one part. So a level covers the sum of a bundle's
links from there up, not just each of them. That raises the bound where many links tie, and the
price of such a row also falls on the bundle's links that the relaxation never saw.
"""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Ints, ranges


class Bundles:
    """There is a row for each level that a bundle's links need at its node."""

    def __init__(self, of_arc: Ints, level_of_arc: Ints, paid: Ints) -> None:
        """`of_arc` names the bundles. `paid` has the arcs that need a level, by rising level."""
        self._arcs = paid[np.argsort(of_arc[paid], kind="stable")]
        bundles, levels = of_arc[self._arcs], level_of_arc[self._arcs]
        is_first = (np.diff(bundles, prepend=-1) != 0) | (np.diff(levels, prepend=-1) != 0)
        self._starts = np.flatnonzero(is_first)
        self._ends = np.searchsorted(bundles, bundles[self._starts], side="right")
        self.first_arc: Ints = self._arcs[self._starts]
        """For each row, an arc that needs just its level."""
        self.row_of: Ints = np.full(len(of_arc), -1)
        self.row_of[self._arcs] = np.cumsum(is_first) - 1

    def members(self, rows: Ints) -> tuple[Ints, Ints]:
        """Pairs of a place in `rows`, and an arc that this row's level covers."""
        starts, ends = self._starts[rows], self._ends[rows]
        return np.repeat(np.arange(len(rows)), ends - starts), self._arcs[ranges(starts, ends)]
