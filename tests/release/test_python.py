"""Every released Python name, member and keyword is still there, and still does its work."""

import asyncio
import math
import shutil
import threading

import openpyxl
import pytest

import mpscp_mzn
from tests.release import surface
from tests.release.saved import (
    BUDGET,
    SAVED,
    SITES,
    UNIFORM,
    budget_optimum,
    read_json,
    read_rows,
    uniform_optimum,
)
from tests.support import DATA

RELEASED = read_json(SAVED / "surface.json")
# Two nodes have one plan, so its total shows what a keyword did.
PAIR = "id,x,y\na,0,0\nb,6,8\n"
TWO_POINTS = [(0, 0), (6, 8)]
TWO_COSTS = [[0, 2], [3, 0]]


def defaults(call):
    keywords = RELEASED["calls"][call].items()
    return {name: facts["default"] for name, facts in keywords if "default" in facts}


def total(network):
    return mpscp_mzn.solve(network).total_power


def test_names():
    assert set(mpscp_mzn.__all__) >= set(RELEASED["names"])
    assert [name for name in RELEASED["names"] if not hasattr(mpscp_mzn, name)] == []


@pytest.mark.parametrize("call", RELEASED["calls"])
def test_a_call_keeps_its_keywords_and_their_defaults(call):
    released, today = RELEASED["calls"][call], surface.signature(call)
    assert released.keys() - today.keys() == set()
    for name, before in released.items():
        assert {fact: today[name].get(fact, "gone") for fact in before} == before, name
    assert [name for name in today.keys() - released.keys() if "default" not in today[name]] == []


def test_every_keyword_may_be_given_its_default():
    optimum = pytest.approx(uniform_optimum(), rel=1e-9)
    network = mpscp_mzn.read(path=UNIFORM, **defaults("read"))
    assert mpscp_mzn.solve(network=network, **defaults("solve")).total_power == optimum
    solving = mpscp_mzn.solve_async(network=network, **defaults("solve"))
    assert asyncio.run(solving).total_power == optimum
    assert 0 < mpscp_mzn.bound(network=network, **defaults("bound")) <= uniform_optimum() * 1.000001
    points = mpscp_mzn.Network.from_points(points=TWO_POINTS, **defaults("Network.from_points"))
    costs = mpscp_mzn.Network.from_costs(costs=TWO_COSTS, **defaults("Network.from_costs"))
    assert (total(points), total(costs), total(TWO_POINTS)) == pytest.approx((20_000, 5, 20_000))


def test_members():
    network = mpscp_mzn.read(SITES, **BUDGET)
    solution = mpscp_mzn.solve(network)
    for kind, value in ("Network", network), ("Solution", solution):
        assert isinstance(value, surface.public(kind))
        assert [name for name in RELEASED["members"][kind] if not hasattr(value, name)] == []

    rows, saved = read_rows(SITES), read_json(SAVED / "budget.json")
    assert list(network.ids) == [row["id"] for row in rows]
    assert network.coordinates.tolist() == [[float(row["x"]), float(row["y"])] for row in rows]
    assert (len(network), network.kappa) == (6, 4)
    assert (network.power_unit, network.length_unit) == ("mW", "m")
    assert (solution.network, solution.changed, solution.removed) == (network, None, None)
    assert (solution.status, solution.formulation, solution.method) == (
        "optimal",
        "strong",
        "exact",
    )
    assert solution.total_power == pytest.approx(budget_optimum(), rel=1e-9)
    assert solution.lower_bound == pytest.approx(budget_optimum(), rel=1e-6)
    assert solution.mst_power == pytest.approx(saved["mst_power"])
    nodes, result = solution.node_records(), solution.to_dict()
    members = {"powers": "power", "ranges": "range", "dbm": "dbm", "parents": "parent"}
    for member, field in members.items():
        assert list(getattr(solution, member)) == [node[field] for node in nodes]
    assert [list(link) for link in solution.links] == result["links"]
    for name in saved["statistics"]:
        assert getattr(solution.statistics, name) == result["statistics"][name]


def test_errors():
    for name, code in RELEASED["exit_codes"].items():
        assert issubclass(surface.public(name), mpscp_mzn.MpscpError)
        assert surface.public(name).exit_code == code
    assert issubclass(mpscp_mzn.InputError, ValueError)
    with pytest.raises(mpscp_mzn.InputError):
        mpscp_mzn.read(SAVED / "absent.csv")
    with pytest.raises(mpscp_mzn.InfeasibleError) as infeasible:
        total(mpscp_mzn.Network.from_points([(0, 0), (1, 0), (9, 0)], max_range=2))
    assert list(infeasible.value.cut_off) == ["3"]
    with pytest.raises(mpscp_mzn.SolverError) as failed:
        mpscp_mzn.solve(mpscp_mzn.read(UNIFORM), formulation="paper", solver="absent")
    assert isinstance(failed.value.solution, mpscp_mzn.Solution | None)


@pytest.mark.parametrize(
    ("content", "keywords", "each"),
    [
        (PAIR, {"kappa": 2}, 100),
        (PAIR, {"sensitivity": -90}, 0.1),
        (PAIR, {"sensitivity": -90, "margin": 10}, 1),
        (PAIR, {"sensitivity": -90, "reference_loss": 30}, 0.01),
        (PAIR, {"sensitivity": -90, "levels": [-20, 10]}, 10),
        (PAIR, {"sensitivity": -90, "levels": "-20,10"}, 10),
        (PAIR, {"sensitivity": -81, "radio": "cc2420", "minimize": "current"}, 16.5),
        (PAIR, {"sensitivity": -89.5, "radio": "cc2538"}, 10**-0.9),
        (PAIR, {"sensitivity": -89.5, "radio": "nrf52840"}, 10**-0.8),
        (PAIR, {"sensitivity": -89.5, "radio": "sx1276"}, 10**0.2),
        ("from,to,rssi\na,b,-70\nb,a,-70\n", {"sensitivity": -90, "measured_at": 10}, 0.1),
        ("from,to,distance,power\na,b,2,7\nb,a,2,7\n", {"measure": "power"}, 7),
        ("id;x;y\na;0;0\nb;1,000;0\n", {"decimal": ",", "format": "csv"}, 1),
        ("id;x;y\na;0;0\nb;1,000;0\n", {"decimal": "."}, 1e12),
        ("p,q,r,s\n0,0,0,a\n1,2,2,b\n", {"x": "p", "y": "q", "z": 3, "id": "s"}, 81),
        # A thousandth of a degree along the equator.
        ("id,p,q\na,0,0\nb,0,0.001\n", {"lat": "p", "lon": "q", "kappa": 1}, 111.3195),
    ],
)
def test_keywords_of_read_set_the_power(content, keywords, each, tmp_path):
    (tmp_path / "pair.csv").write_text(content, encoding="utf-8")
    solution = mpscp_mzn.solve(mpscp_mzn.read(tmp_path / "pair.csv", **keywords))
    assert list(solution.network.ids) == ["a", "b"]
    assert list(solution.powers) == pytest.approx([each, each], rel=1e-6)


@pytest.mark.parametrize(
    "cap", [{"max_range": 9}, {"max_power": 9999}, {"sensitivity": -90, "max_dbm": -11}]
)
def test_keywords_of_read_cap_the_power(cap, tmp_path):
    (tmp_path / "pair.csv").write_text(PAIR, encoding="utf-8")
    with pytest.raises(mpscp_mzn.InfeasibleError):
        total(mpscp_mzn.read(tmp_path / "pair.csv", **cap))


def test_keywords_of_read_pick_the_encoding_sheet_and_format(tmp_path):
    (tmp_path / "pair.csv").write_text(PAIR.replace("b", "Ж"), encoding="cp1251")
    assert list(mpscp_mzn.read(tmp_path / "pair.csv", encoding="cp1251").ids) == ["a", "Ж"]

    workbook = openpyxl.Workbook()
    for name in ("north", "south"):
        sheet = workbook.create_sheet(name)
        for row in ("id", "x", "y"), ("a", 0, 0), (name, 6, 8):
            sheet.append(row)
    workbook.save(tmp_path / "pairs.xlsx")
    assert list(mpscp_mzn.read(tmp_path / "pairs.xlsx", sheet="south").ids) == ["a", "south"]

    assert len(mpscp_mzn.read(DATA / "masts.geojson", format="geojson")) == 5
    with pytest.raises(mpscp_mzn.InputError):
        mpscp_mzn.read(UNIFORM, format="geojson")


def test_keywords_of_the_constructors():
    from_points, from_costs = mpscp_mzn.Network.from_points, mpscp_mzn.Network.from_costs
    points = from_points(TWO_POINTS, ids=["a", "b"], kappa=2, max_range=10, max_power=[100, 200])
    costs = from_costs(TWO_COSTS, ids=["a", "b"], max_power=[2, math.inf])
    assert list(points.ids) == list(costs.ids) == ["a", "b"]
    assert (total(points), total(costs)) == pytest.approx((200, 5))
    for capped in (
        from_points(TWO_POINTS, max_range=9),
        from_points(TWO_POINTS, max_power=9999),
        from_costs(TWO_COSTS, max_power=2),
    ):
        with pytest.raises(mpscp_mzn.InfeasibleError):
            total(capped)


def test_keywords_of_solve(tmp_path):
    plans = []
    solution = mpscp_mzn.solve(
        mpscp_mzn.read(UNIFORM),
        solver="gecode",
        formulation="paper",
        cuts="12,17",
        root="n3",
        time_limit=None,
        gap=1e-9,
        threads=1,
        seed=7,
        minizinc=shutil.which("minizinc"),
        keep=tmp_path / "kept",
        method="exact",
        on_plan=plans.append,
        stop=threading.Event(),
    )
    assert solution.total_power == pytest.approx(uniform_optimum(), rel=1e-9)
    assert (solution.solver, solution.formulation) == ("gecode", "paper")
    assert (list(solution.cuts), solution.parents.index(None)) == ([12, 17], 2)
    assert solution.statistics.threads == 1
    assert plans[-1].total_power == pytest.approx(solution.total_power)
    assert {file.suffix for file in (tmp_path / "kept").iterdir()} >= {".mzn", ".dzn"}


def test_include_adds_a_constraint(tmp_path):
    """Without the link from a to b, both must reach c."""
    network = mpscp_mzn.Network.from_points([(0, 0), (1, 0), (3, 0)], ids="abc", kappa=2)
    extra = tmp_path / "extra.mzn"
    extra.write_text('constraint forbid_link(node("a"), node("b"));', encoding="utf-8")
    solution = mpscp_mzn.solve(network, include=[extra], solver="gecode")
    assert list(solution.powers) == pytest.approx([9, 4, 9])


def test_the_local_method_takes_a_window_and_an_earlier_solution():
    network = mpscp_mzn.read(UNIFORM)
    first = mpscp_mzn.solve(network, method="local", window=5, threads=1)
    assert first.method == "local"
    assert first.lower_bound * (1 - 1e-9) <= uniform_optimum() <= first.total_power * (1 + 1e-9)
    second = mpscp_mzn.solve(network, start=first)
    assert second.total_power <= first.total_power
    assert list(second.removed) == []


def test_stop_returns_the_plan_so_far():
    stop = threading.Event()
    stop.set()
    solution = mpscp_mzn.solve(mpscp_mzn.read(UNIFORM), formulation="paper", stop=stop)
    assert (solution.status, len(solution.links)) == ("feasible", 9)


def test_keywords_of_bound():
    network = mpscp_mzn.read(UNIFORM)
    keywords = {"solver": "highs", "formulation": "paper", "root": "n3", "time_limit": 60}
    bare, cut = (
        mpscp_mzn.bound(network, cuts=cuts, minizinc=shutil.which("minizinc"), **keywords)
        for cuts in ("none", "all")
    )
    assert 0 < bare < cut <= uniform_optimum() * (1 + 1e-9)
