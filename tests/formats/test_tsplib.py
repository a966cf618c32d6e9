import pytest

from tests.formats.reading import load, nodes, powers, refusal

MATRIX = [[0, 12, 13, 14], [12, 0, 23, 24], [13, 23, 0, 34], [14, 24, 34, 0]]
WEIGHTS = {
    "FULL_MATRIX": "0 12 13 14\n12 0 23 24\n13 23 0 34\n14 24 34 0",
    "UPPER_ROW": "12 13 14\n23 24\n34",
    "LOWER_ROW": "12\n13 23\n14 24 34",
    "UPPER_DIAG_ROW": "0 12 13 14 0 23\n24 0 34 0",
    "LOWER_DIAG_ROW": "0 12 0 13 23 0 14 24 34 0",
    "UPPER_COL": "12 13 23 14 24 34",
    "LOWER_COL": "12 13 14 23 24 34",
    "UPPER_DIAG_COL": "0 12 0 13 23 0 14 24 34 0",
    "LOWER_DIAG_COL": "0 12 13 14 0 23 24 0 34 0",
}


def points(kind, rows, size=2):
    return (
        f"NAME: t\nDIMENSION : {size}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{rows}\nEOF\n"
    )


def explicit(layout, weights, size=4):
    return (
        f"DIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{weights}\nDISPLAY_DATA_SECTION\n1 5 5\nEOF\n"
    )


@pytest.mark.parametrize("kind", ["EUC_2D", "CEIL_2D", "ATT"])
def test_planar_distances_are_not_rounded(kind):
    network = load(points(kind, " 1 0 0\n 2 1.0e+00 1"), kappa=2)
    assert (network.ids, powers(network)) == (("1", "2"), [[0, 2], [2, 0]])


def test_euc_3d():
    assert nodes(load(points("EUC_3D", "1 0 0 0\n2 1 2 3")))[1] == [[0, 0, 0], [1, 2, 3]]


def test_geo_is_degrees_and_minutes():
    network = load(points("GEO", "1 14.30 -23.15\n2 -0.45 100.00"))
    assert network.geographic.ravel() == pytest.approx([14.5, -23.25, -0.75, 100])


@pytest.mark.parametrize("layout", WEIGHTS)
def test_each_weight_format_gives_the_same_distances(layout):
    assert powers(load(explicit(layout, WEIGHTS[layout]), kappa=1)) == MATRIX


def test_a_full_matrix_may_differ_by_direction():
    assert powers(load(explicit("FULL_MATRIX", "9999 2\n3 9999", 2), kappa=2)) == [[0, 4], [9, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (points("EUC_2D", "1 0 0"), "line 2: DIMENSION is 2, but 1 nodes follow"),
        (points("EUC_2D", "1 0 0\n2 5"), "line 6: EUC_2D needs an id and 2 coordinates"),
        (points("EUC_2D", "1 0 0\n1 5 5"), "line 6: the id '1' is also on line 5"),
        (points("EUC_2D", "1 0 0\n2 5 5") + "3 6 6\n", "line 8: there is more after EOF"),
        (points("MAN_2D", "1 0 0\n2 5 5"), "line 3: EDGE_WEIGHT_TYPE is 'MAN_2D'"),
        (explicit("UPPER_ROW", "1 2 3 4 5"), "line 5: 4 nodes need 6 weights, but there are 5"),
        (explicit("UPPER_ROW", "1 2 3 4 5 6\n7"), "line 6: 4 nodes need only 6 weights"),
        (explicit("UPPER_ROW", "1 2 3\n4 five 6"), "line 6: a weight is 'five'"),
    ],
)
def test_a_fault_is_refused_with_its_line(text, message):
    assert message in refusal(text)
