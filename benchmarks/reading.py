"""Reads 10,000 and 100,000 points in each format, and prints how the time grows."""

from __future__ import annotations

import json
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import numpy as np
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
    """The CPU and wall seconds of one read.

    A small file is read many times, so that both sizes meet as much of the machine's noise.
    """
    reads = max(SIZES) // count
    cpu, wall = time.process_time(), time.perf_counter()
    for _ in range(reads):
        if len(read(path)) != count:
            raise SystemExit(f"Not all {count} points were read from {path}.")
    return (time.process_time() - cpu) / reads, (time.perf_counter() - wall) / reads


def main(rounds: Annotated[int, typer.Option(min=1, help="The times are their mean.")] = 2) -> None:
    """Print a Markdown table of reading times."""
    print(machine()["hardware"], end="\n\n")
    print(f"| Format | CPU s, {SIZES[0]:,} | CPU s, {SIZES[1]:,} | CPU ratio | Wall ratio |")
    print("| --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        paths = {count: Path(folder, str(count)) for count in SIZES}
        for name, write in WRITERS.items():
            for count, path in paths.items():
                write(path, random_rows(count))
            read(paths[SIZES[0]])  # The format's reader is imported on first use.
            runs = [[timed_read(paths[count], count) for count in SIZES] for _ in range(rounds)]
            small, large = np.mean(runs, axis=0)
            cpu, wall = large / small
            print(
                f"| {name} | {small[0]:.3f} | {large[0]:.2f} | {cpu:.1f} | {wall:.1f} |", flush=True
            )


if __name__ == "__main__":
    typer.run(main)
