"""Starting positions in an ns-2 scenario: lines such as `$node_(0) set X_ 12.5`."""

from __future__ import annotations

import re

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Contents
from mpscp_mzn.formats.places import METRES, Place, read_places, without_zero_heights
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.numbers import is_number

NODE = r"\$([\w:]+(?:\([^()$\s]+\))?)"
POSITION = re.compile(rf"{NODE}\s+set\s+([XYZ])_\s+(.*)")
MENTIONS_POSITION = re.compile(r"\bset\s+[XYZ]_")
SCHEDULED = re.compile(r"\$\S+\s+at\s")
MOVE = re.compile(rf"{NODE}\s+(?:setdest|set\s+[XYZ]_)")


def read(source: Source) -> Contents:
    first_lines: dict[str, int] = {}
    nodes: dict[str, dict[str, str]] = {}
    moves: dict[str, int] = {}
    for line, text in source.lines():
        for command in map(str.strip, text.split(";")):
            if command.startswith("#"):
                break
            if SCHEDULED.match(command):
                if move := MOVE.search(command):
                    moves.setdefault(move[1], line)
            elif match := POSITION.fullmatch(command):
                name, axis, value = match.groups()
                if axis in nodes.setdefault(name, {}):
                    raise source.error(f"node {quoted(name)} is given {axis}_ twice.", line)
                source.check(len(nodes), limits.NODES, line)
                nodes[name][axis] = value
                first_lines.setdefault(name, line)
                _refuse_computed(source, value, line)
            elif MENTIONS_POSITION.search(command):
                raise source.error("a position must be written as $node_(0) set X_ 12.5.", line)
    for name, line in moves.items():
        if name not in nodes:
            raise source.error(f"node {quoted(name)} moves, but has no starting position.", line)
    if moves:
        source.note("These are the starting positions. Later moves were ignored.")
    places = (
        Place(first_lines[name], (at.get("X", ""), at.get("Y", ""), at.get("Z", "0")), {"id": id_})
        for (name, at), id_ in zip(nodes.items(), _ids(list(nodes)), strict=True)
    )
    return without_zero_heights(read_places(source, places, METRES))


def _ids(names: list[str]) -> list[str]:
    """node_(7) is 7, unless another array has nodes too."""
    parts = [name.removesuffix(")").partition("(") for name in names]
    if len({array for array, bracket, _ in parts if bracket}) > 1:
        return names
    return [index or array for array, _, index in parts]


def _refuse_computed(source: Source, value: str, line: int) -> None:
    """Checked here, where the value's own line is still known."""
    if not is_number(value):
        raise source.error(f"{quoted(value)} is not a plain number, and Tcl is not run.", line)
