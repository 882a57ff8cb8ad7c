"""Nothing is lost without cause: at a bridge's sockets, at a dead port, or with a dead agent."""

import os
import select
import signal
import socket
import time
from contextlib import closing
from itertools import permutations
from pathlib import Path

import networkx as nx
import pytest
from own_network import heard
from traffic import copies, pings

import ftroute
from ftroute_controller import _linux as linux
from ftroute_controller._agent.bridge import Bridge
from ftroute_controller._agent.carriers import Carriers
from ftroute_controller._agent.links import Links
from ftroute_controller._lab.pinger import Pinger
from ftroute_controller._programs import run, wait_until
from ftroute_controller._wire import appctl, tables
from ftroute_controller._wire import openflow as of

pytestmark = pytest.mark.live


@pytest.fixture(scope="module")
def ring():
    return ftroute.build_network(nx.cycle_graph(4))


def tcp_counts(host):
    names, values = (x.split() for x in host.cmd("grep Tcp: /proc/net/snmp").splitlines())
    return dict(zip(names[1:], map(int, values[1:]), strict=True))


@pytest.mark.parametrize("baseline", [None, "fast-failover"])
def test_steady_tcp_resends_almost_nothing(ring, in_lab, baseline):
    @in_lab(ring, baseline=baseline)
    def _(lab):
        source, target = lab.host(1), lab.host(3)
        # The first packets pass through the agents, and may be overtaken.
        assert copies(source, target)
        time.sleep(0.2)
        before = tcp_counts(source)
        assert copies(source, target, 2**25)
        sent, again = (tcp_counts(source)[x] - before[x] for x in ("OutSegs", "RetransSegs"))
        assert again < sent / 200


def test_what_a_bridges_socket_drops_is_counted(ring, in_lab):
    @in_lab(ring)
    def _(lab):
        source, target, frames = lab.host(1), lab.host(2), 10_000
        assert pings(source, target)
        daemon = int(Path(lab.switch(1).run_directory, "ovs-vswitchd.pid").read_text())
        before = lab.counters()
        os.kill(daemon, signal.SIGSTOP)
        with (
            lab.socket_at(1, socket.SOCK_DGRAM) as wire,
            lab.socket_at(2, socket.SOCK_DGRAM) as far,
        ):
            far.bind((target.IP(), 0))
            for _ in range(frames):
                wire.sendto(bytes(1400), far.getsockname())
            os.kill(daemon, signal.SIGCONT)

            def is_accounted_for():
                gained = lab.counters() - before
                return gained["congested"] and gained["congested"] + gained["delivered"] >= frames

            wait_until(is_accounted_for, "every frame to be counted", 20)
        assert (lab.counters() - before)["congested"] < frames


# Filters for tc. The first takes the BFD packets that a bridge sends once a second, unasked, while
# its session is down or starting. The second takes every frame.
SLOW_BFD = "5,48 0 0 43,21 2 0 64,21 1 0 128,6 0 0 4294967295,6 0 0 4"
EVERYTHING = "1,6 0 0 4"


def swallow(lab, end, program):
    switch = lab.switch(end.switch)
    place = "dev", switch.intfs[end.port].name
    with linux.network_of(switch.pid):
        run("tc", "qdisc", "replace", *place, "clsact")
        run("tc", "filter", "add", *place, "egress", "pref", "9", "bpf", "da", "bytecode", program)


def test_with_bfd_a_repaired_link_waits_for_no_slow_packet_but_must_work_both_ways(ring, in_lab):
    @in_lab(ring, bfd=100)
    def _(lab):
        (cable,) = lab.wiring.cables([(0, 1, 0)])
        ends = [(lab.switch(end.switch), end.port) for end in cable]

        def states():
            texts = (appctl.ask(x.run_directory, "bfd/show", x.intfs[y].name) for x, y in ends)
            return [text.partition("Local Session State: ")[2].split()[0] for text in texts]

        for end in cable:
            swallow(lab, end, SLOW_BFD)
        for fail in (lab.cut, lab.silence):
            fail([cable])
            wait_until(lambda: states() == ["down", "down"], "BFD to give up", 20)
            lab.repair([cable])
            wait_until(lambda: states() == ["up", "up"], "BFD to come back", 20)

        swallow(lab, cable.near, EVERYTHING)
        wait_until(lambda: states() == ["init", "down"], "BFD to give up one way", 20)
        for _ in range(10):
            time.sleep(0.03)
            assert "up" not in states()


def reached(lab, hosts):
    with Pinger(lab) as pinger:
        pings = pinger.ping_pairs(permutations(hosts, 2))
    return [ping.outcome for ping in pings.values()].count("delivered")


def kill_agent(switch):
    os.kill(dead := switch.agent_pid, signal.SIGKILL)
    wait_until(lambda: switch.agent_pid != dead, "the agent's end to be noticed", 20)


def test_a_dead_agent_is_replaced_and_needs_no_controller(abilene, in_lab):
    @in_lab(abilene)
    def _(lab):
        lab.forbid((1, 4), [], [2])
        lab.kill_controller()
        for switch in lab.net.switches:
            kill_agent(switch)
        # All the agents end with the process that forks them.
        stat = Path(f"/proc/{lab.switch(1).agent_pid}/stat").read_text()
        os.kill(int(stat.rpartition(")")[2].split()[1]), signal.SIGKILL)
        wait_until(lambda: lab.counters()["restarts"] == 22, "new agents", 60)
        lab.cut(lab.cables_of(7)[:1])
        lab.settle()
        assert reached(lab, lab.blueprint.hosts) == 110
        with Pinger(lab) as pinger:
            assert 2 not in pinger.path(pinger.ping_pairs([(1, 4)])[1, 4])


def test_a_switch_whose_agents_keep_dying_is_routed_round(ring, in_lab):
    @in_lab(ring)
    def _(lab):
        switch = lab.switch(2)
        for _ in range(100):
            if switch.agent_pid:
                kill_agent(switch)
        wait_until(lambda: all(lab.switch(x).status().down_ports for x in (1, 3)), "its ports", 20)
        assert reached(lab, [1, 3, 4]) == 6
        switch.start_agent()
        lab.wait_until_installed()
        lab.settle()
        assert reached(lab, [1, 2, 3, 4]) == 12


def test_an_agent_can_take_a_ports_frames_before_its_bridge_finds_the_port_dead(in_lab, caplog):
    """The test stands in for the agent, whose head start lasts only a millisecond or two."""

    @in_lab(ftroute.build_network(nx.path_graph(3)))
    def _(lab):
        switch, (cable,) = lab.switch(2), lab.wiring.cables([(1, 2, 0)])
        port = cable.near.port
        with linux.network_of(switch.pid), Pinger(lab) as pinger:
            bridge, carriers = Bridge(switch.name, switch.run_directory, Links({})), Carriers()
            wait_until(bridge.read_ports, "the ports")

            def reach_the_agent():
                """Whether pings do that pass through by a tree, start here, or go the other way."""
                seen = []
                for pair in [(1, 3), (2, 3), (2, 1)]:
                    heard(bridge.local)
                    assert pinger.ping_pairs([pair])[pair].outcome == "delivered"
                    seen.append(bool(heard(bridge.local)))
                return seen

            wait_until(lambda: not any(reach_the_agent()), "the flow cache", 20)
            assert bridge.divert({port})
            assert port not in bridge.ports().live
            wait_until(lambda: reach_the_agent() == [True, True, False], "the diversion", 20)

            carriers.watch({port: switch.intfs[port].name})
            lab.cut([cable])
            assert select.select([carriers], [], [], 20)[0]
            carriers.read(now=0)
            assert list(carriers.lost) == [port]

            with closing(bridge):
                ttl = of.set_fields({"ttl": 1})
                bridge.management.sendall(of.flow_mod(of.ADD, 0, tables.ACTIONS, {}, [ttl]))
                while not bridge.refusals:
                    bridge.read_ports()
        assert "s2 refused" in caplog.text
        assert "MATCH_INCONSISTENT" in caplog.text
