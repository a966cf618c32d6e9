"""Bounds on all links at once, by Wong's dual ascent on the graph of levels.

Each part in turn charges the edges around it, so that every way in from the root pays the same.
The turns add up to a bound, and what is left of the edges' costs tells which links are too dear.
Each turn is true by itself, so any of them can be taken back and made anew.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from mpscp_mzn.base.arrays import Bools, Floats, Ints, ranges
from mpscp_mzn.base.stopping import Stop, Stopped
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.level_graph import GONE, LevelGraph
from mpscp_mzn.methods.reduce.reduced import Reduced

# Distances below this share of the known plan's dearest link count as none.
NEGLIGIBLE = 1e-9
# Covers floating-point error, as a share of the bounds.
SAFETY = 1e-9
# A new try takes back one of these shares of the turns around a cluster, and one of these strides.
SHARES_TAKEN_BACK, STRIDES_OF_A_TRY = (0.3, 0.6, 1), (1 / 4, 1 / 8, 1 / 16, 1 / 32)


@dataclass(frozen=True)
class Ascended:
    """Lower bounds on the excess over the floors."""

    overall: float
    with_link: Floats


class Turn(NamedTuple):
    """Every way from the root to the part pays at least the radius in these charges."""

    part: int
    radius: float
    edges: Ints
    charges: Floats
    clusters: frozenset[int]
    """Those that the edges lead into."""

    @property
    def is_wide(self) -> bool:
        return len(self.clusters) > 1


class Ascent:
    def __init__(self, reduced: Reduced, clusters: Ints, stop: Stop) -> None:
        """`clusters` numbers each node's. Taking turns raises Stopped once `stop` says so."""
        self.clusters, self._stop = clusters, stop
        self.turns: list[Turn] = []
        self._move_to(LevelGraph(Layout(reduced)))

    def rise(self, stride: float) -> None:
        """A turn charges at most `stride` of the known plan's dearest link."""
        self.turns = self.turns + self._take_turns(np.arange(self.reduced.part_count), stride)

    def try_anew(self, rng: np.random.Generator) -> None:
        """Take back turns around one cluster, and rise again. That stands unless it lost.

        Choosing the cluster by how much is lost there was no better than choosing at random.
        """
        left, before = self._left, self._left.data.copy()
        cluster, share = rng.integers(self.clusters.max() + 1), rng.choice(SHARES_TAKEN_BACK)
        kept, taken = [], []
        for turn in self.turns:
            if turn.is_wide and cluster in turn.clusters and rng.random() < share:
                taken.append(turn)
                left.data[turn.edges] += turn.charges
            else:
                kept.append(turn)
        away = dijkstra(left.T, indices=self.reduced.root_part, limit=self._negligible)
        parts = np.unique([turn.part for turn in self.turns if turn.is_wide]).astype(np.intp)
        cut_off = rng.permutation(parts[np.isinf(away[parts])])
        new = self._take_turns(cut_off, rng.choice(STRIDES_OF_A_TRY))
        if _gain(new) >= _gain(taken) - self._negligible:
            self.turns = kept + new
        else:
            left.data[:] = before

    def adopt(self, turns: list[Turn]) -> None:
        """Those of another ascent on the same problem, if they gain more."""
        if _gain(turns) > _gain(self.turns):
            self.turns = turns
            self._move_to(self._graph)

    def keep(self, links: Bools) -> None:
        """Go on without the other links, which is quicker. The known plan's must be among these."""
        graph, now = self._graph.keeping(links)
        self.turns = [_carried(turn, now) for turn in self.turns]
        self._move_to(graph)

    def bounds(self) -> Ascended:
        """An edge that cannot bear its charges lowers them, so any distances give true bounds."""
        graph, left = self._graph, self._graph.backwards.copy()
        balance = self._balance()
        overall = _gain(self.turns) + math.fsum(balance[balance < 0])
        left.data = np.maximum(balance, 0)
        way_there = dijkstra(left.T, indices=self.reduced.root_part)[graph.starts]
        with_link = overall + (way_there + left.data)[graph.of_arc].reshape(-1, 2).min(axis=1)
        return Ascended(overall * (1 - SAFETY), with_link * (1 - SAFETY))

    def _move_to(self, graph: LevelGraph) -> None:
        self._graph, self.reduced = graph, graph.layout.reduced
        self._left = graph.backwards.copy()
        self._left.data = np.maximum(self._balance(), 0)
        self._plan = graph.planned_edges()
        self._cluster_of_edge = self.clusters[graph.node_of[graph.ends]]
        self._known = self.reduced.extras[self.reduced.planned].sum(axis=1)
        self._negligible = NEGLIGIBLE * self._known.max()

    def _balance(self) -> Floats:
        """Each edge's cost, less its charges."""
        balance: Floats = self._graph.backwards.data.copy()
        for turn in self.turns:
            balance[turn.edges] -= turn.charges
        return balance

    def _take_turns(self, parts: Ints, stride: float) -> list[Turn]:
        reduced, negligible = self.reduced, self._negligible
        plan = np.stack([self._graph.starts[self._plan], self._graph.ends[self._plan]])
        longest = stride * self._known.max()
        # How far each part looks. It starts short, since most find another part nearby.
        sight = np.full(reduced.part_count, longest)
        np.minimum.at(sight, reduced.part[reduced.links[reduced.planned]], self._known[:, None])
        sight = np.maximum(sight, 2 * negligible)

        # The turn goes to the part that loses least, and then to the one that has charged least.
        parts = parts[parts != reduced.root_part]
        waiting = [(1, 0.0, place, part) for place, part in enumerate(parts.tolist())]
        is_active = np.zeros(reduced.part_count, dtype=bool)
        is_active[parts] = is_active[reduced.root_part] = True
        turns = []
        while waiting:
            if self._stop():
                raise Stopped
            crossings, charged, place, part = heapq.heappop(waiting)
            distance = dijkstra(self._left, indices=part, limit=sight[part])
            is_active[part] = False
            radius = distance[: reduced.part_count][is_active].min()
            if radius <= negligible:  # Whatever reaches that other part reaches this one too.
                continue
            is_active[part] = True
            if radius == np.inf:
                radius, sight[part] = sight[part], min(2 * sight[part], longest)
            radius, crossings = _guided(distance[plan], radius, crossings, negligible)
            if radius > negligible:
                turns.append(self._charge(part, distance, radius))
            heapq.heappush(waiting, (crossings, charged + radius, place, part))
        return turns

    def _charge(self, part: int, distance: Floats, radius: float) -> Turn:
        """Charge each edge for how much nearer it leads."""
        left, inside = self._left, np.flatnonzero(distance < radius)
        firsts, lasts = left.indptr[inside], left.indptr[inside + 1]
        edges = ranges(firsts, lasts)
        before = np.minimum(distance[left.indices[edges]], radius)
        nearer = before - np.repeat(distance[inside], lasts - firsts)
        edges, charges = edges[nearer > 0], nearer[nearer > 0]
        left.data[edges] = np.maximum(left.data[edges] - charges, 0)
        clusters = np.flatnonzero(np.bincount(self._cluster_of_edge[edges]))
        return Turn(part, float(radius), edges, charges, frozenset(clusters.tolist()))


def _gain(turns: list[Turn]) -> float:
    return math.fsum(turn.radius for turn in turns)


def _carried(turn: Turn, now: Ints) -> Turn:
    is_left = now[turn.edges] != GONE
    edges, places = np.unique(now[turn.edges[is_left]], return_inverse=True)
    charges = np.bincount(places, turn.charges[is_left]).astype(float)
    return turn._replace(edges=edges, charges=charges)


def _guided(plan: Floats, radius: float, allowed: int, negligible: float) -> tuple[float, int]:
    """How far to charge before the known plan would pay more than `allowed` times over, and how
    many times it would pay from there on. Each time but the first is lost to the bound."""
    outer, inner = np.sort(plan[:, plan[1] < np.minimum(plan[0], radius)], axis=1)
    radii = np.maximum(inner, negligible)
    crossings = np.searchsorted(inner, radii, "right") - np.searchsorted(outer, radii, "right")
    too_many = np.flatnonzero(crossings > allowed)
    return (radii[too_many[0]], crossings[too_many[0]]) if len(too_many) else (radius, 1)
