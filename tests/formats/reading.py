"""Writes a network file, reads it back, and states what the clean sample holds."""

import io
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pytest

from mpscp_mzn import InputError, read

SAMPLES = Path(__file__).with_name("samples")
CLEAN = "id,x,y\n007,0.5,0\nCafé,18.5,4.25\nn3,1035.75,-6.5\nn4,41,2200\n"
IDS = ("007", "Café", "n3", "n4")
POSITIONS = [[0.5, 0], [18.5, 4.25], [1035.75, -6.5], [41, 2200]]
ROWS = [[name, *position] for name, position in zip(IDS, POSITIONS, strict=True)]


def load(content, name="network.csv", **options):
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)


def refusal(content, name="network.csv", **options):
    """The message, from the file's name on."""
    with pytest.raises(InputError) as caught:
        load(content, name, **options)
    message = str(caught.value)
    return message[max(message.find(name), 0) :]


def sample(name):
    return (SAMPLES / name).read_bytes()


def settings(network):
    """The dBm that each direction needs, by its ends' ids."""
    pairs = ((i, j) for i in range(len(network)) for j in range(len(network)) if i != j)
    needed = {(network.ids[i], network.ids[j]): float(network.dbm(i, j)) for i, j in pairs}
    return {pair: round(dbm, 9) for pair, dbm in needed.items() if np.isfinite(dbm)}


def nodes(network):
    return network.ids, network.coordinates.tolist()


def notes(network):
    return " ".join(network.notes)


def powers(network):
    everyone = np.arange(len(network))
    return network.power(everyone[:, None], everyone).tolist()


def table(header, row):
    """The clean sample under another header, each row laid out by a format string."""
    rows = (row.format(id=name, x=x, y=y) for name, x, y in ROWS)
    return "\n".join([header, *rows]).lstrip("\n") + "\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(parts):
    """The same parts give the same bytes, whatever the time of day."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
