"""`mpscp-mzn check`: is a saved plan connected, within the caps and levels, and by the rules?"""

from typing import TYPE_CHECKING, Annotated

import typer

from mpscp_mzn.base.display import amount, listed
from mpscp_mzn.cli.messages import print_notes
from mpscp_mzn.cli.option_groups import NetworkFile
from mpscp_mzn.cli.reading import read_network
from mpscp_mzn.cli.streams import console, standard_output
from mpscp_mzn.errors import InputError
from mpscp_mzn.options.reading import ReadOptions
from mpscp_mzn.options.rules import RuleOptions

if TYPE_CHECKING:
    from mpscp_mzn.checking import Verdict
    from mpscp_mzn.problem.network import Network

EXIT_INVALID = 1


def check(
    file: NetworkFile,
    plan: Annotated[
        str,
        typer.Argument(metavar="PLAN", help="A saved plan, or a .csv with id and power or dbm."),
    ],
    rules: RuleOptions,
    reading: ReadOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
    plan_encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The plan's text encoding, such as cp1251.")
    ] = None,
    plan_decimal: Annotated[
        str | None,
        typer.Option(metavar="MARK", help="The plan's decimal mark, a point or a comma."),
    ] = None,
) -> None:
    """Check that a saved or edited plan is connected, and keeps to caps, levels and rules.

    Examples:
      mpscp-mzn check points.csv plan.csv
      mpscp-mzn check points.csv plan.csv --gateway hub --survive node
    """
    from mpscp_mzn.checking import check_plan
    from mpscp_mzn.formats.plans import load_plan
    from mpscp_mzn.formats.plans.json_layout import record_per_line
    from mpscp_mzn.problem.rules import Rules

    if file == plan == "-":
        raise InputError("Only one of FILE and PLAN can be standard input.")
    network = read_network(file, reading)
    in_force = rules.rules_in(network) or Rules.none(len(network), rules.root_in(network))
    saved = load_plan(plan, encoding=plan_encoding, decimal=plan_decimal)
    verdict = check_plan(network, saved, in_force)
    print_notes([*network.notes, *rules.notes_on(network, in_force), *verdict.notes])
    with standard_output():
        if as_json:
            print(record_per_line(verdict.to_dict()))
        else:
            _print_verdict(verdict, network)
    if not verdict.valid:
        raise typer.Exit(EXIT_INVALID)


def _print_verdict(verdict: "Verdict", network: "Network") -> None:
    from mpscp_mzn.problem.rules import as_options
    from mpscp_mzn.problem.solution import quantity_of
    from mpscp_mzn.views.terminal import BAD, BOLD, GOOD, Fact, print_facts, route_facts

    facts: list[Fact] = [
        ("Plan", "valid", GOOD) if verdict.valid else ("Plan", "invalid", BAD),
        (f"Total {quantity_of(network)}", amount(verdict.total_power, verdict.power_unit), BOLD),
        ("Connected", "yes" if verdict.groups == 1 else f"no: {verdict.groups:,} groups", None),
    ]
    hops = dict(zip(network.ids, verdict.hops, strict=True))
    faults = {
        "Cut off": verdict.cut_off,
        "Above a cap": verdict.above_cap,
        "Not a level": verdict.off_level,
        "Not in plan": verdict.missing,
        "Unknown ids": verdict.unknown,
        "Too many hops": [f"{name} ({hops[name]})" for name in verdict.too_many_hops],
        "Too few links": verdict.too_few_neighbours,
        "Weak nodes": verdict.weak_nodes,
        "Weak links": [" - ".join(link) for link in verdict.weak_links],
    }
    facts += [(label, listed(ids), None) for label, ids in faults.items() if ids]
    for repair in verdict.repairs:
        setting = amount(repair.power) if repair.dbm is None else amount(repair.dbm, "dBm")
        advice = f"raise {repair.id} to {setting}, to reach {repair.to_reach}"
        facts.append(("To reconnect", advice, None))
    if verdict.valid:
        facts += route_facts(
            verdict.rules, len(verdict.critical), max(filter(None, verdict.hops), default=0)
        )
    elif verdict.rules:
        facts.append(("Rules", as_options(verdict.rules), None))
    print_facts(facts, console())
