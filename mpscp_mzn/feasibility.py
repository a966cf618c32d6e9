"""Decides whether any plan exists, and explains why when none does."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context

import numpy as np

from mpscp_mzn import trees
from mpscp_mzn.arrays import Ints
from mpscp_mzn.errors import InfeasibleError, InputError
from mpscp_mzn.network import Network

IDS_SHOWN = 20


def spanning_tree(network: Network) -> Ints:
    """The minimum spanning tree. Raises InfeasibleError if the network falls apart."""
    forest = trees.minimum_forest(network)
    if len(forest) < len(network) - 1:
        raise _split_error(network, forest)
    _refuse_underflow(network, forest)
    return forest


def _refuse_underflow(network: Network, tree: Ints) -> None:
    """Powers that round to zero would make every plan look optimal."""
    if network.coordinates is None:
        return
    first, second = tree.T
    apart = (network.coordinates[first] != network.coordinates[second]).any(axis=1)
    if (network.power(first, second)[apart] < 1e-290).any():
        raise InputError(
            f"With kappa {network.kappa:g}, distance ^ kappa is too small for floating point. "
            "Use a smaller unit of length or a smaller kappa."
        )


def _split_error(network: Network, forest: Ints) -> InfeasibleError:
    group = trees.components(len(network), forest)
    cut_off = [network.ids[node] for node in np.flatnonzero(group != np.bincount(group).argmax())]
    shown = ", ".join(cut_off[:IDS_SHOWN])
    if len(cut_off) > IDS_SHOWN:
        shown += f" and {len(cut_off) - IDS_SHOWN} more"
    return InfeasibleError(
        f"No connected plan exists: the network falls into {group.max() + 1} groups. "
        f"Cut off from the largest: {shown}. {_cure(network)}",
        cut_off,
    )


def _cure(network: Network) -> str:
    """A minimum spanning tree also has the least dearest link, so that link sets the cap."""
    uncapped = network.uncapped()
    tree = trees.minimum_forest(uncapped)
    if len(tree) < len(network) - 1:
        return "No two-way link joins them at any power."
    needs = []
    lengths = uncapped.distance(tree[:, 0], tree[:, 1])
    if lengths is not None and lengths.max() > network.max_range.min():
        needs.append(f"--max-range {_rounded_up(lengths.max())}")
    power = trees.powers_for(uncapped, tree).max()
    if power > network.max_power.min():
        needs.append(f"--max-power {_rounded_up(power)}")
    return f"The smallest cap that connects them is {' with '.join(needs)}."


def _rounded_up(value: float) -> str:
    """Six digits, never less than the value, so that the cap works when it is pasted back."""
    return f"{float(Context(prec=6, rounding=ROUND_CEILING).create_decimal(f'{value:.12g}')):.6g}"
