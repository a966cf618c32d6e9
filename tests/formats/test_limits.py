"""Each limit at its real size."""

import gc
import gzip
import io
import signal
import sys
import tracemalloc
import zipfile

import pytest

from mpscp_mzn import InputError, read
from tests.formats.reading import ROWS, load, refusal, unzipped, workbook, zipped

TOO_MANY_NODES = "more than 200,000 nodes"
TOO_MANY_LINKS = "more than 5,000,000 link rows"
TOO_DEEP = "more than 100 levels of nesting"
SHEET = "xl/worksheets/sheet1.xml"


def peak_memory(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_200000_nodes_are_read_and_one_more_is_refused():
    text = "x,y\n" + "1,2\n" * 200_000
    assert len(load(text)) == 200_000
    assert f"line 200002: there are {TOO_MANY_NODES}" in refusal(text + "1,2\n")


TOO_MUCH = {
    "bare table": (lambda: "1 2\n" * 200_001, TOO_MANY_NODES),
    "JSON": (lambda: "[" + "[1,2]," * 200_000 + "[1,2]]", TOO_MANY_NODES),
    "GPX": (lambda: "<gpx>" + '<wpt lat="1" lon="2"/>' * 200_001 + "</gpx>", TOO_MANY_NODES),
    "TSPLIB points": (lambda: "DIMENSION: 200001\nNODE_COORD_SECTION\n", TOO_MANY_NODES),
    "ends of links": (
        lambda: "from,to,power\n" + "".join(f"a{i},b{i},1\n" for i in range(100_001)),
        TOO_MANY_NODES,
    ),
    "link rows": (
        lambda: "from,to,power\n" + "a,b,1\n" * 5_000_001,
        f"line 5000002: there are {TOO_MANY_LINKS}",
    ),
    # Neither is closed, so a parser would complain of that instead.
    "JSON links": (lambda: '{"links": [' + "{}," * 5_000_001, TOO_MANY_LINKS),
    "JSON values": (lambda: "[[" + "1," * 25_000_001, "more than 25,000,000 JSON values"),
    "first row of a matrix": (lambda: "0," * 2236 + "0\n", TOO_MANY_LINKS),
    "TSPLIB matrix": (
        lambda: (
            "DIMENSION: 2237\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
            "EDGE_WEIGHT_SECTION\n"
        ),
        TOO_MANY_LINKS,
    ),
    "blank lines": (lambda: gzip.compress(b"x,y" + b"\n" * 12_000_001), "12,000,000 lines"),
    "one line": (lambda: "x,y\n" + "1" * 1_000_001, "line 2: there are more than 1,000,000 char"),
}


@pytest.mark.parametrize("kind", TOO_MUCH)
def test_too_much_is_refused(kind):
    content, message = TOO_MUCH[kind]
    assert message in refusal(content())


def test_a_file_past_200_mb_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(200_000_001)

    def refuse():
        with pytest.raises(InputError, match="more than 200,000,000 bytes of input"):
            read(tmp_path / "huge.csv")

    assert peak_memory(refuse) < 1e6


def test_standard_input_that_never_ends_is_refused(monkeypatch):
    class Endless(io.RawIOBase):
        def read(self, size):
            return b"1,2\n" * (size // 4)

    monkeypatch.setattr(sys, "stdin", type("Pipe", (), {"buffer": Endless()}))
    with pytest.raises(InputError, match="standard input: there are more than 200,000,000 bytes"):
        read("-")


def test_a_workbook_past_200_mb_is_refused_without_unpacking():
    stream = io.BytesIO(workbook(Nodes=ROWS))
    with (
        zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/media/blank.bin", "w") as part,
    ):
        for _ in range(200):
            part.write(bytes(1_000_000))

    def refuse():
        assert "more than 200,000,000 bytes once unpacked" in refusal(stream.getvalue())

    assert peak_memory(refuse) < 2e7


def nested_json(depth):
    return (
        '[{"x": 1, "y": 2, "note": "[[\\"", "tags": ' + "[" * (depth - 2) + "]" * (depth - 2) + "}]"
    )


def nested_xml(depth):
    return (
        '<gpx><wpt lat="1" lon="2">' + "<a>" * (depth - 2) + "</a>" * (depth - 2) + "</wpt></gpx>"
    )


@pytest.mark.parametrize("nested", [nested_json, nested_xml])
def test_100_levels_of_nesting_are_read_and_more_are_refused(nested):
    assert len(load(nested(100))) == 1
    assert TOO_DEEP in refusal(nested(101))
    assert TOO_DEEP in refusal(nested(100_000))


@pytest.mark.parametrize("entity", ['"mast"', 'SYSTEM "name.txt"'])
def test_xml_entities_are_not_expanded(entity):
    declaration = f"<!DOCTYPE gpx [<!ENTITY e {entity}>]>"
    text = declaration + '<gpx><wpt lat="1" lon="2"><name>&e;</name></wpt></gpx>'
    assert "XML entities are not expanded" in refusal(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "1">]><worksheet', "entities are not expanded"),
        (b"<sheetData>", b"<a>" * 100 + b"</a>" * 100 + b"<sheetData>", TOO_DEEP),
    ],
    ids=["entity", "nesting"],
)
def test_the_xml_limits_hold_inside_a_workbook(old, new, message):
    parts = unzipped(workbook(Nodes=ROWS))
    assert message in refusal(zipped(parts | {SHEET: parts[SHEET].replace(old, new)}))


class Stop(BaseException):
    pass


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="there is no timer signal here")
@pytest.mark.parametrize("kind", ["csv", "json", "gpx", "xlsx"])
def test_an_exception_from_a_signal_handler_ends_the_reading(tmp_path, kind):
    (tmp_path / "network").write_bytes(
        {
            "csv": lambda: b"x,y\n" + b"1,2\n" * 100_000,
            "json": lambda: b"[" + b"[1,2]," * 100_000 + b"[1,2]]",
            "gpx": lambda: b"<gpx>" + b'<wpt lat="1" lon="2"/>' * 100_000 + b"</gpx>",
            "xlsx": lambda: workbook(Nodes=[[1, 2]] * 3000),
        }[kind]()
    )

    def stop(number, frame):
        raise Stop

    before = signal.signal(signal.SIGVTALRM, stop)
    try:
        with pytest.raises(Stop):  # noqa: PT012 - the timer may fire as soon as it is set.
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.01)
            read(tmp_path / "network")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert gc.isenabled()


def test_an_interruption_that_openpyxl_disguises_is_not_called_damage(monkeypatch):
    from openpyxl.descriptors.base import _convert

    class Interrupted:
        def __init__(self, value):
            raise Stop

    data = workbook(Nodes=ROWS)
    monkeypatch.setattr("openpyxl.load_workbook", lambda *_, **__: _convert(Interrupted, 1))
    with pytest.raises(Stop):
        load(data)


@pytest.mark.parametrize("member", ["doc.kml", "masts.shp", "masts.gpkg", "nodes.csv"])
def test_any_archive_past_200_mb_is_refused_without_unpacking(member):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(member, "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(1_000_000))

    def refuse():
        assert "bytes once unpacked" in refusal(gzip.compress(stream.getvalue()))

    assert peak_memory(refuse) < 2e7


@pytest.mark.parametrize("nested", [nested_json, nested_xml])
def test_nesting_is_limited_after_unpacking(nested):
    for packed in gzip.compress(nested(101).encode()), zipped({"network": nested(101)}):
        assert TOO_DEEP in refusal(packed)
