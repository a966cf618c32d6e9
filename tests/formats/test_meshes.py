"""Files in the shapes that mesh software and simulators write."""

import json

import pytest

from tests.formats.reading import SAMPLES, load, notes, refusal, sample, settings

RSSI = {"sensitivity": -100, "measured_at": 0}
LQI = RSSI | {"lqi_dbm": "-100,-15"}
PLACES = [[41.401, 2.151], [41.402, 2.162]]


def zigbee_response():
    """As on zigbee2mqtt/bridge/response/networkmap, with a dead and a forgotten device."""
    value = json.loads(sample("zigbee-map.json"))
    value["nodes"].append({"ieeeAddr": "0xb0", "friendlyName": "off", "type": "Router"})
    value["links"].append(value["links"][0] | {"source": {"ieeeAddr": "0xc0", "networkAddress": 9}})
    for link in value["links"]:
        ends = {f"{end}IeeeAddr": link[end]["ieeeAddr"] for end in ("source", "target")}
        link |= ends | {"sourceNwkAddr": 1, "lqi": link["linkquality"], "routes": []}
    return json.dumps({"data": {"routes": False, "type": "raw", "value": value}, "status": "ok"})


def test_a_zigbee_map_gives_names_roles_and_what_each_receiver_heard():
    network = load(zigbee_response(), roles="type", **LQI)
    assert network.ids == ("hub", "lamp", "plug", "fan", "door")
    assert network.roles == ("gateway", "relay", "relay", "relay", "leaf")
    assert settings(network)["hub", "lamp"] == -39
    assert ("plug", "door") not in settings(network)
    assert all(name in notes(network) for name in ("'off'", "'0xc0'", "--reciprocal"))


def test_a_zigbee_map_can_be_narrowed_and_named_by_address():
    network = load(zigbee_response(), where="type!=EndDevice", id="ieeeAddr", **LQI)
    assert [name[-2:] for name in network.ids] == ["a1", "a2", "a3", "a4"]


@pytest.mark.parametrize("ids", [("lamp", "hub"), (f"0x{0xA2:016x}", f"0x{0xA1:016x}")])
def test_a_zigbee_map_gives_the_links_of_a_floor_plan(ids):
    plan = "id,x,y\n{},0,0\n{},5,0\n".format(*ids)
    network = load(plan, links=SAMPLES / "zigbee-map.json", **LQI)
    assert settings(network) == {ids: -37, ids[::-1]: -39}


def netjson(*, placed=True, **properties):
    nodes = [
        {"id": f"10.0.0.{n}", "label": f"roof {n}", "local_addresses": [], "properties": {}}
        for n in (1, 2)
    ]
    for node, (lat, lon) in zip(nodes, PLACES if placed else [], strict=False):
        node["properties"] = {"location": {"lat": lat, "lng": lon}, "gateway": lat == 41.401}
    link = {"source": "10.0.0.2", "target": "10.0.0.1", "cost": 1.5, "properties": properties}
    return {"type": "NetworkGraph", "metric": "ETX", "nodes": nodes, "links": [link]}


def test_netjson_has_its_positions_among_the_properties():
    network = load(json.dumps(netjson()), roles="gateway", id="label")
    assert (network.ids, network.geographic.tolist()) == (("roof 1", "roof 2"), PLACES)
    assert network.roles == ("gateway", "relay")


def test_the_options_choose_between_positions_and_links():
    text = json.dumps(netjson(signal=-71))
    assert "--use links takes the rssi" in notes(load(text))
    assert load(text, use="positions").notes == ()
    network = load(text, **RSSI)
    assert settings(network) == {("10.0.0.2", "10.0.0.1"): -29}
    assert network.geographic.tolist() == PLACES[::-1]


def test_a_routing_metric_is_not_taken_for_a_power_unasked():
    text = json.dumps(netjson(placed=False))
    assert "routing metric, which --measure power" in refusal(text)
    assert load(text, measure="power", reciprocal=True).power(0, 1) == 1.5


def test_a_collection_of_graphs():
    graphs = [netjson(placed=False) | {"label": "vpn"}, netjson() | {"label": "radio"}]
    text = json.dumps({"type": "NetworkCollection", "collection": graphs})
    assert "graphs 'vpn', 'radio'. Pick one with --layer" in refusal(text)
    assert load(text, layer="radio").geographic.tolist() == PLACES


def test_links_that_name_unlisted_nodes_are_read_alone():
    links = [{"source": 0, "target": 1, "power": 2}]
    text = json.dumps({"nodes": [{"name": "a", "x": 0, "y": 1}], "links": links})
    assert load(text, measure="power").ids == ("0", "1")


def test_meshviewer_may_start_with_a_node_that_has_no_position():
    mesh = json.loads(sample("meshviewer.json"))
    mesh["nodes"].reverse()
    for node in mesh["nodes"]:
        node |= {
            "is_gateway": node["node_id"] == "hall",
            "gateway": "02:01",
            "location": node.get("location", {}),
        }
        node["is_online"] = node["node_id"] != "pier"
    options = {"where": "is_online=true", "roles": "is_gateway", "id": "hostname"}
    network = load(json.dumps(mesh), skip_unplaced=True, **options)
    assert dict(zip(network.ids, network.roles, strict=True)) == {
        **{f"mesh-{name}": "relay" for name in ("park", "depot", "school", "tower")},
        "mesh-hall": "gateway",
    }
    assert "give no signal, loss or distance" in refusal(json.dumps(mesh), use="links")


def test_an_older_freifunk_map_keyed_by_id():
    nodes = {
        f"n{at}": {"nodeinfo": {"location": {"latitude": lat, "longitude": lon}}, "flags": {}}
        for at, (lat, lon) in enumerate(PLACES)
    }
    network = load(json.dumps({"version": 1, "nodes": nodes}))
    assert (network.ids, network.geographic.tolist()) == (("n0", "n1"), PLACES)


MESHTASTIC = """Connected to radio
╒═════╤════════╤═══════════╤═════════════╤════════════╤═════════════╤════════════╤═════════╕
│   N │ User   │ ID        │ Role        │ Latitude   │ Longitude   │ Altitude   │ SNR     │
╞═════╪════════╪═══════════╪═════════════╪════════════╪═════════════╪════════════╪═════════╡
│   1 │ a|b 📡 │ !0000a000 │ N/A         │ 41.4010°   │ 2.1510°     │ 120 m      │ N/A     │
├─────┼────────┼───────────┼─────────────┼────────────┼─────────────┼────────────┼─────────┤
│   2 │ "Car   │ !0000a001 │ CLIENT_MUTE │ 41.4020°   │ 2.1620°     │ -3 m       │ 6.25 dB │
╘═════╧════════╧═══════════╧═════════════╧════════════╧═════════════╧════════════╧═════════╛
"""


def test_the_table_of_meshtastic():
    network = load(MESHTASTIC, roles="role", id="User")
    assert (network.ids, network.roles) == (("a|b 📡", '"Car'), ("relay", "leaf"))
    assert network.geographic.tolist() == [[*PLACES[0], 120], [*PLACES[1], -3]]
    assert load(MESHTASTIC, where="SNR>=5").ids == ("!0000a001",)
    assert "line 7: there are" in refusal(MESHTASTIC.replace("-3 m  ", "-3 m\n"))


def test_the_node_database_of_meshtastic():
    nodes = {
        f"!a{at}": {
            "num": at,
            "user": {"id": f"!a{at}", "longName": f"Node {at}"}
            | ({"role": "CLIENT_MUTE"} if at else {}),
            "position": {"latitudeI": int(lat * 1e7), "latitude": lat, "longitude": lon},
        }
        for at, (lat, lon) in enumerate(PLACES)
    }
    network = load(json.dumps(nodes), id="user.longName", roles="user.role")
    assert (network.ids, network.roles) == (("Node 0", "Node 1"), ("relay", "leaf"))
    assert network.geographic.tolist() == PLACES


CNML = """<?xml version="1.0"?>
<cnml version="0.1" server_id="1"><class network_description="detail" mapping="y"/>
<network nodes="3"><zone id="1" title="Vall">Text<zone id="2" title="Poble">
<node id="11" title="Campanar" lat="41.401" lon="2.151" antenna_elevation="25" status="Working">
<device id="11" title="Radio1" type="radio"><radio id="0"><interface id="5">
<link id="9" linked_node_id="12" link_type="wds" link_status="Working"/>
</interface></radio></device></node></zone>
<node id="12" title="Mas" lat="41.402" lon="2.162" status="Working"/>
<node id="13" title="Pla" lat="41.5" lon="2.2" status="Planned"/>
</zone></network></cnml>"""


def test_cnml():
    assert "'Working' (2), 'Planned' (1)" in notes(load(CNML))
    network = load(CNML, where="status=Working", id="title")
    assert (network.ids, network.geographic.tolist()) == (("Campanar", "Mas"), PLACES)
    assert load(CNML, where="zone=Poble").ids == ("11",)
    assert len(load(CNML, where="zone=Vall")) == 3


def test_tossim_gains_may_have_decimal_commas():
    network = load("gain\t0\t1\t-61,50\ngain\t1\t0\t-105,25\n", sensitivity=-100)
    assert settings(network) == {("0", "1"): -38.5, ("1", "0"): 5.25}
    assert "line 3: a line must be" in refusal("gain 0 1 -61\ngain 1 0 -62\ngain 1 2\n")


def cooja(*edges):
    tags = "<source>{}</source><dest>D<radio>{}</radio><ratio>{}</ratio><signal>{}</signal>"
    tags += "<lqi>105</lqi><channel>{}</channel></dest>"
    motes = "".join(f'<mote><pos x="{n}" y="0"/><id>{n}</id></mote>' for n in (1, 2, 3))
    medium = "".join(f"<edge>{tags.format(*edge)}</edge>" for edge in edges)
    return f"<simconf><radiomedium>{medium}</radiomedium>{motes}</simconf>"


def test_cooja_edges_have_a_ratio_and_a_channel():
    edges = [(1, 2, 1, -60, -1), (2, 1, 1, -61, 11), (2, 1, 1, -70, 12), (2, 3, 1, -50, 11)]
    text = cooja(*edges, (3, 2, 0.0, -50, -1))
    assert settings(load(text, channels="all", **RSSI)) == {("1", "2"): -40, ("2", "1"): -30}
    assert load(text, use="positions").table is None


def test_the_default_signal_of_cooja_is_no_measurement():
    assert "default signal" in notes(load(cooja((1, 2, 0.9, -10.0, -1)), **RSSI))


def test_a_meshtastic_name_may_run_over_two_lines():
    second = "│     │ park   │" + "   │" * 6 + "\n╘"
    assert load(MESHTASTIC.replace("╘", second), id="User").ids[1] == '"Car park'


@pytest.mark.parametrize("code_page", ["cp437", "cp850"])
def test_the_table_of_meshtastic_as_powershell_saves_it(code_page):
    saved = MESHTASTIC.encode().decode(code_page).replace("\n", "\r\n").encode("utf-16")
    network = load(saved, id="User")
    assert (network.ids[0], network.geographic[:, :2].tolist()) == ("a|b 📡", PLACES)


def test_one_table_of_a_log_is_picked():
    log = MESHTASTIC + MESHTASTIC.replace("41.4020", "41.5000")
    assert "tables at 'line 3', 'line 11'. Pick one with --layer" in refusal(log)
    assert [load(log, layer=n).geographic[1, 0] for n in (1, 2)] == [41.402, 41.5]


def test_all_that_meshtastic_info_prints():
    nodes = {
        f"!a{at}": {"user": {"id": f"!a{at}"}, "position": {"latitude": lat, "longitude": lon}}
        for at, (lat, lon) in enumerate(PLACES)
    }
    text = 'Connected to radio\n\nOwner: Base (b)\nMy info: { "myNodeNum": 1 }\n\nNodes in mesh: '
    text += json.dumps(nodes, indent=2) + '\n\nPreferences: {\n  "device": {}\n}\n'
    network = load(text)
    assert (network.ids, network.geographic.tolist()) == (("!a0", "!a1"), PLACES)


def test_a_zigbee_map_after_its_topic():
    text = f"zigbee2mqtt/bridge/response/networkmap {zigbee_response()}\nzigbee2mqtt/lamp {{}}\n"
    assert settings(load(text, **LQI))["hub", "lamp"] == -39


def test_an_older_zigbee_map_with_a_device_of_unknown_type():
    nodes = [{"ieeeAddr": "0x1", "type": "Coordinator"}, {"ieeeAddr": "0x2", "type": "Unknown"}]
    links = [{"sourceIeeeAddr": "0x2", "targetIeeeAddr": "0x1", "sourceNwkAddr": 7, "lqi": 51}]
    network = load(json.dumps({"nodes": nodes, "links": links}), roles="type", **LQI)
    assert dict(zip(network.ids, network.roles, strict=True)) == {"0x1": "gateway", "0x2": "leaf"}
    assert settings(network) == {("0x2", "0x1"): -17}
    assert "role is unknown" in notes(network)


def test_tossim_gains_without_their_keyword():
    text = "1 2 -54.0\n2 1 -55.0\n1 3 -60.0\n3 1 -61.0\n"
    assert "--format tossim" in refusal(text, sensitivity=-100)
    assert settings(load(text, format="tossim", sensitivity=-100))["3", "1"] == -39


@pytest.mark.parametrize("heading", ["ch", "channels", "Frequency (MHz)", "freq"])
def test_channels_under_other_headings(heading):
    text = f"src_mac,dst_mac,{heading},rssi\na,b,11,-60\nb,a,11,-60\na,b,12,-90\n"
    assert "2 channels were pooled" in notes(load(text, **RSSI))
    assert settings(load(text, channels="all", **RSSI)) == {("a", "b"): -10}
