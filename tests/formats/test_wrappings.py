"""What may stand round a table: counts, units, fences, lines, comments and archives."""

import gzip
import json

import pytest

from tests.formats.reading import (
    CLEAN,
    IDS,
    POSITIONS,
    ROWS,
    load,
    nodes,
    notes,
    powers,
    refusal,
    table,
    unzipped,
    workbook,
    zipped,
)
from tests.formats.test_limits import TOO_DEEP, nested_json, peak_memory

RECORDS = [json.dumps({"id": n, "x": x, "y": y, "url": "a://b/*,]"}) for n, x, y in ROWS]


def strict_workbook():
    parts = unzipped(workbook(Nodes=[["id", "x", "y"], *ROWS]))
    for family in b"spreadsheetml", b"officeDocument", b"drawingml":
        usual = b"http://schemas.openxmlformats.org/" + family + b"/2006/"
        strict = b"http://purl.oclc.org/ooxml/" + family + b"/"
        parts = {name: data.replace(usual, strict) for name, data in parts.items()}
    return zipped(parts)


WRAPPED = {
    "a count": "# lab\n4\n" + table("", "{id} {x} {y}"),
    "a count from a spreadsheet": "4,,\n" + table("", "{id},{x},{y}"),
    "units among other words": table("id,x,y,seen\ntext,[m],[m],UTC", "{id},{x},{y},today"),
    "units in the cells": table("id,x,y", "{id},{x} m,{y} m"),
    "Markdown": "# Sites\n\n" + table("| id | x | y |\n|:--|--:|-|", "| `{id}` | {x} | {y} |"),
    "Markdown with no outer bars": table("id | x | y\n--- | --- | ---", "{id} | {x} | {y}"),
    "psql": table(" id | x | y\n----+---+---", " {id} | {x} | {y}") + "(4 rows)\n",
    "MySQL": table("+--+--+--+\n| id | x | y |\n+--+--+--+", "| {id} | {x} | {y} |") + "+--+--+--+",
    "a fence after a command": f"Run:\n```sh\nsurvey -n 4\nls\n```\n~~~csv\n{CLEAN}~~~\nBye",
    "JSON with comments": '// the "lab\n[ /* [[ */\n' + ", // }\n".join(RECORDS) + "]",
    "JSON with trailing commas": '{"nodes": [' + "".join(r[:-1] + ",},\n" for r in RECORDS) + "],}",
    "JSON from an API": '{"ok": true, "data": {"nodes": [' + ",".join(RECORDS) + "]}}",
    "Strict Open XML": strict_workbook(),
    "gzip in two members": gzip.compress(CLEAN[:9].encode()) + gzip.compress(CLEAN[9:].encode()),
    "a gzipped workbook": gzip.compress(workbook(Nodes=[["id", "x", "y"], *ROWS])),
}


@pytest.mark.parametrize("kind", WRAPPED)
def test_a_wrapping_gives_the_clean_network(kind):
    assert nodes(load(WRAPPED[kind], "export")) == (IDS, POSITIONS)


def test_a_count_above_a_matrix():
    assert powers(load("3\n0 3 4\n3 0 5\n4 5 0\n", kappa=1)) == [[0, 3, 4], [3, 0, 5], [4, 5, 0]]


def test_a_row_of_units_as_data_servers_write_it():
    text = "station,latitude,longitude,altitude,temp\n,degrees_north,degrees_east,ft,degree_C\n"
    assert load(text + "a,45,7,100,3\n").geographic.tolist() == [[45, 7, 30.48]]
    assert load("E,N\nkm,km\n1,2\n", x="E", y="N").length_unit == "km"


def test_a_fence_inside_a_cell_is_text():
    assert load('id,x,y,note\na,1,2,"see\n```\n3,4\n5,6\n```\n"\nb,3,4,\n').ids == ("a", "b")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5\n1.5 2\n3.5 4\n", "line 1: this looks like a count of 5 nodes, but 2 follow"),
        ("id,x,y\na,1 m,2 m\nb,3 km,4 m\n", "line 2: x is '1 m', which is not a number"),
        ("Hello\n```\nid,x,y\na,1,?\n```\n", "line 4: y is '?'"),
        (f"```\n{CLEAN}```\n```\n{CLEAN}```\n", "fenced blocks '1', '2'. Pick one with --layer"),
        ('[ /* a\nb */ {"x": 1,, "y": 2}]', "line 2: the JSON is broken at column 14"),
        ('// "\n' + nested_json(100_000), TOO_DEEP),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "'a.csv', 'b.csv'. Pick one with --layer"),
        (gzip.compress(CLEAN.encode())[:-9], "not a sound gzip file"),
        (gzip.compress(b""), "the file is empty"),
        (gzip.compress(nested_json(101).encode()), TOO_DEEP),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1,2")))), "packed more than"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_refused_with_its_cause(content, message):
    assert message in refusal(content)


def test_gzip_that_unpacks_to_gigabytes_is_refused_without_being_kept():
    bomb = gzip.compress(bytes(10_000_000)) * 500

    def refuse():
        assert "more than 200,000,000 bytes once unpacked" in refusal(bomb)

    assert peak_memory(refuse) < 4e7


def test_a_page_with_other_tables_and_prose():
    page = (
        "A | in prose\n\n| id | x | y |\n|---|--:|:-:|\n| a | 1 | 2 |\n| b | 3 | 4 |\n\nOr | so\n\n"
    )
    page += "| part | count | price |\n|---|---|---|\n| mast | 3 | 70 |\n"
    network = load(page)
    assert nodes(network) == (("a", "b"), [[1, 2], [3, 4]])
    assert "Of the 2 tables, only that at line 3" in notes(network)


def test_a_blank_line_does_not_end_a_ruled_table():
    assert len(load("| x | y |\n|---|---|\n| 1 | 2 |\n\n| 3 | 4 |\n|---|---|\n| 5 | 6 |\n")) == 3


def test_a_zip_file_with_a_readme():
    network = load(zipped({"README.txt": "Hello", "site/nodes.csv": CLEAN, "map.png": "x"}))
    assert (network.ids, "'site/nodes.csv' was read" in notes(network)) == (IDS, True)


def test_counts_of_nodes_and_of_links_above_a_list_of_links():
    assert load("3 2\n1 2 5.5\n2 3 6\n", measure="distance").ids == ("1", "2", "3")
    assert "count of 7 nodes, but 3 follow" in refusal("7 2\n1 2 5\n2 3 6\n", measure="distance")


def test_a_count_and_a_range_cannot_be_told_from_a_node():
    assert "could be a count" in notes(load("4 100\n0 0\n10 0\n10 10\n0 10\n"))


def test_a_row_of_units_that_names_none():
    assert load("from,to,power\n-,-,-\na,b,1\n").ids == ("a", "b")


def test_json_with_comments_as_in_a_script():
    assert load('[ # masts\n{"id": "#1", "x": 1, "y": 2}]', "nodes.json").ids == ("#1",)
