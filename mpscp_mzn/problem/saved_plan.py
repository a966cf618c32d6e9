"""A plan as a file gives it: not yet matched to a network, and not yet trusted."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from mpscp_mzn.problem.solution import Solution


@dataclass(frozen=True)
class SavedNode:
    """It has a power, a dBm or both. They are decimals so that the digits written are known."""

    id: str
    power: Decimal | None = None
    dbm: Decimal | None = None
    power_unit: str | None = None
    range: float | None = None
    parent: str | None = None


@dataclass(frozen=True)
class SavedPlan:
    """Only a JSON plan can give `kappa`, `total_power` and `links`, and it need not."""

    nodes: tuple[SavedNode, ...]
    kappa: float | None = None
    total_power: float | None = None
    links: tuple[tuple[str, str], ...] | None = None
    notes: tuple[str, ...] = ()
    """What was assumed in reading it."""

    @classmethod
    def of(cls, solution: Solution) -> SavedPlan:
        network = solution.network
        nodes = tuple(
            SavedNode(name, Decimal(power), power_unit=network.power_unit)
            for name, power in zip(network.ids, solution.powers.tolist(), strict=True)
        )
        return cls(nodes, network.kappa, solution.total_power, tuple(solution.links))
