"""The link budget. With kappa 2 and these options, 10 m takes -30 dBm and 100 m takes -10."""

from itertools import combinations, product
from math import inf, log10

import pytest

from tests.formats.reading import load, notes, refusal
from tests.support import solve_json

BUDGET = {"kappa": 2, "sensitivity": -90}
CC2420 = {-25: 8.5, -15: 9.9, -10: 11.2, -7: 12.5, -5: 13.9, -3: 15.2, -1: 16.5, 0: 17.4}


def pair(metres, **options):
    return load(f"x (m),y (m)\n0,0\n{metres},0\n", **BUDGET | options)


@pytest.mark.parametrize(
    ("metres", "options", "dbm"),
    [
        (10, {}, -30),
        (100, {"margin": 6}, -4),
        (100, {"reference_loss": 55, "kappa": 3}, 25),
        (0.2, {}, -50),
        (0, {}, -50),
        (10, {"levels": "0,-25,-15"}, -25),
        (100, {"levels": [-15, -10, 0]}, -10),
        (101, {"levels": [-15, -10, 0]}, 0),
        (100, {"levels": [-9.7, 0], "sensitivity": -90.1, "margin": 0.4}, -9.7),
        (1000, {"levels": [-15, 0]}, inf),
        (101, {"radio": "CC2420"}, -7),
        (101, {"radio": "cc2538"}, -9),
        (101, {"radio": "nRF52840"}, -8),
        (101, {"radio": "sx1276"}, 2),
        (101, {"radio": "cc2420", "levels": "-15,-3"}, -3),
        (100, {"max_dbm": -10}, -10),
        (100, {"max_power": 0.1}, -10),
        (100, {"max_power": 0.099}, inf),
        (101, {"radio": "cc2420", "max_dbm": -8}, inf),
        (100, {"max_range": 99}, inf),
    ],
)
def test_the_setting_and_its_milliwatts(metres, options, dbm):
    network = pair(metres, **options)
    assert network.dbm(0, 1) == pytest.approx(dbm)
    assert network.power(0, 1) == pytest.approx(10 ** (dbm / 10))
    assert (network.power(0, 0), network.power_unit) == (0, "mW")


def test_the_budget_works_in_metres_whatever_the_unit():
    assert load("x (km),y (km)\n0,0\n0.1,0\n", **BUDGET).dbm(0, 1) == pytest.approx(-10)
    assert load("from,to,distance (cm)\na,b,1000\n", **BUDGET).dbm(1, 0) == pytest.approx(-30)
    assert "took it as metres" in notes(load("x,y\n0,0\n100,0\n", **BUDGET))


@pytest.mark.parametrize(
    ("heading", "cap"), [("max_dbm", -11), ("Max power (dBm)", -11), ("max_power (W)", 0.00009)]
)
def test_a_column_caps_one_radio(heading, cap):
    network = load(f"x,y,{heading}\n0,0,{cap}\n100,0,\n", **BUDGET)
    assert [network.dbm(0, 1), network.dbm(1, 0)] == pytest.approx([inf, -10])


def test_supply_current_can_be_the_cost_while_caps_stay_radiated():
    network = pair(101, radio="cc2420", minimize="current", max_power=0.5)
    assert (network.power(0, 1), network.dbm(0, 1), network.power_unit) == (12.5, -7, "mA")


def least_total(points, cost_of_level):
    """Tries every choice of a level for each node."""
    need = {
        (i, j): -50 + 10 * log10((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)
        for (i, a), (j, b) in combinations(enumerate(points), 2)
    }

    def connects(levels):
        links = [{i, j} for (i, j), dbm in need.items() if min(levels[i], levels[j]) >= dbm]
        reached = {0}
        for _ in points:
            reached = reached.union(*(link for link in links if link & reached))
        return len(reached) == len(points)

    choices = filter(connects, product(cost_of_level, repeat=len(points)))
    return min(sum(cost_of_level[level] for level in levels) for levels in choices)


@pytest.mark.parametrize("minimize", ["power", "current"])
def test_the_plan_is_the_best_of_all_real_settings(tmp_path, minimize):
    points = [(0, 0), (15, 5), (120, 40), (150, -10), (95, 190), (260, 20)]
    (tmp_path / "field.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
    levels = (-25, -15, -7, 0)
    costs = {dbm: CC2420[dbm] if minimize == "current" else 10 ** (dbm / 10) for dbm in levels}
    plan = solve_json(
        tmp_path / "field.csv",
        *("--kappa=2", "--sensitivity=-90", "--radio=cc2420", "--levels=-25,-15,-7,0"),
        f"--minimize={minimize}",
    )
    assert plan["status"] == "optimal"
    assert plan["total_power"] == pytest.approx(least_total(points, costs))
    assert sum(costs[node["dbm"]] for node in plan["nodes"]) == pytest.approx(plan["total_power"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radio": "cc2420"}, "--radio needs --sensitivity"),
        ({"levels": "0"}, "--levels needs --sensitivity"),
        ({"margin": 3}, "--margin needs --sensitivity"),
        ({"sensitivity": 90}, "try -90"),
        ({"sensitivity": float("nan")}, "must be between -400 and 400"),
        (BUDGET | {"levels": "low,high"}, "--levels takes dBm values"),
        (BUDGET | {"radio": "cc1101"}, "Choose from cc2420, cc2538, nrf52840, sx1276"),
        (BUDGET | {"radio": "cc2420", "levels": "-2"}, "has no level of -2 dBm"),
        (BUDGET | {"radio": "sx1276", "minimize": "current"}, "is known: cc2420"),
        (BUDGET | {"minimize": "cost"}, "--minimize takes power or current"),
        (BUDGET | {"measured_at": 0}, "--measured-at is for tables of rssi"),
    ],
)
def test_options_that_do_not_fit_together_are_refused(options, message):
    assert message in refusal("x,y\n0,0\n", **options)


def test_a_cap_in_dbm_needs_a_link_budget():
    assert "give --sensitivity" in refusal("x,y,max_dbm\n0,0,3\n")
