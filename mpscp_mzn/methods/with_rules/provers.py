"""The two ways to a proof under rules. Each can relax, branch, and say what is left."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.methods.branch_and_cut.tighten import Tightening
from mpscp_mzn.methods.reduce.candidates import NEAR_TIE, centre_of, merge_near_ties
from mpscp_mzn.methods.reduce.reduced import Reduced, simplify
from mpscp_mzn.methods.with_rules.branching import Branching
from mpscp_mzn.methods.with_rules.handover import Left, left_by, left_of_tree
from mpscp_mzn.methods.with_rules.incumbent import Incumbent
from mpscp_mzn.methods.with_rules.search import Search

OnBound = Callable[[float], object]


def prover_for(best: Incumbent, stop: Stop, on_bound: OnBound) -> TreeProver | CutProver:
    """`best` must have a plan. It gets the better ones that the prover finds."""
    return (TreeProver if best.demands.is_tree else CutProver)(best, stop, on_bound)


class CutProver:
    """For any rules: a relaxation on the nodes' powers, with each rule's own cuts."""

    def __init__(self, best: Incumbent, stop: Stop, on_bound: OnBound) -> None:
        self.search = Search(best, stop, on_bound)
        self.branching: Branching | None = None
        self._is_relaxed = False

    def relax(self) -> None:
        if not self._is_relaxed:
            self.search.relax()
            self._is_relaxed = True

    def branch(self) -> None:
        self.relax()
        self.branching = self.branching or Branching(self.search)
        self.branching.run()

    def left(self, with_margin: bool) -> Left:
        return left_by(self.search, with_margin)


class TreeProver:
    """With only gateways and leaves a plan is still a tree, so the plain engine applies.

    It points each link at the root, which gives far higher bounds than cuts on powers alone.
    """

    def __init__(self, best: Incumbent, stop: Stop, on_bound: OnBound) -> None:
        self._best = best
        self._tightening = Tightening(_reduced(best), stop, best.adopt, on_bound)

    def relax(self) -> None:
        self._tightening.relax()

    def branch(self) -> None:
        self._tightening.branch_and_cut()

    def left(self, with_margin: bool) -> Left:
        """`relax` always leaves a margin, and `branch` none."""
        return left_of_tree(self._tightening.left, self._best)


def _reduced(best: Incumbent) -> Reduced:
    """The cables make the gateways one part, which is the root."""
    demands, (links, powers) = best.demands, best.links_up_to(best.total * NEAR_TIE)
    whole = Reduced(
        floors=np.zeros(len(demands)),
        fixed=demands.cables,
        links=links,
        powers=merge_near_ties(powers),
        planned=np.zeros(len(links), dtype=bool),
        root=int(demands.anchors[0]),
        leaves=np.flatnonzero(~demands.relays),
    )
    working = np.flatnonzero((powers <= best.powers[links]).all(axis=1))
    whole = replace(whole, planned=whole.spanning(working))
    backbone = links[whole.planned & demands.relays[links].all(axis=1)]
    if len(backbone) and not demands.gateways.any():
        whole = replace(whole, root=centre_of(len(demands), backbone))
    return simplify(whole)
