"""Tables of points as people save them."""

import codecs

import pytest

from tests.formats.reading import CLEAN, IDS, POSITIONS, load, nodes, notes, refusal, table
from tests.support import run, solve_json

SEMICOLONS = CLEAN.replace(",", ";")
SPELLINGS = {
    "comma": CLEAN,
    "semicolon": SEMICOLONS,
    "tab": CLEAN.replace(",", "\t"),
    "bar": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned with spaces": table("id          x       y", "{id:6} {x:8} {y:8}"),
    "aligned with tabs": table("id\t\tx\t\ty", "{id}\t{x}\t{y}"),
    "space after comma": CLEAN.replace(",", ", "),
    "decimal commas with semicolons": SEMICOLONS.replace(".", ","),
    "decimal commas with tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas with spaces": CLEAN.replace(",", " ").replace(".", ","),
    "decimal commas in quotes": table("id,x,y", '{id},"{x}","{y}"').replace(".", ","),
    "thousands commas": table("id,x,y", '{id},"{x:,}","{y:,}"'),
    "thousands points": SEMICOLONS.replace(".", ",").replace("1035", "1.035"),
    "thousands spaces": CLEAN.replace("2200", "2\u202f200"),
    "exponents": table("id,x,y", "{id},{x:E},{y:+e}"),
    "typeset minus": CLEAN.replace("-", "\u2212"),
    "full-width digits": CLEAN.replace("0.5", "\uff10\uff0e\uff15"),
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 little-endian": codecs.BOM_UTF16_LE + CLEAN.encode("utf-16-le"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "doubled CR": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "all quoted": table('"id","x","y"', '"{id}","{x}","{y}"'),
    "quoted among spaces": table('"id" "x" "y"', '"{id}" {x} {y}'),
    "blank lines": "\n" + CLEAN.replace("\n", "\n \n"),
    "blank rows": CLEAN.replace("\n", "\n,,\n"),
    "comments": "# made today, by hand\n" + CLEAN.replace("n3", "// the far ones\n% two\nn3"),
    "header in a comment": "# " + CLEAN.replace(",", " "),
    "sep= line": "sep=;\n" + SEMICOLONS,
    "sep= line for a rare mark": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "Survey of 12 May, north field\n\n" + CLEAN,
    "title with numbers above tabs": "Plot 3 2024\n" + CLEAN.replace(",", "\t"),
    "title with numbers above spaces": "Plot 3, 2024\n" + CLEAN.replace(",", " "),
    "tabs with empty last cells": "id\tx\ty\tnote\n" + table("", "{id}\t{x}\t{y}\t"),
    "spaces, decimal commas, ids between": table("y id x", "{y:.2f} {id} {x:.2f}").replace(
        ".", ","
    ),
    "padded title": "Survey 2024;;\n;;\n" + SEMICOLONS,
    "title that names the axes": "Axes,x,y\n" + CLEAN,
    "row of units": table("id,x,y\n,m,m", "{id},{x},{y}"),
    "two files joined": CLEAN.replace("n3", "\ufeffid,x,y\nn3"),
    "other order": table("y,id,x", "{y},{id},{x}"),
    "capitals": CLEAN.replace("id,x,y", "ID,X,Y"),
    "extra columns": table("kind,id,x,battery,y,note", 'mote,{id},{x},3.1,{y},"a, ""b""; c"'),
    "note of two lines": table("id,x,y,note", '{id},{x},{y},"first\nsecond"'),
    "empty columns": table(",id,x,y,,", ",{id},{x},{y},,"),
    "units in brackets": CLEAN.replace("id,x,y", "Node,X (m),Y [m]"),
    "units among spaces": table("Node X (m) Y (m)", "{id} {x} {y}"),
    "x_location": CLEAN.replace("id,x,y", "moteid,x_location,y_location"),
    "easting": table("Name,Northing,Easting", "{id},{y},{x}"),
    "camel case": CLEAN.replace("id,x,y", "nodeId,posX,posY"),
    "no header": table("", "{id},{x},{y}"),
    "no header, ids last": table("", "{x} {y} {id}"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_spelling_gives_the_clean_network(spelling):
    assert nodes(load(SPELLINGS[spelling])) == (IDS, POSITIONS)


def test_an_excel_export_on_standard_input_gives_the_plan_of_the_clean_file(tmp_path):
    (tmp_path / "clean.csv").write_text(CLEAN, encoding="utf-8")
    export = "sep=;\r\nSurvey;;\r\n" + table("Y (m);Node;X (m)", "{y};{id};{x}").replace(".", ",")
    (tmp_path / "export").write_text(export, encoding="utf-16")
    with (tmp_path / "export").open("rb") as stream:
        plan = solve_json("-", stdin=stream)
    clean = solve_json(tmp_path / "clean.csv")
    assert [node["id"] for node in plan["nodes"]] == list(IDS)
    assert (plan["nodes"], plan["links"]) == (clean["nodes"], clean["links"])


@pytest.mark.parametrize(
    "name",
    [
        *("007", "1e3", "1.50", "00:1B:44:11:3A:B7", "Zürich", "Узел 1", "节点", "NA", "nan"),
        *("=1+1", 'a"b', "$x$", "</svg>", "{{x}}", "a,b", "#7", "x"),
    ],
)
def test_an_id_stays_text(name):
    cell = '"{}"'.format(name.replace('"', '""'))
    assert load(f"id,x,y\n{cell},1,2\nother,3,4\n").ids == (name, "other")


def test_nodes_with_no_ids_are_numbered_from_one():
    assert nodes(load("x,y\n5,6\n7,8\n")) == (("1", "2"), [[5, 6], [7, 8]])


@pytest.mark.parametrize(
    "options",
    [{"id": "tag", "x": "ACROSS", "y": "up"}, {"id": 3, "x": 2, "y": 1}],
    ids=["by heading", "by number"],
)
def test_options_name_the_columns(options):
    assert nodes(load(table("up,across,tag", "{y},{x},{id}"), **options)) == (IDS, POSITIONS)


def test_heights_are_read_named_or_left_out():
    text = "id,x,y,z,floor\na,1,2,3,30\nb,4,5,6,60\n"
    assert nodes(load(text))[1] == [[1, 2, 3], [4, 5, 6]]
    assert nodes(load(text, z="floor"))[1] == [[1, 2, 30], [4, 5, 60]]
    assert nodes(load(text, z="none"))[1] == [[1, 2], [4, 5]]


def test_axes_in_different_units_are_brought_to_the_first():
    network = load("x (m),y (km),z (ft)\n1,2,10\n")
    assert network.coordinates[0] == pytest.approx([1, 2000, 3.048])
    assert network.length_unit == "m"


@pytest.mark.parametrize(("unit", "read_as"), [("nautical miles", "nmi"), ("1000 m", None)])
def test_a_unit_is_not_taken_from_one_of_its_words(unit, read_as):
    assert load(f"x ({unit}),y ({unit})\n1,2\n").length_unit == read_as


def test_spaces_in_ids_do_not_make_up_for_missing_last_cells():
    network = load("id\tx\ty\tnote\nHall 1\t5\t6\nShed 2\t7\t8\n")
    assert nodes(network) == (("Hall 1", "Shed 2"), [[5, 6], [7, 8]])


def test_a_row_that_holds_words_of_a_header_is_still_a_row():
    network = load("id,x,y,side,faces\na,1,2,east,north\nb,3,4,west,south\n")
    assert nodes(network) == (("a", "b"), [[1, 2], [3, 4]])


@pytest.mark.parametrize(
    ("text", "order", "first"),
    [
        ("1 5 6\n2 7 8\n3 9 1\n", "id, x, y", [5, 6]),
        ("0 5 6\n1 7 8\n2 9 1\n", "id, x, y", [5, 6]),
        ("007 5 6\n012 7 8\n", "id, x, y", [5, 6]),
        ("1.5 5 6\n2 7 8\n3 9 1\n", "x, y, z", [1.5, 5, 6]),
        ("1.125,5,6\n2.375,7,8\n", "x, y, z", [1.125, 5, 6]),
        ("4 5 6\n-2 7 8\n", "x, y, z", [4, 5, 6]),
    ],
)
def test_three_bare_columns_are_settled_on_clear_evidence_with_a_note(text, order, first):
    network = load(text)
    assert nodes(network)[1][0] == first
    assert f"taken to be {order}." in notes(network)


@pytest.mark.parametrize("text", ["10 5 6\n40 7 8\n20 9 1\n", "0 0 0\n1 0 0\n2 0 0\n"])
def test_three_bare_columns_with_no_clear_evidence_need_an_option(text):
    assert "--id 1" in refusal(text)
    rows = [line.split() for line in text.splitlines()]
    assert load(text, id=1).ids == tuple(row[0] for row in rows)
    assert nodes(load(text, id="none"))[1] == [list(map(float, row)) for row in rows]


@pytest.mark.parametrize(
    ("column", "values"),
    [("1,234 0,5", [1.234, 0.5]), ("1.234 2.5", [1.234, 2.5]), ("1.234 5.000,5", [1234, 5000.5])],
)
def test_other_numbers_settle_an_ambiguous_one(column, values):
    text = "x;y\n" + "".join(f"{cell};0\n" for cell in column.split())
    assert nodes(load(text))[1] == [[value, 0] for value in values]


def test_an_option_settles_an_ambiguous_number():
    text = "id;x;y\na;1,234;0\nb;5;6\n"
    assert nodes(load(text, decimal=","))[1][0] == [1.234, 0]
    assert nodes(load(text, decimal="."))[1][0] == [1234, 0]


@pytest.mark.parametrize(("name", "encoding"), [("Узел", "cp1251"), ("无线节点", "gbk")])
def test_another_code_page_must_be_named(name, encoding):
    data = f"id,x,y\n{name},1,2\n".encode(encoding)
    assert "line 2: this is not utf-8 text" in refusal(data)
    assert load(data, encoding=encoding).ids == (name,)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("id,x,y\na,1,2\n# b,3,4\nc,5,6\n", "commented out were skipped: line 3"),
        ("Survey\nid,x,y\na,1,2\n", "above the header was skipped: line 1"),
        ('id,x,y,note\na,1,2,"5\nb,3,4,inch"\n', "not read as rows: line 3"),
        ("id,x,y\né,1,2\n".encode("cp1252"), "read as Windows-1252"),
    ],
)
def test_what_was_skipped_or_guessed_is_noted(text, note):
    assert note in notes(load(text))


def test_a_clean_file_needs_no_note():
    assert load(CLEAN).notes == ()


FAULTS = {
    "missing coordinate": ("id,x,y\na,1,2\nb,,4\n", "line 3: x is missing"),
    "short row": ("id,x,y\na,1,2\nb,3\n", "line 3: y is missing"),
    "short row among spaces": ("id x y\na 1 2\nb 3\n", "line 3: there are 2 values for 3"),
    "missing height": ("x,y,z\n1,2,3\n4,5,\n", "line 3: z is missing"),
    "word": ("id,x,y\na,1,2\n\nb,3,four\n", "line 4: y is 'four', which is not a number"),
    "word with no header": ("a,1,two\nb,3,4\nc,5,6\n", "line 1: column 3 is 'two'"),
    "underscore": ("id,x,y\na,1_0,2\n", "line 2: x is '1_0'"),
    "NaN": ("id,x,y\na,NaN,2\n", "line 2: x is 'NaN'"),
    "infinity": ("id,x,y\na,1,-inf\n", "line 2: y is '-inf'"),
    "overflow": ("id,x,y\na,1e999,2\n", "line 2: x is '1e999', which is not a finite"),
    "repeated id": ("id,x,y\na,1,2\nb,3,4\na,5,6\n", "line 4: the id 'a' is also on line 2"),
    "missing id": ("id,x,y\na,1,2\n,3,4\n", "line 3: the id is missing"),
    "latitude": ("id,lat,lon\na,90.5,2\n", "line 2: lat is '90.5', but a latitude lies"),
    "longitude": ("id,lat,lon\na,9,-181\n", "line 2: lon is '-181', but a longitude lies"),
    "ambiguous comma": ("id;x;y\na;1,234;0\n", "line 2: x is '1,234', which could be 1.234 or"),
    "ambiguous point": ("id;x;y\na;1.234;0\n", "line 2: x is '1.234', which could be 1.234 or"),
    "unquoted decimal commas": ("id,x,y\na,1,5,2,5\n", "line 2: there are 5 values for 3"),
    "open quote": ('id,x,y\n"a,1,2\nb,3,4\n', "line 2: a quoted value is not closed"),
    "comment or id": ("id,x,y\na,1,2\n#7,3,4\n", "line 3: this could be a comment"),
    "comment or short row": ("id,x,y,note\n#7,3,4\na,1,2,ok\n", "line 2: this could be a comment"),
    "data above the header": ("a,1,2\nid,x,y\nb,3,4\n", "line 1: this looks like a row of data"),
    "id that names a unit": ("id,x,y\nMile End,,\nb,3,4\n", "line 2: x is missing"),
    "total": ("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4: the row 'Total' looks like a summary"),
    "unknown headings": ("p,q,r\n1,2,3\n", "line 1: it is not clear which of 'p', 'q', 'r'"),
    "unknown and blank headings": ("p,q,\n1.5,2,3\n", "line 1: it is not clear which of"),
    "two x columns": ("x,X (m),y\n1,2,3\n", "line 1: the columns 'x', 'X (m)' could each be x"),
    "both kinds of position": ("x,y,lat,lon\n1,2,3,4\n", "line 1: there are both x, y and lat"),
    "damaged UTF-8": ("id,x,y\né,1,2\n".encode() + b"\xe9,3,4\n", "line 3: this is not utf-8"),
    "binary": (b"id,x,y\n\x00\x01", "line 2: this is not a text file"),
    "old workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old or password-protected workbook"),
    "empty": ("", "the file is empty"),
    "only blanks": (" \r\n\r\n", "the file is empty"),
    "only a header": ("id,x,y\n", "there are no rows below the header"),
    "only comments": ("# nothing yet\n", "there are no nodes"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_refused_with_file_line_and_cause(fault):
    text, message = FAULTS[fault]
    assert refusal(text).startswith("network.csv")
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "east"}, "--x 'east' fits no column"),
        ({"x": "y", "y": "y"}, "another option names too"),
        ({"x": "x", "lat": "y"}, "not both kinds"),
        ({"sheet": "A"}, "--sheet is for workbooks"),
        ({"format": "dwg"}, "--format takes one of"),
        ({"encoding": "klingon"}, "the encoding 'klingon' is not known"),
        ({"decimal": ";"}, "--decimal takes"),
        ({"measure": "rssi"}, "this file has points"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(options, message):
    assert message in refusal(CLEAN, **options)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("bad.csv", "bad.csv, line 3: x is missing."),
        ("absent.csv", "absent.csv: it cannot be read"),
    ],
)
def test_the_command_gives_one_line_and_exit_code_2(tmp_path, name, message):
    (tmp_path / "bad.csv").write_text("id,x,y\na,1,2\nb,,4\n")
    result = run("solve", name, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert len(result.stderr.splitlines()) == 1
