"""Reads a JSON plan: a whole result, only its list of nodes, or GeoJSON as we saved it."""

from __future__ import annotations

import math
from typing import Any

from mpscp_mzn.formats.plans.saved_nodes import columns_of, field_named, names_a_plan, saved_nodes
from mpscp_mzn.formats.readers.json.stream import Item, parse, text_of
from mpscp_mzn.formats.source import Source, quoted
from mpscp_mzn.formats.tables.columns import Column
from mpscp_mzn.formats.tables.headings import parse_heading
from mpscp_mzn.problem.saved_plan import SavedPlan, as_typed
from mpscp_mzn.problem.solution import FORMAT

ABSENT = Item(1, None)


def read_json_plan(source: Source) -> SavedPlan:
    document = parse(source)
    members = {"nodes": Item(1, document)} if isinstance(document, list) else document
    return plan_from(source, _from_geojson(source, members) if "features" in members else members)


def _from_geojson(source: Source, members: dict[str, Item]) -> dict[str, Item]:
    """The nodes are features, and their parents give the links."""
    line, summary = members.get("plan", ABSENT)
    features = members["features"].value
    if not isinstance(summary, dict) or not isinstance(features, list):
        raise source.error('there is no list of "nodes" or member "plan", so this holds no plan.')
    records = (Item(at, each.get("properties")) for at, each in features if isinstance(each, dict))
    nodes = [
        each
        for each in records
        if isinstance(each.value, dict) and each.value.get("kind") == "node"
    ]
    kept = ("format", "power_unit", "kappa", "total_power", "rules")
    return {name: Item(line, summary.get(name)) for name in kept} | {"nodes": Item(line, nodes)}


def plan_from(source: Source, members: dict[str, Item]) -> SavedPlan:
    """`members` are those of a JSON result, with every number as text."""
    _refuse_unknown_format(source, members.get("format", ABSENT))
    line, unit = members.get("power_unit", ABSENT)
    columns = _columns(source, members.get("nodes", ABSENT))
    return SavedPlan(
        nodes=saved_nodes(source, columns, text_of(source, unit, line)),
        kappa=_number(source, "kappa", members.get("kappa", ABSENT)),
        total_power=_number(source, "total_power", members.get("total_power", ABSENT)),
        links=_links(source, members.get("links", ABSENT)),
        rules=_rules(source, members.get("rules", ABSENT)),
        options=_options(members.get("options", ABSENT).value),
    )


def _options(options: object) -> dict[str, str]:
    """They only inform a note, so whatever is malformed is passed over."""
    named = options if isinstance(options, dict) else {}
    return {name: as_typed(value) for name, value in named.items()}


def _rules(source: Source, item: Item) -> dict[str, Any]:
    line, rules = item
    if not isinstance(rules, dict | None):
        raise source.error('rules must be an object, such as {"survive": "node"}.', line)
    return {
        name: [_id(source, node, line) for node in value]
        if isinstance(value, list)
        else _id(source, value, line)
        for name, value in (rules or {}).items()
        if value is not None
    }


def _refuse_unknown_format(source: Source, item: Item) -> None:
    version = _number(source, "format", item)
    if version is not None and version > FORMAT:
        raise source.error(
            f"this plan has format {version:g}, and this release reads up to format {FORMAT}. "
            "Upgrade mpscp-mzn to open it."
        )


def _number(source: Source, name: str, item: Item) -> float | None:
    if item.value is None:
        return None
    try:
        value = float(item.value) if isinstance(item.value, str) else math.nan
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise source.error(f"{name} must be a finite number.", item.line)
    return value


def _columns(source: Source, nodes: Item) -> dict[str, Column]:
    if not isinstance(nodes.value, list) or not nodes.value:
        raise source.error('there is no list of "nodes". Save the plan as .json or .csv.')
    items: list[Item] = nodes.value
    for line, record in items:
        if not isinstance(record, dict):
            raise source.error("each node must be an object with an id and a power or dbm.", line)
    names = dict.fromkeys(name for _, record in items for name in record)
    header = list(filter(field_named, names))
    if not names_a_plan(header):
        raise source.error("each node needs an id and either a power or a dbm.", items[0].line)

    def column(field: str, name: str) -> Column:
        read = _id if field in ("id", "parent") else text_of
        cells = [read(source, record.get(name), line) for line, record in items]
        return Column(name, cells, [line for line, _ in items], parse_heading(name).unit)

    positions = columns_of(source, header, items[0].line)
    return {field: column(field, header[position]) for field, position in positions.items()}


def _id(source: Source, value: object, line: int) -> str:
    """Exactly as written, spaces included. Numbers arrive as text too."""
    if value is not None and not isinstance(value, str):
        raise source.error(f"{quoted(text_of(source, value, line))} is not an id.", line)
    return value or ""


def _links(source: Source, links: Item) -> tuple[tuple[str, str], ...] | None:
    if links.value is None:
        return None
    pairs = []
    for line, ends in links.value if isinstance(links.value, list) else [links]:
        if not (isinstance(ends, list) and len(ends) == 2 and all(ends)):
            raise source.error("links must be a list of pairs of ids.", line)
        pairs.append((str(_id(source, ends[0], line)), str(_id(source, ends[1], line))))
    return tuple(pairs)
