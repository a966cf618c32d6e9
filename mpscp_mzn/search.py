"""The state of one run: the best plan and bound so far, and when to stop."""

from __future__ import annotations

import math
from collections.abc import Callable

from mpscp_mzn import trees
from mpscp_mzn.arrays import Ints
from mpscp_mzn.clock import Clock
from mpscp_mzn.network import Network
from mpscp_mzn.solution import FoundBy, relative_gap

# Totals this close differ only by rounding.
SAME_TOTAL = 1 + 1e-9


class Search:
    """Every stage hands its plans and bounds here, and each is checked on the way in."""

    def __init__(
        self,
        network: Network,
        spanning_tree: Ints,
        clock: Clock,
        target_gap: float = 0,
        listener: Callable[[Search], None] = lambda search: None,
    ) -> None:
        self.network = network
        self.clock = clock
        self.target_gap = target_gap
        self.tree = spanning_tree
        self.total = self.mst_power = self._total_of(spanning_tree)
        self.found_by: FoundBy = "heuristic"
        self.stage = "starting"
        self.notes: list[str] = []
        self._bounds: dict[str, float] = {}
        self._distrusted: set[str] = set()
        self._listener = listener

    @property
    def bound(self) -> float:
        return min(self.total, max(self._bounds.values(), default=0.0))

    @property
    def gap(self) -> float:
        return relative_gap(self.total, self.bound)

    @property
    def proved(self) -> bool:
        """True if the gap is down to rounding, which is far stricter than the optimal status."""
        return self.gap <= 2 * (SAME_TOTAL - 1)

    @property
    def close_enough(self) -> bool:
        return self.target_gap > 0 and self.gap <= self.target_gap

    @property
    def finished(self) -> bool:
        return self.close_enough or self.clock.remaining == 0

    def enter(self, stage: str) -> None:
        self.stage = stage
        self._listener(self)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def offer_plan(self, links: Ints, found_by: FoundBy) -> bool:
        """Keep the plan if it is the best so far. False if it is no valid plan at all."""
        tree = links[trees.forest_among(len(self.network), links)]
        total = self._total_of(tree)
        if len(tree) < len(self.network) - 1 or not math.isfinite(total):
            return False
        # The solver gets the credit for a tie, and the model's rounding can hide a tiny loss.
        if total < self.total or (found_by == "solver" and total <= self.total * SAME_TOTAL):
            self.found_by = found_by
            if total < self.total:
                self.tree, self.total = tree, total
            self._drop_false_bounds()
            self._listener(self)
        return True

    def offer_bound(self, bound: float, source: str) -> None:
        if source not in self._distrusted and bound > self._bounds.get(source, 0.0):
            self._bounds[source] = bound
            self._drop_false_bounds()
            self._listener(self)

    def distrust(self, source: str, reason: str) -> None:
        """Ignore every bound from this source, past and future."""
        self._distrusted.add(source)
        self._bounds.pop(source, None)
        self.note(f"{reason} Its bounds are not used.")

    def _drop_false_bounds(self) -> None:
        for source, bound in list(self._bounds.items()):
            if bound > self.total * SAME_TOTAL:
                self.distrust(
                    source,
                    f"{source} claimed that no plan costs less than {bound:.9g}, "
                    f"but a checked plan costs {self.total:.9g}.",
                )

    def _total_of(self, tree: Ints) -> float:
        return math.fsum(trees.powers_for(self.network, tree))
