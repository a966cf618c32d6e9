"""Finds the subtour inequalities, x(E(S)) <= |S| - 1, that a fractional spanning tree violates.

The search is exact: Padberg and Wolsey's minimum cuts, on a graph that is shrunk first.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable

TOLERANCE = 1e-6
SOURCE, SINK = -1, -2

Graph = dict[int, dict[int, float]]


def violated_subtours(links: Iterable[tuple[int, int, float]]) -> list[set[int]]:
    """Node sets whose inequality these (node, node, x) break. Empty only if there is none."""
    graph: Graph = {}
    for first, second, share in links:
        if share > TOLERANCE:
            graph.setdefault(first, {})[second] = graph.setdefault(second, {})[first] = share
    members = {node: {node} for node in graph}
    found = _shrink(graph, members)
    while graph:
        node = next(iter(graph))
        group = _densest_set_with(graph, node)
        inside = sum(x for one in group for other, x in graph[one].items() if other in group) / 2
        if inside > len(group) - 1 + TOLERANCE:
            found.append(set().union(*(members[each] for each in group)))
        _remove(graph, node)
    return found


def _shrink(graph: Graph, members: dict[int, set[int]]) -> list[set[int]]:
    """Drop and merge nodes in ways that keep a violated set, and return those met on the way.

    A node with links of 1 or less in all adds nothing to a violation. One with a link of 1 or
    more into a set takes nothing from it.
    """
    found = []
    waiting = deque(graph)
    while waiting:
        node = waiting.popleft()
        if node not in graph:
            continue
        neighbours = graph[node]
        if sum(neighbours.values()) <= 1 + TOLERANCE / 100:
            waiting.extend(_remove(graph, node))
            continue
        partner = max(neighbours, key=neighbours.__getitem__)
        if neighbours[partner] < 1 - TOLERANCE / 100:
            continue
        members[partner] = members[partner] | members[node]
        if neighbours[partner] > 1 + TOLERANCE:
            found.append(members[partner])
        for other, share in _remove(graph, node).items():
            if other != partner:
                graph[other][partner] = graph[partner][other] = graph[partner].get(other, 0) + share
            waiting.append(other)
    return found


def _remove(graph: Graph, node: int) -> dict[int, float]:
    for other in graph[node]:
        del graph[other][node]
    return graph.pop(node)


def _densest_set_with(graph: Graph, forced: int) -> set[int]:
    """The S that holds `forced` and minimises 2|S| - 2x(E(S)), which is a cut's capacity."""
    spare: Graph = {node: dict(neighbours) for node, neighbours in graph.items()}
    spare[SOURCE] = {}
    for node, neighbours in graph.items():
        price = 2 - sum(neighbours.values())
        spare[node][SINK], spare[SOURCE][node] = max(price, 0), max(-price, 0)
    spare[SOURCE][forced] = math.inf
    spare[SINK] = {}
    while SINK in (came_from := _reachable(spare)):
        path, node = [], SINK
        while node != SOURCE:
            path.append((came_from[node], node))
            node = came_from[node]
        flow = min(spare[tail][head] for tail, head in path)
        for tail, head in path:
            spare[tail][head] -= flow
            spare[head][tail] = spare[head].get(tail, 0) + flow
    return came_from.keys() - {SOURCE}


def _reachable(spare: Graph) -> dict[int, int]:
    came_from, waiting = {SOURCE: SOURCE}, deque([SOURCE])
    while waiting and SINK not in came_from:
        tail = waiting.popleft()
        for head, capacity in spare[tail].items():
            if capacity > 1e-12 and head not in came_from:
                came_from[head] = tail
                waiting.append(head)
    return came_from
