"""What an agent puts in its bridge's flow cache, and the TTL, with no lab."""

from random import Random

import networkx as nx
import pytest
from openflow_model import ip_frame, running, word_sum

import ftroute
from ftroute_controller._agent.build import Build
from ftroute_controller._agent.cache_entries import Deliver, Forward, HostMatch
from ftroute_controller._agent.flow_cache import LIFE_SECONDS
from ftroute_controller._agent.tags import Tags
from ftroute_controller._wire import frames, inet, labelled
from ftroute_controller._wire.addressing import host_ip, ipv6_of, switch_ip


def test_no_tag_comes_twice_while_a_flow_may_match_it_though_agents_restart():
    rng, now, last_given = Random(0), 5.0, {}
    tags = [Tags(place, 500, now) for place in (0, 1, 499)]
    for meaning in range(20_000):
        now += rng.choice([0, 0.0001, 0.001, 2])
        if rng.random() < 0.01:
            tags[1] = Tags(1, 500, now)
        if (tag := rng.choice(tags).of(meaning, now)) != labelled.UNTAGGED:
            assert 0 < tag < 2**32
            assert now > last_given.get(tag, float("-inf")) + 3 * LIFE_SECONDS
            last_given[tag] = now
    assert len(last_given) > 19_000


@pytest.mark.parametrize("scheme", ["cover", "balanced"])
def test_a_decision_rests_on_no_port_but_those_that_its_flow_watches(scheme):
    model, wiring = running(ftroute.build_network(nx.wheel_graph(12), f=3, scheme=scheme))
    rng, watching = Random(0), 0
    for _ in range(150):
        down = rng.sample(sorted(wiring.links), 6)
        model.fail(down)
        source, target = rng.sample(sorted(wiring.nodes), 2)
        at = source
        for cable, wire in model.send(source, ip_frame(source, target)).crossed:
            end = cable.far if cable.near.switch == at else cable.near
            at, header = end.switch, labelled.read(frames.ethertype_of(wire), wire[14:]).header
            (build,) = model.agents[at]._forwarder.builds.values()
            step = build.next_step(header, end.port, None)
            if step.port or step.action == "delivered":
                others = {x for x in build.provision.ports if rng.random() < 0.5}
                live = (others | {step.port}) - set(step.dead_ports)
                assert (
                    Build(build.provision, live, 0).next_step(header, end.port, None)[2:]
                    == step[2:]
                )
                watching += bool(step.dead_ports)
    assert watching > 50


def test_a_header_too_long_for_a_bridge_stays_with_the_agents():
    graph = nx.MultiGraph([(1, 2), (2, 3)] * 33)
    model, wiring = running(ftroute.build_network(graph, f=64))
    model.fail(wiring.cables([link for link in graph.edges if link[2] < 32]))
    sent = ip_frame(1, 3)
    fate = model.send(1, sent)
    assert [(end, frame[14:]) for end, frame in fate.received] == [(model.hosts[3], sent[14:])]
    assert [wire[12:14].hex() for _, wire in fate.crossed] == ["894f", "88b5"]
    changes = [change for agent in model.agents.values() for change in agent.flow_changes]
    assert [type(x.action) for x in changes] == [Forward, Deliver]


@pytest.mark.parametrize("address", [bytes, ipv6_of])
def test_a_long_detour_spares_the_usual_ttl_and_says_why_it_ends_a_lower_one(address):
    network = ftroute.build_network(nx.cycle_graph(70), f=1)
    model, wiring = running(network)
    model.fail(wiring.cables([(0, 1, 0)]))
    path = [wiring.numbers[node] for node in network.route(0, 1, [(0, 1)]).path]
    sent = ip_frame(address(host_ip(1)), address(host_ip(2)))
    assert len(path) > inet.ttl(sent[14:]) == 64
    assert model.reaches(1, 2)
    for ttl in (1, 2, 63):
        ((end, error),) = model.send(1, sent[:14] + inet.with_ttl(sent[14:], ttl)).received
        assert (end, inet.ends(error[14:])[0]) == (
            model.hosts[1],
            address(switch_ip(path[ttl - 1])),
        )
        assert inet.contents(error[14:])[1][:2] == (b"\x0b\0" if address is bytes else b"\x03\0")
    model.fail([])
    ((_, frame),) = model.send(1, sent[:14] + inet.with_ttl(sent[14:], 10)).received
    assert frame[22 if address is bytes else 21] == 8
    assert address is not bytes or word_sum(frame[14:34]) == 0xFFFF


@pytest.mark.parametrize("address", [bytes, ipv6_of])
@pytest.mark.parametrize(
    ("protocol", "ports", "arrives"),
    [(6, "c000 00b3", True), (6, "00b3 c000", True), (89, "", True), (17, "c000 00b3", False)],
)
def test_bgp_and_ospf_reach_a_neighbour_with_a_ttl_of_one(address, protocol, ports, arrives):
    model, _ = running(ftroute.build_network(nx.path_graph(3), f=1))
    body = bytes.fromhex(ports).ljust(20, b"\1")
    sent = ip_frame(address(host_ip(1)), address(host_ip(3)), body, protocol)
    packet = inet.with_ttl(sent[14:], 1)
    ((end, frame),) = model.send(1, sent[:14] + packet).received
    assert (end, frame[14:] == packet) == (model.hosts[3 if arrives else 1], arrives)
    assert not [x for x in model.agents[1].flow_changes if isinstance(x.match, HostMatch)]
