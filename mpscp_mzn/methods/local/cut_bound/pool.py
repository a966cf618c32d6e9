"""Many cuts at once, as sparse matrices. They are those of `branch_and_cut/cuts.py`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR, Layout

# A threshold that ties with none is taken, since it also holds for links that are not listed.
PER_ARC = 1e-3


def matrix_of(rows: Ints, columns: Ints, shape: tuple[int, int], values: Any = 1.0) -> Any:
    return sparse.csr_matrix((np.broadcast_to(values, len(rows)), (rows, columns)), shape=shape)


@dataclass(frozen=True, eq=False)
class Pool:
    """Both matrices have a row for each cut, and a column for each node."""

    inside: Any
    """Whole parts."""
    thresholds: Any
    """Powers above the floor, at which nodes outside have a level."""

    @classmethod
    def directed(cls, inside: Any) -> Pool:
        return cls(inside, sparse.csr_matrix(inside.shape))

    def __len__(self) -> int:
        return int(self.inside.shape[0])

    def __add__(self, other: Pool) -> Pool:
        pairs = (self.inside, other.inside), (self.thresholds, other.thresholds)
        return Pool(*(sparse.vstack(pair, format="csr") for pair in pairs))

    def keeping(self, kept: Bools | Ints) -> Pool:
        return Pool(self.inside[kept], self.thresholds[kept])

    def holding(self, node: int) -> Bools:
        return np.asarray(self.inside[:, node].toarray().ravel() != 0)

    def fingerprints(self) -> Floats:
        """Equal for equal cuts. A chance match would only lose a cut."""
        of_sets, of_nodes = np.random.default_rng(0).random((2, self.inside.shape[1]))
        marks = self.thresholds.copy()
        marks.data = np.log(marks.data)
        return np.asarray(self.inside.sorted_indices() @ of_sets + marks @ of_nodes)

    def leaving(self, links: Ints) -> tuple[Ints, Ints]:
        """Pairs of a cut and an arc that leaves its set. Link l has the arcs 2l and 2l + 1."""
        count = len(links)
        ends = sparse.csr_matrix(
            (np.tile([1.0, -1.0], count), links.ravel(), 2 * np.arange(count + 1)),
            shape=(count, self.inside.shape[1]),
        )
        crossing = (ends @ self._by_node).tocoo()
        return crossing.col.astype(np.intp), 2 * crossing.row.astype(np.intp) + (crossing.data < 0)

    def arc_terms(self, links: Ints, powers: Floats) -> tuple[Ints, Ints, Floats]:
        """Cuts, arcs and their factors: 1 for an arc that leaves, and -1 for one that returns."""
        cuts, arcs = self.leaving(links)
        if not len(cuts):
            return cuts, arcs, np.empty(0)
        threshold = np.asarray(self._thresholds_by_node[links.ravel()[arcs ^ 1], cuts]).ravel()
        is_covered = (threshold > 0) & (powers.ravel()[arcs ^ 1] >= threshold)
        return cuts, arcs ^ is_covered, np.where(is_covered, -1.0, 1.0)

    def level_terms(self, layout: Layout) -> Any:
        """A row for each cut, with 1 at the level of each of its thresholds."""
        each = self.thresholds.tocoo()
        names = layout.level_node + 1j * layout.level_power
        levels = np.searchsorted(names, each.col + 1j * each.data)
        return matrix_of(each.row, levels, (len(self), layout.level_count))

    def tightest(self, layout: Layout, levels: Floats, values: Floats) -> tuple[Pool, Floats]:
        """These sets with the thresholds that are hardest to meet, and their left-hand sides."""
        cuts, arcs = self.leaving(layout.reduced.links)
        rank = np.empty(layout.arc_count, dtype=np.intp)
        rank[layout.arcs_by_tail] = np.arange(layout.arc_count)
        order = np.argsort(cuts * layout.arc_count + rank[arcs ^ 1])
        cuts, arcs = cuts[order], arcs[order]
        is_first = np.diff(cuts * self.inside.shape[1] + layout.head[arcs], prepend=-1) != 0
        starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        place, last = np.arange(len(arcs)), np.append(starts[1:], len(arcs))[group] - 1

        # A threshold at an arc replaces that arc and the dearer ones into the same head.
        both_ways, level = values[arcs] + values[arcs ^ 1], layout.head_level[arcs]
        running = np.cumsum(both_ways)
        saving = running[last] - running + both_ways - np.append(levels, 0)[level]
        score = np.where(level == FLOOR, -1, saving + PER_ARC * (last - place - 0.5))
        best = np.flatnonzero((score == np.maximum.reduceat(score, starts)[group]) & (score > 0))
        best = best[np.diff(group[best], prepend=-1) != 0]

        chosen = arcs[best]
        thresholds = matrix_of(
            cuts[best], layout.head[chosen], self.inside.shape, layout.head_power[chosen]
        )
        terms = values[arcs]
        terms[best] -= saving[best]
        return Pool(self.inside, thresholds), np.bincount(cuts, terms, len(self)).astype(float)

    @cached_property
    def _by_node(self) -> Any:
        return self.inside.T.tocsr()

    @cached_property
    def _thresholds_by_node(self) -> Any:
        return self.thresholds.T.tocsr()
