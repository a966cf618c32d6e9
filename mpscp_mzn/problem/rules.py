"""What a plan must do beyond connecting the network. docs/rules.md defines each rule."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from mpscp_mzn.base.arrays import Bools

Survive = Literal["link", "node"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Rules:
    """Rules speak of all working links, so more power never breaks one."""

    is_gateway: Bools
    is_leaf: Bools
    root: int
    """Where hops are counted from if there is no gateway. It may be a leaf."""
    survive: Survive | None = None
    min_neighbours: int = 0
    max_hops: int | None = None
