"""Names a field inside another by its path, such as user.id or gps.0."""

from __future__ import annotations

import re
from typing import Any

from mpscp_mzn.formats.tables.columns import InList
from mpscp_mzn.formats.tables.packed import PAIR_IN_TEXT

POSITION_NAMES = ("pos", "position", "location", "coords", "coordinates")
LAT_FIRST, LON_FIRST = (
    re.compile(rf"(?i){first}[a-z]*?[_ -]?{second}[a-z]*")
    for first, second in (("lat", "(lon|lng)"), ("(lon|lng)", "lat"))
)


def found_at(value: Any, path: str) -> Any:
    """None if there is nothing there. A name may hold dots of its own, and have any letter case."""
    if isinstance(value, str) and (pair := PAIR_IN_TEXT.fullmatch(value)):
        value = list(pair.groups())
    if isinstance(value, list):
        index, _, rest = path.partition(".")
        if not re.fullmatch("[0-9]{1,6}", index) or int(index) >= len(value):
            return None
        return found_at(value[int(index)], rest) if rest else value[int(index)]
    if not isinstance(value, dict):
        return None
    if path in value:
        return value[path]
    folded = path.lower()
    for name, inner in value.items():
        if name.lower() == folded:
            return inner
        if folded.startswith(name.lower() + "."):
            found = found_at(inner, path[len(name) + 1 :])
            if found is not None:
                return found
    return None


def flattened(record: dict[str, Any], *, deep: bool = False) -> dict[str, Any]:
    """{"position": {"x": 1}} and {"position": [1, 2]} both give the name position.x.

    Unless `deep`, objects inside those stay whole: exports hold much that only looks like a node.
    """
    flat: dict[str, Any] = {}
    _add(flat, "", record, -1 if deep else 1)
    return flat


def _add(flat: dict[str, Any], prefix: str, record: dict[str, Any], levels: int) -> None:
    for name, value in record.items():
        path = prefix + name
        if levels and isinstance(value, dict):
            _add(flat, path + ".", value, levels - 1)
        elif levels and value and (parts := _parts(path, name, value, deep=levels < 0)):
            flat |= parts
        else:
            flat[path] = value


def _parts(path: str, name: str, value: object, *, deep: bool) -> dict[str, Any] | None:
    is_text = deep and isinstance(value, str) and PAIR_IN_TEXT.fullmatch(value)
    parts = list(is_text.groups()) if is_text else value
    if not isinstance(parts, list) or len(parts) not in (2, 3):
        return None
    # Text is copied from a web map, which has the latitude first, as often as not.
    if name.lower() in POSITION_NAMES and not is_text:
        return {InList(f"{path}.{axis}"): part for axis, part in zip("xyz", parts, strict=False)}
    if not deep or not all(isinstance(part, str) for part in parts):
        return None
    axes = "0 1 2"
    if LAT_FIRST.fullmatch(name) or LON_FIRST.fullmatch(name):
        axes = "lat lon 2" if name.lower().startswith("lat") else "lon lat 2"
    return {f"{path}.{axis}": part for axis, part in zip(axes.split(), parts, strict=False)}
