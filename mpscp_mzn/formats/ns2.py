"""Starting positions in an ns-2 scenario: lines such as `$node_(0) set X_ 12.5`."""

from __future__ import annotations

import re

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.contents import Points
from mpscp_mzn.formats.places import METRES, Place, read_places, without_zero_heights
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.numbers import is_number

POSITION = re.compile(r"\$([\w:]+)(?:\(([^()$\s]+)\))?\s+set\s+([XYZ])_\s+(.*)")
MENTIONS_POSITION = re.compile(r"\bset\s+[XYZ]_")
SCHEDULED = re.compile(r"\$\S+\s+at\s")


def read(source: Source) -> Points:
    first_lines: dict[str, int] = {}
    nodes: dict[str, dict[str, str]] = {}
    moves = []
    for line, text in source.lines():
        for command in map(str.strip, text.split(";")):
            if command.startswith("#"):
                break
            if SCHEDULED.match(command):
                if "setdest" in command or MENTIONS_POSITION.search(command):
                    moves.append(line)
            elif match := POSITION.fullmatch(command):
                variable, index, axis, value = match.groups()
                name = index or variable
                if axis in nodes.setdefault(name, {}):
                    raise source.error(f"node {quoted(name)} is given {axis}_ twice.", line)
                source.check(len(nodes), limits.NODES, line)
                nodes[name][axis] = value
                first_lines.setdefault(name, line)
                _refuse_computed(source, value, line)
            elif MENTIONS_POSITION.search(command):
                raise source.error("a position must be written as $node_(0) set X_ 12.5.", line)
    source.note_lines("These are the starting positions; later moves were ignored", moves)
    places = (
        Place(first_lines[name], (at.get("X", ""), at.get("Y", ""), at.get("Z", "0")), {"id": name})
        for name, at in nodes.items()
    )
    return without_zero_heights(read_places(source, places, METRES))


def _refuse_computed(source: Source, value: str, line: int) -> None:
    """Checked here, where the value's own line is still known."""
    if not is_number(value):
        raise source.error(f"{quoted(value)} is not a plain number, and Tcl is not run.", line)
