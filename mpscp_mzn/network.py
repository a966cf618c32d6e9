"""A network: its nodes, and the power that each needs to reach each other."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from mpscp_mzn.arrays import Floats, Nodes
from mpscp_mzn.errors import InputError

# 0.4 - 0.1 is a little more than 0.3 in floating point, and must still pass a cap of 0.3.
CAP_SLACK = 1 + 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Make one with `mpscp_mzn.read`, `Network.from_points` or `Network.from_costs`."""

    ids: tuple[str, ...]
    kappa: float | None
    coordinates: Floats | None
    table: Floats | None
    max_power: Floats
    max_range: Floats
    notes: tuple[str, ...] = ()
    """What was assumed in reading it."""

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        *,
        ids: Iterable[object] | None = None,
        kappa: float = 4,
        max_range: ArrayLike | None = None,
        max_power: ArrayLike | None = None,
    ) -> Network:
        """Nodes at (n, 2) or (n, 3) coordinates. A cap is one number, or one per node."""
        coordinates = _numbers(points, "The points")
        if coordinates.ndim != 2 or coordinates.shape[1] not in (2, 3) or not len(coordinates):
            raise InputError(
                f"The points must have the shape (n, 2) or (n, 3), not {coordinates.shape}."
            )
        if not np.isfinite(coordinates).all():
            row = int(np.flatnonzero(~np.isfinite(coordinates).all(axis=1))[0])
            raise InputError(f"Point {row + 1} has a coordinate that is not a finite number.")
        if not (math.isfinite(kappa) and kappa > 0):
            raise InputError(f"kappa must be a positive number, not {kappa}.")
        _refuse_overflow(coordinates, kappa)
        count = len(coordinates)
        caps = _caps(max_power, count, "max_power"), _caps(max_range, count, "max_range")
        return cls(_ids(ids, count), kappa, coordinates, None, *caps)

    @classmethod
    def from_costs(
        cls,
        costs: ArrayLike,
        *,
        ids: Iterable[object] | None = None,
        max_power: ArrayLike | None = None,
    ) -> Network:
        """`costs[i][j]` is the power that node i needs to reach node j; infinity if it cannot."""
        table = _numbers(costs, "The costs")
        if table.ndim != 2 or table.shape[0] != table.shape[1] or not len(table):
            raise InputError(f"The costs must be a square matrix, not of shape {table.shape}.")
        np.fill_diagonal(table, 0)
        if not (table >= 0).all():
            raise InputError("Each cost must be zero or more, or infinity for no link.")
        count = len(table)
        caps = _caps(max_power, count, "max_power"), _caps(None, count, "max_range")
        return cls(_ids(ids, count), None, None, table, *caps)

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Network of {len(self)} nodes>"

    def power(self, senders: Nodes, receivers: Nodes) -> Floats:
        """What each sender needs to reach its receiver: infinity if it cannot or may not."""
        if self.table is not None:
            needed = self.table[senders, receivers]
            allowed = needed <= self.max_power[senders] * CAP_SLACK
        else:
            assert self.kappa is not None
            squared = self._squared_distance(senders, receivers)
            # No square root on the way, so that equal distances give exactly equal powers.
            needed = squared ** (self.kappa / 2)
            allowed = needed <= self.max_power[senders] * CAP_SLACK
            allowed &= np.sqrt(squared) <= self.max_range[senders] * CAP_SLACK
        return np.where(allowed, needed, np.inf)

    def distance(self, senders: Nodes, receivers: Nodes) -> Floats | None:
        """The length of each link, or None if the network has no distances."""
        if self.coordinates is None:
            return None
        return np.sqrt(self._squared_distance(senders, receivers))

    def uncapped(self) -> Network:
        """The same network with no limit on any node's power or range."""
        unlimited = np.full(len(self), np.inf)
        return replace(self, max_power=unlimited, max_range=unlimited)

    def _squared_distance(self, senders: Nodes, receivers: Nodes) -> Floats:
        assert self.coordinates is not None
        return np.asarray(
            sum((axis[senders] - axis[receivers]) ** 2 for axis in self.coordinates.T)
        )


def _numbers(values: ArrayLike, what: str) -> Floats:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers: {error}") from None


def _ids(ids: Iterable[object] | None, count: int) -> tuple[str, ...]:
    texts = tuple(map(str, range(1, count + 1) if ids is None else ids))
    if len(texts) != count:
        raise InputError(f"There are {len(texts)} ids for {count} nodes.")
    commonest, uses = Counter(texts).most_common(1)[0]
    if uses > 1:
        raise InputError(f"The id {commonest!r} is used more than once.")
    return texts


def _caps(cap: ArrayLike | None, count: int, name: str) -> Floats:
    caps = _numbers(np.inf if cap is None else cap, name)
    if caps.shape not in ((), (count,)):
        raise InputError(f"{name} must be one number, or one for each of the {count} nodes.")
    if not (caps >= 0).all():
        raise InputError(f"{name} must be zero or more.")
    return np.broadcast_to(caps, count)


def _refuse_overflow(coordinates: Floats, kappa: float) -> None:
    """Infinity means "no link", so neither a power nor a plan's total may overflow to it."""
    with np.errstate(over="ignore"):
        squared_span = (np.ptp(coordinates, axis=0) ** 2).sum()
        worst_total = 4 * len(coordinates) * squared_span ** (kappa / 2)
    if not np.isfinite(worst_total):
        raise InputError(
            f"With kappa {kappa:g}, distance ^ kappa is too large for floating point. "
            "Use a larger unit of length or a smaller kappa."
        )
