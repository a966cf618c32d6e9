"""The rules. Each is a module or folder with the functions of `Rule`, and one entry in `RULES`."""

from __future__ import annotations

from typing import Protocol

from mpscp_mzn.base.stopping import Stop
from mpscp_mzn.methods.with_rules.cuts import Cut
from mpscp_mzn.methods.with_rules.demands import Demands
from mpscp_mzn.methods.with_rules.draft import Draft, Graph, Guard
from mpscp_mzn.methods.with_rules.ladder import Point
from mpscp_mzn.methods.with_rules.rules import hops, neighbours
from mpscp_mzn.methods.with_rules.rules.routes import one, two


class Rule(Protocol):
    def applies(self, demands: Demands) -> bool: ...

    def holds(self, draft: Draft) -> bool:
        """Over the listed links that work."""

    def repair(self, draft: Draft) -> None:
        """Raise powers until the rule holds."""

    def guard(self, draft: Draft, graph: Graph) -> Guard:
        """For lowering powers in a draft in which the rule holds."""

    def cuts(self, point: Point, stop: Stop) -> list[Cut]:
        """Rows that every plan keeps, and that the point breaks."""


RULES: tuple[Rule, ...] = (neighbours, one, two, hops)
"""From local to far-reaching. Guards are asked in this order, and repairs run in reverse."""


def rules_for(demands: Demands) -> list[Rule]:
    return [rule for rule in RULES if rule.applies(demands)]
