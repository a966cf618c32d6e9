"""Finds small sets with broken cuts by growing them one part at a time.

A flow cannot see a cut's return arcs, so these are the cuts that minimum cuts miss.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from mpscp_mzn.base.arrays import Floats
from mpscp_mzn.methods.branch_and_cut.layout import Layout

ZERO = 1e-7
LARGEST_SET = 12

Way = list[float]
"""A link into a node: the power it needs there, its value in, its value out, its level's value."""
Ways = defaultdict[int, list[tuple[int, Way]]]
"""For each part, the nodes that it has links to."""


def grown_sets(
    layout: Layout, level_values: Floats, arc_values: Floats, below: float
) -> list[frozenset[int]]:
    """For each part with a split parent, the best set around it whose cut comes `below` this."""
    ways = _ways_out(layout, level_values, arc_values)
    part, root = layout.reduced.part.tolist(), layout.reduced.root_part
    is_split = (arc_values > ZERO) & (arc_values < 1 - ZERO)
    found, seen = [], set()
    for seed in sorted(set(layout.tail_part[is_split].tolist())):
        lowest, best = below, None
        for inside, value in islice(_grow(seed, ways, part, root), LARGEST_SET):
            if inside in seen:
                break
            seen.add(inside)
            if value < lowest:
                lowest, best = value - ZERO, inside
        if best is not None:
            found.append(best)
    return found


def _ways_out(layout: Layout, level_values: Floats, arc_values: Floats) -> Ways:
    returning = arc_values[np.arange(len(arc_values)) ^ 1]
    arcs = np.flatnonzero(arc_values + returning > ZERO)
    reached = np.append(level_values, np.inf)[layout.head_level[arcs]]
    rows = np.column_stack([layout.head_power[arcs], arc_values[arcs], returning[arcs], reached])
    tails, heads = layout.tail_part[arcs].tolist(), layout.head[arcs].tolist()
    ways: Ways = defaultdict(list)
    for tail, head, way in zip(tails, heads, rows.tolist(), strict=True):
        ways[tail].append((head, way))
    return ways


def _grow(
    newest: int, ways: Ways, part: list[int], root: int
) -> Iterator[tuple[frozenset[int], float]]:
    """Ever larger sets and their cuts' values. The part that is most linked to a set joins next."""
    inside: frozenset[int] = frozenset()
    into: defaultdict[int, list[Way]] = defaultdict(list)
    pull: defaultdict[int, float] = defaultdict(float)
    crossing: dict[int, float] = {}
    while True:
        inside |= {newest}
        pull.pop(newest, None)
        crossing = {node: value for node, value in crossing.items() if part[node] != newest}
        for head, way in ways[newest]:
            if part[head] not in inside:
                into[head].append(way)
                crossing[head] = _least_crossing(into[head])
                if part[head] != root:
                    pull[part[head]] += way[1] + way[2]
        yield inside, sum(crossing.values())
        if not pull:
            return
        newest = max(pull, key=pull.__getitem__)


def _least_crossing(ways: list[Way]) -> float:
    """One outside node's share of the cut, at its best threshold."""
    if len(ways) == 1:
        return ways[0][1]
    least = below = sum(way[1] for way in ways)
    returning = 0.0
    for _, inward, outward, level in sorted(ways, reverse=True):
        below, returning = below - inward, returning + outward
        least = min(least, below + level - returning)
    return least
