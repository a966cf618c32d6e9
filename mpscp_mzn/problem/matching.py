"""Pairs a plan's rows with the network's nodes, by id."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from mpscp_mzn.base.display import listed
from mpscp_mzn.base.spelling import look_of
from mpscp_mzn.problem.saved_plan import SavedNode

NUMERAL = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")


@dataclass(frozen=True)
class Matching:
    nodes: list[SavedNode | None]
    """The row for each of the network's nodes, if the plan has one."""
    unknown: list[str]
    notes: list[str]


def match_nodes(ids: Sequence[str], rows: Iterable[SavedNode]) -> Matching:
    """A spreadsheet saves 007 as 7. That is undone where only one node can be meant."""
    left = {row.id: row for row in rows}
    found = {name: left.pop(name) for name in ids if name in left}
    respelt = []
    if left:
        meanings = _by_meaning(ids)
        for meaning, spellings in _by_meaning(left).items():
            names = meanings.get(meaning, [])
            if len(spellings) == len(names) == 1 and names[0] not in found:
                found[names[0]] = left.pop(spellings[0])
                respelt.append(f"{spellings[0]} as {names[0]}")
    notes = [f"Read the plan's id {listed(respelt, 5)}."] if respelt else []
    return Matching([found.get(name) for name in ids], list(left), notes)


def _by_meaning(names: Iterable[str]) -> dict[str | Decimal, list[str]]:
    """Groups the ids that a spreadsheet would take for the same value."""
    groups = defaultdict(list)
    for name in names:
        bare = re.sub(r"\r\n?", "\n", look_of(name).strip().lstrip("'"))
        groups[Decimal(bare.replace(",", ".")) if NUMERAL.fullmatch(bare) else bare].append(name)
    return groups
