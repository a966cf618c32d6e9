"""--max-hops: each node has a short route to a gateway, or to the root."""

from __future__ import annotations

import heapq

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.base.stopping import until
from mpscp_mzn.methods.with_rules.demands import Demands
from mpscp_mzn.methods.with_rules.draft import Draft, Graph, Guard, NoPlanError
from mpscp_mzn.methods.with_rules.rules.hops.layered_cuts import cuts, depths

__all__ = ["applies", "cuts", "guard", "holds", "repair"]

# After this many routes, a repair buys ever more of them at once.
ONE_BY_ONE, BATCH_GROWTH = 12, 1.3
# A guard gives up once this many nodes would move.
MOST_MOVED = 200


def applies(demands: Demands) -> bool:
    return demands.max_hops is not None


def holds(draft: Draft) -> bool:
    return not len(_too_far(draft))


def repair(draft: Draft) -> None:
    """Buy the dearest node's cheapest short route first, since many others can then share it."""
    batch = BATCH_GROWTH**-ONE_BY_ONE
    while len(far := _too_far(draft)):
        price, steps = _cheapest_routes(draft)
        if np.isinf(price[far]).any():
            _list_shortest_routes(draft)
            continue
        dearest = far[np.argsort(-price[far])]
        wanted = max(1, int(batch))
        # Neighbours are alike in price, and should not all buy routes of their own.
        nodes = draft.random.permutation(dearest[: wanted**2])[:wanted]
        for improved, arcs in reversed(steps):
            place = np.minimum(np.searchsorted(improved, nodes), len(improved) - 1)
            moves = improved[place] == nodes
            draft.buy(arcs[place[moves]] // 2)
            nodes[moves] = draft.links.ravel()[arcs[place[moves]]]
        batch *= BATCH_GROWTH


def guard(draft: Draft, graph: Graph) -> Guard:
    """It keeps each node's depth up to date, so it must be the last guard to be asked."""
    demands = draft.demands
    parents, limit = demands.parents.tolist(), demands.max_hops or 0
    depth = depths(demands, draft.links[draft.working()]).tolist()

    def allows(node: int, lost: list[int]) -> bool:
        moved: dict[int, int] = {}
        waiting = sorted((depth[each], each) for each in (node, *lost))
        while waiting:
            was, child = heapq.heappop(waiting)
            if was != depth[child] or was == 0:
                continue
            if any(depth[other] < was and parents[other] for other in graph[child]):
                continue
            moved.setdefault(child, was)
            if was >= limit or len(moved) > MOST_MOVED:
                for each, earlier in moved.items():
                    depth[each] = earlier
                return False
            depth[child] = was + 1
            for other in (child, *graph[child]):
                if depth[other] == was + 1:
                    heapq.heappush(waiting, (was + 1, other))
        return True

    return allows


def _too_far(draft: Draft) -> Ints:
    demands = draft.demands
    return np.flatnonzero(depths(demands, draft.links[draft.working()]) > (demands.max_hops or 0))


def _cheapest_routes(draft: Draft) -> tuple[Floats, list[tuple[Ints, Ints]]]:
    """What each node's short route would add, and for each hop the nodes that it made cheaper,
    with their arcs. Arc 2l + e leads from end e of link l to its other end."""
    demands = draft.demands
    tails, heads = draft.links.ravel(), draft.links[:, ::-1].ravel()
    extra, parents = np.repeat(draft.extra(), 2), demands.parents
    price, is_fresh, steps = np.where(demands.origins, 0, np.inf), demands.origins, []
    for _ in until(draft.stop, range(demands.max_hops or 0)):
        arcs = np.flatnonzero((is_fresh & parents)[tails])
        offers, takers, lowest = price[tails[arcs]] + extra[arcs], heads[arcs], price.copy()
        np.minimum.at(lowest, takers, offers)
        is_fresh, price = lowest < price, lowest
        if not is_fresh.any():
            break
        best_arc, wins = np.empty(len(price), dtype=np.intp), offers == price[takers]
        best_arc[takers[wins]] = arcs[wins]
        steps.append((np.flatnonzero(is_fresh), best_arc[is_fresh]))
    return price, steps


def _list_shortest_routes(draft: Draft) -> None:
    """The links that take each node to an origin in the fewest hops, at full power."""
    demands, found = draft.demands, []
    newest, waiting = demands.origins, ~demands.origins
    for _ in until(draft.stop, range(demands.max_hops or 0)):
        found.append(draft.reach.cheapest(waiting, newest & demands.parents, 1))
        newest = np.bincount(found[-1][:, 0], minlength=len(demands)) > 0
        waiting = waiting & ~newest
    if waiting.any():
        raise NoPlanError
    draft.list_links(np.vstack(found))
