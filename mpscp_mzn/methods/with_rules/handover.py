"""What the search leaves for a solver behind MiniZinc, in nodes, links and powers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.tighten import Tightened
from mpscp_mzn.methods.with_rules.cuts import Cut
from mpscp_mzn.methods.with_rules.incumbent import Incumbent
from mpscp_mzn.methods.with_rules.ladder import Ladder, least_from_each_rung
from mpscp_mzn.methods.with_rules.search import Search
from mpscp_mzn.problem.spanning import powers_for

# The margin above the best plan, in nodes of average power.
MARGIN_NODES = 0.5


@dataclass(frozen=True, eq=False)
class Row:
    """The sum of weight times "the node has that power or more" is at least `least`."""

    nodes: Ints
    powers: Floats
    weights: Ints
    least: int


@dataclass(frozen=True, eq=False)
class Left:
    """For every plan below `dropped_bound`, one that costs no more is here."""

    floors: Floats
    links: Ints
    powers: Floats
    """Shaped like `links`: what each end needs."""
    known: Floats
    """The powers of the best plan, which is among those left."""
    rows: list[Row]
    dropped_bound: float


@dataclass(frozen=True, eq=False)
class Priced:
    """True for every plan that meets the rules, however dear or wasteful."""

    bound: float
    least: Floats
    """No plan costs less than `least[i, j]` if node i has the power to reach node j."""
    floors: Floats
    rows: list[Row]


def left_by(search: Search, with_margin: bool) -> Left:
    ladder, best = search.ladder, search.best
    margin = MARGIN_NODES * best.total / ladder.count if with_margin else 0
    up_to = min(best.total + margin, search.kept_up_to)
    space = search.space(up_to)
    floors = ladder.powers_of(space.allowed.any(axis=0).argmax(axis=1))
    tops = np.where(space.linked, ladder.power, 0).max(axis=1)
    links = ladder.links(space.linked)
    return Left(
        floors=floors,
        links=links,
        powers=best.network.power(links, links[:, ::-1]),
        known=best.powers,
        rows=_rows(ladder, search.binding, floors, tops),
        dropped_bound=up_to,
    )


def left_of_tree(tightened: Tightened, best: Incumbent) -> Left:
    """The links that were contracted come back, as links that the floors pay for."""
    reduced, network = tightened.reduced, best.network
    fixed = reduced.fixed[best.demands.can_use(reduced.fixed)]
    links, floors = np.vstack([fixed, reduced.links]), reduced.floors
    tree = np.vstack([fixed, reduced.links[reduced.planned]])
    known = np.maximum(powers_for(network, tree), floors)
    layout, rows = Layout(reduced), {}
    for cut in tightened.cuts:
        # Some link leaves the set, and each of its ends has the power for it.
        arcs = layout.arcs_leaving(cut.inside)
        for ends, powers in (layout.tail, layout.tail_power), (layout.head, layout.head_power):
            order = arcs[np.argsort(powers[arcs])]
            nodes, firsts = np.unique(ends[order], return_index=True)
            if ((least := powers[order[firsts]]) > floors[nodes]).all():
                rows[nodes.tobytes(), least.tobytes()] = Row(nodes, least, np.ones_like(nodes), 1)
    return Left(
        floors=floors,
        links=links,
        powers=network.power(links, links[:, ::-1]),
        known=known,
        rows=list(rows.values()),
        dropped_bound=min(tightened.dropped_bound, math.fsum(known)),
    )


def priced_by(search: Search) -> Priced:
    assert math.isinf(search.margin), "the cuts of this search hold only for cheap plans"
    ladder, floors = search.ladder, search.best.floors
    at_rung = search.least.min(axis=0)
    onwards = np.pad(least_from_each_rung(at_rung), ((0, 0), (0, 1)), constant_values=np.inf)
    least = search.best.network.power(ladder.nodes[:, None], ladder.nodes)
    for node, powers in enumerate(least):
        reached = np.flatnonzero(np.isfinite(powers))
        rungs = ladder.rung[node, ladder.power[node].searchsorted(powers[reached], "right") - 1]
        # A power between two rungs serves as the lower one, and the rest of it is waste.
        wasteful = at_rung[node, rungs] + (powers[reached] - ladder.power[node, rungs])
        powers[reached] = np.minimum(wasteful, onwards[node, rungs + 1])
    rows = _rows(ladder, search.binding, floors, np.full(len(least), np.inf))
    return Priced(search.bound, least, floors, rows)


def _rows(ladder: Ladder, cuts: list[Cut], floors: Floats, tops: Floats) -> list[Row]:
    """Without depths, and without the terms that the floors and the highest powers decide."""
    rows = {}
    for cut in cuts:
        terms = np.sort(cut.terms % ladder.power.size)
        if (cut.terms >= ladder.power.size).any():
            # A node has one depth, so its cheapest term stands for all.
            terms = terms[np.diff(terms // ladder.width, prepend=-1) != 0]
        terms, weights = np.unique(terms, return_counts=True)
        nodes, powers = terms // ladder.width, ladder.power.ravel()[terms]
        least = int(cut.least - weights[powers <= floors[nodes]].sum())
        is_open = (powers > floors[nodes]) & (powers <= tops[nodes])
        if least > 0:
            row = Row(nodes[is_open], powers[is_open], weights[is_open], least)
            rows[terms[is_open].tobytes(), row.weights.tobytes(), least] = row
    return list(rows.values())
