"""Plans without a linear programme: repair, trimming and local search."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats, Ints
from mpscp_mzn.base.stopping import Stop, until
from mpscp_mzn.methods.with_rules.demands import Demands
from mpscp_mzn.methods.with_rules.draft import Draft, Graph
from mpscp_mzn.methods.with_rules.reach import Reach
from mpscp_mzn.methods.with_rules.rules import rules_for

NEAR_LINKS = 7
# Under a hop limit, ever thinner samples of the relays get links of their own.
THINNING = 3
REBUILT_NODES = 12
TRIMMED_HOPS = 3
BIAS = 0.4


def near_draft(reach: Reach, demands: Demands, stop: Stop) -> Draft:
    everyone = np.ones(len(demands), dtype=bool)
    wanted = max(NEAR_LINKS, int(demands.neighbours.max()) + 3)
    links = [reach.cheapest(everyone, demands.relays, wanted)]
    if demands.max_hops is not None:
        draw, share = np.random.default_rng(0).random(len(demands)), 1.0
        while (finer := draw < share).any():
            share /= THINNING
            sample = demands.origins | (demands.relays & (draw < share))
            links.append(reach.cheapest(finer, sample, 2))
            links.append(reach.cheapest(draw < THINNING**2 * share, sample, 1))
            links.append(reach.cheapest(sample, sample, NEAR_LINKS))
    return Draft(reach, demands, np.vstack(links), stop)


def holds(draft: Draft) -> bool:
    return all(rule.holds(draft) for rule in rules_for(draft.demands))


def repair(draft: Draft) -> None:
    for rule in reversed(rules_for(draft.demands)):
        rule.repair(draft)


def trim(draft: Draft, floors: Floats, among: Bools | None = None) -> None:
    """Give up the links that the rules can spare, where that lowers a power; the dearest first.

    The draft meets the rules before and after, even if `stop` cuts this short.
    """
    works = draft.working()
    links, costs = draft.links[works], draft.costs[works]
    ends, others, powers = links.ravel(), links[:, ::-1].ravel(), costs.ravel()
    graph: Graph = [set() for _ in floors]
    for node, other in zip(ends.tolist(), others.tolist(), strict=True):
        graph[node].add(other)
    guards = [rule.guard(draft, graph) for rule in rules_for(draft.demands)]
    may_go = powers > floors[ends]
    chosen = np.flatnonzero(may_go if among is None else may_go & among[ends])
    rungs: dict[tuple[int, float], list[int]] = {}
    chosen = chosen[np.argsort(-powers[chosen] * draft.bias[ends[chosen]], kind="stable")]
    for node, power, other in zip(
        *(a[chosen].tolist() for a in (ends, powers, others)), strict=True
    ):
        rungs.setdefault((node, power), []).append(other)

    held: set[int] = set()
    for (node, _), partners in rungs.items():
        lost = [other for other in partners if other in graph[node]]
        if node in held or not lost:
            continue
        if draft.stop():
            break
        for other in lost:
            graph[node].remove(other)
            graph[other].remove(node)
        if not all(allows(node, lost) for allows in guards):
            held.add(node)
            for other in lost:
                graph[node].add(other)
                graph[other].add(node)
    kept = np.array([other in graph[node] for node, other in links.tolist()], dtype=bool)
    lowered = np.zeros(len(floors))
    np.maximum.at(lowered, links[kept].ravel(), costs[kept].ravel())
    draft.powers = lowered if among is None else np.where(among, lowered, draft.powers)


def completed(draft: Draft, start: Floats, floors: Floats) -> Floats:
    """A plan that meets the rules, made from powers that need not."""
    draft.powers = np.maximum(start, floors)
    repair(draft)
    trim(draft, floors)
    return draft.powers


def improvements(draft: Draft, powers: Floats, floors: Floats, tries: int) -> Iterator[Floats]:
    """Take the power from a few nodes around one that pays much, and repair the plan."""
    random, count = draft.random, len(floors)
    for _ in until(draft.stop, range(tries)):
        weights = np.sqrt(np.maximum(powers - floors, 0))
        if not weights.any():
            return
        centre = int(random.choice(count, p=weights / weights.sum()))
        region = _around(draft, centre, int(random.integers(1, REBUILT_NODES + 1)))
        draft.powers = powers.copy()
        draft.powers[region] = floors[region]
        draft.drop_waste()
        draft.bias = np.exp(BIAS * random.standard_normal(count))
        draft.bias[centre] *= 2
        draft.powers = np.maximum(draft.powers, floors)
        repair(draft)
        trim(draft, floors, _near(draft, draft.powers != powers))
        draft.drop_waste()
        found = draft.powers
        draft.bias = np.ones(count)
        if math.fsum(found) < math.fsum(powers):
            powers = found
            yield powers


def _near(draft: Draft, chosen: Bools) -> Bools:
    """These nodes, and those within a few working links of them."""
    links, near = draft.links[draft.working()], chosen.copy()
    for _ in range(TRIMMED_HOPS):
        near[links[near[links].any(axis=1)]] = True
    return near


def _around(draft: Draft, centre: int, size: int) -> Ints:
    positions, ends = np.nonzero(draft.links == centre)
    nearest = np.argsort(draft.costs[positions, ends])[: size - 1]
    return np.append(draft.links[positions, 1 - ends][nearest], centre)
