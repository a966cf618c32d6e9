"""Whatever is done to a file, a reader gives a sound network or our own input error."""

import gzip
import json
import os
import random
import re

import numpy as np
import pytest

from mpscp_mzn import InputError
from tests.formats.reading import CLEAN, ROWS, load, powers, sample, unzipped, workbook, zipped

ROUNDS = int(os.environ.get("MPSCP_MUTATIONS", "200"))
KML = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<kml><Placemark><name>a</name>'
    '<ExtendedData><Data name="max_range"><value>900</value></Data></ExtendedData>'
    "<Point><coordinates>7.5,45.1,20</coordinates></Point></Placemark>\n"
    "<Placemark><name>b</name><Point><coordinates>7.6,45,0</coordinates></Point></Placemark></kml>"
)
FEATURE = {"type": "Feature", "id": 1, "geometry": {"type": "Point", "coordinates": [7.5, 45]}}
BOOK = unzipped(workbook(Nodes=[["id", "x", "y"], *ROWS]))
del BOOK["docProps/core.xml"]  # It holds the time of day, and a seed must give the same files.
BUDGET = {"sensitivity": -90, "radio": "cc2420"}
RSSI = {"sensitivity": -95, "measured_at": 0}
SAMPLES = {
    "points.csv": (CLEAN, {}),
    "excel.csv": (
        'sep=;\nSurvey\n# May\nid;X (km);Y (m);max_dbm\n"a";1,5;2;-3\nb;3;4,5;\n',
        BUDGET,
    ),
    "utf-16.csv": (CLEAN.encode("utf-16"), {}),
    "bare.txt": ("1 21.5 23\n2 24.5 20\n3 19.5 19\n", {}),
    "named.txt": ("a 21.5 23 1\nb 24.5 20 2\n", {"id": 1, "x": 3, "y": 2}),
    "degrees.csv": ("name,lat,lon,alt\na,45°30'N,7.25 W,228\nb,45.6,-7.3,NA\n", {}),
    "rssi.csv": ("from,to,rssi,tx_power\na,b,-60,0\nb,a,-70,4\nb,a,-72,0\n", BUDGET),
    "links.txt": ("a b 1\nb c 2\nc a 3\nc d 4\n", {"measure": "distance"}),
    "matrix.csv": (",a,b,c\na,0,1,inf\nb,2,0,3\nc,,4,0\n", {"measure": "power"}),
    "square.csv": ("0,3,4\n3,0,5\n4,5,0\n", {}),
    "records.json": ('{"nodes": [{"id": "a", "x": 1, "y": "2"},\n{"id": 2, "x": 3, "y": 4}]}', {}),
    "keyed.json": ('{"a": [1, 2], "b": [3, 4]}', {}),
    "columns.json": ('{"x": [1, 2], "y": [3, 4]}', {}),
    "pairs.json": ("[[1, 2], [3, 4], [5, 6]]", {}),
    "map.geojson": (json.dumps({"type": "FeatureCollection", "features": [FEATURE]}), {}),
    "map.kml": (KML, {}),
    "map.gpx": ('<gpx><wpt lat="45" lon="7"><ele>9</ele><name>a</name></wpt></gpx>', {}),
    "lab.csc": ('<simconf><mote><pos x="1" y="2"/><id>1</id></mote></simconf>', {}),
    "lab.tcl": ('$n(0) set X_ 1\n$n(0) set Y_ 2\n$ns at 1 "$n(0) setdest 1 1 1"\n', {}),
    "geo.tsp": ("DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 4.3 2\n2 5 6\nEOF", {}),
    "weights.tsp": (
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
        "EDGE_WEIGHT_SECTION\n3 4\n5\nEOF\n",
        {},
    ),
    "mesh.json": (sample("zigbee-map.json"), RSSI | {"lqi_dbm": "-100,-15", "roles": "type"}),
    "graph.json": (sample("netjson.json"), {"skip_unplaced": True, "where": "id!=pier"}),
    "arrays.json": (sample("coordinate-arrays.json"), {}),
    "odd.geojson": (sample("odd-geometries.geojson"), {"skip_unplaced": True}),
    "grid.geojson": (sample("nad83-utm.geojson"), {}),
    "nodes.txt": (sample("meshtastic-nodes.txt"), {"skip_unplaced": True, "where": "SNR>=2"}),
    "gains.out": (sample("tossim.out"), {"sensitivity": -95}),
    "trace.k7": (gzip.decompress(sample("trace.k7.gz")), RSSI | {"channels": "all"}),
    "edges.csc": (sample("directed-graph.csc"), RSSI),
    "zone.cnml": ('<cnml><zone title="z"><node id="1" lat="41.4" lon="2.1"/></zone></cnml>', {}),
    "masts.gpkg": (sample("masts.gpkg"), {}),
    "shapes.zip": (unzipped(sample("shapefile.zip")), {}),
    "packed.kmz": (zipped({"doc.kml": KML}), {}),
    "packed.xlsx": (zipped(BOOK), {}),
    "parts.xlsx": (BOOK, {}),
}
PIECES = [
    *(bytes([sign]) for sign in b"\0\t\n\r \"#%&',-./0:;<>[\\]e{}\xff"),
    *b"nan inf -1 1e308 1e999 1e-320 1,234 null true [] {} x id lat \\ud800 &e; <a>".split(),
    *(text.encode() for text in ("", '""', "9" * 30, "\u00b2", "\u0663", "\ufeff", "\u2028")),
]


def mutated(data, chance):
    """Changes bytes, words or lines, so that faults reach past the syntax too."""
    for _ in range(chance.randint(1, 3)):
        unit = chance.choice(
            [rb"(?s).", rb"[\w.]+|[^\w.]", rb'"[^"]*"|\[[^][]*\]|(?s:.)', rb".*\n?"]
        )
        parts = re.findall(unit, data) or [b""]
        at, other = chance.randrange(len(parts)), chance.choice(parts)
        piece = chance.choice(PIECES)
        parts[at] = chance.choice([b"", piece, piece, piece + parts[at], parts[at] * 2, other])
        data = b"".join(parts[: at + 1] if chance.random() < 0.05 else parts)
    return data


def mutant(whole, chance):
    if isinstance(whole, dict):
        sheets = [name for name in whole if name.endswith("sheet1.xml")]
        part = chance.choice([*whole, *sheets * len(whole)])
        return zipped(whole | {part: mutated(whole[part], chance)})
    return mutated(whole.encode() if isinstance(whole, str) else whole, chance)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_mutated_file_gives_a_sound_network_or_an_input_error(name):
    whole, options = SAMPLES[name]
    assert len(load(zipped(whole) if isinstance(whole, dict) else whole, name, **options))
    refused = 0
    for seed in range(ROUNDS):
        data = mutant(whole, random.Random(f"{name} {seed}"))
        try:
            network = load(data, name, **options)
            assert len(set(network.ids)) == len(network) > 0
            assert all(type(node) is str and node.encode() for node in network.ids)
            assert (np.array(powers(network)) >= 0).all()
        except InputError as error:
            assert name in str(error)  # noqa: PT017 - either outcome is allowed.
            refused += 1
        except Exception as error:
            raise AssertionError(f"seed {seed} gave {data[:500]!r}") from error
    assert 0 < refused < ROUNDS
