"""Bounds on all links at once, by Wong's dual ascent on the graph of levels.

The vertices are the parts and the levels. A plan is a set of edges that leads from the root to
every part: a node rises a level for the step in power, falls one for nothing, and from a link's
level reaches the child's level for that link, at the child's cost. Each part in turn charges the
edges around it, so that every way in from the root pays the same. The charges add up to a bound,
and what is left of the edges' costs tells which links are too dear.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from mpscp_mzn.base.arrays import Floats, Ints, ranges
from mpscp_mzn.base.stopping import Stop, Stopped
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR, Layout

# Distances below this share of the known plan's dearest link count as none.
NEGLIGIBLE = 1e-9
# Covers floating-point error, as a share of the bounds.
SAFETY = 1e-9


@dataclass(frozen=True)
class Ascended:
    """Lower bounds on the excess over the floors."""

    overall: float
    with_link: Floats


class LevelGraph:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        reduced, parts = layout.reduced, layout.reduced.part_count
        self._size = size = parts + layout.level_count
        levels = np.arange(parts, size)
        below = np.where(layout.is_lowest, reduced.part[layout.level_node], levels - 1)
        child = np.where(layout.tail_level == FLOOR, layout.tail_part, parts + layout.tail_level)
        parent = child.reshape(-1, 2)[:, ::-1].ravel()
        self._starts = np.concatenate([parent, below, levels])
        self._ends = np.concatenate([child, levels, below])
        costs = [reduced.extras.ravel(), layout.steps(layout.level_extra), np.zeros(len(levels))]
        # Edges between the same two vertices cost the same, and scipy wants each just once.
        keys, first, self._place = np.unique(
            self._ends * size + self._starts, return_index=True, return_inverse=True
        )
        rows = np.searchsorted(keys, np.arange(size + 1) * size).astype(np.int32)
        entries = np.concatenate(costs)[first], (keys % size).astype(np.int32), rows
        self._backwards = csr_array(entries, shape=(size, size))

    def ascend(self, stride: float, stop: Stop) -> Ascended:
        """A turn charges at most `stride` of the known plan's dearest link. Raises Stopped."""
        layout, reduced = self._layout, self._layout.reduced
        graph, root = self._backwards.copy(), reduced.root_part
        plan = self._planned_edges()
        known = reduced.extras[reduced.planned].sum(axis=1)
        negligible, longest = NEGLIGIBLE * known.max(), stride * known.max()
        # How far each part looks. It starts short, since most find another part nearby.
        sight = np.full(reduced.part_count, longest)
        np.minimum.at(sight, reduced.part[reduced.links[reduced.planned]], known[:, None])
        sight = np.maximum(sight, 2 * negligible)

        # The turn goes to the part that loses least, and then to the one that has charged least.
        waiting = [(1, 0.0, part) for part in range(reduced.part_count) if part != root]
        is_active = np.ones(reduced.part_count, dtype=bool)
        gains = []
        while waiting:
            if stop():
                raise Stopped
            crossings, charged, part = heapq.heappop(waiting)
            distance = dijkstra(graph, indices=part, limit=sight[part])
            is_active[part] = False
            radius = distance[: reduced.part_count][is_active].min()
            if radius <= negligible:  # Whatever reaches that other part reaches this one too.
                continue
            is_active[part] = True
            if radius == np.inf:
                radius, sight[part] = sight[part], min(2 * sight[part], longest)
            radius, crossings = _guided(distance[plan], radius, crossings, negligible)
            if radius > negligible:
                gains.append(_charge(graph, distance, radius))
            heapq.heappush(waiting, (crossings, charged + radius, part))

        overall, arcs = math.fsum(gains), slice(layout.arc_count)
        detour = dijkstra(graph.T, indices=root)[self._starts[arcs]] + graph.data[self._place[arcs]]
        with_link = overall + detour.reshape(-1, 2).min(axis=1)
        return Ascended(overall * (1 - SAFETY), with_link * (1 - SAFETY))

    def _planned_edges(self) -> Ints:
        """The known plan's edges: a row of their starts, and a row of their ends."""
        layout = self._layout
        reached, arcs = layout.values_of(layout.reduced.planned)
        for_parent = np.zeros(len(layout.reduced.floors))
        for_parent[layout.tail[arcs]] = layout.tail_power[arcs]
        rises = reached & (layout.level_power > for_parent[layout.level_node])
        used = np.concatenate([arcs, rises, reached & ~rises])
        return np.stack([self._starts[used], self._ends[used]])


def _guided(plan: Floats, radius: float, allowed: int, negligible: float) -> tuple[float, int]:
    """How far to charge before the known plan would pay more than `allowed` times over, and how
    many times it would pay from there on. Each time but the first is lost to the bound."""
    outer, inner = np.sort(plan[:, plan[1] < np.minimum(plan[0], radius)], axis=1)
    radii = np.maximum(inner, negligible)
    crossings = np.searchsorted(inner, radii, "right") - np.searchsorted(outer, radii, "right")
    too_many = np.flatnonzero(crossings > allowed)
    return (radii[too_many[0]], crossings[too_many[0]]) if len(too_many) else (radius, 1)


def _charge(graph: csr_array, distance: Floats, radius: float) -> float:
    """Charge each edge for how much nearer it leads. Gives what that adds to the bound.

    An edge that cannot bear its charge lowers the gain, so any distances give a true bound.
    """
    inside = np.flatnonzero(distance < radius)
    firsts, lasts = graph.indptr[inside], graph.indptr[inside + 1]
    edges = ranges(firsts, lasts)
    before = distance[graph.indices[edges]]
    nearer = np.minimum(before, radius) - np.repeat(distance[inside], lasts - firsts)
    left = graph.data[edges] - np.maximum(nearer, 0)
    graph.data[edges] = np.maximum(left, 0)
    return float(radius + np.minimum(left, 0).sum())
