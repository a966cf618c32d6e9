"""A plan can spare a link if its two ends keep as many separate routes to each other as a node
needs. That can be seen nearby, however large the network."""

from __future__ import annotations

from mpscp_mzn.methods.with_rules.draft import Draft, Graph, Guard

# A search gives up after this many steps.
FEW_STEPS, MOST_STEPS = 30, 300


def guard(draft: Draft, graph: Graph) -> Guard:
    demands = draft.demands
    relays, may_fail = demands.relays.tolist(), demands.may_fail.tolist()
    gateways = demands.gateways.tolist()
    cables = [node for node, is_gateway in enumerate(gateways) if is_gateway]

    def route(start: int, goal: int, first: list[int], steps: int) -> list[int] | None:
        """A route that can be untangled from the `first`, so it may run back along that one.

        It is empty if there is none, and None if the search gave up.
        """
        before = dict(zip(first[1:], first, strict=False))
        came_from, queue = {start: start}, [start]
        for node in queue:
            if (steps := steps - 1) < 0:
                return None
            # A gateway can always reach another by cable.
            for other in [*graph[node], *cables] if gateways[node] else graph[node]:
                if other in came_from or not relays[other]:
                    continue
                if before.get(other) == node and not (gateways[node] and gateways[other]):
                    continue
                if other == goal:
                    found = [goal, node]
                    while found[-1] != start:
                        found.append(came_from[found[-1]])
                    return found[::-1]
                if other in before and may_fail[other] and before.get(node) != other:
                    # The first route has this node, unless it hands over its own start here.
                    other = before[other]
                    if other in came_from:
                        continue
                came_from[other] = node
                queue.append(other)
        return []

    def has_detours(start: int, goal: int) -> bool:
        if not (first := route(start, goal, [], MOST_STEPS)) or demands.routes == 1:
            return bool(first)
        # Where a second route is missing, it is mostly one end that is shut in.
        for steps in FEW_STEPS, MOST_STEPS:
            for known in first, first[::-1]:
                if (second := route(known[0], known[-1], known, steps)) is not None:
                    return bool(second)
        return False

    def allows(node: int, lost: list[int]) -> bool:
        return not relays[node] or all(has_detours(other, node) for other in lost if relays[other])

    return allows
