"""Sets of parts whose cuts may be broken. Each is a row of a matrix with a column for each part."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from mpscp_mzn.base.arrays import Floats, Ints, ranges
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.branch_and_cut.growth import grown_sets
from mpscp_mzn.methods.branch_and_cut.layout import FLOOR, Layout
from mpscp_mzn.methods.branch_and_cut.separation import starved_sets
from mpscp_mzn.methods.local.cut_bound.pool import matrix_of
from mpscp_mzn.methods.reduce.reduced import Reduced

PIECE_PARTS = 1000
# The point is not exact, so less than this is noise, and a cut is broken only below the other.
FAINT, BROKEN = 0.02, 0.97
STRONG_ARCS = (FAINT, 0.2, 0.45)
# Of groups within each other, one counts once it is this many times the last that did.
GROWTH = 1.2


def kruskal_sets(count: int, rising_links: Ints) -> tuple[Any, int]:
    """The groups that a tree's links form in this order, and a root that few of them hold."""
    groups, size, counted = trees.Groups(count), [1] * count, [1] * count
    first, last, following = list(range(count)), list(range(count)), [0] * count
    found = []
    for ends in rising_links.tolist():
        small, large = sorted(map(groups.find, ends), key=size.__getitem__)
        if size[small] > counted[small]:
            found.append((first[small], size[small]))
        if size[large] >= GROWTH * counted[large]:
            found.append((first[large], size[large]))
            counted[large] = size[large]
        groups.join(small, large)
        following[last[large]] = first[small]
        both = groups.find(large)
        first[both], last[both], counted[both] = first[large], last[small], counted[large]
        size[both] = size[small] + size[large]
    order = [first[groups.find(0)]]
    for _ in range(count - 1):
        order.append(following[order[-1]])
    heads, sizes = trees.as_links(found).T
    starts = np.argsort(order)[heads]
    starts, sizes = starts[starts > 0], sizes[starts > 0]
    members = np.array(order)[ranges(starts, starts + sizes)]
    rows = np.repeat(np.arange(len(sizes)), sizes)
    return matrix_of(rows, members, (len(sizes), count)), order[0]


def closed_sets(layout: Layout, arcs: Floats) -> Any:
    """Sets of any size in which the strong arcs go round in circles."""
    count, found = layout.reduced.part_count, []
    for least in STRONG_ARCS:
        tails, heads = layout.tail_part[arcs > least], layout.head_part[arcs > least]
        graph = matrix_of(tails, heads, (count, count))
        for connection in "strong", "weak":
            groups, group = csgraph.connected_components(graph, connection=connection)
            is_wanted = np.bincount(group) > 1
            is_wanted[group[layout.reduced.root_part]] = False
            found.append(matrix_of(group, np.arange(count), (groups, count))[is_wanted])
    return sparse.vstack(found, format="csr")


@dataclass(frozen=True)
class Piece:
    """Some parts, with the links in use at them. Everything else is the root's part."""

    reduced: Reduced
    arcs: Floats
    reached: Floats
    """For each arc, the value of its level at its tail."""
    parts: Ints
    """Each node's part in the whole network."""
    part_count: int

    def broken_sets(self, stop: Stop) -> Any:
        layout, part = Layout(self.reduced), self.reduced.part
        paid, levels = layout.tail_level != FLOOR, np.zeros(layout.level_count)
        levels[layout.tail_level[paid]] = self.reached[paid]
        in_whole = np.empty(self.reduced.part_count, dtype=np.intp)
        in_whole[part] = self.parts
        starved = starved_sets(layout, part, levels / BROKEN, self.arcs / BROKEN, stop)
        sets = [np.unique(self.parts[inside]) for inside in starved]
        sets += [in_whole[list(each)] for each in grown_sets(layout, levels, self.arcs, BROKEN)]
        rows = np.repeat(np.arange(len(sets)), np.array([len(each) for each in sets], dtype=int))
        return matrix_of(rows, np.concatenate([rows[:0], *sets]), (len(sets), self.part_count))


def piece_count(reduced: Reduced) -> int:
    return -(-reduced.part_count // PIECE_PARTS)


def pieces(
    layout: Layout, levels: Floats, arcs: Floats, random: np.random.Generator
) -> Iterator[Piece]:
    """Each is the parts nearest to a random one, so their borders differ from round to round."""
    reduced, count = layout.reduced, layout.reduced.part_count
    graph = matrix_of(layout.tail_part, layout.head_part, (count, count))
    seeds = random.choice(count, piece_count(reduced), replace=False)
    nearest = csgraph.dijkstra(
        graph, indices=seeds, unweighted=True, min_only=True, return_predecessors=True
    )[2]
    nearest[reduced.root_part] = -1
    piece_of = nearest[reduced.part]

    arcs = np.where(arcs > FAINT, arcs, 0)
    arcs /= np.maximum(np.bincount(layout.tail_part, arcs, count), FAINT)[layout.tail_part]
    used = np.flatnonzero(arcs[::2] + arcs[1::2])
    reached = np.append(levels, 1)[layout.tail_level].reshape(-1, 2)
    both_ways = arcs.reshape(-1, 2)
    reached = np.maximum(reached, both_ways.sum(axis=1, keepdims=True))
    first_end, second_end = piece_of[reduced.links[used]].T
    for seed in seeds:
        own = used[(first_end == seed) | (second_end == seed)]
        nodes, ends = np.unique(np.append(reduced.links[own], reduced.root), return_inverse=True)
        parts = np.where(piece_of[nodes] == seed, reduced.part[nodes], reduced.root_part)
        _, firsts, part = np.unique(parts, return_index=True, return_inverse=True)
        fixed = np.column_stack([firsts[part], np.arange(len(nodes))])
        small = Reduced(
            floors=reduced.floors[nodes],
            fixed=fixed[fixed[:, 0] != fixed[:, 1]],
            links=ends[:-1].reshape(-1, 2),
            powers=reduced.powers[own],
            planned=np.zeros(len(own), dtype=bool),
            root=int(ends[-1]),
        )
        yield Piece(small, both_ways[own].ravel(), reached[own].ravel(), parts, count)
