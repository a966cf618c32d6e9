import numpy as np
import pytest

from mpscp_mzn.problem.network import Network
from mpscp_mzn.views.plot.projections import views_of
from tests.plans import on_earth, plan_of

KM_PER_DEGREE = 111.195


def test_the_date_line_is_no_seam():
    (view,) = views_of(plan_of(on_earth((0, 179.5), (0, -179.5))))
    assert view.points[1] - view.points[0] == pytest.approx([KM_PER_DEGREE, 0], abs=0.01)
    assert view.x_label.endswith("(km)")


def test_north_is_up_and_a_small_site_is_in_metres():
    (view,) = views_of(plan_of(on_earth((-60, 20), (-59.999, 20))))
    assert view.points[1] - view.points[0] == pytest.approx([0, KM_PER_DEGREE], abs=0.01)
    assert view.x_label == "East of 59.9995°S 20.0000°E (m)"


def test_nodes_round_a_pole_keep_their_distances():
    (view,) = views_of(plan_of(on_earth((89, 0), (89, 90), (89, 180), (89, -90))))
    assert np.linalg.norm(view.points[0] - view.points[2]) == pytest.approx(222.39, abs=0.01)


@pytest.mark.parametrize(
    ("height", "titles"),
    [
        (0, [""]),
        (1, ["From above; z (input units) is 0 to 1"]),
        (30, ["From above", "From the side"]),
    ],
)
def test_a_side_view_is_added_where_heights_matter(height, titles):
    views = views_of(plan_of(Network.from_points([(0, 0, 0), (100, 10, height)])))
    assert [view.title for view in views] == titles


def test_a_far_node_brings_a_close_up_of_the_rest():
    points = [divmod(node, 4) for node in range(16)] + [(500, 500)]
    whole, close = views_of(plan_of(Network.from_points(points)))
    assert whole.framed.max() == 500
    assert (len(close.framed), close.framed.max()) == (16, 3)


def test_a_link_table_is_laid_out_by_hops_from_the_root():
    costs = np.full((5, 5), np.inf)
    for first, second in [(0, 1), (1, 2), (1, 3), (3, 4)]:
        costs[first, second] = costs[second, first] = 1
    (view,) = views_of(plan_of(Network.from_costs(costs), root=3))
    assert view.points[:, 0].tolist() == [2, 1, 2, 0, 1]
    assert len(np.unique(view.points, axis=0)) == 5
