"""The model of an IGP against real FRRouting, on random networks of several areas or levels.

The databases are read once, with nothing down. Then every router's next hops to every loopback
must be the model's, on the whole network and after each of several sets of failures.

FRRouting's isisd does not copy level-1 routes into level 2, as RFC 1195 asks. So the harness does,
from each router's own level-1 table and at the costs there. All else is FRRouting's doing.

The networks keep clear of FRRouting's quirks, and comments below say how. No OSPF router has
max-metric, which at a border gives all of ospfd's summaries one huge cost.

FRR_SEEDS="1 2 3" runs other networks.
"""

import itertools
import os
import random

import frr_routers
import networkx as nx
import pytest
from frr_routers import Hop
from oracles import next_steps

import ftroute
from ftroute._network.router import engine_of

pytestmark = pytest.mark.live

SEEDS = [int(seed) for seed in os.environ.get("FRR_SEEDS", "0").split()]
DUMP = {
    "ospf": ("show ip ospf database router", "show ip ospf database network"),
    "isis": ("show isis hostname", "show isis database detail"),
}
# Routers pass through other tables on the way to their last. None of their timers is this long.
SETTLED_SECONDS = 2

# Area 0 is the backbone, or level 2.
BORDERS = {1: ["a1", "b1"], 2: ["a2", "b2"]}
INNER = {0: ["x0", "y0", "z0"], 1: ["x1", "y1", "z1"], 2: ["x2", "y2", "z2"]}
# These are always there, so that each half of a split backbone can have a router of no other area.
UPLINKS = [("a1", "z0"), ("b1", "x0")]


def random_network(protocol, rng):
    """A design for `frr_routers`, in which each link lists its "areas" too.

    Costs are small and differ by direction. The backbone and area 1 each have a LAN.
    """
    members = {area: INNER[area] + BORDERS[area] for area in BORDERS}
    members[0] = INNER[0] + BORDERS[1] + BORDERS[2]
    design = nx.DiGraph()
    for area, routers in INNER.items():
        design.add_nodes_from(routers + BORDERS.get(area, []), area=area)
    if protocol == "ospf":
        # One router is in all three areas. Only b1 has its loopback outside the backbone.
        members[2].append("a1")
        design.add_nodes_from(["a1", "a2", "b2"], area=0)
    else:
        # Not a router of both levels: isisd sends default routes to one that is overloaded.
        design.nodes[rng.choice(INNER[rng.randrange(3)])]["overload"] = True

    def join(u, v, area):
        for tail, head in ((u, v), (v, u)):
            if not design.has_edge(tail, head):
                cost = 0 if is_lan(design, tail) else rng.randint(1, 3)
                design.add_edge(tail, head, weight=cost, areas=set())
            design[tail][head]["areas"].add(area)

    lans = {0: {"b2", "x0", "y0"}, 1: {"a1", *rng.sample(INNER[1], 2)}}
    for area in (1, 2, 0):
        pairs = list(itertools.combinations(members[area], 2))
        if protocol == "ospf":
            pairs = [pair for pair in pairs if not design.has_edge(*pair)]
        else:
            # Of two links to one neighbour, isisd may take the dearer: it knows them by neighbour.
            pairs = [pair for pair in pairs if not lans.get(area, set()).issuperset(pair)]
        for u, v in connecting(members[area], pairs, rng):
            join(u, v, area)
    for u, v in UPLINKS:
        join(u, v, 0)
    if protocol == "isis":
        # At least this link is at both levels.
        for area in (0, 2):
            join(*BORDERS[2], area)
    for area, routers in lans.items():
        design.add_node(lan := f"lan{area}", kind="lan")
        shared = rng.randint(1, 3)
        for router in sorted(routers):
            join(router, lan, area)
            if protocol == "ospf":
                # If its own port ties with a way through another member, ospfd drops the latter.
                design[router][lan]["weight"] = shared

    for *_, link in design.edges(data=True):
        if protocol == "ospf":
            (link["area"],) = link["areas"]
        else:
            link["level"] = "+".join(sorted("1" if area else "2" for area in link["areas"]))
    return design


def connecting(routers, pairs, rng):
    """A few of the pairs, such that no one router holds the rest together."""
    while True:
        graph = nx.Graph(chosen := rng.sample(pairs, len(routers) + 1))
        if len(graph) == len(routers) and nx.is_biconnected(graph):
            return chosen


def is_lan(graph, node):
    return graph.nodes[node].get("kind") == "lan"


def links_in(design, area):
    return [(u, v) for u, v, areas in design.to_undirected().edges(data="areas") if area in areas]


def splitting(design, area, ends, rng, sparing=()):
    """Random links that split an area in two, between these routers. The LANs stay whole."""
    links, pieces, cut = links_in(design, area), nx.utils.UnionFind(), []
    rng.shuffle(links)
    ports = [link for link in links if any(is_lan(design, x) for x in link)]
    for link in [*sparing, *ports, *links]:
        if {pieces[x] for x in link} == {pieces[x] for x in ends}:
            cut.append(link)
        else:
            pieces.union(*link)
    return cut


def failures(design, rng):
    """Sets of links, in such an order that each changes the tables that the last left."""

    def stranding(border):
        return [link for link in links_in(design, 0) if border in link]

    return {
        "the backbone is split": splitting(design, 0, BORDERS[1], rng, sparing=UPLINKS),
        "area 1 is split": splitting(design, 1, BORDERS[1], rng),
        "a1 has no backbone link": stranding("a1"),
        "area 2 and the backbone are split": (
            splitting(design, 2, BORDERS[2], rng) + splitting(design, 0, BORDERS[2], rng)
        ),
        "b1 has no backbone link": stranding("b1"),
    }


class Model:
    """What ftroute makes of a dump, in the names of the design."""

    def __init__(self, graph, routers):
        self._graph, self._engine = graph, engine_of(ftroute.build_router("ecmp", graph))
        self._nodes = {
            x: routers.address(x) if routers.protocol == "ospf" else x for x in routers.names
        }
        self._names = {node: name for name, node in self._nodes.items()}

    def tables(self, cut):
        ends = {(self._nodes[u], self._nodes[v]) for u, v in cut}
        failed = [(u, v, key) for u, v in ends for key in self._graph[u][v]]
        tables = {name: {} for name in self._nodes}
        for source, target in itertools.permutations(self._names, 2):
            if hops := self._engine.next_hops(source, target, failed):
                tables[self._names[source]][self._names[target]] = {
                    Hop(self._names[router], router not in link[:2]) for router, link in hops
                }
        return tables


def read_when_whole(routers, file):
    """The topology in the databases of b1 and b2, neither of which sees every area."""
    design, graph = routers.graph, None
    scope = "area" if routers.protocol == "ospf" else "level"
    links = sorted(str(x) for *_, x in design.to_undirected().edges(data=scope))

    def is_whole():
        nonlocal graph
        routers.copy_into_level_2()
        if not routers.are_adjacent():
            return False
        file.write_text("".join(routers.show(x, *DUMP[routers.protocol]) for x in ("b1", "b2")))
        try:
            graph = ftroute.load_topology(file)
        except ftroute.TopologyError:
            return False
        found = sorted(x.removeprefix("0.0.0.") for *_, x in graph.edges(data=scope))
        return found == links and all(bit for _, bit in graph.nodes(data="attached", default=True))

    assert routers.wait_until(is_whole, lasting=SETTLED_SECONDS), file.read_text()
    return graph


def differences(real, modelled):
    return [
        f"{source} to {target}: FRRouting has {found}, and the model {expected}"
        for source, target in itertools.permutations(real, 2)
        if (found := real[source].get(target)) != (expected := modelled[source].get(target))
    ]


def check(routers, expected, case):
    """The routers must come to these tables, and stay there."""

    def agrees():
        has_copied = routers.copy_into_level_2()
        return not has_copied and routers.are_adjacent() and routers.tables() == expected

    has_settled = routers.wait_until(agrees, seconds=40, lasting=SETTLED_SECONDS)
    assert has_settled, "\n".join(
        [f"no lasting agreement when {case}", *differences(routers.tables(), expected)]
    )


def surprises(design, tables, cut):
    """What these tables have that a graph with no areas, or with one path, would not give."""
    for source, target in itertools.permutations(tables, 2):
        hops = tables[source].get(target, set())
        flat = {Hop(step[-1], len(step) == 3) for step in next_steps(design, source, target, cut)}
        if flat and not hops:
            yield "no route, though there is a path"
        elif flat and hops != flat:
            yield "off the shortest path"
        if len(hops) > 1:
            yield "several next hops"
        if any(hop.is_across_a_lan for hop in hops):
            yield "across a LAN"


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("protocol", DUMP)
def test_next_hops_whole_and_split(protocol, seed, tmp_path):
    if why := frr_routers.missing():
        pytest.skip(why)
    rng = random.Random(seed)
    design = random_network(protocol, rng)
    seen, tables = set(), None
    with frr_routers.running(design, protocol) as routers:
        model = Model(read_when_whole(routers, tmp_path / "dump"), routers)
        for case, cut in {"nothing is down": [], **failures(design, rng)}.items():
            before, tables = tables, model.tables(cut)
            assert tables != before, "routers that had not noticed would pass"
            routers.cut(*cut)
            check(routers, tables, case)
            seen.update(surprises(design, tables, cut))
    assert seen == {
        "no route, though there is a path",
        "off the shortest path",
        "several next hops",
        "across a LAN",
    }
