"""Finds sets of parts whose cuts a fractional solution breaks."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.base.stopping import Stop, until
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.branch_and_cut.cuts import Cut, tightest_cut
from mpscp_mzn.methods.branch_and_cut.growth import ZERO, grown_sets
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR, Layout
from mpscp_mzn.methods.reduce.reduced import Reduced

ENOUGH_FLOW = 1 - 1e-4
VIOLATED = 1 - 1e-3

Graph = defaultdict[int, dict[int, float]]


def kruskal_groups(reduced: Reduced) -> list[Bools]:
    """The groups that Kruskal's algorithm forms, or their complements where they hold the root.

    Each lies apart from the rest, so its cut is likely to bind.
    """
    planned = np.flatnonzero(reduced.planned)
    planned = planned[np.argsort(reduced.powers[planned].max(axis=1), kind="stable")]
    group = reduced.part.copy()
    found = []
    for first, second in reduced.links[planned[:-1]].tolist():
        group[group == group[second]] = group[first]
        members = group == group[first]
        found.append(~members if members[reduced.root] else members)
    return found


def violated_cuts(
    layout: Layout, level_values: Floats, arc_values: Floats, stop: Stop
) -> list[Cut]:
    sets = [
        inside
        for group in layout.reduced.groupings
        for inside in starved_sets(layout, group, level_values, arc_values, stop)
    ]
    for parts in grown_sets(layout, level_values, arc_values, VIOLATED):
        is_inside = np.zeros(layout.reduced.part_count, dtype=bool)
        is_inside[list(parts)] = True
        sets.append(is_inside[layout.reduced.part])
    candidates = (
        tightest_cut(layout, inside, level_values, arc_values)
        for inside in until(stop, distinct_sets(sets))
    )
    return [cut for cut, value in candidates if value < VIOLATED]


def distinct_sets(sets: list[Bools]) -> list[Bools]:
    return list({inside.tobytes(): inside for inside in sets}.values())


def starved_sets(
    layout: Layout, group: Ints, level_values: Floats, arc_values: Floats, stop: Stop
) -> list[Bools]:
    """Unions of these groups that cannot send one unit to the root through the level graph.

    A group that has been tried joins the sink. That loses no cut if its flow got through, and
    keeps each flow to a few vertices, which beats a library call on the whole graph per group.
    """
    count, root = int(group.max()) + 1, int(group[layout.reduced.root])
    graph = _level_graph(layout, group, level_values, arc_values)
    used = arc_values > ZERO
    support = np.column_stack([group[layout.tail[used]], group[layout.head[used]]])
    near_root, _ = trees.orient(count, support, root)
    sinks = {root}
    found = []
    for source in until(stop, near_root + list(range(count))):
        if source in sinks:
            continue
        stuck = _stuck_vertices(graph, source, sinks)
        if stuck:
            inside = np.zeros(count, dtype=bool)
            inside[[vertex for vertex in stuck if vertex < count]] = True
            found.append(inside[group])
        sinks.add(source)
    return found


def _level_graph(layout: Layout, group: Ints, level_values: Floats, arc_values: Floats) -> Graph:
    """Vertices are the groups, then the levels. Flow enters a node at the level that its arc
    needs there, and steps down to the node's group, at most the level's value at each step."""
    count = int(group.max()) + 1
    graph: Graph = defaultdict(dict)

    def connect(tail: int, head: int, capacity: float) -> None:
        graph[tail][head] = graph[tail].get(head, 0.0) + capacity
        graph[head].setdefault(tail, 0.0)

    used = np.flatnonzero(arc_values > ZERO)
    used = used[group[layout.tail[used]] != group[layout.head[used]]]
    levels = layout.head_level[used]
    entries = np.where(levels == FLOOR, group[layout.head[used]], count + levels)
    for arc in zip(
        group[layout.tail[used]].tolist(), entries.tolist(), arc_values[used].tolist(), strict=True
    ):
        connect(*arc)

    levels = np.unique(levels[levels != FLOOR])
    nodes, vertices = layout.level_node[levels], count + levels
    below = np.where(np.diff(nodes, prepend=-1) != 0, group[nodes], np.roll(vertices, 1))
    for step in zip(vertices.tolist(), below.tolist(), level_values[levels].tolist(), strict=True):
        connect(*step)
    return graph


def _stuck_vertices(graph: Graph, source: int, sinks: set[int]) -> list[int]:
    """The source's side of a minimum cut of less than one unit; empty if there is none."""
    sent: defaultdict[tuple[int, int], float] = defaultdict(float)
    total = 0.0
    while total < ENOUGH_FLOW:
        came_from = {source: source}
        queue = [source]
        for vertex in queue:
            if vertex in sinks:
                break
            for head, capacity in graph[vertex].items():
                if head not in came_from and capacity - sent[vertex, head] > ZERO:
                    came_from[head] = vertex
                    queue.append(head)
        else:
            return queue
        path = []
        while vertex != source:
            path.append((came_from[vertex], vertex))
            vertex = came_from[vertex]
        amount = min(graph[tail][head] - sent[tail, head] for tail, head in path)
        for tail, head in path:
            sent[tail, head] += amount
            sent[head, tail] -= amount
        total += amount
    return []
