from math import inf, nan

import numpy as np
import pytest

from mpscp_mzn import InputError, Network
from tests.formats.reading import load, powers, refusal

TRIANGLE = [[0, 0], [3, 0], [3, 4]]


def test_power_is_distance_to_the_kappa():
    assert powers(Network.from_points(TRIANGLE)) == [[0, 81, 625], [81, 0, 256], [625, 256, 0]]
    assert Network.from_points([[0, 0, 0], [1, 2, 2]], kappa=2.7).power(0, 1) == pytest.approx(
        3**2.7
    )


def test_equal_distances_give_exactly_equal_powers():
    network = Network.from_points([[0, 0], [1, 7], [5, 5]])
    assert network.power(0, 1) == network.power(0, 2) == 2500


def test_ids_are_text_and_default_to_a_count_from_one():
    assert Network.from_points(TRIANGLE).ids == ("1", "2", "3")
    assert Network.from_points(TRIANGLE, ids=[7, "007", "a"]).ids == ("7", "007", "a")


def test_a_cap_stops_only_its_own_node_from_sending():
    network = Network.from_points(
        TRIANGLE, kappa=2, max_range=[3, inf, inf], max_power=[99, 99, 16]
    )
    assert powers(network) == [[0, 9, inf], [9, 0, 16], [inf, 16, 0]]
    assert powers(network.uncapped())[0] == [0, 9, 25]
    assert network.distance(0, 2) == 5


def test_a_link_exactly_at_the_cap_survives_rounding():
    assert np.isfinite(Network.from_points([[0.1, 0], [0.4, 0]], max_range=0.3).power(0, 1))


def test_the_lower_of_a_column_and_an_option_is_the_cap():
    text = "x (m),y (m),max_range (km),max_power\n0,0,0.003,\n3,0,,9\n3,4,,\n"
    network = load(text, kappa=2, max_range=4.5)
    assert powers(network) == [[0, 9, inf], [9, 0, inf], [inf, 16, 0]]


def test_a_negative_cap_is_refused():
    assert "line 2: max_range is '-1', but a cap must be" in refusal("x,y,max_range\n0,0,-1\n")
    assert "--max-power must be zero or more" in refusal("x,y\n0,0\n", max_power=-1)


def test_costs_may_differ_by_direction_and_the_callers_array_is_left_alone():
    costs = np.array([[9.0, 1], [inf, 9]])
    assert powers(Network.from_costs(costs)) == [[0, 1], [inf, 0]]
    assert costs[0, 0] == 9


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([], {}, "shape"),
        ([[1, 2, 3, 4]], {}, "shape"),
        ([[1, 2], [3]], {}, "must be numbers"),
        ([[1, 2], [nan, 4]], {}, "Point 2"),
        (TRIANGLE, {"ids": "aab"}, "'a' is used more than once"),
        (TRIANGLE, {"ids": "ab"}, "2 ids for 3 nodes"),
        (TRIANGLE, {"kappa": 0}, "kappa must be a positive number"),
        (TRIANGLE, {"kappa": nan}, "kappa must be a positive number"),
        (TRIANGLE, {"max_range": [1, 2]}, "one for each of the 3 nodes"),
        ([[0, 0], [1e100, 0]], {}, "too large for floating point"),
    ],
)
def test_bad_points_are_refused(points, options, message):
    with pytest.raises(InputError, match=message):
        Network.from_points(points, **options)


@pytest.mark.parametrize("costs", [[[0, 1]], [[0, -1], [1, 0]], [[0, nan], [1, 0]]])
def test_bad_costs_are_refused(costs):
    with pytest.raises(InputError, match=r"square matrix|zero or more"):
        Network.from_costs(costs)
