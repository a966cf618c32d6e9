"""Carries a simplex basis from one relaxation to the next, although links have come and gone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from mpscp_mzn.base.arrays import Ints
from mpscp_mzn.methods.branch_and_cut.layout import Layout

Names = NDArray[np.complexfloating[Any, Any]]
"""Pairs of numbers, such as a node and a power. numpy can sort and search complex numbers."""

Status = highspy.HighsBasisStatus
STATUSES = {int(status): status for status in Status.__members__.values()}


@dataclass(frozen=True)
class Basis:
    layout: Layout
    columns: Ints
    rows: Ints
    """Without the cuts' rows."""

    @classmethod
    def of(cls, highs: highspy.Highs, layout: Layout, rows: int) -> Basis:
        basis = highs.getBasis()
        columns, others = (
            np.array([status.value for status in statuses], dtype=np.intp)
            for statuses in (basis.col_status, basis.row_status[:rows])
        )
        return cls(layout, columns, others)

    def start(self, highs: highspy.Highs, layout: Layout, tallies: int, tight_cuts: int) -> None:
        """New columns start at 0, and new rows slack. HiGHS mends what is left of the basis."""
        old_columns, old_rows = _names(self.layout)
        new_columns, new_rows = _names(layout)
        columns = _carried(old_columns, self.columns, new_columns, int(Status.kLower))
        rows = _carried(old_rows, self.rows, new_rows, int(Status.kBasic))
        rows += [Status.kLower] * (tallies + tight_cuts)
        basis = highspy.HighsBasis()
        basis.col_status = columns + [Status.kBasic] * tallies
        basis.row_status = rows + [Status.kBasic] * (highs.getNumRow() - len(rows))
        basis.alien = True
        highs.setBasis(basis)


def _names(layout: Layout) -> tuple[list[Names], list[Names]]:
    """For each block of `Relaxation`'s columns and rows, names that outlast the layout."""
    levels = layout.level_node + 1j * layout.level_power
    arcs = layout.tail + 1j * layout.head
    parts = np.unique(layout.reduced.part, return_index=True)[1] + 0j
    rows = [parts, arcs[layout.bundles.first_arc], levels[~layout.is_lowest], levels]
    return [levels, arcs], rows


def _carried(old: list[Names], statuses: Ints, new: list[Names], default: int) -> list[object]:
    blocks = np.split(statuses, np.cumsum([len(names) for names in old[:-1]]))
    carried = []
    for old_names, block, new_names in zip(old, blocks, new, strict=True):
        _, was, now = np.intersect1d(old_names, new_names, assume_unique=True, return_indices=True)
        codes = np.full(len(new_names), default)
        codes[now] = block[was]
        carried += [STATUSES[code] for code in codes.tolist()]
    return carried
