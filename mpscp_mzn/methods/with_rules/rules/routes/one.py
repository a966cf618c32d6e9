"""Each relay has a route to a gateway, or else to every other relay."""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.with_rules.demands import Demands
from mpscp_mzn.methods.with_rules.draft import Draft
from mpscp_mzn.methods.with_rules.rules.routes.detours import guard
from mpscp_mzn.methods.with_rules.rules.routes.flow_cuts import cuts

__all__ = ["applies", "cuts", "guard", "holds", "repair"]


def applies(demands: Demands) -> bool:
    """A hop limit joins them already, unless it counts from a leaf."""
    is_implied = demands.max_hops is not None and demands.relays[demands.origins].all()
    return demands.routes == 1 and not is_implied


def holds(draft: Draft) -> bool:
    ordered = draft.among_relays()
    return spans(draft, forest(draft, ordered[draft.working()[ordered]]))


def repair(draft: Draft) -> None:
    while not spans(draft, chosen := forest(draft, draft.among_relays())):
        draft.list_links_out(trees.components(len(draft.demands), _cabled(draft, chosen)))
    draft.buy(chosen)


def forest(draft: Draft, ordered: Ints) -> Ints:
    """The positions of the links that Kruskal's rule takes, once the gateways are joined."""
    cables = len(draft.demands.anchors) - 1
    return ordered[
        trees.forest_among(len(draft.demands), _cabled(draft, ordered))[cables:] - cables
    ]


def spans(draft: Draft, chosen: Ints) -> bool:
    return bool(len(chosen) + len(draft.demands.anchors) == draft.demands.relays.sum())


def _cabled(draft: Draft, chosen: Ints) -> Ints:
    return np.vstack([draft.demands.cables, draft.links[chosen]])
