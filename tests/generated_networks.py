"""The networks in tests/generated, with the figures that a separate solver found for them."""

import csv
from pathlib import Path

FOLDER = Path(__file__).with_name("generated")


def table(name):
    with (FOLDER / name).open(encoding="utf-8") as rows:
        return list(csv.DictReader(rows, delimiter="\t"))


OPTIMA = {row["file"]: float(row["optimum"]) for row in table("optima.tsv") if not row["options"]}


def up_to(nodes):
    return [name for name in OPTIMA if int(name.split("-")[1]) <= nodes]
