"""Labs, controllers and cabling lists: hosts stay nodes, and ports become attributes of links."""

import json

import pytest
from readwrite.samples import FILES, MISLEADING, links, noticed

from ftroute import ParameterError, TopologyError, load_topology, save_topology


def cables(graph):
    found = []
    for u, v, link in graph.edges(data=True):
        first = link["source_device"]
        ends = (first, link.get("source_port")), (v if first == u else u, link.get("target_port"))
        found.append(" ".join(sorted(f"{node}:{port}" for node, port in ends)))
    return sorted(found)


def hosts(graph):
    return sorted(node for node, kind in graph.nodes(data="kind") if kind == "host")


def lab(nodes, pairs):
    ends = "".join(
        f"    - endpoints: [{u}:e{at}, {v}:e{at}]\n"
        for at, (u, v) in enumerate(map(str.split, pairs))
    )
    return f"topology:\n  nodes: {{{nodes}}}\n  links:\n{ends}"


def test_containerlab(tmp_path):
    graph = load_topology(FILES / "lab.clab.yml")
    assert graph.graph["name"] == "rhine"
    assert graph.nodes["Bonn"] == {"lab_kind": "nokia_srlinux", "type": "ixrd2"}
    assert cables(graph)[:2] == ["Bonn:e1-1 Köln:e1-1", "Bonn:e1-2 Köln:e1-2"]
    assert noticed(graph, "1 link with an end outside the lab: number 6")
    save_topology(graph, tmp_path / "lab.graphml")
    assert cables(load_topology(tmp_path / "lab.graphml")) == cables(graph)


@pytest.mark.parametrize(
    ("nodes", "pairs", "expected"),
    [
        ("a: {kind: ceos}, b: {kind: ceos}, c: {kind: linux}", ["a b", "b c"], ["c"]),
        ("a: {kind: ceos}, c: {kind: linux, image: quay.io/frrouting/frr}", ["a c"], []),
        ("a: {kind: linux}, b: {kind: linux}", ["a b"], []),
        ("a: {kind: srl}, b: {kind: srl}, pc1: {kind: linux}", ["a b", "a pc1", "b pc1"], ["pc1"]),
        ("a: {kind: srl}, no: {kind: srl}, 1.10: {kind: linux}", ["a no", "no 1.10"], ["1.10"]),
    ],
)
def test_which_containers_are_hosts(nodes, pairs, expected, load):
    graph = load(lab(nodes, pairs))
    assert (hosts(graph), graph.size()) == (expected, len(pairs))
    assert noticed(graph, "for hosts") == bool(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("topology:\n  nodes:\n    a:\n    a:\n", "has 'a' twice"),
        ("topology:\n  nodes:\n    a: [\n", "line 4: the YAML is damaged"),
        ("topology:\n  nodes:\n    a: *b\n", "line 3: .*anchor 'b'"),
        ("topology:\n  nodes: &b\n    a: *b\n", "line 3: .*anchor 'b'"),
        ("topology:\n  nodes:\n{{- range $i := seq 1 3 }}\n", "is a template"),
        ("topology:\n  nodes: {a: }\n  links:\n  - endpoints: [a:e1]", "link number 1 needs two"),
        (lab("a: , b: ", ["x y"]), "no link mentions a declared node"),
        ('{"switches": ["a"], "links": [["s1", "s2"]]}', "no link mentions a declared node"),
        ('{"switches": ["s1"], "links": [["s1"]]}', "link number 1 must start with two names"),
        ('[{"src": {"dpid": "1"}, "dst": {}}]', "link number 1 needs a switch"),
    ],
)
def test_refusals(text, message, load):
    with pytest.raises(TopologyError, match=message):
        load(text)


def test_yaml_tags_run_nothing(load, tmp_path):
    tag = f"!!python/object/apply:os.mkdir ['{tmp_path}/made']"
    assert list(load(f"topology:\n  nodes:\n    a: {tag}")) == ["a"]
    assert not (tmp_path / "made").exists()


def test_miniedit():
    graph = load_topology(FILES / "miniedit.mn")
    assert graph.nodes["Trier"] == {"kind": "host", "ip": "10.0.0.9", "pos": (10, -90)}
    assert graph["Köln"]["Bonn"][0]["capacity"] == "10Mbps"


def test_p4(load):
    graph = load_topology(MISLEADING / "switch-ports.json")
    assert hosts(graph) == ["h1"]
    assert cables(graph) == ["h1:None s1:1", "s1:2 s2:1", "s1:3 s3:2", "s2:2 s3:1"]
    assert load_topology(FILES / "p4app.json")["Köln"]["Bonn"][1]["target_port"] == "7"
    target = {"hosts": {"h1": {}}, "links": [["h1", "s1-nf0"], ["s1", "s2", 50, 2.5], ["s2", "h2"]]}
    graph = load(json.dumps({"targets": {"multiswitch": target}}))
    assert hosts(graph) == ["h1", "h2"]
    assert graph["s1"]["s2"][0] == {"delay": 50, "bw": 2.5, "capacity": "2.5Mbps", "weight": 1}


@pytest.mark.parametrize(
    "document",
    [
        [{"src": {"dpid": "a", "port_no": "0000000b"}, "dst": {"dpid": "b", "port_no": 2}}],
        {"links": [{"src": {"device": "a", "port": "11"}, "dst": {"device": "b", "port": "2"}}]},
        {"links": {"a/11-b/2": {"basic": {"metric": -1}}, "b/2-a/11": {"basic": {}}}},
        [{"src-switch": "a", "src-port": 11, "dst-switch": "b", "dst-port": 2}],
    ],
)
def test_controllers(document, load):
    assert cables(load(json.dumps(document))) == ["a:11 b:2"]


@pytest.mark.parametrize(
    "text",
    [
        "a:eth1 b:eth1\nb:eth2 a:eth2\nb:eth1 a:eth1",
        "a-eth1 b-eth1\nb-eth2 a-eth2",
        "a,eth1,b,eth1\nb,eth2,a,eth2",
        "src,src_port,dst,dst_port\na,eth1,b,eth1\nb,eth2,a,eth2",
        "From,Port,To,Port\na,eth1,b,eth1\nb,eth2,a,eth2",
        "Device,Interface,Peer,Peer Interface\na,eth1,b,eth1\nb,eth2,a,eth2",
        "StartDevice,StartPort,EndDevice,EndPort\na,eth1,b,eth1\nb,eth2,a,eth2",
        "Device A,Termination A,Termination B,Device B\na,eth1,eth1,b\nb,eth2,eth2,a",
        "side_a_device,side_a_name,side_b_device,side_b_name\na,eth1,b,eth1\nb,eth2,a,eth2",
    ],
)
def test_two_cables_between_two_devices_stay_two(text, load):
    assert cables(load(text)) == ["a:eth1 b:eth1", "a:eth2 b:eth2"]


def test_directions_merge_overrules_the_ports(load):
    text = "a:eth1 b:eth1\nb:eth2 a:eth2"
    assert noticed(load(text), "different ports")
    assert load(text, directions="merge").size() == 1


def test_a_colon_may_be_part_of_a_name(load):
    ring = "of:1 of:2\nof:2 of:3\nof:3 of:1"
    assert len(load(ring)) == 3
    assert noticed(load(ring), "--ports split")
    assert list(load("lan:1 wan:2\nwan:2 lan:3", ports="split")) == ["lan", "wan"]
    assert cables(load("r1:et-0/0/1:2 r2:et-0/0/1:3")) == ["r1:et-0/0/1:2 r2:et-0/0/1:3"]
    assert len(load("2001:db8::1 2001:db8::2\n00:00:00:00:00:01 00:00:00:00:00:02")) == 4

    assert noticed(load_topology(MISLEADING / "cabling-colon.csv"), "--ports keep")
    kept = load_topology(MISLEADING / "cabling-colon.csv", ports="keep")
    assert links(kept)[0] == ("ash:eth1", "birch:eth1", 1)
    assert noticed(kept, "no two links share a node")
    with pytest.raises(ParameterError, match="split or keep"):
        load(ring, ports="drop")
