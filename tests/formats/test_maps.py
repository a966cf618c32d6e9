"""GeoJSON, KML and GPX."""

import json

import pytest

from tests.formats.reading import load, nodes, notes, refusal, zipped

PLACES = [("Café & Co", 45.5, -7.25), ("007", -12.125, 130.75)]
TABLE = "id,lat,lon\nCafé & Co,45.5,-7.25\n007,-12.125,130.75\n"
LINE = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


def geojson(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def crs(name):
    return {"type": "name", "properties": {"name": name}}


def kml(*marks):
    start = '<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>'
    return "\n".join(
        [start, *(f"<Placemark>{mark}</Placemark>" for mark in marks), "</Folder></kml>"]
    )


def gpx(*parts):
    return "\n".join(['<gpx xmlns="http://www.topografix.com/GPX/1/1">', *parts, "</gpx>"])


def waypoints(tag):
    return [
        f'<{tag} lat="{lat}" lon="{lon}"><name><![CDATA[{name}]]></name></{tag}>'
        for name, lat, lon in PLACES
    ]


FEATURES = [feature(point(lon, lat), name=name) for name, lat, lon in PLACES]
MARKS = [
    f"<name>{name.replace('&', '&amp;')}</name><LookAt><latitude>1</latitude></LookAt>"
    f"<Point><coordinates>\n {lon},{lat}\n</coordinates></Point>"
    for name, lat, lon in PLACES
]
MAPS = {
    "GeoJSON": geojson(*FEATURES),
    "GeoJSON from QGIS": geojson(*FEATURES, crs=crs("urn:ogc:def:crs:OGC:1.3:CRS84")),
    "GeoJSON with feature ids": geojson(*(feature(point(x, y)) | {"id": n} for n, y, x in PLACES)),
    "KML": kml(*MARKS),
    "KML in Latin-1": kml(*MARKS).replace("?>", ' encoding="ISO-8859-1"?>').encode("latin-1"),
    "KML in UTF-16": kml(*MARKS).encode("utf-16"),
    "KMZ": zipped({"doc.kml": kml(*MARKS), "icon.png": b"\x89PNG"}),
    "GPX waypoints": gpx(*waypoints("wpt")),
    "GPX route": gpx("<rte>", *waypoints("rtept"), "</rte>"),
}


@pytest.mark.parametrize("kind", MAPS)
def test_a_map_gives_the_network_of_the_table_without_a_suffix_to_help(kind):
    assert nodes(load(MAPS[kind], "map")) == nodes(load(TABLE))


@pytest.mark.parametrize(
    "text",
    [
        geojson(*FEATURES, feature(LINE)),
        kml(*MARKS, "<LineString><coordinates>0,0 1,1</coordinates></LineString>"),
        gpx(*waypoints("wpt"), '<trk><trkseg><trkpt lat="0" lon="0"/></trkseg></trk>'),
    ],
)
def test_lines_are_skipped_with_a_note(text):
    network = load(text)
    assert len(network) == 2
    assert "were skipped" in notes(network)


@pytest.mark.parametrize(
    "text",
    [
        geojson(feature(point(7, 45, 120))),
        kml("<Point><coordinates>7,45,120</coordinates></Point>"),
        gpx('<wpt lat="45" lon="7"><ele>120</ele></wpt>'),
    ],
)
def test_an_altitude_is_read_unless_it_is_turned_off(text):
    assert load(text).geographic.tolist() == [[45, 7, 120]]
    assert load(text, z="none").geographic.tolist() == [[45, 7]]


def test_properties_give_ids_and_caps():
    text = geojson(feature(point(7, 45), name="mast", serial="A7", max_range=500))
    network = load(text, id="serial")
    assert (network.ids, network.max_range.tolist()) == (("A7",), [500])


def test_a_layer_in_utm_is_metres():
    text = geojson(feature(point(390000, 4990000)), crs=crs("urn:ogc:def:crs:EPSG::32632"))
    network = load(text)
    assert (network.coordinates.tolist(), network.geographic) == ([[390000, 4990000]], None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (geojson(FEATURES[0], feature(None)), "line 1: the latitude is missing. --skip-unplaced"),
        (geojson(FEATURES[0], feature({"type": "Dot"})), "line 1: feature 2 has no point"),
        (geojson(feature(point(7))), "needs a longitude and a latitude"),
        (geojson(feature(point(390000, 4990000))), "a latitude lies between -90 and 90"),
        (geojson(*FEATURES, crs=crs("my grid")), "system 'my grid' is not known"),
        (geojson(FEATURES[0], FEATURES[0]), "the id 'Café & Co' is also on line"),
        (geojson(feature(LINE)), "there are no points"),
        (kml("<name>a</name>"), "line 3: the latitude is missing, and no node has a position"),
        (kml("<Point><coordinates>7,5,45,1</coordinates></Point>"), "line 3: the coordinates"),
        (kml("<name>a</nome>"), "line 3: the XML is broken"),
        (gpx('<wpt lat="45"/>'), "line 2: the longitude is missing"),
        ('<?xml version="1.0"?><svg/>', "this XML is not KML, GPX or a Cooja simulation"),
    ],
)
def test_a_fault_is_refused_with_its_cause(text, message):
    assert message in refusal(text, "map")
