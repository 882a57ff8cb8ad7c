import gzip
import json
import struct
import subprocess
from pathlib import Path
from random import Random

import networkx as nx
import pytest

import ftroute
from ftroute_controller._captures import pcapng
from ftroute_controller._captures.headers import read_labelled

FAILED = ("Denver", "Kansas City", 0)
IPV4 = bytes.fromhex("4500001c000000004001 0000 0a000009 0a000002 0800000000000000")


@pytest.fixture
def payload(abilene):
    trace = abilene.route("Denver", "Kansas City", [FAILED])
    return trace.hops[0].header + IPV4


def ethernet(payload):
    return bytes(12) + b"\x88\xb5" + payload


def in_nsh(header, packet=IPV4, following=1, item=b"\xff\xf6\x01"):
    """RFC 8300, with metadata of type 2."""
    values = [header[:124], header[124:]] if len(header) > 124 else [header]
    metadata = b"".join(item + bytes([len(x)]) + x + bytes(-len(x) % 4) for x in values)
    base = struct.pack("!HBBI", 63 << 6 | 2 + len(metadata) // 4, 2, following, 77)
    return bytes(12) + b"\x89\x4f" + base + metadata + packet


def classic(frames, order="<", magic=0xA1B2C3D4, link_type=1, fraction=500_000):
    records = (struct.pack(order + "4I", 9, fraction, len(x), len(x)) + x for x in frames)
    return struct.pack(order + "IHH4I", magic, 2, 4, 0, 0, 65535, link_type) + b"".join(records)


def next_generation(frames, description="A -> B"):
    blocks = (pcapng.packet_block(0, 9_500_000_000, frame) for frame in frames)
    return pcapng.preamble({"s1-eth1": description}) + b"".join(blocks)


@pytest.mark.parametrize(
    "save",
    [
        lambda p: classic([ethernet(p)]),
        lambda p: classic([ethernet(p)], ">", 0xA1B23C4D, fraction=500_000_000),
        lambda p: classic([bytes(14) + b"\x88\xb5" + p], link_type=113),
        lambda p: classic([b"\x88\xb5" + bytes(18) + p], link_type=276),
        lambda p: next_generation([]) + next_generation([ethernet(p)]),
        lambda p: gzip.compress(next_generation([ethernet(p)])),
        lambda p: classic([in_nsh(p.removesuffix(IPV4))]),
        lambda p: classic([in_nsh(p.removesuffix(IPV4), bytes(12) + b"\x08\0" + IPV4, 3)]),
        lambda p: classic([in_nsh(b"another's", item=b"\0\1\1"), ethernet(p)]),
    ],
    ids=[
        "pcap",
        "big-endian nanoseconds",
        "cooked",
        "cooked 2",
        "two sections",
        "gzip",
        "NSH",
        "NSH for a router",
        "beside another NSH",
    ],
)
def test_every_kind_of_capture_gives_the_same_header(cli, tmp_path, payload, save):
    (tmp_path / "capture").write_bytes(save(payload))
    result = cli("decode", tmp_path / "capture", "topozoo/Abilene", "--json")
    (frame,) = json.loads(result.stdout)["frames"]
    assert (frame["time"], frame["failed_links"]) == (9.5, [list(FAILED)])
    assert frame["packet"] == "10.0.0.9 > 10.0.0.2 ICMP echo request"


def test_text_names_links_and_shows_damage_and_escapes_names(cli, tmp_path, payload):
    frames = [bytes(60), ethernet(payload), ethernet(payload[:10])]
    (tmp_path / "c").write_bytes(next_generation(frames, "\x1b[2J -> B"))
    good, bad = cli("decode", tmp_path / "c", "topozoo/Abilene").stdout.splitlines()
    assert good.split()[:3] == ["2", "0.000000", "\\x1b[2J"]
    assert "failed: Denver - Kansas City" in good
    assert bad.endswith("a header is cut off")


def test_a_frame_that_the_capture_cut_short_is_read_or_called_damaged(tmp_path, payload):
    header = payload.removesuffix(IPV4)
    whole = in_nsh(header)
    (tmp_path / "c").write_bytes(classic([whole[:size] for size in range(14, len(whole))]))
    found = [frame.raw_header for frame in read_labelled(tmp_path / "c")]
    assert found == [b""] * (len(whole) - len(IPV4) - 14) + [header] * len(IPV4)


def test_another_build_is_refused_rather_than_misread(cli, tmp_path, payload):
    (tmp_path / "c").write_bytes(classic([ethernet(payload)]))
    result = cli("decode", tmp_path / "c", "topozoo/Abilene", "-f", 2)
    assert (result.exit_code, "another build" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "No such file"),
        (b"", "it is empty"),
        (b"hello, world", "not a pcap"),
        (classic([bytes(60)])[:-1], "cut off"),
        (classic([bytes(60)], link_type=105), "link type is 105"),
        (classic([]) + b"\xff" * 16, "impossible length"),
        (gzip.compress(classic([bytes(60)]), mtime=0)[:-12], "ended before"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_its_cause(cli, tmp_path, data, cause):
    if data is not None:
        (tmp_path / "c").write_bytes(data)
    result = cli("decode", tmp_path / "c")
    assert result.exit_code == 2
    assert cause in result.stderr


def test_damage_anywhere_is_read_or_refused(tmp_path, payload):
    rng, refused = Random(0), 0
    frames = [ethernet(payload), in_nsh(payload.removesuffix(IPV4))]
    for _ in range(500):
        data = bytearray(rng.choice([classic, next_generation])(frames))
        data[rng.randrange(len(data))] = rng.randrange(256)
        (tmp_path / "c").write_bytes(data)
        try:
            assert len(list(read_labelled(tmp_path / "c"))) <= 2
        except ftroute.FormatError:
            refused += 1
    assert 0 < refused < 500


def test_the_dissector_is_shipped(cli):
    assert "Proto(" in Path(cli("decode", "--dissector").stdout.strip()).read_text()


OLD, SECOND = (
    json.loads((Path(__file__).parent / f"v{x}-capture.json").read_text()) for x in (1, 2)
)


@pytest.fixture
def old_capture(tmp_path):
    frames = [ethernet(bytes.fromhex(frame["header"]) + IPV4) for frame in OLD["frames"]]
    (tmp_path / "old.pcap").write_bytes(classic(frames))
    return tmp_path / "old.pcap"


def test_a_capture_of_version_1_is_named_from_todays_build(cli, tmp_path, old_capture):
    ftroute.build_network(nx.MultiGraph(OLD["links"])).save(tmp_path / "new.ftr")
    decoded = json.loads(cli("decode", old_capture, tmp_path / "new.ftr", "--json").stdout)
    for frame, expected in zip(decoded["frames"], OLD["frames"], strict=True):
        for name in ("tree", "waypoint", "labels", "failed_links", "recovery_links"):
            assert frame[name] == expected[name]
    for other in ([tmp_path / "new.ftr", "-f", 2], ["topozoo/Abilene"]):
        assert "another build" in cli("decode", old_capture, *other).stderr


def test_a_capture_of_version_2_is_named_from_todays_build(cli, tmp_path):
    frames = [ethernet(bytes.fromhex(frame["header"]) + IPV4) for frame in SECOND["frames"]]
    (tmp_path / "old.pcap").write_bytes(classic(frames))
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(SECOND["links"])
    ftroute.build_network(graph).save(tmp_path / "new.ftr")
    done = cli("decode", tmp_path / "old.pcap", tmp_path / "new.ftr", "--json")
    for frame, expected in zip(json.loads(done.stdout)["frames"], SECOND["frames"], strict=True):
        for name in ("failed_links", "recovery_links", "presumed"):
            assert frame[name] == expected[name]
    assert "another build" in cli("decode", tmp_path / "old.pcap", "topozoo/Abilene").stderr


@pytest.mark.live("tshark")
def test_the_dissector_reads_every_version_as_decode_does(cli, tmp_path):
    wheel = ftroute.build_network(nx.wheel_graph(60), scheme="balanced", landmarks=0)
    tata = ftroute.build_network(ftroute.load_topology("topozoo/TataNld"), landmarks=0)
    traces = [
        wheel.route(1, 30, failed_nodes=[0]),
        wheel.route(1, 30, [(0, 30)], forbidden=[(0, 29)]),
        wheel.route(1, 30, [(0, 30)], forbidden_nodes=[29, 40]),
    ]
    traces += [tata.route(x.source, x.target, x.failed) for x in ftroute.drill(tata, 3, 30).packets]
    headers = [hop.header for trace in traces for hop in trace.hops]
    headers += [bytes.fromhex(frame["header"]) for frame in OLD["frames"] + SECOND["frames"]]
    capture = tmp_path / "both.pcap"
    frames = [ethernet(x + IPV4) for x in headers] + [in_nsh(x) for x in headers if len(x) <= 232]
    frames.append(in_nsh(headers[0], bytes(12) + b"\x08\0" + IPV4, following=3))
    assert {header[0] % 16 for header in headers} == {1, 2, 3, 4}
    assert any(124 < len(x) <= 232 for x in headers)
    others = ethernet(headers[0][:-1]), in_nsh(headers[0])[:27], in_nsh(b"x", item=b"\0\1\1")
    capture.write_bytes(classic([*frames, *others]))
    fields = ("tree", "waypoint", "length", "label", "step", "damaged")
    script = f"lua_script:{cli('decode', '--dissector').stdout.strip()}"
    command = ["tshark", "-n", "-X", script, "-r", capture, "-Tfields"]
    shown = subprocess.run(
        [*command, *(f"-eftroute.{field}" for field in fields), "-eip.dst"],
        capture_output=True,
        text=True,
        check=True,
    )
    *whole, cut, cut_nsh, foreign = (line.split("\t") for line in shown.stdout.splitlines())
    assert whole == [
        [
            *(str(x[n]) for n in ("tree", "waypoint", "header_bytes")),
            *(",".join(x[n]) for n in ("labels", "recovery")),
            "",
            "10.0.0.2",
        ]
        for x in json.loads(cli("decode", capture, "--json").stdout)["frames"][:-2]
    ]
    assert (bool(cut[-2]), bool(cut_nsh[-2]), foreign) == (True, True, [""] * 6 + ["10.0.0.2"])
