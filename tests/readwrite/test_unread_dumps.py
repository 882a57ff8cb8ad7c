"""Routers' databases that are not read are named, with advice that works."""

import json
import re
from pathlib import Path

import pytest

from ftroute import TopologyError

EVERYDAY = Path(__file__).parent / "everyday"
DUMPS = Path(__file__).parent / "dumps"
FRR_V3 = (EVERYDAY / "ospfv3-frr.txt").read_text()
JUNOS_JSON = (EVERYDAY / "isis-junos-display.json").read_text()
SR_OS = (EVERYDAY / "nokia-isis.txt").read_text()
SR_OS_SUMMARY = """Rtr Base ISIS Instance 0 Database
LSP ID          Sequence  Checksum Lifetime Attributes
r1.00-00        0x5       0x1a2b   900      L1L2
"""
HUAWEI_V3 = """OSPFv3 Router with ID (10.0.0.1) (Process 1)
  LS Age: 12
  LS Type: Router-LSA
  Link State ID: 0.0.0.0
  Originating Router: 10.0.0.1
"""
AREA, LEVEL = "source,target,metric,area", "source,target,metric,level"
# A dump, what it is called, and words of the advice.
UNREAD = [
    (FRR_V3, "FRRouting's OSPFv3", AREA),
    ('{"areaScopedLinkStateDb": [{"areaId": "0", "lsa": []}]}', "FRRouting's OSPFv3", AREA),
    (JUNOS_JSON, "Junos's IS-IS", "`show isis database extensive` as plain text"),
    ('{"ospf-database-information": [{}]}', "Junos's OSPF ", "`show ospf database extensive`"),
    ("<rpc-reply><ospf3-database-information/></rpc-reply>", "Junos's OSPFv3", "`show ospf3 "),
    ('<rpc-reply>\n<isis-database-information xmlns="x">', "Junos's IS-IS", "no `| display`"),
    ('{"vrfs": {"default": {"areaDatabase": []}}}', "Arista's OSPF ", "ospf database router`"),
    ('{"isisInstances": {"1": {"lsps": {"a.00-00": {}}}}}', "Arista's IS-IS", "no `| json`"),
    ('Routing Process "ospf 1", VRF default\n\n  Area 0.0.0.0 LSDB\n', "Arista's OSPFv3", AREA),
    (SR_OS, "Nokia SR OS's IS-IS", LEVEL),
    (SR_OS_SUMMARY, "Nokia SR OS's IS-IS", LEVEL),
    (SR_OS_SUMMARY + SR_OS, "Nokia SR OS's IS-IS", LEVEL),
    ("OSPFv2 (0) Link State Database (Type : All) (Detailed)\n", "Nokia SR OS's OSPF", AREA),
    ("Rtr Base OSPFv2 Instance 0 Link State Database (type: All)\n", "Nokia SR OS's OSPF", AREA),
    ("Net-Inst red OSPFv2 Instance a Link State Database (type: All)\n", "Nokia SR Linux's", AREA),
    ("| Level Number |   Lsp Id   | Sequence |\n| 2 | a.00-00 | 0x3 |\n", "Nokia SR Linux", LEVEL),
    ("Level Number: 2\nLsp Id      : 0000.0000.0001.00-00\n", "Nokia SR Linux's IS-IS", LEVEL),
    ((EVERYDAY / "mikrotik.txt").read_text(), "MikroTik's OSPF", AREA),
    (" 0 D originator=10.0.0.1 id=10.0.0.1\n   sequence=0x80000001 age=3\n", "MikroTik's", AREA),
    ("OSPF Process 1 with Router ID 10.0.0.1\n  Link State Database\n", "Huawei's", AREA),
    (HUAWEI_V3, "Huawei's or H3C's OSPF", AREA),
    ("Database information for ISIS(1)\n  Level-2 Link State Database\n", "Huawei's", LEVEL),
]
UNFAMILIAR = [
    ('{"lsdb": [{"advertising-router": "10.0.0.1", "links": []}]}', "an OSPF database in J", AREA),
    ("<data><lsp><lsp-id>a.00-00</lsp-id></lsp></data>", "an IS-IS database in JSON or", LEVEL),
    ("LSA Type : Router\nLink State Id : 10.0.0.1\n", "an OSPF database in an unfam", AREA),
    ("ISIS link state database of r1\nr1.00-00 5\n", "an IS-IS database in an unfam", LEVEL),
]


def refusal(load, text, **options):
    with pytest.raises(TopologyError) as caught:
        load(text, **options)
    return str(caught.value)


@pytest.mark.parametrize(("text", "name", "advice"), UNREAD + UNFAMILIAR)
@pytest.mark.parametrize("above", ["", "r1> show the database\n"])
def test_a_dump_is_named(above, text, name, advice, load):
    said = refusal(load, above + text)
    assert f" is {name}" in said
    assert advice in said
    assert "BIRD" not in said


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (FRR_V3, {"format": "ospf"}),
        ("interface eth0\n ipv6 ospf6 area 0\n!\n" * 4000 + FRR_V3, {}),
    ],
    ids=["with --format", "far down a log"],
)
def test_a_dump_is_named_whichever_reader_fails(text, options, load):
    assert "FRRouting's OSPFv3" in refusal(load, text, **options)


@pytest.mark.parametrize("name", ["ospfv3-frr.txt", "isis-junos-display.json"])
def test_the_command_line_names_it(name, cli):
    result = cli("info", str(EVERYDAY / name))
    assert result.exit_code == 2
    assert "which is not read;" in " ".join(result.stderr.split())


@pytest.mark.parametrize("text", [FRR_V3, SR_OS])
def test_the_table_that_is_advised_keeps_each_directions_cost(text, load):
    header = re.search(r"columns (\S+), a row each way", refusal(load, text))[1]
    ((*_, link),) = load(f"{header}\na,b,10,2\nb,a,30,2\n").edges(data=True)
    assert (link["forward_weight"], link["reverse_weight"]) == (10, 30)


def test_aristas_plain_ospf_is_read_as_advised(load):
    text = "OSPF Router with ID(10.0.0.1) (Instance ID 1) (VRF default)\n"
    text += "Router Link States (Area 0.0.0.0)\n"
    for near, far in ((1, 2), (2, 1)):
        text += f"""
  LS Age: 5
  LS Type: Router Links
  Link State ID: 10.0.0.{near}
  Advertising Router: 10.0.0.{near}
  LS Seq Number: 0x80000002
  Number of Links: 1

    Link connected to: a Point-to-point Network
     (Link ID) Neighboring Router ID: 10.0.0.{far}
     (Link Data)  192.0.2.{near}
       TOS 0 Metrics: 7
"""
    assert list(load(text).edges(data="weight")) == [("10.0.0.1", "10.0.0.2", 7)]


def test_a_log_is_read_beside_a_dump_that_is_not(load):
    readable = (DUMPS / "frr-ospf.txt").read_text()
    graph = load(readable + FRR_V3)
    assert list(graph.edges) == list(load(readable).edges)
    assert "part of the file is FRRouting's OSPFv3" in " ".join(graph.graph["notices"])


@pytest.mark.parametrize("path", sorted(DUMPS.iterdir()), ids=lambda path: path.name)
def test_no_dump_that_is_read_has_such_a_mark(path, load):
    assert "is not read" not in " ".join(load(path.read_bytes()).graph["notices"])


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([{"source": "a", "target": "b", "lsp-id": "a.00-00"}]),
        "# Database information for ISIS(1)\na b 1\n",
        "source,target,note\na,b,Area Scoped Link State Database\n",
    ],
)
def test_a_topology_may_mention_a_dump(text, load):
    assert list(load(text).edges()) == [("a", "b")]


def test_junoss_plain_ospfv3_is_read_as_advised(load):
    text = "    OSPF3 database, Area 0.0.0.0\n"
    for near, far in ((1, 2), (2, 1)):
        text += f"""Router      0.0.0.0    10.0.0.{near}    0x80000002    5  0x1a2b  40
  bits 0x0, Options 0x33
  Type PointToPoint (1), Metric 7
    Loc-If-Id 1, Nbr-If-Id 1, Nbr-Rtr-Id 10.0.0.{far}
"""
    assert list(load(text).edges(data="weight")) == [("10.0.0.1", "10.0.0.2", 7)]
