"""Reads a GraphML plan as we saved it."""

from __future__ import annotations

from mpscp_mzn.formats import limits
from mpscp_mzn.formats.plans.json_reader import plan_from
from mpscp_mzn.formats.readers.json.stream import Item
from mpscp_mzn.formats.readers.xml_elements import Element, elements
from mpscp_mzn.formats.source import Source
from mpscp_mzn.formats.tables.numbers import Exact
from mpscp_mzn.problem.rules import PLAN_RULES, ROLE_RULES
from mpscp_mzn.problem.saved_plan import SavedPlan

OF_THE_PLAN = ("format", "power_unit", "kappa", "total_power")


def read_graphml_plan(source: Source) -> SavedPlan:
    names: dict[str | None, str] = {}
    summary: dict[str, Item] = {}
    nodes: list[Item] = []

    def named(data: Element) -> tuple[str, str]:
        """Spaces may be part of an id, and numbers have a point whatever the locale."""
        name = names.get(data.attributes.get("key"), "")
        return name, "".join(data.pieces) if name in ("parent", "root") else Exact(data.text)

    # Edges are asked for only so that their data is not taken for the graph's.
    for element in elements(source, ("key", "data", "node", "edge")):
        if element.tag == "key":
            names[element.attributes.get("id")] = element.attributes.get("attr.name", "")
        elif element.tag == "data":
            name, value = named(element)
            summary[name] = Item(element.line, value)
        elif element.tag == "node":
            record = dict(map(named, element.descendants("data")))
            record.pop("label", None)
            nodes.append(Item(element.line, record | {"id": element.attributes.get("id")}))
            source.check(len(nodes), limits.NODES, element.line)
    if not nodes:
        raise source.error("this XML is not a plan in GraphML. Save the plan as .json or .csv.")
    rules = {
        role: [node["id"] for _, node in nodes if node.get("role") == role] for role in ROLE_RULES
    }
    rules |= {name: summary[name].value for name in PLAN_RULES if name in summary}
    members = {name: summary[name] for name in OF_THE_PLAN if name in summary}
    in_force = {name: value for name, value in rules.items() if value}
    return plan_from(source, members | {"nodes": Item(1, nodes), "rules": Item(1, in_force)})
