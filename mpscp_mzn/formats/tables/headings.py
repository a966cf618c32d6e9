"""What a column's heading says: the column's role, and its unit."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# The names for each role, best first, as they are once spaces, fillers and units are gone.
NAMES = {
    "x": "x easting east eastings",
    "y": "y northing north northings",
    "z": "z",
    "altitude": "altitude alt elevation elev ele height",
    "lat": "latitude lat breitengrad breite latitud latitudine",
    "lon": "longitude lon lng long laengengrad langengrad lange longitud longitudine",
    "from": "from source src sender transmitter tx origin 1 a i u",
    "to": "to target destination dest dst receiver rx 2 b j v",
    "rssi": "rssi rss rxpower receivedpower signal signalstrength",
    "path_loss": "pathloss loss attenuation",
    "distance": "distance dist length",
    "power": "power cost",
    "lqi": "lqi linkquality",
    "channel": "channel chan ch channels frequency freq",
    "delivery": "pdr prr",
    "datum": "altitudemode",
    "kind": "type kind role class category devicetype folder layer group",
    "sent_at": "measuredat txpower transmitpower",
    "max_range": "maxrange maximumrange rangemax",
    "max_power": "maxpower maximumpower powermax maxtxpower max",
    "max_dbm": "maxdbm",
    "id": "id identifier node nodeid moteid mote name label mac macaddress eui eui64 deveui "
    "sensor device gateway station site no nr number index",
}
ROLES = {
    name: (role, rank) for role, names in NAMES.items() for rank, name in enumerate(names.split())
}
FILLERS = "node pos position loc location coord coords coordinate coordinates point utm gps "
FILLERS += "wgs84 wgs 84 decimal dd in mean avg average median"
SPELLINGS = {
    "m": "m metre metres meter meters",
    "km": "km kilometre kilometres kilometer kilometers",
    "cm": "cm centimetres centimeters",
    "mm": "mm millimetres millimeters",
    "in": "inch inches",
    "ft": "ft foot feet",
    "yd": "yd yard yards",
    "mi": "mi mile miles",
    "nmi": "nmi",
    "deg": "deg degree degrees",
    "rad": "rad radians",
    "dBm": "dbm",
    "dB": "db",
    "mW": "mw",
    "W": "w watt watts",
}
UNITS = {word: unit for unit, words in SPELLINGS.items() for word in words.split()}
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
END_BY_ADDRESS = re.compile(
    "(from|source|src|to|target|destination|dest|dst)(?:(?:ieee|mac)?addr(?:ess)?|mac|eui(?:64)?)"
)
LONGEST_HEADING = 100
RANK_OF_ID_LIKE_ENDS = ROLES["1"][1]
RANK_OF_OTHER_IDS = 3.5
RANK_OF_OTHER_NAMES = 50


class Heading(NamedTuple):
    role: str | None
    unit: str | None = None
    """A key of SPELLINGS, or else whatever stood in brackets."""
    rank: float = 0
    """Of several columns that could hold the ids, the lowest rank wins."""


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    if len(text) > LONGEST_HEADING:
        return Heading(None)
    if text.strip() == "#":
        return Heading("id", None, RANK_OF_OTHER_NAMES)
    bracketed = BRACKETS.search(text)
    words = _words(BRACKETS.sub(" ", text))
    unit = (unit_named(bracketed[1]) or bracketed[1].strip() or None) if bracketed else None
    if len(words) > 1 and words[-1] in UNITS:
        unit = UNITS[words.pop()]
    role, rank = _role(words)
    if role == "max_power" and unit == "dBm":
        role = "max_dbm"
    elif words == ["max"] and unit is None:
        role = None
    elif words == ["tx"] and unit == "dBm":
        role = "sent_at"
    return Heading(role, unit, rank)


def unit_named(text: str) -> str | None:
    """The unit in a text such as "km", "[km]" or "in feet"."""
    words = _words(text.lower())
    if "nautical" in words:
        return "nmi"
    # In (1000 m) or (10^3 ft) the unit is a multiple of the one that is named.
    if words and words[0].isdigit():
        return None
    return "in" if words == ["in"] else next((UNITS[w] for w in words if w in UNITS), None)


def _words(text: str) -> list[str]:
    text = re.sub(r"(?i)dbm|(?<![a-z])mw", lambda unit: f" {unit[0].lower()} ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("°", " deg "))
    letters = unicodedata.normalize("NFKD", text).casefold()
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def _role(words: list[str]) -> tuple[str | None, float]:
    fillers = FILLERS.split()
    whole, core = "".join(words), "".join(word for word in words if word not in fillers)
    # Run together, as in "xpos" and "NODE1".
    trimmed = [
        cut
        for filler in fillers
        for cut in (whole.removeprefix(filler), whole.removesuffix(filler))
    ]
    for name in (whole, core, *trimmed):
        # Bare numbers are data; only "node1" and "node2" are headings.
        if name in ROLES and not (name.isdigit() and "node" not in whole):
            return ROLES[name]
    if len(words) > 1 and words[-1] in ("type", "kind"):
        return "kind", 0
    if (end := END_BY_ADDRESS.fullmatch(whole)) is not None:
        return ROLES[end[1]][0], RANK_OF_ID_LIKE_ENDS - 0.5
    if len(words) > 1 and words[-1] in ("id", "name"):
        role, _ = _role(words[:-1])
        if role in ("from", "to"):
            return role, 0
        return "id", RANK_OF_OTHER_IDS if words[-1] == "id" else RANK_OF_OTHER_NAMES
    return None, 0
