"""The agents' flow caches, on real Open vSwitch."""

import os
import re
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count, permutations
from random import Random

import networkx as nx
import pytest
from openflow_model import ip_frame
from own_network import count_uncached_flows, heard, tap
from traffic import answers_every_ping, copies, pings, stream

import ftroute
from ftroute_controller._agent import flow_mods
from ftroute_controller._agent.cache_entries import CacheEntry, Forward, HostMatch
from ftroute_controller._agent.flow_cache import MOST_FLOWS
from ftroute_controller._lab import openvswitch
from ftroute_controller._lab.pinger import Pinger
from ftroute_controller._programs import run, wait_until
from ftroute_controller._wire import frames, inet, labelled
from ftroute_controller._wire.addressing import host_ip, ipv6_of, mac_of
from ftroute_controller._wire.management import ManagementSocket, live_ports
from ftroute_controller._wire.tables import CACHE_COOKIE

pytestmark = pytest.mark.live

CACHED = f"cookie={CACHE_COOKIE:#x}/-1"
RING = ftroute.build_network(nx.cycle_graph(range(1, 8)), f=1)
"""Its nodes are their switches' numbers."""


def ofctl(command, switch, *words):
    return run("ovs-ofctl", "-O", "OpenFlow13", "--no-names", command, switch.name, *words)


def purge(lab):
    """Have the datapaths follow their flow tables now, however busy the machine."""
    for switch in lab.net.switches:
        switch.status()
        switch.daemons.run("ovs-appctl", "revalidator/purge")


@contextmanager
def agents_stopped(lab):
    purge(lab)
    for switch in lab.net.switches:
        os.kill(switch.agent_pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for switch in lab.net.switches:
            os.kill(switch.agent_pid, signal.SIGCONT)


def cables(lab, pair, **options):
    """What `network.route` crosses, with the lab's failures."""
    wiring = lab.wiring
    failed = [wiring.links[cable] for cable in lab.down]
    return wiring.cables(lab.network.route(*map(wiring.nodes.get, pair), failed, **options).links)


def crossed(lab, ping):
    assert ping.outcome == "delivered"
    return [lab.wiring.cable_at(end) for end in ping.hops]


def walk(lab, pinger, pair):
    return crossed(lab, pinger.ping_pairs([pair])[pair])


def test_steady_traffic_needs_no_agent_and_is_counted_and_filtered_as_before(abilene, in_lab):
    @in_lab(abilene)
    def _(lab):
        pair = lab.wiring.numbers["Seattle"], lab.wiring.numbers["New York"]
        source, target = map(lab.host, pair)
        ipv6 = f"fd00::{pair[1]:x}"

        def check(**options):
            # Hosts that probe a neighbour would wait for a stopped agent.
            assert copies(source, target, 2**12)
            assert copies(source, target, 2**12, ipv6)
            for host in (source, target):
                for line in host.cmd("ip neighbour").splitlines():
                    host.cmd("ip neighbour replace", *line.split()[:5], "nud permanent")
            with Pinger(lab) as pinger, agents_stopped(lab):
                assert walk(lab, pinger, pair) == cables(lab, pair, **options)
                assert copies(source, target)
                assert copies(source, target, address=ipv6)

        def gained(work):
            before = lab.counters()
            work()
            return lab.counters() - before

        check()
        barred = cables(lab, pair)[2]
        lab.forbid(pair, [barred], [])
        check(forbidden=[lab.wiring.links[barred]])
        lab.forbid(pair, [], [])
        lab.kill_controller()
        for place in (2, -1):
            lab.cut([cables(lab, pair)[place]])
        lab.settle()
        check()

        for switch in lab.net.switches:
            ofctl("del-flows", switch, CACHED)
        purge(lab)
        with Pinger(lab) as pinger:
            by_agents = gained(lambda: walk(lab, pinger, pair))
            purge(lab)
            by_bridges = gained(lambda: [walk(lab, pinger, pair) for _ in range(10)])
        assert (by_agents["delivered"], by_bridges["delivered"]) == (2, 20)
        assert by_bridges["forwarded"] == 10 * by_agents["forwarded"] > 20
        assert by_bridges["recalled"] == by_bridges["forwarded"] + by_bridges["delivered"]

        for switch in map(lab.switch, pair):
            ofctl("add-flow", switch, f"priority=1,icmp,nw_dst={target.IP()},actions=drop")
            purge(lab)
            assert not pings(source, target, "-W", "0.2")
            assert copies(source, target, 2**12)
            ofctl("del-flows", switch, f"table=0,icmp,nw_dst={target.IP()}")


def test_the_cache_carries_packets_with_a_low_ttl_and_writes_what_is_left_of_it(in_lab):
    beyond_router = bytes([198, 51, 100, 1]), bytes.fromhex("20010db8").ljust(16, b"\1")

    @in_lab(ftroute.build_network(nx.path_graph(2), f=1))
    def _(lab):
        sender, receiver = tap(lab.host(1)), tap(lab.host(2))
        ends = [(host_ip(1), host_ip(2)), (host_ip(1), beyond_router[0])]
        ends += [(ipv6_of(host_ip(1)), x) for x in (ipv6_of(host_ip(2)), beyond_router[1])]

        def check():
            for source, target in ends:
                sent = ip_frame(source, target, b"low TTL", protocol=59, to=mac_of(host_ip(2)))
                sender.send(sent[:14] + inet.with_ttl(sent[14:], 9))
                receiver.settimeout(30)
                frame = next(x for x in iter(lambda: receiver.recv(2000), b"") if b"low TTL" in x)
                assert frame[14:] == inet.with_ttl(sent[14:], 7)

        check()
        with agents_stopped(lab):
            check()
        assert not lab.counters()["refused"]


def test_a_bridge_writes_a_header_of_any_length_as_an_agent_does(in_lab):
    rng, stamp, router = Random(0), frames.stamp(7, 99), mac_of(host_ip(2))

    @in_lab(ftroute.build_network(nx.path_graph(2), f=1))
    def _(lab):
        switch, expected, sent = lab.switch(1), [], []
        sender, trunk = tap(lab.host(1)), tap(lab.switch(2), "s2-eth1")
        with ManagementSocket(f"{switch.run_directory}/s1.mgmt") as bridge:
            for size in range(1, labelled.LONGEST_IN_NSH + 1):
                for via in (b"", router):
                    ends = [bytes([10]) + rng.randbytes(rng.choice([3, 15]))] * 2
                    header, tag, heading = rng.randbytes(size), rng.getrandbits(32), bytes([2] * 6)
                    match = HostMatch(2, router, *ends, 64, None)
                    forward = Forward(1, (), 1500, heading, stamp, header, tag, bool(via))
                    bridge.sendall(flow_mods.messages(CacheEntry(len(sent), match, forward)))
                    sent.append(ip_frame(*ends, to=router))
                    contents = labelled.Contents(header, tag, via, sent[-1][14:])
                    expected.append(heading + stamp + labelled.wrapping(contents) + contents.packet)
            wait_until(
                lambda: f"={2 * len(sent)}" in ofctl("dump-aggregate", switch, CACHED), "all"
            )
        for frame, wanted in zip(sent, expected, strict=True):
            sender.send(frame)
            trunk.settimeout(30)
            assert (
                next(x for x in iter(lambda: trunk.recv(2000), b"") if x[6:12] == stamp) == wanted
            )


def test_no_flow_sends_into_a_dead_port_or_keeps_a_detour(in_lab):
    pair = 1, 4

    def wait_for_bridge(switch, port, is_live):
        path = openvswitch.management_path(switch.name)
        wait_until(lambda: (port in live_ports(path)) == is_live, "the bridge")
        switch.daemons.run("ovs-appctl", "revalidator/purge")

    @in_lab(RING)
    def _(lab):
        first = cables(lab, pair)
        with Pinger(lab) as pinger:
            # With no agent to take them back, the bridges must stop using flows by themselves.
            for cable in first[:2]:
                for change, is_live in ((lab.cut, False), (lab.repair, True)):
                    assert walk(lab, pinger, pair) == cables(lab, pair)
                    with agents_stopped(lab):
                        change([cable])
                        for end in cable:
                            wait_for_bridge(lab.switch(end.switch), end.port, is_live)
                        ping = pinger.send(*pair)
                        pinger.listen(0.05)
                    wait_until(
                        lambda x=ping: pinger.listen(0) or x.outcome != "lost", "a reply", 30
                    )
                    assert crossed(lab, ping) == cables(lab, pair)

        rng = Random(0)
        for cable in first:
            with stream(*map(lab.host, pair), rate=2000):
                for _ in range(5):
                    for change in (lab.cut, lab.repair):
                        change([cable])
                        time.sleep(rng.uniform(0, 0.03))
                lab.switch(cable.near.switch).start_agent()
                lab.cut([cable])
                lab.wait_until_installed()
            for _ in range(2):
                lab.settle()
                purge(lab)
                with Pinger(lab) as pinger:
                    assert walk(lab, pinger, pair) == cables(lab, pair)
                assert answers_every_ping(*map(lab.host, pair), 3)
                lab.repair([cable])


def test_no_flow_outlives_its_build_or_its_agent(in_lab):
    def generations(lab):
        """The generations that cache entries match or write."""
        text = "".join(ofctl("dump-flows", switch, CACHED) for switch in lab.net.switches)
        stamps = re.findall(r"dl_src=02:(\w\w)|set_field:02:(\w\w)[\w:]+->eth_src", text)
        return {int("".join(stamp), 16) for stamp in stamps}

    @in_lab(RING, reconverge=0.1)
    def _(lab):
        with Pinger(lab) as pinger:
            pinger.ping_pairs(permutations(RING.nodes, 2))
            purge(lab)
            old = lab.switch(1).status().generation
            assert generations(lab) == {old}
            lab.cut(cables(lab, (1, 2)))
            lab.converge()
            wait_until(lambda: not generations(lab), "the old flows to go", 10)
            assert len(walk(lab, pinger, (1, 2))) == 6
            wait_until(lambda: generations(lab), "new flows", 10)
            assert generations(lab) == {lab.switch(1).status().generation} != {old}
        lab.kill_controller()
        lab.switch(1).start_agent()
        wait_until(lambda: "cookie" not in ofctl("dump-flows", lab.switch(1), CACHED), "it", 10)


@pytest.mark.parametrize("scheme", ["cover", "balanced"])
def test_dropping_the_flows_at_random_moments_changes_no_path(in_lab, scheme):
    network = ftroute.build_network(nx.wheel_graph(9), f=3, scheme=scheme)
    stop, rng = threading.Event(), Random(1)

    def drop(lab, rng):
        while not stop.wait(rng.uniform(0, 0.01)):
            # Either half of a decision may go without the other.
            table = rng.choice(["", "", ",table=203", ",table=206"])
            ofctl("del-flows", rng.choice(lab.net.switches), CACHED + table)

    @in_lab(network)
    def _(lab):
        pairs = list(permutations(lab.wiring.nodes, 2))
        with Pinger(lab) as pinger, ThreadPoolExecutor(1) as pool:
            dropping = pool.submit(drop, lab, Random(2))
            try:
                for _ in range(3):
                    lab.cut([rng.choice(sorted(set(lab.cables_of(1)) - lab.down))])
                    lab.settle()
                    purge(lab)
                    expected = {pair: cables(lab, pair) for pair in pairs}
                    for _ in range(3):
                        found = pinger.ping_pairs(rng.sample(pairs, len(pairs)))
                        assert {x: crossed(lab, ping) for x, ping in found.items()} == expected
            finally:
                stop.set()
            dropping.result()
        counters = lab.counters()
        assert 0 < counters["recalled"] < counters["forwarded"] + counters["delivered"]
        assert not counters["refused"]


def test_a_host_that_sends_to_thousands_of_addresses_pushes_out_only_its_own_flows(in_lab):
    @in_lab(ftroute.build_network(nx.path_graph(2), f=1))
    def _(lab):
        (h1, h2), switch = lab.net.hosts, lab.switch(1)
        assert pings(h1, h2)
        purge(lab)
        rules, sender, addresses = count_uncached_flows("s1"), tap(h1), count(172 << 24)
        (arrivals,) = re.findall(r"nsh_spi=\S+", ofctl("dump-flows", switch, CACHED))

        def has_sent_enough():
            for _ in range(50):
                # h2 is the router for them all, and drops them.
                sender.send(ip_frame(1, next(addresses).to_bytes(4), to=mac_of(host_ip(2))))
            return switch.status().counters["decisions"] > MOST_FLOWS + 100

        wait_until(has_sent_enough, "more decisions than a bridge may hold")
        assert [0 < x.status().remembered <= MOST_FLOWS for x in lab.net.switches] == [True] * 2
        assert count_uncached_flows("s1") == rules
        assert arrivals in ofctl("dump-flows", switch, CACHED)
        assert pings(h1, h2)


def test_a_host_that_changes_in_silence_is_followed(in_lab):
    @in_lab(ftroute.build_network(nx.path_graph(2), f=1))
    def _(lab):
        h1, h2 = lab.net.hosts
        receiver = tap(h2)
        with stream(h1, h2, rate=200):
            wait_until(lambda: lab.switch(2).status().counters.get("recalled"), "a flow")
            h2.cmd(f"ip link set {h2.intf()} address 02:00:00:00:00:99")
            to_it = b"\x02\0\0\0\0\x99", b"\x08\x00"
            wait_until(lambda: to_it in [(x[:6], x[12:14]) for x in heard(receiver)], "its MAC", 30)
        assert copies(h1, h2)
        h1.cmd(f"ethtool -K {h1.intf()} tx on")
        assert copies(h1, h2)
        assert pings(h1, h2, "-s", "1400")
        h2.cmd(f"ip link set {h2.intf()} mtu 1300")
        # A ping that leaves before the agent has heard of this meets the old flow, and is lost.
        purge(lab)
        assert pings(h1, h2, "-s", "1400", "-M", "dont")


def test_the_first_answer_after_a_host_changes_its_mac_goes_to_the_new_one(in_lab):
    @in_lab(ftroute.build_network(nx.path_graph(2), f=1))
    def _(lab):
        h1, h2 = lab.net.hosts
        answered = 0
        for number in range(8):
            assert copies(h1, h2, size=2000)
            time.sleep(0.05)
            h1.setMAC(f"02:00:00:00:01:{number:02x}")
            answered += pings(h1, h2, "-W", "1")
        # The agent does not wait for its bridge, so the odd answer may still meet the old flow.
        assert answered >= 6
