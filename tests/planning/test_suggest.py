"""What `suggest` writes, checked by networkx and by a brute force."""

import json
from collections import Counter
from itertools import combinations, permutations
from random import Random

import networkx as nx
import pytest
from impact.test_real_networks import brute_force
from oracles import real_network, routers_of, without

import ftroute

ZOO = "Aarnet Bellcanada Cesnet201006 Forthnet Geant2012 Renater2010 Sinet Surfnet Uunet Iris"


def fullest(graph, demands, failed):
    """Under ECMP, by networkx alone. Every demand must have a path."""
    left, loads = nx.MultiGraph(without(graph, failed)), Counter()
    for target in {target for _, target in demands}:
        distance = nx.single_source_dijkstra_path_length(left, target)
        held = Counter({s: volume for (s, t), volume in demands.items() if t == target})
        assert held.keys() <= distance.keys()
        for node in sorted(distance, key=distance.get, reverse=True)[:-1]:
            arcs = left.edges(node, keys=True, data="weight")
            onward = [x[:3] for x in arcs if distance[x[1]] + x[3] <= distance[node] * (1 + 1e-12)]
            for arc in onward:
                loads[arc] += held[node] / len(onward)
                held[arc[1]] += held[node] / len(onward)
    return max(load / graph.edges[arc]["capacity"] for arc, load in loads.items())


def test_germany50_meets_its_limits(cli, tmp_path):
    words = "sndlib/germany50", "--capacity", 200, "--max-utilization", "80%", "--max-loss", 0
    result = cli("suggest", *words, "-o", tmp_path / "new.graphml", "--json")
    figures, graph = json.loads(result.stdout), ftroute.load_topology(tmp_path / "new.graphml")
    worst = max(fullest(graph, graph.graph["demands"], [x]) for x in graph.edges(keys=True))
    assert (result.exit_code, figures["new_links"], 0.7 < worst <= 0.8 + 1e-9) == (0, [], True)
    assert figures["after"]["worst_utilization"]["max_utilization"] == pytest.approx(worst)
    assert all(x["old_utilization"] > 0.8 for x in figures["upgrades"])


@pytest.mark.parametrize("name", ZOO.split())
def test_bridges_are_closed_with_no_more_links_than_networkx_adds(name, tmp_path):
    graph = ftroute.load_topology(f"topozoo/{name}")
    ftroute.save_topology(ftroute.suggest(graph).graph, tmp_path / "new.json")
    new = ftroute.load_topology(tmp_path / "new.json")
    assert not nx.has_bridges(new)
    added = new.number_of_edges() - graph.number_of_edges()
    assert 0 < added <= len(list(nx.k_edge_augmentation(nx.Graph(graph), 2)))


@pytest.mark.parametrize(
    "graph", [nx.path_graph(2), nx.random_labeled_tree(11, seed=1), nx.empty_graph(5)]
)
def test_two_failures_cut_nothing(graph):
    advice = ftroute.suggest(graph, failures=2)
    for failed in combinations(advice.graph.edges(keys=True), 2):
        assert nx.is_connected(without(advice.graph, failed))
    ends_needed = sum(max(0, 3 - degree) for _, degree in graph.degree)
    assert len(advice.new_links) == (ends_needed + 1) // 2


@pytest.mark.parametrize("seed", range(6))
def test_a_window_gets_the_fewest_links_that_make_it_safe(seed):
    graph = nx.MultiGraph(nx.random_regular_graph(3, 8, seed))
    links, nodes = Random(seed).sample(list(graph.edges(keys=True)), 3), [7] * (seed % 2)

    def is_safe(network):
        left = nx.MultiGraph(without(network, links))
        left.remove_nodes_from(nodes)
        return nx.is_connected(left) and not nx.has_bridges(left)

    advice = ftroute.suggest(graph, failed=[x[:2] for x in links], failed_nodes=nodes)
    assert (advice.meets_limits, is_safe(advice.graph)) == (True, True)
    assert set(graph.edges(keys=True)) < set(advice.graph.edges(keys=True))
    for fewer in combinations(combinations(graph, 2), len(advice.new_links) - 1):
        assert not is_safe(nx.MultiGraph([*graph.edges(), *fewer]))


@pytest.mark.parametrize("seed", range(4))
def test_directions_lans_and_overload_are_kept_and_heeded(seed, tmp_path):
    graph = real_network(seed, routers=7, links=1, lans=1)
    for number, (*_, arc) in enumerate(graph.edges(data=True)):
        arc["capacity"] = 5 + 3 * (number % 4)
    ftroute.save_topology(ftroute.suggest(graph, max_utilization=0.9).graph, tmp_path / "new.json")
    written = ftroute.load_topology(tmp_path / "new.json")
    new = nx.DiGraph()
    new.add_nodes_from(written.nodes(data=True))
    for u, v, link in written.edges(data=True):
        ends = (u, v) if link.get("forward_from", u) == u else (v, u)
        for way, arc in (("forward", ends), ("reverse", ends[::-1])):
            new.add_edge(
                *arc, **{x: link.get(f"{way}_{x}", link[x]) for x in ("weight", "capacity")}
            )
    for *arc, old in graph.edges(data=True):
        assert new.edges[arc]["weight"] == old["weight"]
        assert new.edges[arc]["capacity"] >= old["capacity"]
    for role in ("kind", "overload"):
        assert dict(new.nodes(data=role)) == dict(graph.nodes(data=role))
    demands = dict.fromkeys(permutations(routers_of(graph), 2), 1)
    for link in written.edges(keys=True):
        loads, lost = brute_force(new, demands, [link])
        assert not lost
        assert all(x <= 0.9 * new.edges[arc]["capacity"] + 1e-9 for arc, x in loads.items())


def test_candidates_and_units(cli, tmp_path):
    files = {
        "net": "source,target,Capacity (Gbps)\na,b,10\nb,c,10\nc,d,10\n",
        "traffic": "source,target,volume\na,d,9G\n",
        "offers": "source,target,cost,price\na,d,5,90\nb,d,6,20\na,c,1,1\n",
        "few": "source,target\na,c\n",
        "partly": "source,target,cost,price\na,d,5,90\nb,d,6,\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    traffic = "--demands", tmp_path / "traffic.csv", "--max-utilization", 0.5, "--max-loss", 0
    words = "suggest", tmp_path / "net.csv", *traffic, "--candidates"
    result = cli(*words, tmp_path / "offers.csv", "--json", "-o", tmp_path / "new.json")
    (link,) = json.loads(result.stdout)["new_links"]
    assert (link["link"], link["cost"], link["capacity"]) == (["a", "d", 0], 5, 18e9)
    assert cli("impact", tmp_path / "new.json", *traffic, "--scheme", "ecmp").exit_code == 0
    assert link["price"] == 90
    result = cli(*words, tmp_path / "partly.csv")
    assert "only 1 of the 2 candidates have a price" in result.stderr
    assert ["link", "price", "cost"] in [line.split()[:3] for line in result.stdout.splitlines()]
    result = cli(*words, tmp_path / "few.csv")
    assert (result.exit_code, "the candidates are not enough" in result.stdout) == (1, True)


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        ("ring:6", 0, "already"),
        ("grid:1x5 --model nodes", 0, "with 1 new link"),
        ("grid:1x5 --scheme cover", 0, "under cover with 1 new link"),
        ("ring:6 --fail 0 1", 0, "with 1 new link"),
        ("ring:6 --fail-node 2 --max-loss 0", 1, "with 2 down"),
        ("ring:6 --model nodes --max-loss 0", 1, "from and to a failed router"),
        ("ring:6 --scheme none", 1, "does not find the paths"),
        ("ring:6 --max-utilization 1", 2, "needs capacities"),
        ("ring:6 -o new.txt", 2, ".graphml or .json"),
    ],
)
def test_it_says_whether_the_limits_can_be_met(cli, words, status, text):
    result = cli("suggest", *words.split())
    assert (result.exit_code, text in result.stdout + result.stderr) == (status, True)
