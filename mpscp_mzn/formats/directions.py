"""One value for each direction, from measurements that repeat over time and over channels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mpscp_mzn.base.arrays import Floats, Ints
from mpscp_mzn.formats.contents import EVERY_CHANNEL, UNKNOWN_CHANNEL, Channels, Links
from mpscp_mzn.formats.source import Source, listed, quoted


class Pooling(NamedTuple):
    name: str = "median"
    percentile: float | None = None
    """None for the median."""
    channels: tuple[str, ...] | None = None
    """Those that a link must work on. Empty for all, and None to pool them."""
    reciprocal: bool = False


def pooled(source: Source, links: Links, values: Floats, how: Pooling) -> tuple[Ints, Floats]:
    """Each direction that has a link, as sender * nodes + receiver, and its value.

    Of the `values`, the highest is the worst.
    """
    count = len(links.ids)
    tried = links.senders * count + links.receivers
    if how.percentile is not None and links.measure != "distance":
        # Not to be heard at all is the worst.
        values = np.where(np.isnan(values), np.inf, values)
    heard = ~np.isnan(values)
    if how.channels is None:
        _note_pooled_channels(source, links.channels)
        keys, values = _combined(source, tried[heard], values[heard], how)
    else:
        keys, values = _on_worst_channel(source, links, tried, values, how)
    keys, values = keys[np.isfinite(values)], values[np.isfinite(values)]
    if links.measure != "distance":
        tried = np.append(tried, links.rejected @ (count, 1))
    senders, receivers = np.divmod(keys, count)
    opposites = receivers * count + senders
    one_way = ~np.isin(opposites, keys, assume_unique=True)
    if links.measure == "distance" or how.reciprocal:
        # A direction that was not heard, or that --where left out, has been measured.
        filled = one_way & ~np.isin(opposites, tried)
        keys, values = np.append(keys, opposites[filled]), np.append(values, values[filled])
        one_way &= ~filled
        if filled.any() and links.measure != "distance":
            source.note(
                f"Directions not measured ({filled.sum():,}) have the other direction's value."
            )
    if one_way.any():
        can_fill = not np.isin(opposites[one_way], tried).all()
        cure = " --reciprocal gives both directions the same value." if can_fill else ""
        source.note(f"Pairs given in one direction only ({one_way.sum():,}) have no link.{cure}")
    return keys, values


def _combined(source: Source, keys: Ints, values: Floats, how: Pooling) -> tuple[Ints, Floats]:
    order = np.lexsort((values, keys))
    distinct, first, counts = np.unique(keys[order], return_index=True, return_counts=True)
    if repeated := int((counts > 1).sum()):
        what = "Directions" if how.channels is None else "Directions and channels"
        source.note(f"{what} given more than once ({repeated:,}) count with their {how.name}.")
    if how.percentile is None:
        lower, upper = values[order[first + (counts - 1) // 2]], values[order[first + counts // 2]]
        return distinct, lower / 2 + upper / 2
    # A value that was measured, so that the share which it is good enough for is never less.
    covered = np.ceil(counts * how.percentile / 100 - 1e-9).astype(np.intp).clip(1)
    return distinct, values[order[first + covered - 1]]


def _real(channels: Channels) -> list[str]:
    return [name for name in channels.names if name not in (UNKNOWN_CHANNEL, EVERY_CHANNEL)]


def _note_pooled_channels(source: Source, channels: Channels | None) -> None:
    if channels is not None and (count := len(_real(channels))) > 1:
        source.note(
            f"The {count:,} channels were pooled, so a link may be dead on some. "
            "With --channels all, or a list of them, it must work on each."
        )


def _on_worst_channel(
    source: Source, links: Links, tried: Ints, values: Floats, how: Pooling
) -> tuple[Ints, Floats]:
    channels = links.channels
    if channels is None or channels.names == [UNKNOWN_CHANNEL]:
        raise source.error("--channels needs a column called channel, and this table has none.")
    wanted = list(how.channels or _real(channels)) or [EVERY_CHANNEL]
    if EVERY_CHANNEL not in channels.names and (absent := set(wanted) - set(channels.names)):
        raise source.error(
            f"there is no channel {quoted(min(absent))}, only {listed(_real(channels), 20)}."
        )
    # Each row's place among the wanted channels. The one after the last stands for them all.
    slots = {name: slot for slot, name in enumerate([*wanted, EVERY_CHANNEL])}
    width = len(wanted) + 1
    slot_of = np.array([slots.get(name, -1) for name in channels.names])[channels.of_row]
    if UNKNOWN_CHANNEL in channels.names:
        unknown = links.lines[channels.of_row == channels.names.index(UNKNOWN_CHANNEL)]
        source.note_lines("Rows with no channel were not counted", unknown.tolist())
    counted = (slot_of >= 0) & ~np.isnan(values)
    keys, values = _combined(source, (tried * width + slot_of)[counted], values[counted], how)
    if not len(keys):
        return keys, values
    directions, first, counts = np.unique(keys // width, return_index=True, return_counts=True)
    complete = (counts >= len(wanted)) | (keys[first + counts - 1] % width == len(wanted))
    if dead := int((~complete).sum()):
        source.note(f"Directions never heard on one of the channels ({dead:,}) have no link.")
    return directions[complete], np.maximum.reduceat(values, first)[complete]
