"""Reads a user's file into a network."""

from __future__ import annotations

import csv
import math
import os
import sys
from pathlib import Path

from mpscp_mzn.errors import InputError
from mpscp_mzn.network import Network


def read(
    path: str | os.PathLike[str],
    *,
    kappa: float = 4,
    max_range: float | None = None,
    max_power: float | None = None,
) -> Network:
    """Read a table of [id,] x, y[, z], with or without a header. "-" is standard input."""
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        text = (sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()).decode()
    except (OSError, UnicodeError) as error:
        raise InputError(f"{name}: {error}") from None
    rows = [
        (number, next(csv.reader([line])) if "," in line else line.split())
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip()
    ]
    header = rows.pop(0)[1] if rows and not _is_number(rows[0][1][-1]) else None
    if not rows:
        raise InputError(f"{name}: there are no nodes.")
    width = len(rows[0][1])
    if header:
        has_ids = not header[0].strip().lower().startswith("x")
    else:
        has_ids = width == 4 or not _is_number(rows[0][1][0])
        if width == 3 and not has_ids:
            raise InputError(f"{name}: add a header that says id,x,y or x,y,z.")
    for number, cells in rows:
        if len(cells) != width or not all(map(_is_number, cells[has_ids:])):
            raise InputError(f"{name}, line {number}: a coordinate is missing or not a number.")
    return Network.from_points(
        [[float(cell) for cell in cells[has_ids:]] for _, cells in rows],
        ids=[cells[0].strip() for _, cells in rows] if has_ids else None,
        kappa=kappa,
        max_range=max_range,
        max_power=max_power,
    )


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
