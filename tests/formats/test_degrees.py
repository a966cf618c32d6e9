"""Latitude and longitude. The distances follow from WGS84's two radii."""

import math

import pytest

from tests.formats.reading import load, notes, refusal

EQUATORIAL, POLAR = 6378137, 6356752.314245
PLACES = [[45.5, -7.25], [-12.125, 130.75]]


def distance(text, **options):
    return float(load(text, **options).distance(0, 1))


@pytest.mark.parametrize(
    ("rows", "metres"),
    [
        ("0,0\n0,90", EQUATORIAL * math.sqrt(2)),
        ("90,0\n-90,0", 2 * POLAR),
        ("90,17\n0,-40", math.hypot(EQUATORIAL, POLAR)),
        ("0,179.999\n0,-179.999", 2 * EQUATORIAL * math.sin(math.radians(0.001))),
        ("0,359.999\n0,0.001", 2 * EQUATORIAL * math.sin(math.radians(0.001))),
        ("10,180\n10,-180", 0),
    ],
)
def test_the_distance_is_the_straight_line_in_metres(rows, metres):
    assert distance(f"lat,lon\n{rows}\n") == pytest.approx(metres, rel=1e-9)


def test_altitude_counts_only_if_every_node_has_one():
    assert distance("lat,lon,alt\n45,7,100\n45,7,130\n") == pytest.approx(30)
    assert distance("lat,lon,alt (ft)\n45,7,0\n45,7,100\n") == pytest.approx(30.48)
    partly = load("lat,lon,alt\n45,7,100\n45,7,130\n46,7,NA\n")
    assert partly.distance(0, 1) == 0
    assert "some nodes have none: line 4" in notes(partly)


@pytest.mark.parametrize(
    "text",
    [
        "Latitude,Longitude\n45.5,-7.25\n-12.125,130.75\n",
        "lng;lat\n-7,25;45,5\n130,75;-12,125\n",
        "GPS Lat (°),GPS Long (°)\n45.5,-7.25\n-12.125,130.75\n",
        "lat,lon\n45.5 N,7.25 W\nS12.125,E130.75\n",
        "lat,lon\n45°30'N,7°15'W\n12°07'30\"S,130°45'00\"E\n",
    ],
)
def test_a_spelling_gives_the_same_places(text):
    assert load(text).geographic.tolist() == PLACES


def test_a_heading_can_name_the_hemisphere():
    assert load("Lat (°S),Lon (°W)\n12,70\n").geographic.tolist() == [[-12, -70]]
    assert load("Lat (N/S),Lon (E/W)\n12,70\n").geographic.tolist() == [[12, 70]]


def test_options_name_the_degrees():
    assert load("-7.25 45.5\n130.75 -12.125\n", lat=2, lon=1).geographic.tolist() == PLACES


@pytest.mark.parametrize(
    "text",
    [
        "X,Y\n7.64465,45.0490\n7.60574,45.0598\n",
        "X,Y\n179.9712,-16.8021\n-179.9871,-16.7968\n",
        "45.0490 7.64465\n45.0598 7.60574\n",
        "[[7.64465, 45.0490], [7.60574, 45.0598]]",
    ],
)
def test_unnamed_degrees_are_not_taken_for_lengths(text):
    assert "look like degrees" in refusal(text)
    assert load(text, lat=2, lon=1).geographic is not None
    assert load(text, x=1, y=2).geographic is None


def test_lengths_that_could_be_degrees_across_a_country_get_a_note():
    assert "If they are degrees" in notes(load("X,Y\n7.6869,45.0703\n12.4964,41.9028\n"))
    assert load("X,Y\n0.6869,45.0703\n32.4964,1.9028\n").notes == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x (deg),y (deg)\n1,2\n", "does not hold lengths"),
        ("lat (rad),lon (rad)\n1,2\n", "must be in degrees"),
        ("lat,lon\n7.25 W,45.5 N\n", "line 2: lat is '7.25 W', but it must be N or S"),
        ("lat,lon\n45°61',7\n", "minutes and seconds below 60"),
    ],
)
def test_what_is_not_degrees_or_not_lengths_is_refused(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("axes", "said"),
    [
        ({"lat": 2, "lon": 3}, "No ground is at a height such as -9,999 m"),
        ({"x": 2, "y": 3}, "Far"),
    ],
)
def test_a_placeholder_for_a_height_is_named(axes, said):
    rows = "id,u,v,z\na,46.1,7.1,1200\nb,46.2,7.3,1210\nc,46.4,7.2,{}\nd,46.3,7.0,1190\n"
    (note,) = [note for note in load(rows.format(-9999), z=4, **axes).notes if "'c'" in note]
    assert note.startswith(said)
    assert "'c'" not in str(load(rows.format(1300), z=4, **axes).notes)
