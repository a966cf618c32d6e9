"""The networks of a study. Each carries its own bytes, so that any machine can run it."""

from __future__ import annotations

import hashlib
import os
import re
import tempfile
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from mpscp_mzn.errors import InputError
from mpscp_mzn.formats import read
from mpscp_mzn.formats.detection import load
from mpscp_mzn.formats.source import Hints
from mpscp_mzn.options.reading import CHOICE, LAYOUT, ReadOptions
from mpscp_mzn.problem.generator import random_points

LAYOUT_OPTIONS = {
    name
    for name, _, _, option in ReadOptions.declared()
    if option and option.panel in (LAYOUT, CHOICE)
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
    links: Instance | None = None
    """The file that --links names. `options` has it as the user typed it."""

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def description(self) -> dict[str, Any]:
        """The table of links counts by its bytes, wherever it lies."""
        options = dict(self.options) | ({"links": Path(self.links.name).name} if self.links else {})
        links = {"links_sha256": self.links.sha256} if self.links else {}
        return {"sha256": self.sha256, **links, "network_options": options}

    def write(self, folder: str) -> tuple[Path, dict[str, Any]]:
        """A copy of the network's file, and the options that name copies of any others."""
        file = Path(folder, self.file_name)
        file.write_bytes(self.content)
        return file, {"links": str(self.links.write(folder)[0])} if self.links else {}

    def named_as_given(self, message: str, folder: str, name: str | None = None) -> str:
        message = message.replace(str(Path(folder, self.file_name)), name or self.name)
        return self.links.named_as_given(message, folder) if self.links else message


def from_files(
    files: Sequence[str], options: Mapping[str, Any], taken: Collection[str] = ()
) -> list[Instance]:
    """Each is named after its file, or its whole path if that name is shared or `taken`."""
    by_place: dict[str, str] = {}
    for file in files:
        by_place.setdefault(os.path.realpath(file), file)
    uses = Counter(Path(file).name for file in by_place.values())
    links = None
    if options.get("links") is not None:
        if options["links"] == "-" and "-" in files:
            raise InputError("Standard input can give the nodes or --links, but not both.")
        table = load(options["links"], Hints())
        links = Instance(table.name, 0, _safe_name("links", table.name), table.data, {})
    instances = []
    for file in by_place.values():
        # A pipe can be read only once, so the bytes are taken first and judged from a copy.
        source = load(file, Hints())
        name = Path(source.name).name if uses[Path(file).name] == 1 else source.name
        if name in taken:
            name = str(Path(file).absolute())
        instances.append(_checked(name, source.name, source.data, options, links))
    return instances


def generated(nodes: int, seed: int, options: Mapping[str, Any]) -> Instance:
    """The network that `mpscp-mzn generate` prints."""
    points = random_points(nodes, seed).tolist()
    text = "id,x,y\n" + "".join(f"n{node},{x},{y}\n" for node, (x, y) in enumerate(points, 1))
    kept = {name: options[name] for name in options.keys() - LAYOUT_OPTIONS}
    name = f"uniform-{nodes}-{seed}"
    return _checked(name, name, text.encode(), kept)


def _safe_name(stem: str, source: str) -> str:
    suffix = re.search(r"(?i)\.[a-z0-9_]{1,16}(\.gz)?$", Path(source).name)
    return stem + (suffix[0] if suffix else "")


def _checked(
    name: str,
    source: str,
    content: bytes,
    options: Mapping[str, Any],
    links: Instance | None = None,
) -> Instance:
    """Bad input is refused now, not hours into the study."""
    given = {option: value for option, value in sorted(options.items()) if value is not None}
    instance = Instance(name, 0, _safe_name("network", source), content, given, links=links)
    with tempfile.TemporaryDirectory(prefix="mpscp-mzn-") as folder:
        copy, copies = instance.write(folder)
        try:
            network = read(copy, **(given | copies))
        except InputError as error:
            raise InputError(instance.named_as_given(str(error), folder, source)) from None
    notes = tuple(instance.named_as_given(note, folder, source) for note in network.notes)
    return replace(instance, nodes=len(network), notes=notes)
