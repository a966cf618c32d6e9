"""Where a radio has few levels, a plan's cost depends only on how many nodes reach each.

Thousands of plans then tie, and settling one node's level only moves the relaxation to another
node. But the tallies are whole numbers, so it pays to branch on them, and to round bounds up.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints, ranges
from mpscp_mzn.methods.branch_and_cut.layout import Layout

MOST_TALLIES = 8
# A bound that passes a total by less than this share of a step is not rounded on to the next.
ROUNDING_SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class Tallies:
    """A tally counts the nodes that rise above their floors to some power, or beyond it."""

    steps: Floats
    """What each node in a tally adds to the excess, which is the sum of all these."""
    members: tuple[Ints, Ints]
    """Pairs of a tally, and a level that counts towards it."""

    @classmethod
    def of(cls, layout: Layout) -> Tallies:
        """There are none unless the levels share a few powers."""
        if np.diff(layout.first_level).max() > MOST_TALLIES:
            return NO_TALLIES
        floors = layout.reduced.floors[layout.level_node]
        below = np.where(layout.is_lowest, floors, np.roll(layout.level_power, 1))
        powers = np.union1d(below, layout.level_power)
        if len(powers) > min(MOST_TALLIES + 1, layout.level_count):
            return NO_TALLIES
        starts, ends = np.searchsorted(powers, [below, layout.level_power])
        levels = np.repeat(np.arange(layout.level_count), ends - starts)
        return cls(np.diff(powers), (ranges(starts, ends), levels))

    def __len__(self) -> int:
        return len(self.steps)

    def counts(self, level_values: Floats) -> Floats:
        tallies, levels = self.members
        return np.bincount(tallies, level_values[levels], minlength=len(self)).astype(float)

    def rounded_up(
        self, excess: Floats | float, limits: tuple[Floats, Floats] | None = None
    ) -> Floats:
        """The next excess that tallies within these limits can make, if just one is open."""
        fewest, most = limits or (np.zeros(len(self)), np.bincount(self.members[0]))
        is_open = fewest < most
        if is_open.sum() != 1:
            return np.asarray(excess)
        settled, step = math.fsum((self.steps * fewest)[~is_open]), float(self.steps[is_open][0])
        # Floating point cannot tell much higher counts apart to within the slack.
        count = np.clip(excess - settled, 0, step / ROUNDING_SLACK) / step
        return np.asarray(np.maximum(excess, settled + step * np.ceil(count - ROUNDING_SLACK)))


NO_TALLIES = Tallies(np.empty(0), (np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp)))
