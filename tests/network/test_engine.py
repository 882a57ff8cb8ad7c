"""The interface that the analyses use, held against each scheme's own `route`."""

from itertools import permutations

import networkx as nx
import pytest

import ftroute
from ftroute._network.router import engine_of
from ftroute._rivals import ROUTERS

GRAPH = nx.petersen_graph()


class Onward(ftroute.LocalRouter):
    """Takes the lowest working port that leads to a node which the packet has not seen."""

    def originate(self, source, target):
        return target, (source,)

    def forward(self, node, header, in_port, down_ports):
        target, seen = header
        if node == target:
            return ftroute.Decision("delivered", None, header)
        for port, (far, _, _) in self.ports(node).items():
            if far not in seen and port not in down_ports:
                return ftroute.Decision("forward", port, (target, (*seen, far)))
        return ftroute.Decision("gave-up", None, header)

    def table_sizes(self):
        return [0] * len(self.graph)


@pytest.mark.parametrize("scheme", [*ROUTERS, Onward])
def test_a_failure_that_a_probe_does_not_need_leaves_the_walk_alone(scheme):
    router = ftroute.build_router(scheme, GRAPH, f=2)
    engine = engine_of(router)
    graph, spared = engine.graph, 0
    for target in range(1, 10):
        way = engine.probe((0, target), [0], before=None, known=False, is_leaf=False)
        for link in set(range(1, 15)) - set(way.needs):
            walk = router.route(0, target, graph.named([0, link]))
            assert (walk.outcome, graph.link_numbers(walk.links)) == (way.outcome, way.links)
            spared += 1
    assert spared


@pytest.mark.parametrize("scheme", [x for x in (*ROUTERS, Onward) if x != "ecmp"])
def test_a_packet_that_is_stopped_at_every_hop_goes_the_same_way(scheme):
    router = ftroute.build_router(scheme, GRAPH, f=2)
    engine, down = engine_of(router), [0, 5]
    for source, target in permutations(GRAPH, 2):
        flight, pilot = engine.launch((source, target), down)
        for link in pilot:
            flight.fly(iter([link]))
        walk = router.route(source, target, engine.graph.named(down))
        assert (flight.outcome, engine.graph.named(flight.links)) == (walk.outcome, walk.links)


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        ("cover", {"build_seed": 7, "protect": "nodes"}),
        ("dory-parter", {"build_seed": 7, "protect": "nodes"}),
        ("thorup-zwick", {"build_seed": 7}),
        ("fcp-presuming", {"protect": "nodes"}),
        ("fcp", {}),
    ],
)
def test_a_result_has_the_settings_that_shaped_its_scheme(scheme, expected):
    router = ftroute.build_router(scheme, GRAPH, seed=7, protect="nodes")
    parameters = ftroute.drill(router, packets=1).parameters
    assert {x: parameters[x] for x in ("build_seed", "protect") if x in parameters} == expected
