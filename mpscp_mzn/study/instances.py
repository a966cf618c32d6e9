"""The networks of a study. Each carries its own bytes, so that any machine can run it."""

from __future__ import annotations

import hashlib
import os
import re
import tempfile
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats import read
from mpscp_mzn.formats.source import Hints, Source
from mpscp_mzn.options.reading import LAYOUT, ReadOptions
from mpscp_mzn.problem.generator import random_points

LAYOUT_OPTIONS = {
    name for name, _, _, option in ReadOptions.declared() if option and option.panel == LAYOUT
}


@dataclass(frozen=True)
class Instance:
    name: str
    nodes: int
    file_name: str
    """A safe name for a copy of it, with the suffix that hints at its format."""
    content: bytes = field(repr=False)
    options: Mapping[str, Any]
    """The keywords of `mpscp_mzn.read`."""
    notes: tuple[str, ...] = ()

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def from_files(
    files: Sequence[str], options: Mapping[str, Any], taken: Collection[str] = ()
) -> list[Instance]:
    """Each is named after its file, or its whole path if that name is shared or `taken`."""
    by_place: dict[str, str] = {}
    for file in files:
        by_place.setdefault(os.path.realpath(file), file)
    uses = Counter(Path(file).name for file in by_place.values())
    instances = []
    for file in by_place.values():
        # A pipe can be read only once, so the bytes are taken first and judged from a copy.
        source = Source.load(file, Hints())
        name = Path(source.name).name if uses[Path(file).name] == 1 else source.name
        if name in taken:
            name = str(Path(file).absolute())
        instances.append(_checked(name, source.name, source.data, options))
    return instances


def generated(nodes: int, seed: int, options: Mapping[str, Any]) -> Instance:
    """The network that `mpscp-mzn generate` prints."""
    points = random_points(nodes, seed).tolist()
    text = "id,x,y\n" + "".join(f"n{node},{x},{y}\n" for node, (x, y) in enumerate(points, 1))
    kept = {name: options[name] for name in options.keys() - LAYOUT_OPTIONS}
    name = f"uniform-{nodes}-{seed}"
    return _checked(name, name, text.encode(), kept)


def _checked(name: str, source: str, content: bytes, options: Mapping[str, Any]) -> Instance:
    """Bad input is refused now, not hours into the study."""
    suffix = Path(source).suffix
    file_name = "network" + (suffix if re.fullmatch(r"\.[A-Za-z0-9_]{1,16}", suffix) else "")
    given = {option: value for option, value in sorted(options.items()) if value is not None}
    with tempfile.TemporaryDirectory(prefix="mpscp-mzn-") as folder:
        copy = Path(folder, file_name)
        copy.write_bytes(content)
        try:
            network = read(copy, **given)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), source)) from None
    return Instance(name, len(network), file_name, content, given, network.notes)
