"""OSPF's and IS-IS's databases. Every file in dumps/ is of one network, which DESIGN spells out.

FRRouting 8.4 printed frr-isis.txt and the two frr-ospf files. The rest were written after the
vendors' layouts.
"""

import random
import re
from pathlib import Path

import networkx as nx
import pytest
from readwrite.samples import SAVINGS, noticed

from ftroute import TopologyError
from ftroute._graph.two_way import each_way

DUMPS = {
    path.name: path.read_text() for path in sorted(Path(__file__).with_name("dumps").iterdir())
}
TEXTS = [name for name in DUMPS if name.endswith(".txt")]
DESIGN = [
    *(("a", "b", 1, 50), ("a", "d", 20, 20), ("b", "c", 10, 10), ("c", "d", 5, 7)),
    *(("a", "lan", 10, 0), ("c", "lan", 30, 0), ("e", "lan", 10, 0)),
]
NAMES = {f"10.255.0.{number}": name for number, name in zip("12346", "abcde", strict=True)}


def costs(graph):
    """Each link's ends in order, with its cost there and back."""

    def name(node):
        return "lan" if graph.nodes[node].get("kind") == "lan" else NAMES.get(node, node)

    ordered = ((*sorted((u, v), key=name), link) for u, v, link in graph.edges(data=True))
    return sorted((name(u), name(v), *each_way(link, "weight", u, v)) for u, v, link in ordered)


def is_the_design(graph):
    """Under OSPF, b keeps transit away by max-metric, and under IS-IS by the overload bit."""
    overloaded = [node for node, overload in graph.nodes(data="overload") if overload]
    if graph.graph["format"] == "isis":
        return (costs(graph), overloaded) == (sorted(DESIGN), ["b"])
    costly = [("a", "b", 1, 65535), ("b", "c", 65535, 10)]
    return costs(graph) == sorted([x for x in DESIGN if "b" not in x] + costly) and not overloaded


def seems_damaged(graph):
    return noticed(graph, "cut short") or noticed(graph, "no line end")


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", DUMPS)
def test_every_dialect_however_saved(name, saving, load):
    graph = load(SAVINGS[saving](DUMPS[name]))
    assert is_the_design(graph)
    assert not seems_damaged(graph)


LOGS = {
    "ios": lambda line: f" --More-- {chr(8) * 9}{' ' * 8}{chr(8) * 9}{line}",
    "ios, pasted": lambda line: f" --More--         {line}",
    "nx-os": lambda line: f"\x1b[7m--More--\x1b[m\r\x1b[K{line}",
    "junos": lambda line: f"---(more 45%)---\r{' ' * 40}\r{line}",
    "telnet": lambda line: f"\r\0{line}",
    "time stamps": lambda line: f"[2024-05-01 10:00:01.250] {line}",
    "no indentation": str.strip,
}


@pytest.mark.parametrize("log", LOGS)
@pytest.mark.parametrize("name", TEXTS)
def test_a_terminal_log(name, log, load):
    lines = map(LOGS[log], DUMPS[name].split("\n"))
    top = "=~=~=~= PuTTY log 2024.05.01 =~=~=~=\nlogin: lab\na#sh ipp\b \b\n% Incomplete command.\n"
    assert is_the_design(load(top + "\n".join(lines) + "\na#exit\n"))


@pytest.mark.parametrize("name", DUMPS)
def test_a_dump_that_is_cut_anywhere_is_right_or_says_so(name, load):
    text = DUMPS[name]
    for end in range(len(text) // 3, len(text), 13):
        try:
            graph = load(text[:end], format="isis" if "isis" in name else "ospf")
        except TopologyError as error:
            assert re.search("cut (short|off)|lacks the routers' links", str(error)), end  # noqa: PT017
        else:
            assert is_the_design(graph) or seems_damaged(graph), end


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("ios-ospf.txt", "TOS 0 Metrics: 20", "TOS 0 Metrics: ??"),
        ("frr-ospf.json", '"tos0Metric":20', '"cost":20'),
        ("junos-ospf.txt", "Default metric: 20", "Some metric: 20"),
        ("bird.txt", "metric 20", "metric twenty"),
        ("ios-isis.txt", "20         IS-Extended", "20         IS-Novel"),
    ],
)
def test_links_that_cannot_be_read_are_told(name, old, new, load):
    graph = load(DUMPS[name].replace(old, new))
    assert graph.number_of_edges() == 6
    assert noticed(graph, "could not read all the links of 2 advertisements")


@pytest.mark.parametrize(
    ("text", "command"),
    [
        (
            "OSPF Router with ID (1.1.1.1)\nLink ID  ADV Router\n1.1.1.1  1.1.1.1",
            "database router`",
        ),
        ('{"areas": {"0.0.0.0": {"routerLinkStates": [{"lsId": "1.1.1.1"}]}}}', "router json`"),
        ("OSPF database, Area 0.0.0.0\nRouter *1.1.1.1 1.1.1.1 0x80000001 5 0x22", "extensive`"),
        ("IS-IS level 2 link-state database:\nr1.00-00  0x3  0x38a3  1175 L1 L2", "detail`"),
        ('{"areas": [{"levels": [{"lsp": {}, "att-p-ol": "0/0/0"}]}]}', "without `json`"),
    ],
)
def test_a_summary_is_refused_with_the_command_that_prints_the_links(text, command, load):
    with pytest.raises(TopologyError, match=f"lacks the.*links.*{command}"):
        load(text)


@pytest.mark.parametrize(
    ("name", "capacities"),
    [
        ("junos-isis.txt", ("1000Mbps", "100Mbps")),
        ("arista-isis.txt", ("1000Mbps", "100Mbps")),
        ("junos-ospf.txt", ("1000Mbps", "1000Mbps")),
        ("ios-ospf.txt", ("1000Mbps", "1000Mbps")),
    ],
)
def test_traffic_engineering_gives_capacities(name, capacities, load):
    graph = load(DUMPS[name])
    a, b = list(graph)[:2]
    assert each_way(graph[a][b][0], "capacity", a, b) == capacities


def test_crossing_a_lan_is_one_hop(load):
    assert ("a", "lan", 1, 0) in costs(load(DUMPS["bird.txt"], weight="hops"))


def test_lans_without_their_advertisements(load):
    graph = load(DUMPS["ios-ospf.txt"].partition("a#show ip ospf database network")[0])
    assert is_the_design(graph)
    assert noticed(graph, "lacks OSPF's network advertisements")


def test_a_router_that_its_lan_does_not_list_is_not_on_it(load):
    graph = load(DUMPS["bird.txt"].replace("\t\trouter 10.255.0.3\n", ""))
    assert ("c", "lan", 30, 0) not in costs(graph)
    assert noticed(graph, "1 link listed one way only")


def ospf(routers, area="0", process="1", sequence="80000001", age=5):
    """Each router's links are (neighbour, address, metric)."""
    lines = [f"OSPF Router with ID (1.1.1.1) (Process ID {process})"]
    lines.append(f"Router Link States (Area {area})")
    for router, links in routers.items():
        lines += [f"LS age: {age}", "LS Type: Router Links", f"Link State ID: {router}"]
        lines += [f"Advertising Router: {router}", f"LS Seq Number: {sequence}"]
        lines.append(f"Number of Links: {len(links)}")
        for neighbour, address, metric in links:
            lines += ["Link connected to: another Router", f"(Link ID) Neighbor: {neighbour}"]
            lines += [f"(Link Data) Address: {address}", f"TOS 0 Metrics: {metric}"]
    return "\n".join(lines) + "\n"


PAIR = {"a": [("b", "10.0.0.1", 1)], "b": [("a", "10.0.0.2", 2)]}


def test_parallel_links_pair_by_subnet_and_pass_the_two_way_check_singly(load):
    a = [("b", "10.0.0.1", 1), ("b", "10.0.0.5", 2), ("b", "10.0.0.9", 3)]
    graph = load(ospf({"a": a, "b": [("a", "10.0.0.10", 1), ("a", "10.0.0.2", 3)]}))
    assert costs(graph) == [("a", "b", 1, 3), ("a", "b", 3, 1)]
    assert noticed(graph, "1 link listed one way only")


def test_the_newest_advertisement_counts(load):
    newer = {"a": [("b", "10.0.0.1", 9)]}
    for text in (ospf(PAIR) + ospf(newer, sequence="1"), ospf(newer, sequence="1") + ospf(PAIR)):
        assert costs(load(text)) == [("a", "b", 9, 2)]
    assert list(load(ospf(PAIR) + ospf({"c": []}, age="MAXAGE(3601)"))) == ["a", "b"]


def test_areas_join_and_other_networks_do_not(load):
    second = {"a": [("b", "10.0.1.1", 5)], "b": [("a", "10.0.1.2", 5)]}
    graph = load(ospf(PAIR) + ospf(second, area="1"))
    assert costs(graph) == [("a", "b", 1, 2), ("a", "b", 5, 5)]
    assert noticed(graph, "read 2 areas or levels ('area 0.0.0.0', 'area 0.0.0.1')")
    assert costs(load(ospf(PAIR) + ospf(PAIR, area="0.0.0.0", process="7"))) == [("a", "b", 1, 2)]
    graph = load(ospf(second, process="2, VRF red") + ospf(PAIR))
    assert costs(graph) == [("a", "b", 1, 2)]
    assert noticed(graph, "left out 'OSPF in the VRF red'")
    assert noticed(load(ospf(PAIR) + DUMPS["ios-isis.txt"]), "--format isis reads that")


def test_host_names_in_ospf(load):
    text = DUMPS["ios-ospf.txt"].replace("Router: 10.255.0.4", "Router: d.example.net")
    assert load(text).degree["d.example.net"] == 2


def test_a_link_or_lan_at_both_levels_is_one(load):
    text = DUMPS["ios-isis.txt"]
    graph = load(text + text.replace("Level-2", "Level-1").replace("e.02", "c.01"))
    assert is_the_design(graph)
    assert noticed(graph, "('level 1', 'level 2')")


def xr_pair(instance, metric, topology=""):
    return f"IS-IS {instance} (Level-2) Link State Database\n" + "".join(
        f"{u}.00-00  0x00000004 0x2e10  900/1200  0/0/0\n"
        f"  Metric: {metric}  {topology}IS-Extended {v}.00\n"
        for u, v in ("ab", "ba")
    )


def test_instances_side_by_side_keep_their_own_links(load):
    both = [("a", "b", 7, 7), ("a", "b", 90, 90)]
    assert costs(load(xr_pair("east", 90) + xr_pair("west", 7))) == both
    assert costs(load(xr_pair("east", 7) + xr_pair("west", 7))) == both[:1]
    level_1 = xr_pair("west", 90).replace("Level-2", "Level-1")
    assert costs(load(xr_pair("east", 7) + level_1)) == both[1:]


def test_an_instance_for_ipv6_alone_is_read_only_if_there_is_no_other(load):
    ipv6 = xr_pair("east", 3, "MT (IPv6 Unicast) ")
    assert costs(load(ipv6)) == [("a", "b", 3, 3)]
    graph = load(ipv6 + xr_pair("west", 7))
    assert costs(graph) == [("a", "b", 7, 7)]
    assert noticed(graph, "the routes ignore another topology (IPv6)")


def test_junos_names_the_instance_below_the_level(load):
    def under(vrf, text):
        return text.replace(
            "database:\n", f"database:\nISIS instance: Default, Routing Instance: {vrf}\n"
        )

    text = DUMPS["junos-isis.txt"]
    other = text.replace("Sequence: 0x", "Sequence: 0x1").replace("default 20", "default 21")
    graph = load(under("red", other) + "\n" + under("master", text))
    assert is_the_design(graph)
    assert noticed(graph, "left out 'IS-IS in the VRF red'")


def test_a_notice_gives_a_large_metric_in_full(load):
    graph = load(DUMPS["frr-isis.txt"].replace("(Metric: 50)", "(Metric: 16777214)"))
    assert noticed(graph, "(1, and 16777214 back)")


def test_isis_routes_over_no_link_of_the_greatest_metric(load):
    graph = load(DUMPS["frr-isis.txt"].replace("(Metric: 7)", "(Metric: 16777215)"))
    assert not graph.has_edge("c", "d")
    assert noticed(graph, "IS-IS does not route over")


def test_a_purged_lsp_is_gone(load):
    graph = load(DUMPS["frr-isis.txt"].replace("0xd1d3    1139", "0xd1d3    (45)"))
    assert "d" not in graph


def isis(graph, neighbour, names):
    """In the order of the nodes' numbers. `neighbour` words a link's line."""
    lines = ["IS-IS Level-2 link-state database:"]
    for node in sorted(graph):
        lines += [
            f"{names[node][:14]}.00-00  99  0x01  0x1a2b  900  0/0/0",
            f"Hostname: {names[node]}",
        ]
        lines += [neighbour(other, link["weight"]) for other, link in graph[node].items()]
    return "\n".join(lines) + "\n"


def by_system_id(node, metric):
    return f"Extended Reachability: 0000.0000.{node:04x}.00 (Metric: {metric})"


@pytest.mark.parametrize("seed", range(10))
def test_system_ids_are_matched_to_names_though_a_router_has_died(seed, load):
    rng, graph = random.Random(seed), nx.DiGraph(nx.random_regular_graph(3, 20, seed))
    names = [f"a-very-long-name-{number}" for number in rng.sample(range(100), 20)]
    for *_, arc in graph.edges(data=True):
        arc["weight"] = rng.randint(1, 9)
    graph.remove_edges_from(list(graph.in_edges(dead := rng.randrange(20))))
    found = load(isis(graph, by_system_id, names))
    assert names[dead] not in found
    assert found.number_of_edges() == 27
    for u, v, weight in graph.subgraph(set(graph) - {dead}).edges(data="weight"):
        ends = names[u], names[v]
        assert each_way(found.edges[*ends, 0], "weight", *ends)[0] == weight


def test_a_table_of_host_names_needs_no_matching(load):
    table = "".join(f"2  0000.0000.000{x[-1]} {name}\n" for x, name in NAMES.items())
    top, *lsps = DUMPS["frr-isis.txt"].replace("ATT/P/OL\n", "\n\n").split("\n\n")
    shuffled = "\n\n".join([top, *lsps[-2::-1]]) + "\n"
    assert is_the_design(graph := load(table + shuffled))
    assert not noticed(graph, "matched")
    with pytest.raises(TopologyError, match="show isis hostname"):
        load(shuffled)


def test_names_that_are_cut_short(load):
    names = ["core", "edge-router-london-1", "edge-router-london-2"]
    graph = nx.DiGraph()
    for u, v, weight in (0, 1, 5), (0, 2, 7), (1, 2, 1):
        graph.add_weighted_edges_from([(u, v, weight), (v, u, weight)])
    text = isis(graph, lambda node, metric: f"Metric: {metric} IS {names[node][:14]}.00", names)
    assert costs(load(text)) == [(*names[:2], 5, 5), (*names[::2], 7, 7), (*names[1:], 1, 1)]
    with pytest.raises(TopologyError, match="a second router is called 'core'"):
        load(isis(graph, by_system_id, ["core"] * 3))
