"""Tells degrees from lengths, where only the values can show which they are."""

from __future__ import annotations

import re

import numpy as np

from mpscp_mzn.base.arrays import Bools, Floats
from mpscp_mzn.formats.source import Source

# Hardly a network lies beyond these latitudes, but New York and Delhi have such longitudes.
SOUTHMOST, NORTHMOST = -57, 72


def cluster_in_degrees(points: Floats, widest: float) -> bool:
    """Whether most have long decimals and lie close together, far from the origin."""
    points = points[points.any(axis=1)]
    if len(points) < 2 or abs(points).max() > 180:
        return False
    span, (smaller, larger) = _spans(points).max(), np.sort(abs(np.median(points, axis=0)))
    is_tight = 0 < span < min(widest, larger / 10)
    return bool(
        is_tight and smaller <= 90 and larger > 2 and _longer(points, 2).any(axis=1).mean() > 0.5
    )


def coordinates_in_degrees(points: Floats) -> bool:
    """For a field called coordinates, which holds degrees far more often than x and y do."""
    if cluster_in_degrees(points, widest=180):
        return True
    points = points[points.any(axis=1)]
    if len(points) < 2 or abs(points).max() > 180 or abs(points).max(axis=0).min() > 90:
        return False
    spans, centre = _spans(points), abs(np.median(points, axis=0))
    is_town = 0 < spans.max() < 0.5 and centre.max() > 10 and _longer(points, 1).any()
    # A country lies in a band of latitudes, even if it reaches across the prime meridian.
    is_band = spans[1] < centre[1] / 4 and spans[0] < centre[1] and 10 < centre[1] < 90
    # On a plane, x and y tend to have the same range.
    is_band &= abs(np.diff(np.median(points, axis=0))[0]) > spans.sum()
    return bool(is_town or (is_band and _longer(points, 3).all(axis=1).mean() > 0.5))


def longitude_is_first(points: Floats) -> bool | None:
    """As in GeoJSON, unless that cannot be. None if it can, but the other order is likelier."""
    first, second = np.median(points[points.any(axis=1)], axis=0)
    if abs(second) > 90:
        return False
    return None if SOUTHMOST < first < NORTHMOST and not SOUTHMOST < second < NORTHMOST else True


def question_degrees(source: Source, points: Floats, x: str, y: str, pair: str | None) -> None:
    """GIS programs head longitude and latitude X and Y: long decimals, far from the origin."""
    smaller, larger = np.sort(abs(points).max(axis=0))
    if smaller > 90 or larger > 180:
        return
    spans = np.ptp(points, axis=0)
    # A network across the date line is a tight cluster too.
    span = np.minimum(spans, np.ptp(points % 360, axis=0)).max()
    whole, short = (not _longer(points, decimals).any() for decimals in (1, 2))
    cure = "name their columns with --lat and --lon"
    if pair:
        cure += f", as in --lat {pair}.0 --lon {pair}.1 or the other way round"
    elif re.fullmatch(r"[\w.]{2,60}", x + y):
        cure += f", as in --lat {y} --lon {x}"
    is_tight = 0 < span < min(2, larger / 10) and not short
    if is_tight or cluster_in_degrees(points, widest=2 if pair else 0.2):
        raise source.error(
            f"the positions look like degrees. If they are, {cure}. "
            "If they are lengths, name them with --x and --y."
        )
    is_off_origin = not whole and span < abs(points).min(axis=0).max()
    if span > 0 and (is_off_origin or (pair and not short and larger > 2)):
        source.note(f"The positions were taken as lengths. If they are degrees, {cure}.")


def _spans(points: Floats) -> Floats:
    """Of each axis, without the quarter of the nodes that lie farthest out."""
    out = abs(points - np.median(points, axis=0)).max(axis=1)
    spans: Floats = np.ptp(points[out <= np.quantile(out, 0.75, method="higher")], axis=0)
    return spans


def _longer(points: Floats, decimals: int) -> Bools:
    longer: Bools = abs(points.round(decimals) - points) > 1e-9
    return longer
