"""--roles."""

import json

import pytest

from tests.formats.reading import load, refusal, workbook

ROLES = ("gateway", "relay", "leaf")
ROWS = [("a", 1, 2, "Coordinator"), ("b", 3, 5, ""), ("c", 4, 9, "EndDevice")]
FILES = {
    "csv": "id,x,y,Kind\n" + "".join(f"{i},{x},{y},{kind}\n" for i, x, y, kind in ROWS),
    "xlsx": workbook(nodes=[("id", "x", "y", "kind"), *ROWS]),
    "json": json.dumps(
        [{"id": i, "x": x, "y": y} | ({"kind": kind} if kind else {}) for i, x, y, kind in ROWS]
    ),
    "geojson": json.dumps(
        [
            {
                "type": "Feature",
                "properties": {"kind": kind},
                "geometry": {"type": "Point", "coordinates": [x, y]},
            }
            for _, x, y, kind in ROWS
        ]
    ),
    "kml": "<kml>{}</kml>".format(
        "".join(
            f'<Placemark><ExtendedData><Data name="kind"><value>{kind}</value></Data>'
            f"</ExtendedData><Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
            for _, x, y, kind in ROWS
        )
    ),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_column_gives_roles_only_when_it_is_named(kind):
    assert load(FILES[kind], roles="kind").roles == ROLES
    assert load(FILES[kind]).roles is None


@pytest.mark.parametrize(
    ("word", "role"),
    [
        ("Border-Router", "gateway"),
        ("leader", "relay"),
        ("REED", "relay"),
        ("sleepy end device", "leaf"),
        ("end_device", "leaf"),
        ("CLIENT_MUTE", "leaf"),
        ("CLIENT_HIDDEN", "relay"),
        ("ROUTER_LATE", "relay"),
        ("N/A", "relay"),
        ("Optional", "optional"),
    ],
)
def test_the_words_of_each_kind_of_mesh(word, role):
    assert load(f"x,y,role\n1,2,{word}\n", roles="role").roles == (role,)


def test_a_column_named_after_a_role_holds_yes_or_no():
    text = "x,y,is_gateway,router\n1,2,true,1\n3,4,False,0\n"
    assert load(text, roles="is_gateway").roles == ("gateway", "relay")
    assert load(text, roles="router").roles == ("relay", "leaf")


def test_a_table_with_no_header_has_its_column_numbered():
    network = load("a,1,2,gateway\nb,3,5,relay\nc,4,9,leaf\n", roles=4)
    assert (network.ids, network.roles) == (("a", "b", "c"), ROLES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,role\n1,2,leaf\n3,4,hub\n", "line 3: the role 'hub' is not gateway, relay, leaf"),
        ("x,y,role\n1,2,yes\n3,4,no\n", "must be named for a role, as is_router is"),
        ("x,y,kind\n1,2,leaf\n", "--roles 'role' fits no column. There are: 'x', 'y', 'kind'"),
        ("from,to,distance,role\na,b,1,leaf\n", "--roles needs a table of nodes"),
    ],
)
def test_a_fault_is_refused_with_its_cause(text, message):
    assert message in refusal(text, roles="role")
