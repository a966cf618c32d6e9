"""The strong formulation's relaxation on the links listed so far, and a point near its optimum."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from mpscp_mzn.base.arrays import Floats, Ints, ranges
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR, Layout
from mpscp_mzn.methods.local.cut_bound.first_order import Programme, approach
from mpscp_mzn.methods.local.cut_bound.pool import Pool, matrix_of
from mpscp_mzn.methods.reduce.reduced import Reduced

# A cut that has had no price for this many rounds running is dropped.
PATIENCE = 2
MOST_PAIRS_OF_LEVELS = 20_000_000


class Listed:
    """Links are only ever added, at the end, so each arc keeps its number.

    A level's variable says that its node has just that power. A new level or link then starts at
    0 and its rows with no price, which disturbs nothing.
    """

    def __init__(self, reduced: Reduced, cuts: Pool) -> None:
        self.layout, self.cuts = Layout(reduced), cuts.keeping(~cuts.holding(reduced.root))
        self.arcs, self.end_prices = np.zeros((2, self.layout.arc_count))
        self._stops, self._level_prices = np.zeros((2, self.layout.level_count))
        self._part_prices = np.zeros(reduced.part_count)
        self.cut_prices, self._idle_for = np.zeros((2, len(self.cuts)))

    @property
    def is_too_large(self) -> bool:
        """A node's rows grow with the square of its levels, and a hub may have thousands."""
        return bool((np.diff(self.layout.first_level) ** 2).sum() > MOST_PAIRS_OF_LEVELS)

    @property
    def levels(self) -> Floats:
        """How far each level is reached."""
        return np.asarray(from_level(self.layout) @ self._stops)

    def add_links(self, links: Ints, powers: Floats) -> None:
        old, reduced = self.layout, self.layout.reduced
        self.layout = new = Layout(
            replace(
                reduced,
                links=np.vstack([reduced.links, links]),
                powers=np.vstack([reduced.powers, powers]),
                planned=np.pad(reduced.planned, (0, len(links))),
            )
        )
        paid = np.flatnonzero(old.tail_level != FLOOR)
        moved = np.zeros((2, new.level_count))
        moved[0, new.tail_level[paid]] = self._stops[old.tail_level[paid]]
        moved[1, new.tail_level[paid]] = self._level_prices[old.tail_level[paid]]
        self._stops, self._level_prices = moved
        self.arcs = np.pad(self.arcs, (0, links.size))
        self.end_prices = np.pad(self.end_prices, (0, links.size))

    def add_cuts(self, cuts: Pool) -> None:
        """Idle ones make way. A set that holds the root has no cut, and is passed over."""
        cuts = cuts.keeping(~cuts.holding(self.layout.reduced.root))
        kept = self._idle_for < PATIENCE
        self.cuts = self.cuts.keeping(kept)
        marks, firsts = np.unique(cuts.fingerprints(), return_index=True)
        new = np.sort(firsts[~np.isin(marks, self.cuts.fingerprints())])
        self.cuts += cuts.keeping(new)
        self.cut_prices = np.pad(self.cut_prices[kept], (0, len(new)))
        self._idle_for = np.pad(self._idle_for[kept], (0, len(new)))

    def improve(self, steps: int, stop: Stop) -> None:
        layout = self.layout
        paid, usable = np.flatnonzero(layout.tail_level != FLOOR), np.flatnonzero(layout.usable)
        blocks = [self._part_prices, self.end_prices[paid], self._level_prices, self.cut_prices]
        values, prices = approach(
            self._programme(paid, usable),
            np.append(self._stops, self.arcs[usable]),
            np.concatenate(blocks),
            steps,
            stop,
        )
        self._stops, self.arcs[usable] = np.split(values, [layout.level_count])
        self._part_prices, self.end_prices[paid], self._level_prices, self.cut_prices = np.split(
            prices, np.cumsum([len(block) for block in blocks[:-1]])
        )
        self._idle_for = np.where(self.cut_prices > 0, 0, self._idle_for + 1)

    def _programme(self, paid: Ints, usable: Ints) -> Programme:
        """The rows: each part's parent, each link's ends, each level's parent arcs, the cuts."""
        layout, reduced, reached = self.layout, self.layout.reduced, from_level(self.layout)
        parts, arcs, levels = reduced.part_count, layout.arc_count, layout.level_count
        level_of = layout.tail_level[paid]
        ends = np.tile(np.arange(len(paid)), 2), np.append(paid, paid ^ 1)
        cuts, terms, factors = self.cuts.arc_terms(reduced.links, reduced.powers)
        on_arcs = [
            matrix_of(layout.tail_part, np.arange(arcs), (parts, arcs)),
            matrix_of(*ends, (len(paid), arcs), -1.0),
            reached @ matrix_of(level_of, paid, (levels, arcs), -1.0),
            matrix_of(cuts, terms, (len(self.cuts), arcs), factors),
        ]
        on_levels = [
            sparse.csr_matrix((parts, levels)),
            reached[level_of],
            reached,
            self.cuts.level_terms(layout) @ reached,
        ]
        left, right = (sparse.vstack(each, format="csr") for each in (on_levels, on_arcs))

        link_cost = np.repeat(reduced.extras.sum(axis=1), 2)
        link_cost = np.maximum(link_cost, 1e-12 * link_cost.max() or 1)
        way_out = np.full(parts + len(self.cuts), link_cost.max())
        np.minimum.at(way_out, layout.tail_part, link_cost)
        np.minimum.at(way_out, parts + cuts, link_cost[terms])
        has_parent = np.arange(parts) != reduced.root_part
        extra = layout.level_extra
        return Programme(
            costs=np.pad(extra, (0, len(usable))),
            matrix=sparse.hstack([left, right[:, usable]], format="csr"),
            limits=np.concatenate(
                [has_parent, np.zeros(len(paid) + levels), np.ones(len(self.cuts))]
            ),
            equations=parts,
            scales=np.concatenate([way_out[:parts], extra[level_of], extra, way_out[parts:]]),
        )


def from_level(layout: Layout) -> Any:
    """A row for each level, with 1 at that level and at its node's higher ones."""
    levels, beyond = np.arange(layout.level_count), layout.first_level[layout.level_node + 1]
    shape = layout.level_count, layout.level_count
    return matrix_of(np.repeat(levels, beyond - levels), ranges(levels, beyond), shape)
