"""Latitude and longitude with signs of degrees, minutes and seconds, or a hemisphere."""

from __future__ import annotations

import re

AMOUNT = r"(\d{1,3}(?:[.,]\d{1,20})?)"
MINUTE = "['\u2032\u2019]"
ANGLE = re.compile(
    rf"([NSEW+\-\u2212]?) ?{AMOUNT} ?[°º]?"
    rf"(?:(?<=[°º ]) ?{AMOUNT} ?{MINUTE}?"
    rf"(?:(?<!\d) ?{AMOUNT} ?(?:[\"\u2033\u201d]|{MINUTE}{{2}})?)?)? ?([NSEW]?)",
    re.IGNORECASE,
)
HEMISPHERES = {"lat": ("N", "S"), "lon": ("E", "W")}


def sexagesimal(text: str, axis: str) -> float:
    """Degrees for a text such as 45°02'56.4"N or 7.64 W. Raises ValueError with the cause."""
    match = ANGLE.fullmatch(text)
    if not match or (match[1] and match[5]):
        raise ValueError("which is not a number of degrees.")
    sign = (match[1] or match[5] or "+").upper()
    positive, negative = HEMISPHERES[axis]
    if sign.isalpha() and sign not in (positive, negative):
        raise ValueError(f"but it must be {positive} or {negative}. Are the columns swapped?")
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:4] if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError("which is not whole degrees with minutes and seconds below 60.")
    size = sum(part / 60**place for place, part in enumerate(parts))
    return size if sign in ("+", positive) else -size
