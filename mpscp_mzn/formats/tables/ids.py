"""The nodes' ids: which column holds them, and what is done if they repeat."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from mpscp_mzn.base.spelling import look_of
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.columns import Column
from mpscp_mzn.formats.tables.headings import RANK_OF_OTHER_IDS, parse_heading
from mpscp_mzn.formats.tables.numbers import is_blank, is_number


def read_ids(source: Source, columns: dict[str, Column], count: int) -> tuple[list[str], str]:
    """The ids, and where they are from."""
    column = _id_column(source, columns)
    if column is None:
        return [str(number) for number in range(1, count + 1)], "ids counted from 1"
    kinds = [each for role, each in columns.items() if role.startswith("kind")]
    cure = "--id names another column, or none."
    others = (each for role, each in columns.items() if role == "first" or role.startswith("id "))
    if spare := next((each for each in others if _could_be_ids(each)), None):
        cure = f"--id names another column, such as {quoted(spare.label)}, or none."
    ids = checked_ids(source, _told_apart(source, column, kinds), cure)
    return ids, f"ids from {quoted(column.label)}"


def _id_column(source: Source, columns: dict[str, Column]) -> Column | None:
    best, first = columns.get("id"), columns.get("first")
    others = [column for role, column in columns.items() if role.startswith("id ")]
    if best is None:
        if first and _could_be_ids(first):
            source.note("The ids are from the first column. --id names another, or none.")
            return first
        if first and any(first.cells):
            source.note("The nodes were numbered from 1. --id names a column of ids.")
        return None
    rank = parse_heading(best.label).rank
    if not any(best.cells):
        return None
    if "id" not in source.hints.columns and _has_gaps(best):
        spare = (c for c in [*others, first] if c and not _has_gaps(c) and _could_be_ids(c))
        stand_in = next(spare, None)
        # A column that is called id should be whole, unlike one of names or addresses.
        if stand_in or rank > RANK_OF_OTHER_IDS:
            taken = (
                f"the ids are from {quoted(stand_in.label)}" if stand_in else "nodes are numbered"
            )
            source.note(
                f"The column {quoted(best.label)} has gaps, so {taken}. --id names another."
            )
            return stand_in
    if others and rank > 0:
        source.note(f"The ids are from the column {quoted(best.label)}. --id names another.")
    return best


def _has_gaps(column: Column) -> bool:
    """One N/A may be a name, but two are not."""
    gaps = Counter(filter(is_blank, column.cells))
    return "" in gaps or max(gaps.values(), default=0) > 1


def _could_be_ids(column: Column) -> bool:
    """Distinct names or whole numbers, rather than some measurement."""
    cells = column.cells
    if len(set(cells)) < len(cells) or not all(cells):
        return False
    return all(map(str.isdigit, cells)) or not all(map(is_number, cells))


def _told_apart(source: Source, ids: Column, kinds: list[Column]) -> Column:
    """Gateways and sensors may each be counted from 1."""
    uses = Counter(ids.cells if kinds else ())
    if len(uses) == len(ids.cells) or "" in uses:
        return ids
    for kind in kinds:
        pairs = list(zip(kind.cells, ids.cells, strict=True))
        names = [f"{what}/{name}" if uses[name] > 1 and what else name for what, name in pairs]
        if len(set(names)) == len(names):
            example = next(new for new, old in zip(names, ids.cells, strict=True) if new != old)
            source.note(
                f"Ids that repeat were told apart by {quoted(kind.label)}, as in "
                f"{quoted(example)}. --where keeps one kind."
            )
            return replace(ids, cells=names)
    return ids


def checked_ids(source: Source, column: Column, cure: str = "") -> list[str]:
    first_seen: dict[str, int] = {}
    for name, line in zip(column.cells, column.lines, strict=True):
        if not name:
            raise source.error(f"the id is missing. {cure}".strip(), line)
        if (look := look_of(name)) in first_seen:
            where = f"{source.line_word} {first_seen[look]}"
            raise source.error(f"the id {quoted(name)} is also on {where}. {cure}".strip(), line)
        first_seen[look] = line
    return list(map(str, column.cells))
