"""The problem as a graph, whose vertices are the parts and the levels.

A plan is a set of edges that leads from the root to every part: a node rises a level for the step
in power, falls one for nothing, and from a link's level reaches the child's level for that link,
at the child's cost.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from mpscp_mzn.base.arrays import Bools, Ints
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR, Layout

GONE = -1


class LevelGraph:
    """An edge's number is its place in `backwards`, which has a row for each edge's end."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        reduced, parts = layout.reduced, layout.reduced.part_count
        size = parts + layout.level_count
        levels = np.arange(parts, size)
        below = np.where(layout.is_lowest, reduced.part[layout.level_node], levels - 1)
        child = np.where(layout.tail_level == FLOOR, layout.tail_part, parts + layout.tail_level)
        parent = child.reshape(-1, 2)[:, ::-1].ravel()
        starts = np.concatenate([parent, below, levels])
        ends = np.concatenate([child, levels, below])
        costs = [reduced.extras.ravel(), layout.steps(layout.level_extra), np.zeros(len(levels))]
        # Edges between the same two vertices cost the same, and scipy wants each just once.
        keys, first, edges = np.unique(ends * size + starts, return_index=True, return_inverse=True)
        self.ends, self.starts = np.divmod(keys, size)
        self.of_arc, self._rises, self._falls = np.split(
            edges, [layout.arc_count, layout.arc_count + len(levels)]
        )
        rows = np.searchsorted(keys, np.arange(size + 1) * size).astype(np.int32)
        entries = np.concatenate(costs)[first], self.starts.astype(np.int32), rows
        self.backwards = csr_array(entries, shape=(size, size))
        firsts = np.unique(reduced.part, return_index=True)[1]
        self.node_of: Ints = np.append(firsts, layout.level_node)
        """For each vertex, its level's node, or some node of its part."""

    def planned_edges(self) -> Ints:
        layout = self.layout
        reached, arcs = layout.values_of(layout.reduced.planned)
        for_parent = np.zeros(len(layout.reduced.floors))
        for_parent[layout.tail[arcs]] = layout.tail_power[arcs]
        rises = reached & (layout.level_power > for_parent[layout.level_node])
        falls = reached & ~rises
        return np.concatenate([self.of_arc[arcs], self._rises[rises], self._falls[falls]])

    def keeping(self, kept: Bools) -> tuple[LevelGraph, Ints]:
        """The graph on fewer links, and the edge there that stands for each one here, or GONE.

        The rise to a level that is lost becomes part of the rise to the node's next one.
        """
        layout = self.layout
        smaller = LevelGraph(Layout(layout.reduced.keeping(kept)))
        arcs = np.repeat(kept, 2)
        now = np.full(len(self.ends), GONE)
        now[self.of_arc[arcs]] = smaller.of_arc
        levels = np.setdiff1d(layout.tail_level[arcs], FLOOR)
        above = np.searchsorted(levels, np.arange(layout.level_count))
        has_one = np.append(layout.level_node[levels], GONE)[above] == layout.level_node
        now[self._rises[has_one]] = smaller._rises[above[has_one]]
        return smaller, now
