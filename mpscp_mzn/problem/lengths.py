"""Units of length, and places on the Earth in metres."""

from __future__ import annotations

import numpy as np

from mpscp_mzn.base.arrays import Floats

METRES_IN = {
    "m": 1.0,
    "km": 1000.0,
    "cm": 0.01,
    "mm": 0.001,
    "in": 0.0254,
    "ft": 0.3048,
    "yd": 0.9144,
    "mi": 1609.344,
    "nmi": 1852.0,
}

WGS84_RADIUS = 6378137.0
WGS84_FLATTENING = 1 / 298.257223563


def earth_centred(places: Floats) -> Floats:
    """Cartesian metres for rows of WGS84 latitude, longitude and perhaps altitude in metres."""
    latitude = np.radians(places[:, 0])
    # One spelling per meridian, so that 180 and -180 are exactly one place.
    longitude = np.radians(np.where(places[:, 1] >= 180, places[:, 1] - 360, places[:, 1]))
    altitude = places[:, 2] if places.shape[1] == 3 else 0
    squashing = (1 - WGS84_FLATTENING) ** 2
    normal = WGS84_RADIUS / np.sqrt(1 - (1 - squashing) * np.sin(latitude) ** 2)
    from_axis = (normal + altitude) * np.cos(latitude)
    above_equator = (normal * squashing + altitude) * np.sin(latitude)
    return np.column_stack(
        [from_axis * np.cos(longitude), from_axis * np.sin(longitude), above_equator]
    )
