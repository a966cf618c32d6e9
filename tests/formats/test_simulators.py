"""Cooja simulations and ns-2 scenarios."""

import pytest

from tests.formats.reading import load, nodes, notes, refusal

EXPECTED = (("1", "7"), [[1.5, -2], [30, 40]])
MOTE = """<mote>
  <interface_config>org.contikios.cooja.interfaces.Position {}</interface_config>
  <interface_config>org.contikios.cooja.mspmote.interfaces.MspMoteID <id>{}</id></interface_config>
</mote>"""
PLUGIN = "<plugin><z>3</z><plugin_config><mote>0</mote></plugin_config></plugin>"
SCENARIO = """# nodes: 2
set node_(1) [$ns_ node]
$node_(1) set X_ 1.5 ;# the sink
$node_(1) set Y_ -2.0
$node_(1) set Z_ 0.0
# $node_(3) set X_ 9
$node_(7) set Y_ 40; $node_(7) set X_ 30
$god_ set-dist 1 7 1
"""


def simulation(body):
    return f"<simconf><simulation>{body}</simulation>{PLUGIN}</simconf>"


def test_a_contiki_simulation():
    motes = MOTE.format("<x>1.5</x><y>-2.0</y><z>0.0</z>", 1) + MOTE.format("<x>30</x><y>40</y>", 7)
    assert nodes(load(simulation(motes), "lab.csc")) == EXPECTED


def test_a_contiki_ng_simulation():
    motes = MOTE.format('<pos x="1.5" y="-2"/>', 1) + MOTE.format('<pos x="30" y="40"/>', 7)
    assert nodes(load(simulation(f"<motetype>{motes}</motetype>"), "lab.csc")) == EXPECTED


def test_a_mote_with_no_position_is_refused():
    assert "line 1: x (m) is missing" in refusal(simulation(MOTE.format("", 1)))


def test_a_scenario_gives_the_starting_positions():
    network = load(SCENARIO + '$ns_ at 2.0 "$node_(7) setdest 9 9 1.0"\n', "scen-2")
    assert nodes(network) == EXPECTED
    assert "moves were ignored" in notes(network)


def test_one_raised_node_makes_the_scenario_3d():
    assert nodes(load(SCENARIO + "$node_(7) set Z_ 5\n"))[1] == [[1.5, -2, 0], [30, 40, 5]]


def test_nodes_of_two_arrays_keep_their_whole_names():
    network = load(SCENARIO + "$sink(1) set X_ 0\n$sink(1) set Y_ 0\n")
    assert network.ids == ("node_(1)", "node_(7)", "sink(1)")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("$node_(2) set X_ 5", "y (m) is missing"),
        ("$node_(1) set X_ 5", "node 'node_(1)' is given X_ twice"),
        ("$node_(2) set X_ [expr 5*2]", "'[expr 5*2]' is not a plain number"),
        ("$node_($i) set X_ 5", "a position must be written as"),
        ('$ns_ at 1 "$node_(2) setdest 1 1 1"', "node 'node_(2)' moves, but has no starting"),
    ],
)
def test_a_node_whose_position_is_not_plain_is_refused(line, message):
    assert f"line 9: {message}" in refusal(SCENARIO + line)
