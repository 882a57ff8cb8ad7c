"""Unmodified hosts' traffic, and hostile hosts' frames, on real Open vSwitch."""

import hashlib
import json
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations
from random import Random

import networkx as nx
import pytest
from own_network import count_uncached_flows

import ftroute
from ftroute._switch.wire import heading
from ftroute_controller import _linux as linux
from ftroute_controller._cli.decode import DISSECTOR
from ftroute_controller._lab.pinger import Pinger
from ftroute_controller._programs import run, wait_until
from ftroute_controller._wire import frames, sockets
from ftroute_controller._wire.messages import Orders

pytestmark = pytest.mark.live


def ping(lab, source, target, *options):
    """The output of the real ping program."""
    sender, receiver = (lab.host(lab.wiring.numbers[node]) for node in (source, target))
    return sender.pexec(["ping", "-c", "1", "-W", "20", *options, receiver.IP()])[0]


def all_reached(lab):
    with Pinger(lab) as pinger:
        pings = pinger.ping_pairs(permutations(lab.wiring.nodes, 2))
    return all(one.outcome == "delivered" for one in pings.values())


@pytest.mark.live("tshark", "tcpdump")
def test_a_capture_holds_both_labels_and_the_route(abilene, in_lab, cli, tmp_path):
    ends, capture = ("Seattle", "New York"), tmp_path / "lab.pcapng"
    failed = [("Denver", "Kansas City", 0)]
    failed.append(abilene.route(*ends, failed).links[-1])
    trace = abilene.route(*ends, failed)
    assert set(trace.hops[-1].carried) == set(failed)

    @in_lab(abilene, pcap=capture)
    def _(lab):
        lab.cut(lab.wiring.cables(failed))
        lab.settle()
        for switch in lab.net.switches:
            switch.daemons.run("ovs-appctl", "revalidator/purge")
        # The largest packet that a host may send, which must still fit with its labels.
        assert "1 received" in ping(lab, *ends, "-s", "1472", "-M", "do")

    decoded = json.loads(cli("decode", capture, "topozoo/Abilene", "--json").stdout)["frames"]
    requests = [frame for frame in decoded if "echo request" in frame["packet"]]
    assert [ends[0], *(frame["description"].split(" -> ")[1] for frame in requests)] == trace.path
    assert [[tuple(link) for link in frame["failed_links"]] for frame in requests] == [
        list(hop.carried) for hop in trace.hops[:-1]
    ]

    fields = ["frame.interface_name", "ftroute.tree", "ftroute.waypoint", "ftroute.label", "ip.len"]
    tshark = ["tshark", "-n", "-X", f"lua_script:{DISSECTOR}", "-r", str(capture), "-Tfields"]
    shown = run(*tshark, "-Y", "icmp.type == 8", *(f"-e{field}" for field in fields))
    assert [line.split("\t") for line in shown.splitlines()] == [
        [x["interface"], str(x["tree"]), str(x["waypoint"]), ",".join(x["labels"]), "1500"]
        for x in requests
    ]

    with (tmp_path / "lab.pcap").open("wb") as copy:
        subprocess.run(["tcpdump", "-r", "-", "-w", "-"], input=capture.read_bytes(), stdout=copy)
    copied = json.loads(cli("decode", tmp_path / "lab.pcap", "--json").stdout)["frames"]
    assert [frame["labels"] for frame in copied] == [frame["labels"] for frame in decoded]


def test_tcp_survives_three_failures_on_its_path(abilene, in_lab):
    ends, blocks = ("Seattle", "New York"), [Random(seed).randbytes(3 * 2**20) for seed in range(4)]

    def receive(server):
        with server.accept()[0] as connection, connection.makefile("rb") as stream:
            return hashlib.file_digest(stream, "sha256").digest()

    @in_lab(abilene)
    def _(lab):
        lab.kill_controller()
        sender, receiver = (lab.host(lab.wiring.numbers[node]) for node in ends)
        socket.setdefaulttimeout(100)
        with linux.network_of(receiver.pid):
            server = socket.create_server((receiver.IP(), 5000))
        with linux.network_of(sender.pid):
            client = socket.create_connection((receiver.IP(), 5000))
        digest, failed = ThreadPoolExecutor(1).submit(receive, server), []
        for block in blocks[:3]:
            # sendall returns with the send buffer still full, so each link fails mid-stream.
            client.sendall(block)
            path = abilene.route(*ends, failed).links
            failed.append(
                next(x for x in path if abilene.route(*ends, [*failed, x]).outcome == "delivered")
            )
            lab.cut(lab.wiring.cables(failed))
        client.sendall(blocks[3])
        client.close()
        assert digest.result() == hashlib.sha256(b"".join(blocks)).digest()

        lab.cut(lab.wiring.cables_of(lab.wiring.numbers["New York"]))
        lab.repair(lab.wiring.cables(failed))
        lab.settle()
        assert "Destination Host Unreachable" in ping(lab, *ends)


def test_a_hostile_host_is_counted_and_dropped(abilene, in_lab):
    rng, (source, *_, target) = Random(0), abilene.nodes
    header = ftroute.Switch(abilene.table(source)).originate(abilene.address(target))
    destination = frames.heading_mac(*heading(header))
    forged = (
        frames.ethernet(destination, frames.stamp(1, 99, 1), frames.LABELLED) + header + bytes(40)
    )
    tagged = forged[:12] + b"\x81\x00\x00\x05" + forged[12:]
    junk = [
        rng.randbytes(12) + ethertype + rng.randbytes(rng.randrange(1400))
        for ethertype in (b"\x08\x00", b"\x08\x06")
        for _ in range(100)
    ]
    hostile = [forged, tagged, *Orders(fault="forged").frames(), *junk]

    @in_lab(abilene)
    def _(lab):
        agents = [switch.agent_pid for switch in lab.net.switches]
        before = lab.counters()
        with linux.network_of(lab.host(1).pid):
            wire = sockets.sender("h1-eth0")
        for count, frame in enumerate(hostile, 1):
            wire.send(frame)
            if count % 20 == 0:
                # Waiting keeps any queue from filling.
                sent = count - len(hostile) + len(junk)
                wait_until(lambda n=sent: lab.counters()["malformed"] >= n, "the frames")
        wait_until(lambda: lab.counters()["malformed"] == len(junk), "the frames")
        gained = lab.counters() - before
        assert gained["injected"] == 3
        assert gained["forwarded"] == gained["delivered"] == 0
        assert [switch.agent_pid for switch in lab.net.switches] == agents
        assert None not in agents
        assert all_reached(lab)


def test_the_controller_installs_again(abilene, in_lab):
    @in_lab(abilene)
    def _(lab):
        packet_ins = lab.packet_ins()
        lab.switch(1).start_agent()
        lab.wait_until_installed()
        assert lab.packet_ins() > packet_ins
        assert all_reached(lab)

        flows = count_uncached_flows("s2")
        lab.switch(2).stop(deleteIntfs=False)
        lab.switch(2).start(lab.net.controllers)
        lab.wait_until_installed()
        assert count_uncached_flows("s2") == flows
        assert all_reached(lab)

        lab.kill_controller()
        run("ovs-ofctl", "-O", "OpenFlow13", "del-flows", "s3")
        lab.switch(4).start_agent()
        wait_until(lab.switch(4).status, "the agent")
        assert not lab.switch(4).connected()
        lab.start_controller()
        lab.wait_until_installed()
        wait_until(lambda: count_uncached_flows("s3"), "the flows")
        assert all_reached(lab)


def test_each_direction_is_shaped_to_its_own_capacity(in_lab):
    graph = nx.DiGraph()
    graph.add_edge("a", "b", capacity="20M")
    graph.add_edge("b", "a", capacity="5M")

    @in_lab(ftroute.build_network(graph))
    def _(lab):
        for switch, rate in zip(lab.net.switches, ("rate 20Mbit", "rate 5Mbit"), strict=True):
            assert rate in switch.cmd(f"tc class show dev {switch.intfs[1]}")
