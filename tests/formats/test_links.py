"""Link tables and square matrices."""

import json
from math import inf

import numpy as np
import pytest

from tests.formats.reading import load, notes, powers, refusal, workbook

LINKS = [["a", "b", 1], ["b", "a", 2], ["b", "c", 3], ["c", "b", 4.5]]
ROWS = "a,b,1\nb,a,2\nb,c,3\nc,b,4.5\n"
COSTS = [[0, 1, inf], [2, 0, 3], [inf, 4.5, 0]]
RECORDS = [dict(zip(("source", "target", "power"), link, strict=True)) for link in LINKS]
POWER = {"measure": "power"}
SPELLINGS = {
    "from, to": ("from,to,power\n" + ROWS, {}),
    "source, target": ("Source,Target,Cost\n" + ROWS, {}),
    "ends called a and b": ("A,B,power\n" + ROWS, {}),
    "other order": ("power;dst;src\n1;b;a\n2;a;b\n3;c;b\n4,5;b;c\n", {}),
    "row to itself": ("from,to,power\na,a,7\n" + ROWS, {}),
    "measure named twice": ("from,to,power\n" + ROWS, POWER),
    "unknown heading": ("from,to,weight\n" + ROWS, POWER),
    "no header": (ROWS, POWER),
    "ends called a and b, unknown heading": ("a,b,weight\n" + ROWS, POWER),
    "JSON above the header": ('{"site": "lab", "channels": [11,12]}\nsrc,dst,power\n' + ROWS, {}),
    "JSON records": (json.dumps({"links": RECORDS}), {}),
    "JSON lists": (json.dumps(LINKS), POWER),
    "workbook": (workbook(Links=[["from", "to", "power"], *LINKS]), {}),
    "matrix": (",a,b,c\na,0,1,\nb,2,0,3\nc,,4.5,0\n", POWER),
    "matrix with its measure in the corner": ("power,a,b,c\na,,1,-\nb,2,,3\nc,NA,4.5,\n", {}),
    "matrix with rows in another order": (",a,b,c\nc,,4.5,0\na,0,1,\nb,2,0,3\n", POWER),
    "matrix among spaces": ("  a b c\na 0 1 inf\nb 2 0 3\nc inf 4.5 0\n", POWER),
    "matrix with ids on top only": ("a,b,c\n0,1,inf\n2,0,3\ninf,4.5,0\n", POWER),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_spelling_gives_the_same_costs(spelling):
    content, options = SPELLINGS[spelling]
    network = load(content, **options)
    assert (network.ids, powers(network)) == (("a", "b", "c"), COSTS)
    assert network.distance(0, 1) is None


@pytest.mark.parametrize("text", ["0,1,\n2,0,3\n,4.5,0\n", "[[0,1,null],[2,0,3],[null,4.5,0]]"])
def test_a_bare_matrix_is_numbered_from_one(text):
    network = load(text, **POWER)
    assert (network.ids, powers(network)) == (("1", "2", "3"), COSTS)


def test_one_row_of_distance_serves_both_directions():
    network = load("from,to,distance\na,b,3\nb,c,2\nc,b,5\n", kappa=2)
    assert powers(network) == [[0, 9, inf], [9, 0, 4], [inf, 25, 0]]


@pytest.mark.parametrize("text", ["0,3,4\n3,0,5\n4,5,0\n", ",a,b,c\na,0\nb,3,0\nc,4,5,0\n"])
def test_a_symmetric_matrix_or_a_triangle_is_taken_as_distances(text):
    network = load(text, kappa=2)
    assert powers(network) == [[0, 9, 16], [9, 0, 25], [16, 25, 0]]
    assert "taken to hold distances" in notes(network)


def test_an_infinite_distance_is_not_filled_from_the_other_direction():
    network = load(",a,b\na,0,3\nb,inf,0\n", measure="distance", kappa=1)
    assert powers(network) == [[0, 3], [inf, 0]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to,rssi\na,b,-60\nb,a,-70\n", {"measured_at": 10}),
        ("from,to,RSSI (dBm),tx_power\na,b,-70,0\nb,a,-66,14\n", {}),
        (",a,b\na,,-60\nb,-70,\n", {"measured_at": 10}),
        ("from,to,path_loss\na,b,70\nb,a,80\n", {}),
    ],
)
def test_measured_losses_of_70_and_80_db_give_each_direction_its_setting(text, options):
    network = load(text, sensitivity=-95, margin=5, **options)
    assert [network.dbm(0, 1), network.dbm(1, 0)] == [-20, -10]
    assert np.array(powers(network)) == pytest.approx(np.array([[0, 0.01], [0.1, 0]]))


@pytest.mark.parametrize(("values", "median"), [((90, 60, 62), 62), ((60, 90, 61, 64), 62.5)])
def test_repeated_measurements_count_with_their_median(values, median):
    rows = "".join(f"a,b,{value}\n" for value in values)
    network = load(f"from,to,path_loss\n{rows}b,a,70\n", sensitivity=-90)
    assert [network.dbm(0, 1), network.dbm(1, 0)] == [median - 90, -20]
    assert "median" in notes(network)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("a,b,1\n", "one direction only (1)"),
        ("a,b,1\nb,a,\n", "give no link: line 3"),
        ("Hall,b,1\nb,hall,1\n", "'Hall' and 'hall' look alike"),
        ("\u00e9,b,1\nb,e\u0301,1\n", "count as one node"),
        ("007,b,1\nb,7,1\n", "'007' and '7' look alike"),
    ],
)
def test_what_may_cost_a_link_is_noted(rows, note):
    assert note in notes(load("from,to,power\n" + rows))


def test_a_sparse_table_of_many_nodes_keeps_each_link():
    network = load("from,to,distance\n" + "".join(f"n{i},n{i + 1},{i + 1}\n" for i in range(999)))
    first = np.arange(999)
    assert (network.distance(first + 1, first) == first + 1).all()
    assert np.isinf(network.power(first[:-1], first[:-1] + 2)).all()


BUDGET = {"sensitivity": -90, "measured_at": 0}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("from,to,rssi\na,b,-60\n", {}, "needs --sensitivity"),
        ("from,to,rssi\na,b,-60\n", {"sensitivity": -90}, "needs --measured-at"),
        ("from,to,rssi\na,b,-60\nb,a,0\n", BUDGET, "line 3: rssi is '0', but it must be between"),
        ("from,to,rssi\na,b,-6\n", BUDGET | {"measured_at": -10}, "line 2: an rssi of -6 dBm"),
        ("from,to,rssi,tx_power\na,b,-60,4\n", BUDGET, "differs from the table's own column"),
        ("from,to,path_loss\na,b,-60\n", {"sensitivity": -90}, "line 2: path_loss is '-60'"),
        ("from,to,distance\na,b,-1\n", {}, "line 2: distance is '-1', but it must be zero or"),
        ("from,to,distance\na,b,nan\n", {}, "line 2: distance is 'nan'"),
        ("from,to,distance\na,,1\n", {}, "line 2: to is missing"),
        ("from,to,power (dBm)\na,b,1\n", {}, "must be in mW"),
        ("from,to,power\na,b,1\n", {"sensitivity": -90}, "--sensitivity does not apply"),
        ("from,to,power\na,b,1\n", {"max_range": 5}, "has no distances"),
        ("from,to,power,distance\na,b,1,2\n", {}, "pick a --measure"),
        (ROWS, {}, "these look like links"),
        (",a,b\na,0,1\nb,2,0\n", {}, "a matrix, but of what?"),
        (",a,b,c\na,0,1,2\nb,1,0,3\n", {}, "line 1: the id 'c' has a column but no row"),
        (",a,b\na,0,1\nb,1,0\nTotal,1,1\n", {}, "line 4: the id 'Total' has a row but no column"),
        (",a,b\na,0,1\nb,1,0,7\n", {}, "line 3: there are 4 values for 3 columns"),
    ],
)
def test_a_fault_is_refused_with_its_cause(text, options, message):
    assert message in refusal(text, **options)
