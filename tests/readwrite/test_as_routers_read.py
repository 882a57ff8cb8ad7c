"""The rules by which a router reads its database, and the attributes that routing goes by."""

import json
from pathlib import Path

import pytest
from readwrite.samples import noticed
from readwrite.test_link_state import DUMPS, PAIR, costs, is_the_design, ospf

import ftroute
from ftroute._graph.two_way import each_way

FOLDER = Path(__file__).with_name("routers")
CASES = {path.stem: path.read_text() for path in FOLDER.iterdir()}


def changed(text, old, new, count=-1):
    assert old in text
    return text.replace(old, new, count)


def marked(graph, name):
    return {node: value for node, value in graph.nodes(data=name) if value is not None}


def labels(graph, name):
    return sorted((*sorted((u, v)), value) for u, v, value in graph.edges(data=name))


def lans(graph):
    return sorted(sorted(graph[lan]) for lan in marked(graph, "kind"))


def level(number, **lsps):
    """As IOS XR prints it. Each LSP is its bits, then lines such as "b 10" for its neighbours."""
    lines = [f"IS-IS core (Level-{number}) Link State Database"]
    for name, (bits, *rest) in lsps.items():
        node = name.replace("_", ".") if "_" in name else f"{name}.00"
        lines += [f"{node}-00  0x00000004 0x2e10  900/1200  {bits}", "NLPID: 0xcc"]
        for line in rest:
            if ":" not in line:
                other, metric = line.split()
                line = f"Metric: {metric} IS-Extended {other}{'' if '.' in other else '.00'}"
            lines.append(line)
    return "\n".join(lines) + "\n"


CLEAR, ATTACHED, OVERLOAD = "0/0/0", "1/0/0", "0/0/1"


def pair(number, there=10, back=10, *more):
    return level(number, a=[CLEAR, f"b {there}", *more], b=[CLEAR, f"a {back}"])


def lan_at(number, **members):
    """Each LAN, such as b_02, is given the letters of its routers."""
    routers = {x: [CLEAR] for letters in members.values() for x in letters}
    for lan, letters in members.items():
        for letter in letters:
            routers[letter].append(f"{lan.replace('_', '.')} 10")
    listing = {lan: [CLEAR, *(f"{x} 0" for x in letters)] for lan, letters in members.items()}
    return level(number, **routers, **listing)


@pytest.mark.parametrize(
    ("name", "source", "target", "cost"),
    [
        ("isis-mt-overload", "a", "c", 50),
        ("ospfv3-r-bit", "10.0.0.1", "10.0.0.4", 100),
        ("isis-fragment-without-zero", "ash", "damson", 100),
        ("isis-max-level1-only", "a", "b", 10),
        ("ospf-maxage-lan", "1.1.1.1", "2.2.2.2", 50),
        ("ospf-two-network-lsas", "10.0.0.1", "10.0.0.3", 10),
    ],
)
def test_routes(name, source, target, cost, cli):
    result = cli("route", FOLDER / f"{name}.txt", source, target, "--scheme", "ecmp", "--json")
    assert json.loads(result.stdout)["cost"] == cost


@pytest.mark.parametrize(
    ("name", "nodes", "links"),
    [("isis-arista", 3, 3), ("ospfv3-xe-heading", 4, 4), ("ospfv2-then-v3-xe", 3, 3)],
)
def test_dialects(name, nodes, links, load):
    graph = load(CASES[name])
    assert (len(graph), graph.number_of_edges()) == (nodes, links)
    assert not noticed(graph, "cut short")


def test_each_address_family_and_vrf_of_ospfv3_is_a_network(load):
    ipv6 = CASES["ospfv3-xe-heading"]
    other = changed(changed(ipv6, "Metric: 50", "Metric: 7"), "80000004", "80000009")
    ipv4 = changed(changed(other, "ipv6", "ipv4"), "V6-Bit", "AF-Bit")
    assert costs(graph := load(ipv6 + ipv4)) == costs(load(ipv6))
    assert noticed(graph, "left out 'OSPFv3 for IPv4")
    assert not marked(load(ipv4), "overload")
    assert costs(load(changed(other, "ipv6", "ipv6 vrf red") + ipv6)) == costs(graph)


def test_aristas_older_heading_and_its_vrfs(load):
    text = DUMPS["arista-isis.txt"]
    older = "".join(
        line.partition("  0000.")[0] + line[line.index(" <") :] if "<" in line else line
        for line in text.splitlines(keepends=True)
    )
    other = changed(changed(text, "VRF: default", "VRF: red"), "Metric: 20", "Metric: 21")
    assert is_the_design(load(other + older))


# Which advertisements count


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (
            "frr-ospf.json",
            '2,"options":"*|-|-|-|-|-|E|-","lsaFlags":6,"lsaType":"net',
            '3600,"x":"',
        ),
        ("junos-ospf.txt", "0x80000002   120", "0x80000002  3600"),
        ("bird.txt", "10.2.5.0/24 metric", "[10.2.5.6] metric"),
        ("frr-isis.json", '1192, "attPOl": "0/0/0", "extR', '"(9)", "attPOl": "0/0/0", "extR'),
        ("junos-isis.txt", "Lifetime: 1182", "Lifetime: 0"),
        ("nxos-isis.txt", "e.02-00               0x00000004   0x2E10    1192", "e.02-00 0x4 0x0 0"),
        ("arista-isis.txt", "9876  1011", "9876     0"),
    ],
)
def test_a_withdrawn_lan_stays_withdrawn(name, old, new, load):
    graph = load(changed(DUMPS[name], old, new))
    assert (len(graph), graph.number_of_edges()) == (4, 4)
    assert noticed(graph, "is withdrawn")
    assert not noticed(graph, "took the members")


@pytest.mark.parametrize(
    ("age", "links"), [("MAXAGE(3605)", 1), ("3601", 1), ("3599", 3), ("32773 (DoNotAge)", 3)]
)
def test_the_age_at_which_a_lan_is_withdrawn(age, links, load):
    assert load(changed(CASES["ospf-maxage-lan"], "3600", age)).number_of_edges() == links


@pytest.mark.parametrize("name", [name for name in DUMPS if "isis" in name])
@pytest.mark.parametrize(("node", "links"), [("d.00", 5), ("e.02", 4)])
def test_fragments_need_fragment_0(name, node, links, load):
    graph = load(changed(DUMPS[name], f"{node}-00", f"{node}-01"))
    assert graph.number_of_edges() == links
    assert noticed(graph, "lacks fragment 0")


def test_a_purge_does_not_withdraw_the_router_that_signs_it(load):
    purge = "0000.0000.0009.00-00 0x00000099 0x0000 0 (55) 0/0/0\nHostname: a\n"
    assert costs(load(pair(2) + purge)) == [("a", "b", 10, 10)]


def test_a_database_that_is_all_withdrawn_is_refused(load):
    with pytest.raises(ftroute.TopologyError, match="every router's advertisement is withdrawn"):
        load(ospf(PAIR, age=3600))


OLD_LANS = {
    "junos-ospf.txt": "Network 10.2.5.6 10.0.0.9 0x80000007 {age} 0x22 0xe61f 32\n"
    "attached router 10.0.0.9\nattached router 10.255.0.1\n",
    "frr-ospf.json": '{{"networkLinkStates":{{"areas":{{"0.0.0.0":[{{"lsaAge":{age},"linkStateId":'
    '"10.2.5.6","advertisingRouter":"10.0.0.9","lsaSeqNumber":"80000007","attchedRouters":'
    '{{"10.0.0.9":{{}},"10.255.0.1":{{}}}}}}]}}}}}}\n',
}


@pytest.mark.parametrize("age", [2400, 3600])
@pytest.mark.parametrize("name", OLD_LANS)
def test_a_lan_is_known_by_its_advertiser_too(name, age, load):
    graph = load(DUMPS[name] + "\n" + OLD_LANS[name].format(age=age))
    assert is_the_design(graph)
    assert noticed(graph, "it is the LAN of '10.255.0.6'") == (age < 3600)


def test_only_a_router_itself_advertises_its_links(load):
    forged = "Router 10.255.0.4 10.255.0.2 0x80000099 5 0x22 0x91a5 24\nbits 0x0, link count 0\n"
    assert is_the_design(graph := load(DUMPS["junos-ospf.txt"] + "\n" + forged))
    assert noticed(graph, "in another's name")


def test_a_split_lan_is_two(load):
    graph = load(CASES["bird-split-lan"])
    assert sorted(graph["lan-10.0.0.0/24-2.2.2.2"]) == ["1.1.1.1", "2.2.2.2"]
    assert lans(graph) == [["1.1.1.1", "2.2.2.2"], ["3.3.3.3", "4.4.4.4"]]
    assert noticed(graph, "it is 2 LANs")


def test_a_router_that_nobody_lists_back_gets_no_traffic(load, cli):
    graph = load(CASES["ospf-old-router-id"])
    assert sorted(graph) == ["10.0.0.1", "10.0.0.2", "10.0.0.3"]
    assert noticed(graph, "no other lists back, which may be down or have a new ID: '10.9.9.9'")
    result = cli("impact", FOLDER / "ospf-old-router-id.txt", "--scheme", "ecmp", "--max-loss", 0)
    assert result.exit_code == 0


# Levels and areas


def test_a_links_levels_and_their_metrics(load):
    assert labels(load(pair(1) + pair(2)), "level") == [("a", "b", "1+2")]
    assert labels(load(pair(1) + pair(2)), "level2_metric") == [("a", "b", None)]
    graph = load(level(2, b=[CLEAR, "a 40"], a=[CLEAR, "b 30"]) + pair(1, 1, 2))
    assert costs(graph) == [("a", "b", 1, 2)]
    assert each_way(graph["a"]["b"][0], "level2_metric", "a", "b") == (30, 40)
    assert noticed(graph, "the costs shown are level 1's")
    assert not noticed(graph, "into one graph")


def test_another_weight_holds_at_both_levels(load):
    graph = load(pair(1) + pair(2, 30, 40), weight="hops")
    assert not any("level2" in name for name in graph["a"]["b"][0])
    assert noticed(graph, "dropped level 2's own metric")


def test_an_unusable_metric_belongs_to_its_level(load):
    assert labels(load(CASES["isis-max-level1-only"]), "level") == [("a", "b", "2")]
    graph = load(pair(1) + pair(2, 10, 16777215))
    assert labels(graph, "level") == [("a", "b", "1")]
    assert noticed(graph, "'a - b level 2'")


def test_parallel_links_match_across_levels_by_metric(load):
    both = level(2, a=[CLEAR, "b 5", "b 10"], b=[CLEAR, "a 5", "a 10"])
    links = load(pair(1) + both)["a"]["b"].values()
    assert [(link["weight"], link["level"]) for link in links] == [(10, "1+2"), (5, "2")]


def test_addresses_tell_a_wire_at_each_level_from_one_at_both(load):
    def at(number, address):
        return pair(number, 10, 10, f"Interface IP Address: {address}")

    assert load(at(1, "10.0.0.1") + at(2, "10.0.0.1")).number_of_edges() == 1
    assert load(pair(1) + at(2, "10.0.0.1")).number_of_edges() == 1
    assert load(at(1, "10.0.0.1") + at(2, "10.0.0.5")).number_of_edges() == 2


def test_either_level_may_give_the_capacity(load):
    graph = load(pair(1) + pair(2, 10, 10, "Physical BW: 1000000 kbits/sec"))
    assert labels(graph, "capacity") == [("a", "b", "1000Mbps")]


def test_a_lan_at_two_levels_is_one(load):
    graph = load(CASES["isis-lan-two-levels"])
    lan = "lan-b.02"
    assert labels(graph, "level") == [("a", lan, "1+2"), ("b", lan, "1+2"), ("c", lan, "2")]
    assert noticed(graph, "'lan-c.02 is lan-b.02'")


def test_which_lans_are_one_wire(load):
    assert lans(load(lan_at(1, a_01="abx") + lan_at(2, c_01="abc"))) == [list("abcx")]
    assert lans(load(lan_at(1, a_01="ax") + lan_at(2, c_01="ac"))) == [list("ac"), list("ax")]
    graph = load(lan_at(1, a_01="ab", b_01="abc") + lan_at(2, c_01="abc", b_02="ab"))
    assert lans(graph) == [list("ab"), list("abc")]
    assert not noticed(graph, "may be one wire")
    graph = load(lan_at(1, a_01="ab", c_01="cd") + lan_at(2, d_01="abcd"))
    assert len(lans(graph)) == 2
    assert noticed(graph, "may be one wire")


def test_a_link_in_several_areas(load):
    graph = load(ospf(PAIR, area="10") + ospf(PAIR, area="2"))
    assert labels(graph, "area") == [("a", "b", "0.0.0.2+0.0.0.10")]
    assert "unmodelled" not in graph.graph
    graph = load(ospf(PAIR | {"a": [("b", "10.0.0.1", 9)]}, area="1") + ospf(PAIR))
    assert costs(graph) == [("a", "b", 1, 2)]
    assert graph.graph["unmodelled"] == "the other costs of 1 link in several areas"


# What routers say of themselves


def test_overload_belongs_to_its_level(load):
    text = CASES["isis-overload-one-level"]
    graph = load(text)
    assert (marked(graph, "overload"), marked(graph, "overload_in")) == ({}, {"birch": "1"})
    assert noticed(graph, "in only some levels or areas: 'birch in 1'")
    graph = load(changed(text, CLEAR, OVERLOAD, 3))
    assert marked(graph, "overload") == {"ash": True, "birch": True, "elm": True}
    assert not marked(graph, "overload_in")
    graph = load(level(1, a=[OVERLOAD]) + pair(2))
    assert not marked(graph, "overload") | marked(graph, "overload_in")


IPV6_ALONE = {
    "xr": ("Metric: 5 MT (IPv6 Unicast) IS-Extended {}.00", "MT: IPv6 Unicast 0/0/1"),
    "ios": ("Metric: 5 IS (MT-IPv6) {}.00", "Topology: IPv4 (0x0)\nIPv6 (0x8002 OL)"),
    "nx-os": ("TopoId: 2\nMtExtend IS : {}.00 Metric : 5", "MT TopoId : TopoId:2 Att: 0 Ol: 1"),
    "frr": (
        "MT Reachability: {}.00 (Metric: 5) ipv6-unicast",
        "MT Router Info: ipv6-unicast Overload",
    ),
}


@pytest.mark.parametrize("vendor", IPV6_ALONE)
def test_overload_belongs_to_its_topology(vendor, load):
    link, overload = IPV6_ALONE[vendor]
    a = [OVERLOAD, "MT: IPv6 Unicast 0/0/0", link.format("b")]
    b = [CLEAR, overload, link.format("a")]
    assert marked(load(level(2, a=a, b=b)), "overload") == {"b": True}
    graph = load(level(2, a=[*a, "b 1"], b=[*b, "a 1"]))
    assert marked(graph, "overload") == {"a": True}
    assert graph.graph["unmodelled"] == "another topology (IPv6)"


def test_topologies_are_not_mixed(load):
    def lsp(other):
        metrics = {"ipv6-multicast": 3, "ipv6-unicast": 5}.items()
        return [CLEAR, *(f"MT Reachability: {other}.00 (Metric: {n}) {x}" for x, n in metrics)]

    assert costs(load(level(2, a=lsp("b"), b=lsp("a")))) == [("a", "b", 5, 5)]


def test_topologies_bits_and_leaks_in_json(load):
    document = json.loads(changed(DUMPS["frr-isis.json"], '"id":2', '"id":1.0'))
    for lsp in document["areas"][0]["levels"][1]["lsps"][:5]:
        lsp["mt"] = [{"mtid": 2, "overloadBit": lsp["hostname"] == "d"}]
        lsp["ipv6Reach"] = [{"down": True}]
        for link in lsp["extReach"]:
            link |= {"mtId": "MT", "mtName": "ipv6-unicast"}
    graph = load(json.dumps(document))
    assert (graph.number_of_edges(), marked(graph, "overload")) == (7, {"d": True})
    assert graph.graph["unmodelled"] == "routes leaked from level 2 into level 1"


def junos_v3(area, options, fragment="0.0.0.0", sequence=1):
    """Router 1.1.1.1 has the `options`."""
    return f"OSPF3 database, Area {area}\n" + "".join(
        f"Router {fragment} {u} 0x8000000{sequence} 9 0xaf2d 40\nbits 0x0, Options {bits}\n"
        f"Type PointToPoint (1), Metric 5\nLoc-If-Id 2, Nbr-If-Id 2, Nbr-Rtr-Id {v}\n"
        for u, v, bits in (("1.1.1.1", "2.2.2.2", options), ("2.2.2.2", "1.1.1.1", "0x33"))
    )


@pytest.mark.parametrize(
    ("options", "is_barred"), [("0x33", False), ("0x23", True), ("0x32", True), ("0x112", False)]
)
def test_the_r_bit(options, is_barred, load):
    graph = load(junos_v3("0.0.0.0", options))
    assert marked(graph, "overload") == ({"1.1.1.1": True} if is_barred else {})
    assert noticed(graph, "R-bit") == is_barred


def test_the_r_bit_belongs_to_its_area_and_first_fragment(load):
    text = junos_v3("0.0.0.0", "0x23", fragment="0.0.0.1") + junos_v3("0.0.0.0", "0x33")
    graph = load(text + junos_v3("0.0.0.1", "0x23") + junos_v3("0.0.0.2", "0x23"))
    assert marked(graph, "overload_in") == {"1.1.1.1": "0.0.0.1+0.0.0.2"}


def bird(area, *own):
    """Router 1.1.1.1 has the lines `own`."""
    lines = [f"area {area}", "router 1.1.1.1", "distance 0", "router 2.2.2.2 metric 1", *own]
    return "\n".join([*lines, "router 2.2.2.2", "distance 1", "router 1.1.1.1 metric 1", ""])


@pytest.mark.parametrize(
    ("backbone", "other", "area"),
    [
        ("9.0.0.0/24", "1.1.1.1/32", "0.0.0.1"),
        ("9.9.9.9/32", "1.1.1.1/32", "0.0.0.1"),
        ("9.0.0.0/24", "9.9.9.9/32", "0.0.0.1"),
        ("1.1.1.1/32", "9.9.9.9/32", None),
        ("1.1.1.1/32", "1.1.1.1/32", None),
        ("9.0.0.0/24", "9.1.0.0/24", None),
    ],
)
def test_the_area_of_a_loopback(backbone, other, area, load):
    text = bird("0.0.0.0", f"stubnet {backbone} metric 0")
    graph = load(text + bird("0.0.0.1", f"stubnet {other} metric 0"))
    assert graph.nodes["1.1.1.1"].get("loopback_area") == area


@pytest.mark.parametrize("name", ["frr-ospf.txt", "frr-ospf.json"])
def test_frroutings_loopbacks(name, load):
    backbone = DUMPS[name].replace("255.255.255.255", "255.255.255.0")
    graph = load(backbone + "\n" + changed(DUMPS[name], "0.0.0.0", "0.0.0.7"))
    assert list(marked(graph, "loopback_area").values()) == ["0.0.0.7"] * 5


@pytest.mark.parametrize(("address", "area"), [("10.255.0.1", "0.0.0.1"), ("10.1.2.1", None)])
def test_an_interfaces_address_is_no_loopback(address, area, load):
    more = (
        "\nOSPF database, Area 0.0.0.1\nRouter *10.255.0.1 10.255.0.1 0x80000001 9 0x22 0x1 36\n"
        f"bits 0x1, link count 1\nid {address}, data 255.255.255.255, Type Stub (3)\n"
    )
    assert load(DUMPS["junos-ospf.txt"] + more).nodes["10.255.0.1"].get("loopback_area") == area


def two_exits(a, b):
    """The level-1 router x lies between a and b, which have these bits."""
    return level(1, a=[a, "x 1"], b=[b, "x 1"], x=[CLEAR, "a 1", "b 1"]) + pair(2)


def test_the_attached_bit(load):
    graph = load(two_exits(ATTACHED, CLEAR) + level(1, c=[CLEAR, "d 1"], d=[CLEAR, "c 1"]))
    assert marked(graph, "attached") == {"b": False}
    assert noticed(graph, "the attached bit is clear on 1 router")
    assert "unmodelled" not in graph.graph
    assert not marked(load(two_exits(ATTACHED, ATTACHED)), "attached")
    graph = load(two_exits(CLEAR, CLEAR))
    assert not marked(graph, "attached")
    assert graph.graph["unmodelled"].startswith("1 level-1 area with no attached bit")
    assert "unmodelled" not in load(pair(1) + pair(2)).graph


@pytest.mark.parametrize(
    ("heading", "attached"),
    [
        ("4 77 900 120 L2 <{}>", "DefaultAtt"),
        (
            "Sequence: 0x4, Checksum: 0x1, Lifetime: 900\nChecksum: 0x1, Attributes: <{}>",
            "Attached",
        ),
    ],
)
def test_the_attached_bit_in_words(heading, attached, load):
    text = two_exits(ATTACHED, CLEAR)
    for bits, word in (ATTACHED, attached), (CLEAR, ""):
        text = changed(text, f"0x00000004 0x2e10  900/1200  {bits}", heading.format(word))
    assert marked(load(text), "attached") == {"b": False}


def test_a_dump_that_hides_the_attached_bit_does_not_clear_it(load):
    heading = "Sequence: 0x4, Checksum: 0x1, Lifetime: 900"
    graph = load(changed(two_exits(CLEAR, CLEAR), "0x00000004 0x2e10  900/1200  0/0/0", heading))
    assert "unmodelled" not in graph.graph
    assert noticed(graph, "does not show the overload bit or the attached bit")


# What the routes ignore

STUB = "stub area 0.0.0.1, whose routers may follow a default route"
RANGES = "address ranges that stand for several routers in area 0.0.0.1"
LEAKS = "routes leaked from level 2 into level 1"
LOOPBACK = bird("0.0.0.0", "stubnet 1.1.1.1/32 metric 0")
SUMMARY = "LS age: 9\nLS Type: Summary Links(Network)\nLink State ID: 0.0.0.0\nNetwork Mask: /0\n"
JUNOS_AREA_1 = DUMPS["junos-ospf.txt"].replace("Area 0.0.0.0", "Area 0.0.0.1")
DOWN_BITS = [
    "Metric: 20 IP-Interarea 10.0.0.9/32",
    "Extended IP : 10.0.0.9/32 Metric : 20 (D)",
    "Extended IP Reachability: 10.0.0.9/32 (Metric: 20) Down",
    "IP prefix: 10.0.0.9/32 Metric: 20 Internal Down",
    "Reachability : 10.0.0.9/32 Metric: 20 Type: 1 Down",
]
SHOWN = [
    (bird("0.0.0.0", "vlink 2.2.2.2 metric 9") + "vlink 1.1.1.1 metric 9\n", "1 virtual link"),
    (bird("0.0.0.1", "xnetwork 0.0.0.0/0 metric 1"), STUB),
    (ospf(PAIR, area="1") + SUMMARY, STUB),
    (ospf(PAIR, area="1") + "LS age: 9\nLS Type: AS External Link\n", STUB),
    (JUNOS_AREA_1.replace("0x22", "0x20"), STUB),
    (JUNOS_AREA_1 + "\nSummary 0.0.0.0 10.255.0.1 0x80000001 9 0x22 0x1 28\nmask 0.0.0.0\n", STUB),
    (JUNOS_AREA_1, None),
    (junos_v3("0.0.0.1", "0x31"), STUB),
    *(
        (DUMPS[name].replace("0.0.0.0", "0.0.0.1").replace(old, new), phrase)
        for name, old, new, phrase in (
            ("frr-ospf.txt", "Options: 0x2", "Options: 0x0", STUB),
            ("frr-ospf.txt", "", "", None),
            ("frr-ospf.json", "|E|", "|-|", STUB),
            ("frr-ospf.json", "", "", None),
        )
    ),
    (LOOPBACK + bird("0.0.0.1", "xnetwork 1.1.0.0/16 metric 1"), RANGES),
    (LOOPBACK + bird("0.0.0.1", "xnetwork 1.1.1.1/32 metric 1"), None),
    *((pair(1, 10, 10, line), LEAKS) for line in DOWN_BITS),
    (pair(2, 10, 10, DOWN_BITS[0]), None),
    (pair(2, 10, 10, "Flex-Algo Definition:"), "flexible algorithms"),
    (
        pair(2) + pair(2, 3).replace("core", "edge"),
        "the borders between processes ('core', 'edge')",
    ),
    (pair(2) + pair(2).replace("core", "edge"), None),
]


@pytest.mark.parametrize(("text", "phrase"), SHOWN, ids=range(len(SHOWN)))
def test_what_the_routes_ignore(text, phrase, load):
    graph = load(text)
    assert graph.graph.get("unmodelled") == phrase
    assert noticed(graph, f"the routes ignore {phrase}") == bool(phrase)


# Export and saved networks

RICH = {
    "isis": level(
        1,
        a=[ATTACHED, "x 1", "b 5", "x.01 4", "Flex-Algo Definition:", DOWN_BITS[0]],
        b=[OVERLOAD, "x 1", "a 5"],
        x=[CLEAR, "a 1", "b 2", "x.01 4"],
        x_01=[CLEAR, "a 0", "x 0"],
    )
    + level(
        2,
        b=[CLEAR, "a 40"],
        a=[CLEAR, "b 30", "x.01 8"],
        y=[OVERLOAD, "x.01 6"],
        x_01=[CLEAR, "a 0", "y 0"],
    ),
    "ospf": bird("0.0.0.0") + bird("0.0.0.1", "stubnet 1.1.1.1/32 0", "xnetwork 0.0.0.0/0"),
    "ospfv3": junos_v3("0.0.0.0", "0x33") + junos_v3("0.0.0.1", "0x21"),
}


def for_routing(graph):
    links = []
    for u, v, link in graph.edges(data=True):
        ends = sorted((u, v))
        metrics = (x for name in ("weight", "level2_metric") for x in each_way(link, name, *ends))
        links.append((*ends, link.get("area"), link.get("level"), *metrics))
    names = "overload", "overload_in", "loopback_area", "attached", "kind"
    return sorted(links), [marked(graph, name) for name in names], graph.graph["unmodelled"]


def test_the_rich_sample_has_every_attribute(load):
    links, marks, phrases = for_routing(load(RICH["isis"]))
    assert links[:2] == [
        ("a", "b", None, "1+2", 5, 5, 30, 40),
        ("a", "lan-x.01", None, "1+2", 4, 0, 8, 0),
    ]
    assert marks[:4] == [{"y": True}, {"b": "1"}, {}, {"b": False}]
    assert phrases == f"flexible algorithms; {LEAKS}"


@pytest.mark.parametrize("name", RICH)
@pytest.mark.parametrize("file", ["out.json", "out.graphml"])
def test_attributes_survive_export(name, file, load, tmp_path):
    graph = again = load(RICH[name])
    for _ in range(2):
        ftroute.save_topology(again, tmp_path / file)
        again = ftroute.load_topology(tmp_path / file)
        assert for_routing(again) == for_routing(graph)
        assert noticed(again, "the routes ignore")


@pytest.mark.parametrize("file", ["out.json", "out.graphml"])
def test_an_earlier_export_may_hide_a_links_second_level(file, load, tmp_path):
    ftroute.save_topology(load(two_exits(ATTACHED, ATTACHED)), tmp_path / file)
    text = (tmp_path / file).read_text()
    assert [level for *_, level in labels(load(text), "level")] == ["2", "1", "1"]
    earlier = load(changed(text, "all_levels", "other"))
    assert [level for *_, level in labels(earlier, "level")] == [None] * 3
    assert "an earlier release" in earlier.graph["unmodelled"]


@pytest.mark.parametrize("name", RICH)
def test_attributes_survive_in_a_saved_network(name, load, tmp_path):
    graph = load(RICH[name])
    ftroute.build_network(graph, f=1).save(tmp_path / "saved")
    assert for_routing(ftroute.load_network(tmp_path / "saved").graph) == for_routing(graph)
