"""TOSSIM's gain files, as TinyOS's LinkLayerModel writes them: gain, sender, receiver, dB."""

from __future__ import annotations

from collections.abc import Iterator

from mpscp_mzn.formats.contents import Links
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables.columns import Row
from mpscp_mzn.formats.tables.links import read_links

HEADER = ["from", "to", "gain"]


def read(source: Source) -> Links:
    if source.hints.columns or source.hints.measure not in (None, "path_loss"):
        raise source.error("this file gives each link's gain, so there are no columns to name.")
    return read_links(source, HEADER, {name: at for at, name in enumerate(HEADER)}, _rows(source))


def _rows(source: Source) -> Iterator[Row]:
    for number, line in source.lines():
        word, *cells = line.partition("#")[0].split() or [""]
        if word.lower() == "noise":
            source.note("The noise floors were not used: --sensitivity holds for every node.")
        elif word.lower() == "gain" and len(cells) == len(HEADER):
            yield number, cells
        elif word.isdigit() and len(cells) == len(HEADER) - 1:
            yield number, [word, *cells]  # As in the topo.txt of TOSSIM's tutorial.
        elif word and not word.startswith(("%", "//")):
            raise source.error("a line must be written as gain 1 2 -61.5, or as 1 2 -61.5.", number)
