"""A forbidden set on real Open vSwitch, with a tap on every link, while everything changes."""

import socket
import threading
from contextlib import contextmanager, suppress

import pytest
from own_network import count, has_links, heard, ring, started, tap
from traffic import ping, pings

from ftroute_controller import _linux as linux
from ftroute_controller._programs import wait_until
from ftroute_controller._wire import frames, inet, labelled

pytestmark = pytest.mark.live


class Taps:
    def __init__(self, net):
        trunks = [intf for switch in net.switches for intf in switch.trunks()]
        self._wires = [(intf.link, tap(intf.node, intf.name)) for intf in trunks]

    def crossed(self, *ips):
        """The links that packets from one address to another have crossed since the last call."""
        ends, links = tuple(map(socket.inet_aton, ips)), set()
        for link, wire in self._wires:
            # A tap reports once that its link went down.
            wire.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
            for frame in heard(wire):
                contents = labelled.read(frames.ethertype_of(frame), frame[14:])
                if contents and inet.ends(contents.packet) == ends:
                    links.add(link)
        return links


@contextmanager
def sending(source, address):
    """A packet every 5 ms, for at most two minutes, whether or not the host is plugged in."""
    with linux.network_of(source.pid):
        client = socket.socket(type=socket.SOCK_DGRAM)
    stop = threading.Event()

    def send():
        for _ in range(24_000):
            with suppress(OSError):
                client.sendto(b"keep out", socket.MSG_DONTWAIT, (address, 9))
            if stop.wait(0.005):
                return

    thread = threading.Thread(target=send)
    thread.start()
    with client:
        try:
            yield
        finally:
            stop.set()
            thread.join()


def move(net, host, switch, port):
    """Plug a host in elsewhere, with the same addresses."""
    ip, mac = host.IP(), host.MAC()
    net.delLink(host.intf().link)
    link = net.addLink(host, switch, port2=port, addr1=mac)
    switch.attach(link.intf2)
    host.setIP(ip)


def links_of(switch):
    return {intf.link for intf in switch.trunks()}


def test_no_packet_touches_its_set_whatever_changes(isolated):
    @isolated("--reconverge", 0.3, "-f", 1)
    def _(controller, log):
        from mininet.node import OVSBridge

        topo = ring(7)
        topo.addLink("s5", "s7")
        topo.addLink("s2", "s4")
        with started(topo) as net:
            s1, s2, s3, s4, *_ = net.switches
            h1, _, h3, *_ = net.hosts
            ends, taps, barred = (h1.IP(), h3.IP()), Taps(net), links_of(s2)
            assert pings(h1, h3)
            assert taps.crossed(*ends) <= barred
            s1.forbid(h1, h3, nodes=[s2])
            assert s1.status().set_bytes

            def arrives():
                wait_until(lambda: pings(h1, ends[1], "-W", "0.3"), "an answer", 30)
                crossed = taps.crossed(*ends)
                assert crossed
                assert crossed.isdisjoint(barred)

            with sending(h1, ends[1]):
                arrives()
                move(net, h3, s3, 20)
                arrives()
                move(net, h3, s4, 21)
                arrives()
                move(net, h1, s1, 22)
                arrives()
                net.configLinkStatus("s5", "s7", "down")
                arrives()
                has_links(net, 8)
                arrives()
                s1.start_agent()
                arrives()
                net.configLinkStatus("s5", "s7", "up")
                has_links(net, 9)

                # The two change places, so that another switch is the source.
                move(net, h3, s1, 23)
                move(net, h1, s3, 24)
                arrives()
                wait_until(lambda: not s1.status().avoidances, "s1 to drop the set", 10)

                # No switch of ftroute's is told when a host goes behind a plain bridge.
                bridge = net.addSwitch("b9", cls=OVSBridge, datapath="user", dpid="b9")
                s3.attach(net.addLink(bridge, s3, port2=25).intf2)
                bridge.start([])
                move(net, h1, bridge, 26)
                arrives()

                # With no way but through the set, the sender is told so.
                net.configLinkStatus("s3", "s4", "down")
                wait_until(lambda: "Unreachable" in ping(h1, ends[1], "-W", "0.3"), "an error", 30)
            assert taps.crossed(*ends).isdisjoint(barred)
            # The set binds only one way.
            ping(h3, h1, "-W", "0.3")
            assert taps.crossed(*ends[::-1]) & barred


def test_a_packet_whose_labels_have_not_come_is_withheld(isolated):
    """Here a router hides the target, so the source's switch learns of it from the first packet."""

    @isolated()
    def _(controller, log):
        topo = ring(5)
        topo.setNodeInfo("h1", {"ip": "10.0.1.1/24", "defaultRoute": "via 10.0.1.3"})
        topo.setNodeInfo("h3", {"ip": "10.0.1.3/24"})
        topo.setNodeInfo("h5", {"ip": "10.0.2.5/24", "defaultRoute": "via 10.0.2.3"})
        topo.addLink("h3", "s3", params1={"ip": "10.0.2.3/24"})
        with started(topo) as net:
            s1, s2, _, s4, s5 = net.switches
            h1, _, h3, _, h5 = net.hosts
            h3.cmd("sysctl net.ipv4.ip_forward=1")
            ends, taps = (h1.IP(), h5.IP()), Taps(net)
            wait_until(lambda: pings(h1, h5, "-W", "1"), "the router", 30)
            assert taps.crossed(*ends) & links_of(s2)

            s1.forbid(h1, h5, nodes=[s2])
            assert "Packet filtered" in ping(h1, h5)
            assert count(s1, "withheld") == 1
            wait_until(lambda: pings(h1, h5, "-W", "1"), "the labels", 30)
            assert taps.crossed(*ends) == {link for x in (s4, s5) for link in links_of(x)}
