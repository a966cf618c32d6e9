import itertools
import math
import random
from dataclasses import replace
from decimal import Decimal

import pytest

from mpscp_mzn.checking import Repair, check_plan
from mpscp_mzn.errors import InputError
from mpscp_mzn.problem.network import Network
from mpscp_mzn.problem.radio import LinkBudget
from mpscp_mzn.problem.saved_plan import SavedNode, SavedPlan
from tests.plans import corner, one_sided, row_of, with_radio

CC2420 = {"levels": (-25, -15, -10, 0), "currents": (8.5, 9.9, 11.2, 17.4)}


def plan(field, values, ids="abc", unit=None, **stated):
    nodes = [
        SavedNode(name, power_unit=unit, **{field: Decimal(str(value))})
        for name, value in zip(ids, values, strict=True)
    ]
    return SavedPlan(tuple(nodes), **stated)


def faults(verdict):
    kinds = ("cut_off", "above_cap", "off_level", "missing", "unknown")
    return {kind: "".join(getattr(verdict, kind)) for kind in kinds if getattr(verdict, kind)}


def groups_by_hand(needs, settings):
    groups = [{node} for node in range(len(settings))]
    for i, j in itertools.combinations(range(len(settings)), 2):
        if needs[i][j] <= settings[i] and needs[j][i] <= settings[j]:
            joined = [group for group in groups if group & {i, j}]
            groups = [group for group in groups if group not in joined] + [set().union(*joined)]
    return groups


def random_network(kind, chance):
    """A network, and what each direction needs, worked out without it."""
    places = chance.sample(list(itertools.product(range(9), repeat=2)), 7)
    squares = [[(x - u) ** 2 + (y - v) ** 2 for u, v in places] for x, y in places]
    if kind == "points":
        return Network.from_points(places, kappa=2), squares
    if kind == "links":
        needs = [[chance.choice([1, 2, 3, 5, 8, math.inf]) for _ in places] for _ in places]
        return Network.from_costs(needs), needs
    network = replace(Network.from_points(places, kappa=2), budget=LinkBudget(sensitivity=-90))
    return network, [[-50 + 10 * math.log10(max(square, 1)) for square in row] for row in squares]


@pytest.mark.parametrize("kind", ["points", "links", "radio"])
def test_groups_agree_with_trying_every_pair(kind):
    chance, field = random.Random(kind), "dbm" if kind == "radio" else "power"
    outcomes = set()
    for _ in range(120):
        network, needs = random_network(kind, chance)
        settings = [
            chance.choice([need for need in row if need < math.inf] or [0]) for row in needs
        ]
        groups = groups_by_hand(needs, settings)
        verdict = check_plan(network, plan(field, settings, network.ids))
        assert verdict.groups == len(groups)
        kept = set(range(7)) - {int(name) - 1 for name in verdict.cut_off}
        assert kept in groups
        assert len(kept) == max(map(len, groups))
        assert verdict.valid == (len(groups) == 1)
        outcomes.add(verdict.valid)
        if kind != "links":
            for repair in verdict.repairs:
                settings[int(repair.id) - 1] = getattr(repair, field) + 1e-9
            assert len(groups_by_hand(needs, settings)) == 1
    assert outcomes == {True, False}


def test_a_wasteful_plan_is_valid_and_costs_what_it_says():
    verdict = check_plan(corner(), plan("power", [100, 16, 16.5]))
    assert (verdict.valid, verdict.total_power, verdict.notes) == (True, 132.5, [])


def test_a_link_needs_both_directions():
    verdict = check_plan(one_sided(), plan("power", [1, 3, 3.9]))
    assert faults(verdict) == {"cut_off": "c"}
    assert verdict.repairs == [Repair("c", "b", 4, None)]


@pytest.mark.parametrize(
    ("written", "valid"),
    [("1.18002E+15", True), ("1.18001E+15", False), ("1.180020E+15", False), ("1.18E+15", False)],
)
def test_only_rounding_from_the_sixth_digit_on_is_forgiven(written, valid):
    need = 1_180_023_732_000_000
    network = Network.from_costs([[0, need], [1, 0]], ids="ab")
    assert check_plan(network, plan("power", [written, 1], "ab")).valid == valid


@pytest.mark.parametrize(
    ("caps", "above"),
    [({"max_power": 15}, "bc"), ({"max_range": [2.9, 4, 4]}, "a"), ({"max_power": 16}, "")],
)
def test_a_node_above_its_cap_is_named_once(caps, above):
    verdict = check_plan(corner(**caps), plan("power", [9, 16, 16]))
    assert faults(verdict) == ({"above_cap": above} if above else {})


@pytest.mark.parametrize(
    ("dbm", "found"),
    [
        ([-25, -10, -10], {}),
        ([-25, -10, -9], {"off_level": "c"}),
        ([-25, -10, 5], {"off_level": "c"}),
        ([-25, -15, -10], {"cut_off": "c"}),
    ],
)
def test_levels(dbm, found):
    assert faults(check_plan(with_radio(CC2420["levels"]), plan("dbm", dbm))) == found


def test_a_cap_on_a_radio_is_in_milliwatts():
    verdict = check_plan(with_radio(max_power=0.5), plan("dbm", [-30, -10, 0]))
    assert faults(verdict) == {"above_cap": "c"}
    assert verdict.total_power == pytest.approx(1.101)


def test_milliwatts_and_supply_current_stand_for_their_settings():
    assert check_plan(with_radio(), plan("power", [0.001, 0.1, 0.1], unit="mW")).valid
    assert not check_plan(with_radio(), plan("power", [0.001, 0.1, 0.09], unit="mW")).valid
    verdict = check_plan(with_radio(**CC2420), plan("power", [8.5, 9.9, 11.2], unit="mA"))
    assert verdict.total_power == pytest.approx(29.6)
    assert verdict.repairs == [Repair("b", "c", 11.2, -10)]


def test_a_power_and_a_dbm_that_disagree_must_both_pass():
    nodes = [*plan("dbm", [-30, -10], "ab").nodes, SavedNode("c", Decimal("0.1"), Decimal(-20))]
    verdict = check_plan(with_radio(), SavedPlan(tuple(nodes)))
    assert faults(verdict) == {"cut_off": "c"}
    assert "disagree for c" in verdict.notes[0]


def test_missing_and_unknown_nodes():
    verdict = check_plan(corner(), plan("power", [9, 16, 16], "abx"))
    assert faults(verdict) == {"missing": "c", "unknown": "x"}


def test_zeros_that_a_spreadsheet_dropped_are_restored_only_where_certain():
    verdict = check_plan(row_of(["007", "08"]), plan("power", [1, 1], "78"))
    assert (verdict.valid, verdict.notes) == (True, ["Read the plan's id 7 as 007, 8 as 08."])
    doubtful = check_plan(row_of(["007", "07", "x"]), plan("power", [1, 1], "7x"))
    assert (doubtful.unknown, doubtful.missing) == (["7"], ["007", "07"])


def test_an_accent_stored_apart_from_its_letter_names_the_same_node():
    assert check_plan(row_of(["Zürich", "b"]), plan("power", [1, 1], ["Zu\u0308rich", "b"])).valid


def test_what_the_plan_states_wrongly_is_noted():
    kappa, total = check_plan(corner(), plan("power", [9, 16, 16], kappa=4, total_power=40)).notes
    assert "made with --kappa 4, but is checked with --kappa 2" in kappa
    assert "total_power as 40, but its nodes add up to 41" in total


@pytest.mark.parametrize(
    ("network", "saved", "cause"),
    [
        (corner(), plan("dbm", [0, 0, 0]), "Give --sensitivity"),
        (corner(), plan("power", [1, 1, 1], unit="mW"), "Give --sensitivity"),
        (with_radio(), plan("power", [9, 9, 9], unit="mA"), "--minimize current"),
        (with_radio(), plan("dbm", [0, 0, 9999]), "floating point"),
        (corner(), plan("power", [1e308] * 3), "floating point"),
    ],
)
def test_a_plan_that_cannot_be_judged_is_refused(network, saved, cause):
    with pytest.raises(InputError, match=cause):
        check_plan(network, saved)
