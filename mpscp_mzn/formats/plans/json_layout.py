"""JSON with one record to a line, which suits diffs, grep and editing by hand."""

from __future__ import annotations

import json
from collections.abc import Mapping

# All ASCII, so that no terminal or code page can garble an id.
_encode = json.JSONEncoder(allow_nan=False).encode


def record_per_line(document: Mapping[str, object]) -> str:
    members = (f"  {_encode(name)}: {_value(value)}" for name, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}"


def _value(value: object) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n    " + ",\n    ".join(map(_encode, value)) + "\n  ]"
    return _encode(value)
