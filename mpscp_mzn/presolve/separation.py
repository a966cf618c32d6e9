"""Finds sets of parts whose cuts a fractional solution breaks."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from mpscp_mzn import trees
from mpscp_mzn.arrays import Bools, Floats
from mpscp_mzn.presolve.layout import FLOOR, Layout
from mpscp_mzn.presolve.reduced import Reduced

ZERO = 1e-7
ENOUGH_FLOW = 1 - 1e-4

Graph = defaultdict[int, dict[int, float]]


def clusters(reduced: Reduced) -> list[Bools]:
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


def starved_sets(layout: Layout, level_values: Floats, arc_values: Floats) -> list[Bools]:
    """Sets that cannot send one unit of flow to the root through the level graph.

    A part that has been tried joins the sink. That loses no cut if its flow got through, and
    keeps each flow to a few vertices, which beats a library call on the whole graph per part.
    """
    reduced = layout.reduced
    graph = _level_graph(layout, level_values, arc_values)
    support = np.column_stack([layout.tail_part, layout.head_part])[arc_values > ZERO]
    near_root, _ = trees.orient(reduced.part_count, support, reduced.root_part)
    sinks = {reduced.root_part}
    found = []
    for part in near_root + list(range(reduced.part_count)):
        if part in sinks:
            continue
        stuck = _stuck_vertices(graph, part, sinks)
        if stuck:
            inside = np.zeros(reduced.part_count, dtype=bool)
            inside[[vertex for vertex in stuck if vertex < reduced.part_count]] = True
            found.append(inside[reduced.part])
        sinks.add(part)
    return found


def _level_graph(layout: Layout, level_values: Floats, arc_values: Floats) -> Graph:
    """Vertices are the parts, then the levels. Flow enters a node at the level that its arc
    needs there, and steps down to the node's part, at most the level's value at each step."""
    reduced = layout.reduced
    graph: Graph = defaultdict(dict)

    def connect(tail: int, head: int, capacity: float) -> None:
        graph[tail][head] = graph[tail].get(head, 0.0) + capacity
        graph[head].setdefault(tail, 0.0)

    used = np.flatnonzero(arc_values > ZERO)
    levels = layout.head_level[used]
    entries = np.where(levels == FLOOR, layout.head_part[used], reduced.part_count + levels)
    for arc in zip(
        layout.tail_part[used].tolist(), entries.tolist(), arc_values[used].tolist(), strict=True
    ):
        connect(*arc)

    levels = np.unique(levels[levels != FLOOR])
    nodes, vertices = layout.level_node[levels], reduced.part_count + levels
    below = np.where(np.diff(nodes, prepend=-1) != 0, reduced.part[nodes], np.roll(vertices, 1))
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
