"""Cuts for a hop limit, in the graph that has a copy of each node for each depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph, csr_matrix

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.base.stopping import Stop, until
from mpscp_mzn.methods.with_rules.cuts import VIOLATION, ZERO, Cut, crossing_cut
from mpscp_mzn.methods.with_rules.demands import Demands
from mpscp_mzn.methods.with_rules.ladder import Point
from mpscp_mzn.methods.with_rules.rules.hops.ascent import cuts_by_ascent

# scipy's flows are whole numbers.
ONE = 1 << 24


def depths(demands: Demands, links: Ints) -> Floats:
    """Each node's hops over these links; infinity if it has no route."""
    arcs = np.vstack([links, links[:, ::-1]])
    arcs = arcs[demands.parents[arcs[:, 0]]]
    graph = csr_matrix((np.ones(len(arcs)), arcs.T), shape=(len(demands), len(demands)))
    origins = np.flatnonzero(demands.origins)
    return np.asarray(csgraph.dijkstra(graph, indices=origins, min_only=True))


def cuts(point: Point, stop: Stop) -> list[Cut]:
    usable = point.linked & point.demands.parents[point.ladder.partner]
    if len(point.share) == 1:
        return _jump_cuts(point, usable)
    assert point.surplus is not None
    found = cuts_by_ascent(point, point.surplus, stop)
    if any(cut.is_broken_by(point) for cut in found):
        return found
    # Flows miss no broken cut, but theirs raise the bound far less.
    return _route_cuts(point, usable, stop)


def _jump_cuts(point: Point, usable: Bools) -> list[Cut]:
    """For states without depths: if a node is too far out, some link must skip a depth."""
    ladder, beyond = point.ladder, (point.demands.max_hops or 0) + 1
    in_use = point.linked & ladder.working((point.value[0] > ZERO).sum(axis=1) - 1)
    depth = np.minimum(depths(point.demands, ladder.links(in_use)), beyond)
    if depth.max() < beyond:
        return []
    nodes, columns = np.nonzero(usable & (depth[ladder.partner] < depth[:, None] - 1))
    tails = nodes * ladder.width + ladder.rung[nodes, columns]
    heads = ladder.partner[nodes, columns] * ladder.width + ladder.back[nodes, columns]
    counts = np.ones(ladder.count, dtype=np.intp)
    return [crossing_cut(point, tails, heads, np.zeros(len(tails), dtype=bool), counts, 1)]


def _route_cuts(point: Point, usable: Bools, stop: Stop) -> list[Cut]:
    """One unit must flow from a node's copies to an origin, one layer down with each link."""
    ladder, graph = point.ladder, _ChainGraph(point, usable)
    count, layers = ladder.count, len(point.share)
    counts, found = np.ones(layers * count, dtype=np.intp), []
    for node in until(stop, np.flatnonzero(~point.demands.origins).tolist()):
        if (reached := graph.stuck(node)) is None:
            continue
        inside = reached[: layers * count].copy()
        inside[2 * count + node :: count] = True
        tails, heads = _arcs_from(point, usable, np.flatnonzero(inside))
        leaves = ~inside[heads // ladder.width]
        tails, heads = tails[leaves], heads[leaves]
        cut = crossing_cut(point, tails, heads, reached[graph.leaving(tails)], counts, 1)
        if cut.is_broken_by(point):
            found.append(cut)
    return found


def _arcs_from(point: Point, usable: Bools, owners: Ints) -> tuple[Ints, Ints]:
    """The terms at both ends of these copies' links to the layer below."""
    ladder = point.ladder
    rows, columns = np.nonzero(usable[owners % ladder.count])
    layers, nodes = np.divmod(owners[rows], ladder.count)
    partners = ladder.partner[nodes, columns]
    exists = point.demands.origins[partners] == (layers == 2)
    tails = owners[rows] * ladder.width + ladder.rung[nodes, columns]
    heads = ((layers - 1) * ladder.count + partners) * ladder.width + ladder.back[nodes, columns]
    return tails[exists], heads[exists]


class _ChainGraph:
    """Flow climbs a copy's rungs to the link that it leaves by, and steps down the next copy's.

    The vertices are the owners, the rungs in use for leaving and for entering, source and sink.
    """

    def __init__(self, point: Point, usable: Bools) -> None:
        ladder, value = point.ladder, point.value.ravel()
        self._count, self._owners = ladder.count, len(point.share) * ladder.count
        terms = np.flatnonzero(point.share.ravel() > ZERO)
        self._terms = terms = terms[terms >= ladder.count * ladder.width]
        owners = terms // ladder.width
        leaving = self._owners + np.arange(len(terms))
        entering = leaving + len(terms)
        self._source, self._sink = self._owners + 2 * len(terms) + np.arange(2)
        is_lowest = np.diff(owners, prepend=-1) != 0
        self._copies = copies = owners[is_lowest & (owners >= 2 * ladder.count)]
        tails, heads = _arcs_from(point, usable, copies)
        in_use = (value[tails] > ZERO) & (value[heads] > ZERO)
        origins = ladder.count + np.flatnonzero(point.demands.origins)
        steps = np.ceil(value[terms] * ONE)
        edges: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [
            (np.where(is_lowest, owners, leaving - 1), leaving, steps),
            (entering, np.where(is_lowest, owners, entering - 1), steps),
            (self.leaving(tails[in_use]), self.leaving(heads[in_use]) + len(terms), 2 * ONE),
            (origins, self._sink, 2 * ONE),
            (self._source, copies, 1),
        ]
        starts, ends, capacities = np.hstack([np.broadcast_arrays(*edge) for edge in edges]).astype(
            np.int32
        )
        self._graph = csr_matrix((capacities, (starts, ends)), shape=(self._sink + 1,) * 2)

    def leaving(self, terms: Ints) -> Ints:
        return np.asarray(self._owners + np.searchsorted(self._terms, terms))

    def stuck(self, node: int) -> Bools | None:
        """The node's side of a cut that lets less than one unit through, if there is one."""
        graph = self._graph
        graph.data[graph.indptr[self._source] :] = 2 * ONE * (self._copies % self._count == node)
        found = csgraph.maximum_flow(graph, self._source, self._sink)
        if found.flow_value > ONE * (1 - VIOLATION):
            return None
        order = csgraph.breadth_first_order(graph - found.flow > 0, self._source, True, False)
        return np.bincount(order, minlength=self._sink + 1) > 0
