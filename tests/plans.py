"""Plans for the tests of output, made without a solver."""

from dataclasses import replace

import numpy as np

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.checking.working_links import routes_at
from mpscp_mzn.methods.work import Work
from mpscp_mzn.options.solving import SolveOptions
from mpscp_mzn.problem import feasibility
from mpscp_mzn.problem.lengths import earth_centred
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.radio import LinkBudget
from mpscp_mzn.problem.solution import Solution
from mpscp_mzn.problem.spanning import powers_for

AWKWARD_IDS = [
    "=1+1", "+5", "-x", "@SUM(A1)", "'=1+1", "'quoted", 'a"b', "a,b", "a;=1+1", "#3", "$x$",
    "$\\frac$", "</svg>", "a&b", "{{x}}", "[bold]x", ":smile:", "007", "7", "1e3", "NA", "null",
    "Zürich", "東京", "Москва", "می\u200cشود", "two words",
]  # fmt: skip
CONTROL_IDS = ["\x1b[2J", "a\nb", "a\rb", "\tb", " a ", "a\x07", "a\u202eb", "a\x9b", "a\u2028b"]


def plan_of(network, *, gap=0.0, **fields):
    """The minimum spanning tree's plan, with a bound made up to give this gap."""
    tree = feasibility.spanning_tree(network)
    total = float(powers_for(network, tree).sum())
    usual = {
        "root": 0,
        "common_power": len(network) * float(powers_for(network, tree).max()),
        "checker": routes_at,
        "lower_bound": total * (1 - gap),
        "mst_power": total,
        "found_by": "solver",
        "solver": "cbc",
        "formulation": "strong",
        "seconds": 1.25,
    }
    return Solution(network=network, tree=tree, **usual | fields)


def plan_under(network, **rules):
    """The plan that a run under these rules starts with."""
    return Work(network, SolveOptions(**rules), Clock()).solution()


def corner(**options):
    """a -3- b -4- c with a right angle at b. At kappa 2 the powers are 9, 16 and 16."""
    return Network.from_points([(0, 0), (3, 0), (3, 4)], **{"ids": "abc", "kappa": 2} | options)


def row_of(ids):
    """Nodes one unit apart on a line, so that each has power 1."""
    return Network.from_points([(x, 0) for x in range(len(ids))], ids=ids)


def one_sided():
    """Links with no positions. The powers are 1, 3 and 4."""
    return Network.from_costs([[0, 1, np.inf], [2, 0, 3], [9, 4, 0]], ids="abc")


def on_earth(*places):
    """Nodes at (latitude, longitude) or (latitude, longitude, altitude)."""
    degrees = np.array(places, dtype=float)
    return replace(Network.from_points(earth_centred(degrees)), geographic=degrees, length_unit="m")


def with_radio(levels=(), currents=(), **options):
    """a, b and c at 0, 10 and 110 m. Spanning 10 m takes -30 dBm, and 100 m takes -10 dBm."""
    line = Network.from_points([(0, 0), (10, 0), (110, 0)], ids="abc", kappa=2, **options)
    budget = LinkBudget(sensitivity=-90, levels=levels, currents=currents)
    return replace(line, budget=budget, length_unit="m")
