"""--where, nodes with no position or a wrong one, and the choice of ids."""

import json

import pytest

from mpscp_mzn import solve
from tests.formats.reading import load, notes, powers, refusal, sample

TABLE = (
    "id,x,y,status,battery,seen\n"
    "007,0,0,Up,90%,2026-01-05T10:00\n7,1,0,down,35.5%,2026-01-04T23:59\n"
    "c,2,0,planned,,2026-01-06T00:00\nd,3.0,0,up,100%,\n"
)
TOWN = sample("town.csv").decode()


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ("status=up", "007 d"),
        (" Status != UP ", "7 c"),
        (["status=down", "status=planned"], "7 c"),
        (["status=up", "x>=1"], "d"),
        (["x>=1", "x<=2"], "7 c"),
        ("x=3", "d"),
        ("id!=7", "007 c d"),
        ("battery>=90", "007 d"),
        ("battery<90", "7"),
        ("battery=", "c"),
        ("seen<=2026-01-05", "007 7"),
        ("seen>=2026-01-05 10:00", "007 c"),
        ("4=down", "7"),
    ],
)
def test_where_keeps_the_rows_that_meet_it(where, ids):
    assert load(TABLE, where=where).ids == tuple(ids.split())


def test_a_row_that_is_left_out_may_be_faulty():
    assert load("id,x,y,kind\na,1,2,mast\na,?,,note\n", where="kind=mast").ids == ("a",)


def test_where_reads_decimal_commas():
    assert load("id;x;y\na;1,5;0\nb;10,25;0\n", where="x>=2").ids == ("b",)


@pytest.mark.parametrize(
    ("text", "where", "message"),
    [
        (TABLE, "status", "--where takes COLUMN=VALUE"),
        (TABLE, "state=up", "'state=up' fits no column. There are: 'id', 'x', 'y', 'status'"),
        (TABLE, "status=ok", "'status' has: 'Up', 'down', 'planned', 'up'"),
        (TABLE, "status>=1", "line 2: --where 'status>=1' needs plain numbers, but here is 'Up'"),
        (TABLE, "x>=far", "needs a number, or a date"),
        ("id;x;y;n\na;1;2;1,234\n", "n>=2", "--decimal"),
        (",a,b\na,0,1\nb,1,0\n", "a=1", "a matrix has none"),
    ],
)
def test_a_faulty_where_is_refused(text, where, message):
    assert message in refusal(text, where=where)


@pytest.mark.parametrize("row", ["x,,", "x,N/A,N/A", "x,43.6,", "x,NaN,NaN", "x,0,0", "x,0.0,-0.0"])
def test_a_node_with_no_position_is_refused_or_left_out(row):
    message = refusal(TOWN + row)
    assert "line 8" in message
    assert "--skip-unplaced would leave out 1 node with no position: 'x'" in message
    network = load(TOWN + row, skip_unplaced=True)
    assert (powers(network), "'x'" in notes(network)) == (powers(load(TOWN)), True)


def test_most_nodes_may_lack_a_fix():
    rows = "".join(f"n{i},0,0\n" for i in range(30))
    network = load(TOWN + rows, skip_unplaced=True)
    assert (len(network), "'n19' and 10 more" in notes(network)) == (6, True)


@pytest.mark.parametrize(
    "text", ["lat,lon\n0,0\n0.01,0.02\n0.5,0.1\n", "lat,lon\n0,0\n0,90\n", "x,y\n0,0\n9e5,9e5\n"]
)
def test_a_network_may_be_at_0_0(text):
    assert len(load(text, skip_unplaced=True)) == text.count("\n") - 1


def test_skipping_does_not_hide_a_mistyped_position():
    assert "line 8: lat is '4x.6'" in refusal(TOWN + "x,4x.6,-79.3", skip_unplaced=True)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (TOWN + "p,-79.38,43.65\nq,-79.39,43.66\n", "'p', 'q'. Latitude and longitude seem to be"),
        (TOWN + "p,43.65,79.38\n", ": 'p'. Check the positions"),
        ("id,x,y\na,500010,4e6\nb,500000,4e6\nc,500020,4e6\np,0,0\n", ": 'p'. Check"),
    ],
)
def test_nodes_far_from_the_rest_are_named(text, note):
    assert note in notes(load(text))


def test_a_wide_network_has_no_such_note():
    rows = "".join(f"{40 + i}.5,{i * i / 7:.3f}\n" for i in range(15))
    assert load("lat,lon\n" + rows).notes == ()


def test_x_and_y_in_degrees_are_questioned_in_spite_of_a_node_with_no_fix():
    assert "look like degrees" in refusal(TOWN.replace("lat,lon", "Y,X") + "x,0,0\n")


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("mac,host_name,x,y\n02:01,a,0,0\n,b,1,1\n", "a b"),
        ("x,y,mac\n0,0,02:01\n1,1,\n", "1 2"),
        ("x,y,id,name\n0,0,N/A,a\n1,1,N/A,b\n", "a b"),
        ("type,id,x,y\ngateway,1,0,0\nsensor,1,1,1\nsensor,2,2,2\n", "gateway/1 sensor/1 2"),
    ],
)
def test_ids_with_gaps_or_repeats_across_kinds_are_settled_with_a_note(text, ids):
    network = load(text)
    assert network.ids == tuple(ids.split())
    assert "has gaps" in notes(network) or "told apart by 'type'" in notes(network)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("type,id,x,y\nsensor,1,0,0\nsensor,1,1,1\n", {}),
        ("day,id,x,y\nMon,1,0,0\nTue,1,1,1\n", {}),
        ("id,x,y\nK\u00fcche,0,0\nKu\u0308che,1,1\n", {}),
        ("mac,name,x,y\n02:01,a,0,0\n,b,1,1\n", {"id": "mac"}),
    ],
)
def test_other_gaps_and_repeats_are_refused(text, options):
    assert "line 3: the id " in refusal(text, **options)


@pytest.mark.parametrize("other", ["Salle\u00a0\u00e9", "Salle e\u0301", "\u200bSalle \u00e9"])
def test_ids_that_look_the_same_are_one_node(other):
    name = "Salle \u00e9"
    links = load(f"from,to,power\n{name},b,1\nb,{other},2\n")
    matrix = load(f"power,{name},b\n{other},0,1\nb,2,0\n")
    for network in links, matrix:
        assert (network.ids, powers(network)) == ((name, "b"), [[0, 1], [2, 0]])


def places(key, rows):
    return json.dumps([{"id": name, key: position} for name, position in enumerate(rows)])


LON_LAT = [[7.6512, 45.0621, 240], [7.6598, 45.0702, 251], [7.6433, 45.0688, 262]]
LAT_LON = [[lat, lon] for lon, lat, _ in LON_LAT]


def test_coordinates_in_json_are_longitude_latitude_and_metres():
    network = load(places("coordinates", LON_LAT))
    assert network.geographic.tolist() == [[lat, lon, up] for lon, lat, up in LON_LAT]
    assert "longitude first" in notes(network)


def test_coordinates_may_lack_a_height_or_a_fix():
    text = places("coordinates", [LON_LAT[0][:2], *LON_LAT[1:], [0, 0, 0], None])
    assert load(text, skip_unplaced=True).geographic.tolist() == LAT_LON


def test_coordinates_that_cannot_have_the_longitude_first():
    rows = [[-33.8712, 151.2034], [-33.8655, 151.2101]]
    assert load(places("coordinates", rows)).geographic.tolist() == rows


@pytest.mark.parametrize(
    "rows",
    [
        [[1.5, 2], [30, 40]],
        [[0.1234, 0.8123], [0.4567, 0.6123]],
        [[21.1234, 28.8123], [27.4567, 24.6123]],
    ],
)
def test_plain_coordinates_stay_lengths(rows):
    assert load(places("coordinates", rows)).coordinates.tolist() == rows


@pytest.mark.parametrize("key", ["location", "gps"])
@pytest.mark.parametrize("rows", [LAT_LON, [f"{lat}, {lon}" for lat, lon in LAT_LON]])
def test_a_pair_of_unknown_order_is_refused_until_its_paths_are_named(key, rows):
    text = places(key, rows)
    assert f"{key}.0" in refusal(text)
    assert load(text, lat=f"{key}.0", lon=f"{key}.1").geographic.tolist() == LAT_LON


@pytest.mark.parametrize(
    ("key", "wrap"),
    [
        ("latlng", lambda lat, lon: [lat, lon]),
        ("lon_lat", lambda lat, lon: [lon, lat]),
        ("info", lambda lat, lon: {"place": {"latitude": lat, "longitude": lon}}),
        ("geometry", lambda lat, lon: {"type": "Point", "coordinates": [lon, lat]}),
    ],
)
def test_a_position_deeper_in_a_record_is_found(key, wrap):
    assert load(places(key, [wrap(*row) for row in LAT_LON])).geographic.tolist() == LAT_LON


def test_a_deeper_position_does_not_compete_with_a_plain_one():
    record = {"x": 1, "y": 2, "speed": {"x": 8, "y": 9}, "owner": {"home": {"id": "h", "x": 5}}}
    network = load(json.dumps([record]))
    assert (network.ids, network.coordinates.tolist()) == (("1",), [[1, 2]])
    assert load(json.dumps([record]), id="Owner.Home.ID").ids == ("h",)


@pytest.mark.parametrize(
    "rows",
    [
        [[-73.98, 40.72, 20], [-73.99, 40.73, 31], [-73.95, 40.7, 12]],
        [[2.1734, 41.3851, 12], [-3.7038, 40.4168, 650], [-5.9845, 37.3891, 7]],
    ],
    ids=["a town, to two decimals", "a country across the prime meridian"],
)
def test_coordinates_need_not_be_a_tight_cluster_of_long_decimals(rows):
    network = load(places("coordinates", rows))
    assert network.geographic.tolist() == [[lat, lon, up] for lon, lat, up in rows]
    assert "heights from 'coordinates.2' (m)" in network.account


@pytest.mark.parametrize(
    "rows",
    [
        [[40.7212, -73.9834], [40.7312, -73.9934]],
        [[28.6139, 77.2091], [28.6212, 77.2154]],
        [f"{lat}, {lon}" for lat, lon in LAT_LON],
    ],
    ids=["New York, not Antarctica", "Delhi, not the Arctic", "as text"],
)
def test_coordinates_that_may_have_the_latitude_first_are_refused(rows):
    assert "--lat coordinates.0 --lon coordinates.1" in refusal(places("coordinates", rows))


def test_half_of_the_rows_may_be_swapped():
    text = "id,lat,lon\na,45.1,7.6\nb,45.11,7.61\nc,7.62,45.1\nd,7.6,45.12\n"
    assert "seem to be swapped" in notes(load(text))


@pytest.mark.parametrize(
    ("cell", "options", "advice"),
    [
        ("POINT ({lon} {lat})", {"lat": "at.y", "lon": "at.x"}, "--lat at.y --lon at.x"),
        ("MultiPoint(({lon} {lat}))", {"crs": 4326}, "--lat at.y --lon at.x"),
        ("{lat}, {lon}", {"lat": "at.0", "lon": "at.1"}, "--lat at.0 --lon at.1"),
        ("({lat},{lon})", {"lat": "at.0", "lon": "at.1"}, "--lat at.0 --lon at.1"),
    ],
)
def test_a_position_may_stand_in_one_cell(cell, options, advice):
    rows = [f'n{lat},"{cell.format(lat=lat, lon=lon)}"' for lat, lon in LAT_LON]
    text = "\n".join(["Our masts", "name,at", *rows, "spare,", ""])
    assert load(text, skip_unplaced=True, **options).geographic.tolist() == LAT_LON
    assert advice in refusal(text, skip_unplaced=True)
    assert "line 7: 'roof' is not one position" in refusal(text + "z,roof\n", **options)


def test_well_known_text_may_hold_lengths_and_heights():
    text = "WKT;id\nPOINT Z (1.500 20 3);a\nPOINT ZM (400 5 6 77);b\n"
    assert load(text).coordinates.tolist() == [[1.5, 20, 3], [400, 5, 6]]


def test_where_tells_of_a_value_that_it_nearly_kept():
    text = "id,x,y,status\na,0,0,Installed\nb,1,1,Installed.\nc,2,2,Planned\n"
    network = load(text, where="status=installed")
    assert network.ids == ("a",)
    assert "left out 'Installed.'" in notes(network)


@pytest.mark.parametrize(
    ("other", "note"),
    [("\u04101", "look alike"), ("1E+00", "look alike"), ("NaN", "looks like a missing value")],
)
def test_an_end_that_may_be_a_slip_is_named(other, note):
    assert note in notes(load(f"from,to,distance\nA1,1,5\n{other},b,2\n"))


def test_an_option_may_spell_an_id_as_it_looks():
    network = load("id,x,y\nb,0,0\nSalle\u00a0e\u0301,1,1\n")
    assert solve(network, root="Salle \u00e9").parents == [network.ids[1], None]


def test_ids_that_repeat_name_a_column_that_would_do():
    text = "address,site,x,y\nm3-1,lille,0,0\nm3-2,lille,1,1\n"
    assert "such as 'address'" in refusal(text)


def test_any_column_of_types_tells_ids_apart():
    assert load("id,sensor_type,x,y\n1,gas,0,0\n1,heat,1,1\n").ids == ("gas/1", "heat/1")
