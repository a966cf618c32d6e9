"""Finds a good plan and drops most links where clusters lie far apart, with no linear programme.

Hundreds of links between two clusters cost nearly the same, and the relaxation crawls through
them. An ascent takes them all at once, and each choice of root rules out different ones.
"""

from __future__ import annotations

import logging
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from mpscp_mzn.base.arrays import Bools, Ints
from mpscp_mzn.base.clock import Clock
from mpscp_mzn.base.stopping import Stop, Stopped
from mpscp_mzn.base.workers import SpareCores, Workers
from mpscp_mzn.errors import SolverError
from mpscp_mzn.methods.branch_and_cut.ascent import Ascent, Turn
from mpscp_mzn.methods.reduce.hub_moves import HubMoves
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.methods.reduce.reduced import Reduced

logger = logging.getLogger(__name__)

# Before each ascent, so many tries at a better plan: at the clusters' scale, and at each finer one.
# The first ascent comes at once, since it drops most links and so speeds up the tries.
# A few groups get only two tries each.
TRIES, FINER_TRIES = (0, 60), (20, 20)
# Each ascent takes one of these in turn. None of them is best on every network.
STRIDES = (1 / 8, 1 / 16, 1 / 40)
# With more groups than this, moving hubs is slow and finds little that link swaps do not.
MOST_HUBS = 150
# The last ascent is tried anew in rounds. It has stalled once it closes less than this share of
# its gap in one round for each so many links, since more links would slow the relaxation too.
TRIES_IN_A_ROUND, STALLED, LINKS_FOR_A_ROUND = 6, 0.1, 750
# With fewer links than this, the relaxation is quicker than more rounds.
FEW_LINKS = 4000
# Shorter rounds are not worth sending to a worker.
SECONDS_WORTH_SHARING = 0.5


def thinned(
    reduced: Reduced, clusters: Ints, margin: float, stop: Stop, spare_cores: int = 0
) -> Generator[tuple[Reduced, float], None, None]:
    """Ever smaller problems with ever better plans, and bounds on their excess.

    No plan that is dropped costs less than the last known one, plus the margin. Raises Stopped if
    `stop` says so first.
    """
    rng = np.random.default_rng(0)
    finer = [group for group in reduced.groupings if clusters.max() < group.max() < MOST_HUBS]
    scales = [(clusters, tries) for tries in TRIES]
    scales += [(group, tries) for group in reversed(finer) for tries in FINER_TRIES]
    highest, best_root = 0.0, reduced.root
    for number, (group, tries) in enumerate(scales):
        if group.max() < MOST_HUBS:
            reduced = _with_better_hubs(reduced, group, min(tries, 2 * group.max()), rng, stop)
            yield reduced, 0.0
        merged, between = reduced.merged(group)
        root = int(rng.integers(len(group))) if number % 2 else best_root
        ascent = Ascent(replace(merged, root=root), clusters, stop)
        ascent.rise(STRIDES[number % len(STRIDES)])
        reduced, _, bound = _thinned_by(ascent, reduced, between, margin)
        highest, best_root = max((highest, best_root), (bound, root))
        yield reduced, bound
    with SpareCores(spare_cores) as spare:
        yield from _by_the_last_ascent(reduced, best_root, clusters, margin, stop, spare)


def _by_the_last_ascent(
    reduced: Reduced, root: int, clusters: Ints, margin: float, stop: Stop, spare: Workers
) -> Iterator[tuple[Reduced, float]]:
    """It is on the parts themselves. Each core tries anew, and the best of a round goes on."""
    merged, between = reduced.merged(reduced.part)
    ascent, rng = Ascent(replace(merged, root=root), clusters, stop), np.random.default_rng(0)
    clock = Clock()
    ascent.rise(STRIDES[1])
    gaps, seconds, has_help = [], clock.elapsed, True
    while True:
        reduced, kept, bound = _thinned_by(ascent, reduced, between, margin)
        between = np.not_equal(*reduced.part[reduced.links].T)
        yield reduced, bound
        gaps.append(reduced.excess(reduced.planned) - bound)
        patience = max(1, len(reduced.links) // LINKS_FOR_A_ROUND)
        has_stalled = len(gaps) > patience and gaps[-1] >= (1 - STALLED) * gaps[-1 - patience]
        if has_stalled or len(reduced.links) < FEW_LINKS:
            return
        if not kept.all():
            ascent.keep(kept)
        seeds = rng.integers(2**32, size=spare.count).tolist()
        elsewhere = [
            partial(_tried_anew, ascent.reduced, clusters, ascent.turns, seed, seconds)
            for seed in seeds
            if has_help and seconds >= SECONDS_WORTH_SHARING
        ]
        try:
            collect, clock = spare.start(elsewhere), Clock()
            for _ in range(TRIES_IN_A_ROUND):
                ascent.try_anew(rng)
            seconds = clock.elapsed
            for turns in collect(stop):
                ascent.adopt(turns or [])
        except SolverError as error:
            logger.debug("The ascent goes on without its workers. %s", error)
            has_help = False


def _tried_anew(
    reduced: Reduced,
    clusters: Ints,
    turns: list[Turn],
    seed: int,
    seconds: float,
    stop: Stop,
) -> list[Turn]:
    clock, rng = Clock(seconds), np.random.default_rng(seed)
    ascent = Ascent(reduced, clusters, lambda: stop() or not clock.remaining)
    ascent.adopt(turns)
    with suppress(Stopped):
        while clock.remaining:
            ascent.try_anew(rng)
    return ascent.turns


def _thinned_by(
    ascent: Ascent, reduced: Reduced, between: Bools, margin: float
) -> tuple[Reduced, Bools, float]:
    """What is left, which of the ascent's own links are in that, and its bound."""
    bounds, kept = ascent.bounds(), reduced.planned | ~between
    kept[between] |= bounds.with_link < reduced.excess(reduced.planned) + margin
    logger.debug(
        "plan %.8g, ascent %.8g, %d groups, %d links",
        *(reduced.base + reduced.excess(reduced.planned), reduced.base + bounds.overall),
        *(ascent.reduced.part_count, kept.sum()),
    )
    return reduced.keeping(kept), kept[between], bounds.overall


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
