import datetime
import io

import openpyxl
import pytest

from tests.formats.reading import (
    IDS,
    POSITIONS,
    ROWS,
    load,
    nodes,
    notes,
    refusal,
    unzipped,
    workbook,
    zipped,
)

HEADER = ["id", "x", "y"]
SHEET = "xl/worksheets/sheet1.xml"


def edited(data, old, new):
    parts = unzipped(data)
    assert old in parts[SHEET]
    return zipped(parts | {SHEET: parts[SHEET].replace(old, new)})


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *ROWS],
        [["Survey"], [], [None, "Node", "X (m)", "Y (m)"], *([None, *row] for row in ROWS)],
        [HEADER, *([str(cell).replace(".", ",") for cell in row] for row in ROWS)],
        [HEADER, *ROWS[:2], [], ["# the far ones"], *ROWS[2:]],
        ROWS,
    ],
    ids=["plain", "title and margin", "numbers as text", "blank and comment", "no header"],
)
def test_a_layout_gives_the_clean_network(rows):
    assert nodes(load(workbook(Nodes=rows), "network.xlsx")) == (IDS, POSITIONS)


def test_the_only_sheet_with_positions_is_found():
    network = load(workbook(About=[["Made in May"]], Nodes=[HEADER, *ROWS]))
    assert nodes(network) == (IDS, POSITIONS)
    assert "The sheet 'Nodes' was read" in notes(network)


def test_two_sheets_with_positions_need_the_option():
    data = workbook(Old=[HEADER, ["a", 1, 2]], New=[HEADER, *ROWS])
    assert "any of 'Old', 'New'. Pick one with --sheet" in refusal(data)
    assert load(data, sheet="new").ids == load(data, sheet=2).ids == IDS
    assert "there is no sheet 'Next', only 'Old', 'New'" in refusal(data, sheet="Next")


def test_a_number_shown_as_007_is_the_id_007():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Nodes=[HEADER, [7, 1.234, 2]])))
    book.active["A2"].number_format = "000"
    book.save(stream := io.BytesIO())
    assert nodes(load(stream.getvalue())) == (("007",), [[1.234, 2]])


def test_rows_beyond_the_size_that_the_sheet_states_are_read():
    assert load(edited(workbook(Nodes=[HEADER, *ROWS]), b"A1:C5", b"A1:C2")).ids == IDS


def test_a_formula_gives_its_saved_result():
    data = workbook(Nodes=[HEADER, ["a", "=1+2", 2]])
    assert "row 2: x is 'a formula with no saved result'" in refusal(data)
    parts = unzipped(data)
    before, formula, after = parts[SHEET].partition(b"</f>")
    parts[SHEET] = before + formula + b"<v>3</v>" + after[after.index(b"</c>") :]
    assert nodes(load(zipped(parts)))[1] == [[3, 2]]


@pytest.mark.parametrize("cell", [None, True, "#REF!", datetime.date(2024, 5, 1)])
def test_a_cell_that_is_no_number_is_refused_with_sheet_and_row(cell):
    data = workbook(Nodes=[HEADER, ["a", 1, 2], [], ["b", cell, 4]])
    assert refusal(data, "n.xlsx").startswith("n.xlsx, sheet 'Nodes', row 4: x is ")


def test_a_broken_or_empty_workbook_is_refused():
    assert "not a sound workbook" in refusal(workbook(Nodes=ROWS)[:-200])
    assert "not an .xlsx workbook" in refusal(zipped({"content.xml": "<a/>"}))
    assert "the workbook is empty" in refusal(workbook(Nodes=[]))
