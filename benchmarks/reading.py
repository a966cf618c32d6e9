"""Reads 10,000 and 100,000 rows in each format, and prints how time and memory grow."""

from __future__ import annotations

import gzip
import json
import random
import sqlite3
import struct
import tempfile
import time
import tracemalloc
import zipfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import openpyxl
import shapefile
import typer

from mpscp_mzn import read
from mpscp_mzn.study.software import machine

SIZES = (10_000, 100_000)
Rows = list[tuple[str, float, float]]
"""An id, a longitude and a latitude. Formats with no degrees take them as x and y."""


def text_writer(start: str, row: str, end: str = "") -> Callable[[Path, Rows], object]:
    def write(path: Path, rows: Rows) -> None:
        body = "".join(row.format(id=name, x=x, y=y) + "\n" for name, x, y in rows)
        path.write_text(start.format(count=len(rows)) + body + end, encoding="utf-8")

    return write


def write_decimal_commas(path: Path, rows: Rows) -> None:
    text = "id;x;y\n" + "".join(f"{name};{x};{y}\n" for name, x, y in rows)
    path.write_text(text.replace(".", ","), encoding="utf-16")


def write_workbook(path: Path, rows: Rows) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("id", "x", "y"), *rows]:
        sheet.append(row)
    book.save(path)


def write_json(path: Path, rows: Rows) -> None:
    path.write_text(json.dumps([{"id": name, "x": x, "y": y} for name, x, y in rows]))


def write_geojson(path: Path, rows: Rows, **members: object) -> None:
    features = [
        {"type": "Feature", "id": name, "geometry": {"type": "Point", "coordinates": position}}
        for name, *position in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}))


def write_mercator(path: Path, rows: Rows) -> None:
    crs = {"type": "name", "properties": {"name": "EPSG:3857"}}
    write_geojson(path, [(name, 1e5 * x, 1e5 * y) for name, x, y in rows], crs=crs)


def write_commented_json(path: Path, rows: Rows) -> None:
    text_writer("[", '{{"id": {id}, "x": {x}, "y": {y}}}, // a node', "]")(path, rows)


def write_netjson(path: Path, rows: Rows) -> None:
    nodes = [{"id": n, "properties": {"location": {"lat": y, "lng": x}}} for n, x, y in rows]
    links = [{"source": name, "target": "0", "cost": 1} for name, _, _ in rows]
    path.write_text(json.dumps({"type": "NetworkGraph", "nodes": nodes, "links": links}))


def write_zigbee(path: Path, rows: Rows) -> None:
    nodes = [{"ieeeAddr": f"0x{n}", "friendlyName": n, "type": "Router"} for n, _, _ in rows]
    links = [
        {"source": {"ieeeAddr": f"0x{name}"}, "target": {"ieeeAddr": "0x0"}, "lqi": int(abs(x))}
        for name, x, _ in rows
    ]
    path.write_text(json.dumps({"data": {"value": {"nodes": nodes, "links": links}}}))


def write_trace(path: Path, rows: Rows) -> None:
    text = "".join(f"{n},0,{11 + int(n) % 16},{-10 - abs(y):.1f},1.0\n" for n, _, y in rows)
    path.write_bytes(gzip.compress(f'{{"a": 1}}\nsrc,dst,channel,mean_rssi,pdr\n{text}'.encode()))


def write_meshtastic_info(path: Path, rows: Rows) -> None:
    nodes = {
        n: {"user": {"id": n}, "position": {"latitude": y, "longitude": x}} for n, x, y in rows
    }
    path.write_text(
        f"Owner: a\n\nNodes in mesh: {json.dumps(nodes, indent=2)}\n\nPreferences: {{}}"
    )


def write_shapefile(path: Path, rows: Rows) -> None:
    with shapefile.Writer(path.with_suffix(".shp")) as writer:
        writer.field("name", "C", 8)
        for name, x, y in rows:
            writer.point(x, y)
            writer.record(name)
    with zipfile.ZipFile(path, "w") as archive:
        for suffix in ".shp", ".shx", ".dbf":
            archive.write(path.with_suffix(suffix), f"nodes{suffix}")


def write_geopackage(path: Path, rows: Rows) -> None:
    path.unlink(missing_ok=True)
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            """
            CREATE TABLE gpkg_spatial_ref_sys AS SELECT 4326 srs_id, 'EPSG' organization,
                4326 organization_coordsys_id, '' definition;
            CREATE TABLE gpkg_geometry_columns AS SELECT 'nodes' table_name, 'geom' column_name,
                'POINT' geometry_type_name, 4326 srs_id;
            CREATE TABLE nodes (name, geom);
            """
        )
        points = ((n, b"GP\0\1" + struct.pack("<iBI2d", 4326, 1, 1, x, y)) for n, x, y in rows)
        database.executemany("INSERT INTO nodes VALUES (?, ?)", points)


WRITERS = {
    "CSV": text_writer("id,x,y\n", "{id},{x},{y}"),
    "CSV, UTF-16 with decimal commas": write_decimal_commas,
    "Workbook": write_workbook,
    "JSON": write_json,
    "GeoJSON": write_geojson,
    "KML": text_writer(
        "<kml>",
        "<Placemark><name>{id}</name><Point><coordinates>{x},{y}</coordinates></Point></Placemark>",
        "</kml>",
    ),
    "GPX": text_writer("<gpx>", '<wpt lat="{y}" lon="{x}"><name>{id}</name></wpt>', "</gpx>"),
    "TSPLIB": text_writer(
        "DIMENSION: {count}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n", "{id} {x} {y}"
    ),
    "Cooja": text_writer(
        "<simconf>", '<mote><pos x="{x}" y="{y}"/><id>{id}</id></mote>', "</simconf>"
    ),
    "ns-2": text_writer("", "$node_({id}) set X_ {x}\n$node_({id}) set Y_ {y}"),
    "CSV with --where": text_writer("id,x,y\n", "{id},{x},{y}"),
    "CSV in a Markdown fence": text_writer("```csv\nid,x,y\n", "{id},{x},{y}", "```"),
    "CSV with WKT": text_writer("id,WKT\n", "{id},POINT ({x} {y})"),
    "JSON with comments": write_commented_json,
    "GeoJSON in Web Mercator": write_mercator,
    "Shapefile, zipped": write_shapefile,
    "GeoPackage": write_geopackage,
    "NetJSON": write_netjson,
    "Zigbee2MQTT": write_zigbee,
    "Meshtastic": text_writer(
        "╒═══╤═══╤═══╕\n│ ID │ Latitude │ Longitude │\n", "├───┼───┼───┤\n│ {id} │ {y}° │ {x}° │"
    ),
    "Meshtastic --info": write_meshtastic_info,
    "CNML": text_writer("<cnml><zone>", '<node id="{id}" lat="{y}" lon="{x}"/>', "</zone></cnml>"),
    "TOSSIM": text_writer("", "gain\t{id}\t0\t-61.5"),
    "k7, gzipped": write_trace,
    "Cooja with links": text_writer(
        "<simconf>",
        "<edge><source>{id}</source><dest><radio>0</radio><signal>-61</signal></dest></edge>"
        '<mote><pos x="{x}" y="{y}"/><id>{id}</id></mote>',
        "</simconf>",
    ),
}
RSSI = {"sensitivity": -95, "measured_at": 0}
OPTIONS: dict[str, dict[str, Any]] = {
    "CSV with --where": {"where": "x>=-170"},
    "Shapefile, zipped": {"crs": 4326},
    "Zigbee2MQTT": RSSI | {"lqi_dbm": "-100,-15", "reciprocal": True, "roles": "type"},
    "TOSSIM": {"sensitivity": -95},
    "k7, gzipped": RSSI | {"channels": 11},
    "Cooja with links": RSSI,
}


def random_rows(count: int) -> Rows:
    draw = random.Random(count).uniform
    return [(str(i), round(draw(-170, 170), 5), round(draw(-80, 80), 5)) for i in range(count)]


def timed_read(path: Path, count: int, options: dict[str, Any]) -> tuple[float, float]:
    """The CPU and wall seconds of one read.

    A small file is read many times, so that both sizes meet as much of the machine's noise.
    """
    reads = max(SIZES) // count
    cpu, wall = time.process_time(), time.perf_counter()
    for _ in range(reads):
        if len(read(path, **options)) != count:
            raise SystemExit(f"Not all {count} nodes were read from {path}.")
    return (time.process_time() - cpu) / reads, (time.perf_counter() - wall) / reads


def peak_bytes(path: Path, options: dict[str, Any]) -> int:
    """Of Python's and numpy's memory."""
    tracemalloc.start()
    try:
        read(path, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def main(
    rounds: Annotated[int, typer.Option(min=1, help="The times are their mean.")] = 2,
    only: Annotated[
        list[str] | None, typer.Option(help="Only the formats whose name holds this. May repeat.")
    ] = None,
) -> None:
    """Print a Markdown table of reading times and memory."""
    print(machine()["hardware"], end="\n\n")
    print(f"| Format | CPU s, {SIZES[1]:,} | CPU ratio | Wall ratio | MB | Memory ratio |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        paths = {count: Path(folder, str(count)) for count in SIZES}
        for name in (n for n in WRITERS if any(part.lower() in n.lower() for part in only or [""])):
            options = OPTIONS.get(name, {})
            for count, path in paths.items():
                WRITERS[name](path, random_rows(count))
            read(paths[SIZES[0]], **options)  # The format's reader is imported on first use.
            runs = [[timed_read(paths[n], n, options) for n in SIZES] for _ in range(rounds)]
            small, large = np.mean(runs, axis=0)
            cpu, wall = large / small
            least, most = (peak_bytes(paths[count], options) for count in SIZES)
            figures = (
                f"{large[0]:.2f} | {cpu:.1f} | {wall:.1f} | {most / 1e6:.0f} | {most / least:.1f}"
            )
            print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
