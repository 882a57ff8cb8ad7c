"""Discovery, the check of the wiring, and swaps of builds, on a model of OpenFlow."""

from itertools import islice, permutations
from random import Random

import networkx as nx
import pytest
from openflow_model import Model, ip_frame

import ftroute
from ftroute_controller._control.labels import LabelRouting
from ftroute_controller._control.lldp import Prober
from ftroute_controller._control.rollout import Phase
from ftroute_controller._control.rules import Rules
from ftroute_controller._control.target import TargetBuild
from ftroute_controller._control.view import PATIENCE_SECONDS
from ftroute_controller._plan.blueprint import blueprint_of
from ftroute_controller._plan.wiring import End, Wiring, cable_between
from ftroute_controller._wire.messages import ProbeArrival, Provision, Reassembler
from ftroute_controller._wire.openflow import LOCAL

HOLD_DOWN = 1.0


def discoverer():
    return LabelRouting(None, HOLD_DOWN, {"f": 1})


def scrambled(graph, seed=0):
    """A model of the graph with odd datapath IDs, odd ports and uneven hosts; and its cables."""
    rng = Random(seed)
    ids = dict(zip(graph, rng.sample(range(1, 60_000), len(graph)), strict=True))
    ports = iter(rng.sample(range(1, 60_000), 2 * graph.number_of_edges() + len(graph)))
    cables = [cable_between(*(End(ids[x], next(ports)) for x in link)) for link in graph.edges()]
    homes = rng.choices(list(graph), k=min(5, len(graph)))
    return Model(cables, {i: End(ids[x], next(ports)) for i, x in enumerate(homes, 1)}), cables


def unreached(model):
    """The pairs of hosts that networkx says are connected, and whose packets do not arrive."""
    graph = nx.Graph((x.switch, y.switch) for x, y in model.peers.items() if x not in model.down)
    graph.add_nodes_from(model.switches)
    return [
        pair
        for pair in permutations(model.hosts, 2)
        if nx.has_path(graph, *(model.hosts[x].switch for x in pair)) != model.reaches(*pair)
    ]


def generations(model):
    """Those that any agent or bridge holds."""
    held = {x for agent in model.agents.values() for x in agent.status().generations}
    return held | {
        group >> 16 & 255 for bridge in model.bridges.values() for group in bridge.groups
    }


@pytest.mark.parametrize("seed", range(4))
def test_six_lasting_failures_at_f_1_lose_nothing_at_any_step(seed):
    graph = nx.MultiGraph(nx.random_regular_graph(4, 8, seed))
    graph.add_edges_from(list(graph.edges())[:2])
    model, cables = scrambled(graph, seed)
    model.control(discoverer())
    model.run(1)
    order = Random(seed).sample(cables, 6)
    for down in [*(order[:count] for count in range(1, 7)), order[1:], []]:
        before = generations(model)
        model.fail(down)
        # A link that heals is of no use until it is in a build again.
        is_healing = down != order[: len(down)] or not down
        for _ in islice(model.steps(HOLD_DOWN + 3), 0, None, 3):
            assert is_healing or unreached(model) == []
        assert unreached(model) == []
        (generation,) = generations(model)
        assert generation not in before
        assert sum(len(x.status().ports) for x in model.agents.values()) == 2 * (
            len(cables) - len(down)
        )


def test_a_controller_may_die_after_any_command_and_the_next_finishes_the_swap():
    phases, steps = set(), None
    for count in range(200):
        model, cables = scrambled(nx.complete_graph(4))
        model.control(discoverer())
        model.run(1)
        model.fail(cables[:1])
        steps = len(list(islice(model.steps(HOLD_DOWN + 3), count)))
        phases.add(model.routing.rollout.phase)
        model.control(None)
        assert unreached(model) == []
        # The next one finds another network, and so needs a third build.
        model.fail([])
        model.control(discoverer())
        for _ in islice(model.steps(4), 0, None, 5):
            assert unreached(model) == []
        assert len(generations(model)) == 1
        if steps < count:
            break
    assert phases >= {Phase.INSTALL, Phase.SWITCH, Phase.RETIRE, Phase.DONE}
    assert steps < count


def test_a_packet_in_flight_outlives_the_swap_until_the_drain_is_over():
    model, cables = scrambled(nx.cycle_graph(6), seed=1)
    model.control(discoverer())
    model.run(1)
    pair = max(
        permutations(model.hosts, 2), key=lambda x: len(model.send(x[0], ip_frame(*x)).crossed)
    )
    crossed = model.send(pair[0], ip_frame(*pair)).crossed
    (cable, frame), (old,) = crossed[0], generations(model)
    arrival = next(end for end in cable if end.switch != model.hosts[pair[0]].switch)
    model.fail([next(x for x in cables if x not in dict(crossed))])
    model.run(HOLD_DOWN + 1)
    assert old not in {agent.status().generation for agent in model.agents.values()}
    assert [end for end, _ in model.inject(arrival, frame).received] == [model.hosts[pair[1]]]
    model.run(2)
    assert model.inject(arrival, frame).received == []


def test_a_flap_and_a_new_controller_cause_no_new_build():
    model, cables = scrambled(nx.cycle_graph(5))
    model.control(discoverer())
    model.run(1)
    before, packet_ins = generations(model), model.packet_ins
    for down in [cables[:1], []] * 8:
        model.fail(down)
        model.run(0.8 * HOLD_DOWN)
    assert model.packet_ins == packet_ins
    model.control(discoverer(), model.switches[:2])
    model.run(2)
    assert unreached(model) == []
    for switch in model.switches[2:]:
        model.connect(switch)
    model.run(4)
    assert (generations(model), unreached(model)) == (before, [])
    assert {agent.counters["tables"] for agent in model.agents.values()} == {1}


def test_a_switch_that_misses_the_first_build_is_named_and_joins_after_the_hold_down(caplog):
    caplog.set_level("INFO")
    model, _ = scrambled(nx.cycle_graph(4))
    late = model.hosts[1].switch
    model.control(LabelRouting(None, 4.0, {"f": 1}), set(model.switches) - {late})
    model.run(PATIENCE_SECONDS + 1)
    assert "not in the build" not in caplog.text
    model.connect(late)
    assert f"s{late} is not in the build, and will join in about 4 s" in caplog.text
    model.run(3.5)
    assert not model.agents[late].status().has_table
    model.run(1.5)
    assert unreached(model) == []
    model.disconnect(late)
    model.connect(late)
    assert caplog.text.count("not in the build") == 1


def test_two_builds_in_use_never_share_a_generation(monkeypatch):
    plain = TargetBuild.__init__

    def clashing(self, wiring):
        plain(self, wiring)
        self.generation = 1

    monkeypatch.setattr(TargetBuild, "__init__", clashing)
    model, cables = scrambled(nx.complete_graph(4))
    model.control(discoverer())
    model.run(1)
    model.fail(cables[:1])
    for _ in model.steps(HOLD_DOWN + 3):
        assert unreached(model) == []
    assert generations(model) == {2}


def test_a_switch_that_refuses_a_build_or_vanishes_holds_up_the_swap_and_breaks_nothing():
    model, cables = scrambled(nx.complete_graph(5))
    model.control(discoverer())
    model.run(1)
    (first,) = generations(model)
    spare = next(x for x in model.switches if x not in dict(model.hosts.values()))
    model.refusing.add(spare)
    model.fail(cables[:1])
    model.run(10)
    assert {agent.status().generation for agent in model.agents.values()} == {first}
    assert model.agents[spare].status().fault == f"s{spare} refused its rules: TABLE_FULL"
    assert unreached(model) == []

    model.disconnect(spare)
    model.run(HOLD_DOWN + 3)
    others = [agent.status() for switch, agent in model.agents.items() if switch != spare]
    assert (
        {tuple(status.generations) for status in others} == {(others[0].generation,)} != {(first,)}
    )
    model.refusing.clear()
    model.connect(spare)
    model.run(HOLD_DOWN + 4)
    assert (len(generations(model)), unreached(model)) == (1, [])
    assert model.agents[spare].status().fault == ""


def test_other_applications_groups_are_left_alone():
    model, cables = scrambled(nx.cycle_graph(4))
    for bridge in model.bridges.values():
        bridge.apply(Rules([], {1: (1,), 2**16 + 5: (2,)}))
    model.control(discoverer())
    model.run(1)
    model.fail(cables[:1])
    model.run(HOLD_DOWN + 3)
    assert all(bridge.groups.keys() >= {1, 2**16 + 5} for bridge in model.bridges.values())


def ring(count):
    return blueprint_of(ftroute.build_network(ftroute.load_topology(f"ring:{count}")))


def test_the_wrong_topology_is_named_and_nothing_circles(caplog):
    model = Model.of(ring(5), LabelRouting(ring(6).wiring))
    faults = {switch: x.status().fault for switch, x in model.agents.items() if x.status().fault}
    rest = "but the topology has no such link; it has one to datapath 6 (node '5')"
    assert faults == {
        1: f"port 2 of s1 leads to s5, {rest}",
        5: f"port 1 of s5 leads to s1, {rest}",
    }
    assert faults[1] in caplog.text
    assert "no switch has connected for: '5'" in caplog.text
    assert unreached(model) == []


def test_a_switch_too_many_and_a_link_too_many_are_named():
    model = Model.of(ring(6), LabelRouting(ring(5).wiring))
    assert "none of the topology's 5 switches" in model.agents[6].status().fault
    line = Wiring(ftroute.build_network(nx.path_graph(5)))
    model = Model([*line.links, (End(1, 8), End(3, 8))], {1: End(1, 9)})
    model.control(LabelRouting(line))
    model.run(0.5)
    assert model.agents[3].status().fault.endswith("leads to s1, but the topology has no such link")


def test_a_given_topology_runs_on_any_ports(abilene):
    blueprint = blueprint_of(abilene)

    def moved(end):
        return End(end.switch, 5 - end.port)

    cables = [cable_between(*map(moved, cable)) for cable in blueprint.wiring.links]
    model = Model(cables, {x: moved(host.end) for x, host in blueprint.hosts.items()})
    model.control(LabelRouting(blueprint.wiring))
    model.run(1)
    assert not any(agent.status().fault for agent in model.agents.values())
    for source, target in permutations(model.hosts, 2):
        links = abilene.route(abilene.nodes[source - 1], abilene.nodes[target - 1]).links
        expected = [cable_between(*map(moved, x)) for x in blueprint.wiring.cables(links)]
        assert [
            cable for cable, _ in model.send(source, ip_frame(source, target)).crossed
        ] == expected


def hear(routing, end, probe, time=0):
    (frame,) = ProbeArrival(end.port, probe, time).frames()
    routing.packet_in(end.switch, LOCAL, frame)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_of_a_flooded_probe_only_the_first_arrival_counts_whichever_is_reported_first(order):
    blueprint = blueprint_of(ftroute.build_network(nx.path_graph(4)))
    model, cables = Model.of(blueprint, routing := discoverer()), sorted(blueprint.wiring.links)
    old = routing._prober.frame(cables[0].near)
    hear(routing, cables[0].far, old)
    probe = routing._prober.frame(cables[0].near)
    hear(routing, cables[2].far, old)
    assert routing._view.cables() == set(cables)
    for hops in order:
        hear(routing, cables[hops].far, probe, time=hops)
    assert routing._view.cables() <= set(cables)
    model.run(HOLD_DOWN + 3)
    assert (routing._view.cables(), unreached(model)) == (set(cables), [])


@pytest.mark.parametrize("seed", range(4))
def test_any_deleted_flow_or_group_comes_back(seed, caplog):
    (model, _), rng = scrambled(nx.cycle_graph(5), seed), Random(seed)
    model.control(discoverer())
    model.run(3)
    assert "has lost" not in caplog.text
    for switch, bridge in model.bridges.items():
        flows, groups = {repr(flow) for flow, _ in bridge.flows}, dict(bridge.groups)
        bridge.apply(Rules([], stale_groups=rng.sample(sorted(groups), rng.randrange(2))))
        bridge.flows = rng.sample(bridge.flows, rng.choice([0, len(bridge.flows) - 1]))
        lost = len(flows) - len(bridge.flows)
        model.run(1.5)
        assert ({repr(flow) for flow, _ in bridge.flows}, bridge.groups) == (flows, groups)
        assert f"s{switch} has lost {lost} of its flows" in caplog.text
    assert unreached(model) == []


def test_a_new_network_gets_nothing_that_was_made_for_the_last():
    routing, now = discoverer(), 1.0
    for graph in (nx.path_graph(4), nx.cycle_graph(4), nx.star_graph(2), nx.complete_graph(5)):
        blueprint = blueprint_of(ftroute.build_network(graph))
        hosts = [host.end for host in blueprint.hosts.values()]
        model = Model(blueprint.wiring.links, dict(enumerate(reversed(hosts), 1)))
        model.now = now
        model.control(routing)
        model.run(0.5)
        assert unreached(model) == []
        assert sum(len(x.status().ports) for x in model.agents.values()) == 2 * graph.size()
        # The network is taken apart slowly enough for a build to be made of its remains.
        model.fail(blueprint.wiring.links)
        model.run(HOLD_DOWN + 0.5)
        for switch in model.switches:
            model.disconnect(switch)
        now = model.now


def test_only_a_probe_of_its_own_between_trunks_makes_a_link():
    model, cables = scrambled(nx.path_graph(4))
    model.control(routing := discoverer())
    model.run(1)
    before, (one, other) = generations(model), list(model.hosts.values())[:2]
    genuine = routing._prober.frame
    for origin, arrival in ((one, other), (cables[0].near, other), (one, cables[2].far)):
        hear(routing, arrival, genuine(origin))
    hear(routing, cables[2].far, Prober().frame(cables[0].near))
    hear(routing, cables[2].far, genuine(cables[0].near)[:30])
    # Another application may send the controller whatever hosts send.
    (imitation,) = ProbeArrival(cables[2].far.port, genuine(cables[0].near), 0).frames()
    routing.packet_in(cables[2].far.switch, one.port, imitation)
    model.run(HOLD_DOWN + 8)
    assert routing._view.cables() == set(cables)
    assert generations(model) == before


def test_os_kens_own_parser_reads_a_probe():
    lldp = pytest.importorskip("os_ken.lib.packet.lldp")
    chassis, port, *_ = lldp.lldp.parser(Prober().frame(End(2**63 + 10, 700))[14:])[0].tlvs
    assert (chassis.chassis_id, port.port_id) == (b"dpid:800000000000000a", (700).to_bytes(4))


def test_a_forbidden_set_holds_at_every_step_of_a_swap():
    model, cables = scrambled(nx.complete_graph(5), seed=1)
    source, target = next(
        x for x in permutations(model.hosts, 2) if len({model.hosts[y].switch for y in x}) == 2
    )
    near, far = model.hosts[source], model.hosts[target]
    (direct,) = [x for x in cables if {end.switch for end in x} == {near.switch, far.switch}]
    model.constraints[near.switch] = (((near.port, *far, None), (direct.far,), ()),)
    model.agents[near.switch].configure(model.setup(near.switch))
    model.control(discoverer())
    model.run(1)
    before = generations(model)
    model.fail(model.send(source, ip_frame(source, target)).crossed[-1][:1])
    for _ in model.steps(HOLD_DOWN + 3):
        assert model.reaches(source, target)
        assert direct not in dict(model.send(source, ip_frame(source, target)).crossed)
    assert generations(model).isdisjoint(before)


def test_each_agent_is_given_its_own_table_and_no_other(abilene):
    blueprint = blueprint_of(abilene)
    routing, given = LabelRouting(blueprint.wiring), []

    class Outbox(list):
        def append(self, command):
            reassembler = Reassembler()
            if getattr(command, "port", None) == LOCAL:
                given.append((command.switch, [*map(reassembler.add, command.frames)][-1]))
            super().append(command)

    routing.outbox = Outbox()
    Model.of(blueprint, routing)
    tables = [(switch, x.table) for switch, x in given if isinstance(x, Provision)]
    assert sorted(tables) == list(enumerate(map(abilene.table, abilene.nodes), 1))
