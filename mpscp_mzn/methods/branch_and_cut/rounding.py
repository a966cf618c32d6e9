"""Plans that are rounded from the relaxation."""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Bools
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.relaxation import Fractional


def rounded_plans(layout: Layout, fractional: Fractional) -> list[Bools]:
    """Spanning trees that lean on the links, or on the levels, that the relaxation bought."""
    reduced = layout.reduced
    link_values = fractional.arcs.reshape(-1, 2).sum(axis=1)
    level_values = np.append(fractional.levels, 1)[layout.tail_level].reshape(-1, 2)
    unpaid = (reduced.extras * (1 - level_values)).sum(axis=1)
    return [
        reduced.spanning(np.lexsort((unpaid, -link_values.round(6)))),
        reduced.spanning(np.lexsort((-link_values, unpaid * (1 - link_values)))),
    ]
