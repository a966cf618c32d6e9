"""Finds a good plan and drops most links where clusters lie far apart, with no linear programme.

Hundreds of links between two clusters cost nearly the same, and the relaxation crawls through
them. An ascent takes them all at once, and each choice of root rules out different ones.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.methods.branch_and_cut.ascent import LevelGraph
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.reduce.hub_moves import HubMoves
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced

logger = logging.getLogger(__name__)

# Before each ascent, so many tries at a better plan: at the clusters' scale, and at each finer one.
# The first ascent comes at once, since it drops most links and so speeds up the tries.
# A few groups get only two tries each.
TRIES, FINER_TRIES = (0, 60), (0, 20, 20, 20)
# Each ascent takes one of these in turn. None of them is best on every network.
STRIDES = (1 / 8, 1 / 16, 1 / 40)
# With more groups than this, moving hubs is slow and finds little that link swaps do not.
MOST_HUBS = 150


def thinned(
    reduced: Reduced, clusters: Ints, margin: float, stop: Stop
) -> Iterator[tuple[Reduced, float]]:
    """Ever smaller problems with ever better plans, and bounds on their excess.

    No plan that is dropped costs less than the last known one, plus the margin. Raises Stopped if
    `stop` says so first.
    """
    rng = np.random.default_rng(0)
    finer = [group for group in reduced.groupings if group.max() > clusters.max()]
    turns = [(clusters, tries) for tries in TRIES]
    turns += [(group, tries) for group in reversed(finer) for tries in FINER_TRIES]
    highest, best_root = 0.0, reduced.root
    for turn, (group, tries) in enumerate(turns):
        if group.max() < MOST_HUBS:
            reduced = _with_better_hubs(reduced, group, min(tries, 2 * group.max()), rng, stop)
            yield reduced, 0.0
        merged, between = reduced.merged(group)
        root = int(rng.integers(len(group))) if turn % 2 else best_root
        graph = LevelGraph(Layout(replace(merged, root=root)))
        bounds = graph.ascend(STRIDES[turn % len(STRIDES)], stop)
        highest, best_root = max((highest, best_root), (bounds.overall, root))
        kept = reduced.planned | ~between
        kept[between] |= bounds.with_link < reduced.excess(reduced.planned) + margin
        reduced = reduced.keeping(kept)
        logger.debug(
            "plan %.8g, ascent %.8g, %d groups, %d links",
            *(reduced.base + reduced.excess(reduced.planned), reduced.base + bounds.overall),
            *(merged.part_count, len(reduced.links)),
        )
        yield reduced, bounds.overall


def _with_better_hubs(
    reduced: Reduced, group: Ints, tries: int, rng: np.random.Generator, stop: Stop
) -> Reduced:
    merged, between = reduced.merged(group)
    outer = np.flatnonzero(between)[HubMoves(merged).search(tries, rng, stop)]
    inner = np.flatnonzero(~between)
    inner = inner[np.argsort(reduced.extras[inner].sum(axis=1))]
    plan = reduced.spanning(np.concatenate([outer, inner, np.flatnonzero(reduced.planned)]))
    near = plan | ~between
    plan[near] = swap_links(reduced.keeping(near), plan[near], stop)
    return replace(reduced, planned=min(reduced.planned, plan, key=reduced.excess))
