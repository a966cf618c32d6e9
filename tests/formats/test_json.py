import json

import pytest

from tests.formats.reading import IDS, POSITIONS, ROWS, load, nodes, refusal

RECORDS = [{"id": name, "x": x, "y": y} for name, x, y in ROWS]
LAYOUTS = {
    "objects": RECORDS,
    "numbers in strings": [{key: str(value) for key, value in r.items()} for r in RECORDS],
    "other names and extras": [{"Y": y, "tags": [1], "Name": n, "X": x} for n, x, y in ROWS],
    "inside an object": {"version": 2, "nodes": RECORDS},
    "position as an object": [{"id": n, "position": {"x": x, "y": y}} for n, x, y in ROWS],
    "position as a pair": [{"id": n, "pos": [x, y]} for n, x, y in ROWS],
    "keyed by id": {name: [x, y] for name, x, y in ROWS},
    "columns": {key: [record[key] for record in RECORDS] for key in ("id", "x", "y")},
    "lists": ROWS,
    "lists under a header": [["id", "x", "y"], *ROWS],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_clean_network(layout):
    assert nodes(load(json.dumps(LAYOUTS[layout], indent=1), "n.json")) == (IDS, POSITIONS)


def test_one_record_on_each_line():
    assert nodes(load("\n".join(map(json.dumps, RECORDS)), "n.jsonl")) == (IDS, POSITIONS)


@pytest.mark.parametrize("pairs", [POSITIONS, [[str(x), str(y)] for x, y in POSITIONS]])
def test_pairs_are_numbered_from_one(pairs):
    assert nodes(load(json.dumps(pairs), "n.json")) == (("1", "2", "3", "4"), POSITIONS)


def test_a_numeric_id_keeps_its_spelling():
    text = '[{"id": 1.10, "x": 1, "y": 2}, {"id": 12345678901234567890, "x": 3, "y": 4}]'
    assert load(text).ids == ("1.10", "12345678901234567890")


def test_format_overrides_the_guess():
    text = "[[a],1,2\n[[b],3,4\n"
    assert "the JSON is broken" in refusal(text)
    assert load(text, format="csv").ids == ("[[a]", "[[b]")


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ('{"x": 3}', "y is missing"),
        ('{"x": 3, "y": null}', "y is missing"),
        ('{"x": NaN, "y": 4}', "x is 'NaN'"),
        ('{"x": true, "y": 4}', "x is 'true'"),
        ('{"x": "1,234", "y": 4}', "x is '1,234', which could be"),
        ('{"x": 3, "x": 5, "y": 4}', "the name 'x' is used twice"),
        ("null", "entry 2 is not an object"),
        ('{"x": 3 "y": 4}', "the JSON is broken at column 9"),
    ],
)
def test_a_fault_is_refused_with_its_line(second, message):
    assert f"n.json, line 2: {message}" in refusal(f'[{{"x": 1, "y": 2}},\n{second}]', "n.json")


def test_a_pair_of_another_length_is_refused():
    assert "line 2: this list has 3 values, and the first has 2" in refusal("[[1,2],\n[3,4,5]]")
