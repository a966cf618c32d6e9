"""Drops a node's dearest links where another node of its part can take over all that it does.

That is common where a radio has few levels, and each such node multiplies the plans that tie.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.methods.reduce.reduced import Reduced, simplify

# Among more links or more distinct powers than these, looking costs more than it saves.
MOST_LINKS, MOST_POWERS = 30_000, 32


class _Way(NamedTuple):
    link: int
    here: float
    there: float
    """What the link needs above the floors, at this end and at the other."""


def simplify_ties(reduced: Reduced, stop: Stop) -> Reduced:
    """`simplify`, and where many links tie, drop those that a stand-in makes needless."""
    reduced = simplify(reduced)
    if len(reduced.links) > MOST_LINKS or len(np.unique(reduced.powers)) > MOST_POWERS:
        return reduced
    while not stop():
        size = len(reduced.links)
        reduced = simplify(_Neighbours(reduced).without_needless_links())
        if len(reduced.links) == size:
            break
    return reduced


class _Neighbours:
    def __init__(self, reduced: Reduced) -> None:
        self._reduced, self._planned = reduced, reduced.planned.copy()
        self._kept = np.ones(len(reduced.links), dtype=bool)
        self._part: list[int] = reduced.part.tolist()
        self._ways: defaultdict[int, dict[int, _Way]] = defaultdict(dict)
        rows = zip(reduced.links.tolist(), reduced.extras.tolist(), strict=True)
        for link, ((first, second), (here, there)) in enumerate(rows):
            self._ways[first][second] = _Way(link, here, there)
            self._ways[second][first] = _Way(link, there, here)

    def without_needless_links(self) -> Reduced:
        for node in self._ways:
            while self._drop_top_level(node):
                pass
        return replace(self._reduced, planned=self._planned).keeping(self._kept)

    def _drop_top_level(self, node: int) -> bool:
        paid = {head: way for head, way in self._ways[node].items() if way.here > 0}
        top = max((way.here for way in paid.values()), default=0)
        if not paid or (stand_in := self._stand_in(node, paid, top)) is None:
            return False
        if any(self._planned[way.link] for way in paid.values() if way.here == top):
            for head, way in paid.items():
                if self._planned[way.link]:
                    self._planned[[way.link, self._ways[stand_in][head].link]] = False, True
        for head, way in paid.items():
            if way.here == top:
                self._kept[way.link] = False
                del self._ways[node][head], self._ways[head][node]
        return True

    def _stand_in(self, node: int, paid: dict[int, _Way], top: float) -> int | None:
        """A node that reaches the same heads for no more than `top`, and at no more to them."""
        for other in min((self._ways[head] for head in paid), key=len):
            ways = self._ways[other]
            if (
                other != node
                and self._part[other] == self._part[node]
                and all(
                    head in ways and ways[head].here <= top and ways[head].there <= way.there
                    for head, way in paid.items()
                )
            ):
                return other
        return None
