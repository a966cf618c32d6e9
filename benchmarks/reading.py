"""Reads 10,000 and 100,000 points in each format, and prints how the time grows."""

from __future__ import annotations

import json
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import openpyxl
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


def write_geojson(path: Path, rows: Rows) -> None:
    features = [
        {"type": "Feature", "id": name, "geometry": {"type": "Point", "coordinates": position}}
        for name, *position in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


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
}


def random_rows(count: int) -> Rows:
    draw = random.Random(count).uniform
    return [(str(i), round(draw(-170, 170), 5), round(draw(-80, 80), 5)) for i in range(count)]


def timed_read(path: Path, count: int) -> tuple[float, float]:
    """CPU seconds, which other work on the machine hardly changes, and wall seconds."""
    cpu, wall = time.process_time(), time.perf_counter()
    network = read(path)
    seconds = time.process_time() - cpu, time.perf_counter() - wall
    if len(network) != count:
        raise SystemExit(f"{len(network)} of {count} points were read from {path}.")
    return seconds


def main(
    repeats: Annotated[int, typer.Option(min=1, help="The quickest read counts.")] = 3,
) -> None:
    """Print a Markdown table of reading times."""
    print(f"{machine()}\n")
    print(f"| Format | CPU s, {SIZES[0]:,} | CPU s, {SIZES[1]:,} | CPU ratio | Wall ratio |")
    print("| --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for name, write in WRITERS.items():
            cpu, wall = [], []
            for count in SIZES:
                path = Path(folder, str(count))
                write(path, random_rows(count))
                runs = [timed_read(path, count) for _ in range(repeats)]
                cpu.append(min(seconds for seconds, _ in runs))
                wall.append(min(seconds for _, seconds in runs))
            print(
                f"| {name} | {cpu[0]:.3f} | {cpu[1]:.2f} "
                f"| {cpu[1] / cpu[0]:.1f} | {wall[1] / wall[0]:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    typer.run(main)
