"""What real hosts' own stacks make of their switch: MTUs, VLANs and neighbour discovery."""

import re

import networkx as nx
import pytest
from openflow_model import arp_frame, ip_frame
from own_network import count, heard, ring, started, tap
from traffic import copies, ping, pings

import ftroute
from ftroute_controller._programs import wait_until
from ftroute_controller._wire.addressing import host_ip

pytestmark = pytest.mark.live


def set_mtu(host, mtu):
    host.cmd(f"ip link set {host.intf()} mtu {mtu}")


def mac_of(host):
    return bytes.fromhex(host.MAC().replace(":", ""))


def test_long_packets_are_carried_fragmented_or_refused_with_the_mtu(isolated):
    @isolated()
    def _(controller, log):
        with started(ring(3)) as net:
            h1, h2, h3 = net.hosts
            for number, (host, mtu) in enumerate(((h1, 9000), (h2, 9000), (h3, 1300)), 1):
                set_mtu(host, mtu)
                host.cmd(f"ip address add 2001:db8::{number}/64 dev {host.intf()} nodad")
            assert pings(h1, h2, "-s", "8972", "-M", "do")
            assert copies(h1, h2)
            assert pings(h1, h3, "-s", "8000", "-M", "dont")
            assert (count(net["s3"], "fragmented"), count(net["s3"], "too_big")) == (1, 0)
            assert "mtu = 1300" in ping(h1, h3, "-s", "1400", "-M", "do")
            assert "too big: mtu=1300" in ping(h2, "2001:db8::3", "-s", "1400")
            set_mtu(h3, 9000)
            assert pings(h2, h3, "-s", "8972", "-M", "do")


def test_a_packet_too_long_for_a_trunk_is_fragmented_or_refused(in_lab):
    @in_lab(ftroute.build_network(nx.cycle_graph(3), f=1))
    def _(lab):
        h1, h2, h3 = lab.net.hosts
        for host in lab.net.hosts:
            set_mtu(host, 9000)
        assert pings(h1, h2, "-s", "8972", "-M", "dont")
        mtu = int(re.search(r"mtu = (\d+)", ping(h1, h3, "-s", "8972", "-M", "do"))[1])
        assert 1500 <= mtu < 9000
        assert pings(h1, h3, "-s", str(mtu - 28), "-M", "do")
        assert copies(h2, h3, address="fd00::3")


def test_vlans_duplicate_addresses_and_the_router_flag(isolated):
    def add_address(host, address, *options):
        """Whether the host's own check lets it keep the address."""
        host.cmd(f"ip address add {address}/64 dev {host.intf()}", *options)

        def state():
            return host.cmd(f"ip -6 address show to {address}")

        wait_until(lambda: "tentative" not in state() or "dadfailed" in state(), "the check", 30)
        return "dadfailed" not in state()

    @isolated()
    def _(controller, log):
        with started(ring(3)) as net:
            h1, h2, h3 = net.hosts
            sender, receiver = tap(h1), tap(h2)
            assert pings(h1, h2)
            for vlan in (100, 0):
                frame = ip_frame(1, 2, b"on VLAN %d." % vlan, protocol=253, to=mac_of(h2))
                sender.send(frame[:12] + b"\x81\x00" + (0xA000 | vlan).to_bytes(2) + frame[12:])
            assert pings(h1, h2)
            assert re.findall(rb"on VLAN (\d+)", b"".join(heard(receiver))) == [b"0"]
            assert count(net["s1"], "tagged") == 1

            # h3 has not spoken.
            sender.send(arp_frame(bytes(4), host_ip(3), mac_of(h1)))
            objection = b"\0\2" + mac_of(h3) + host_ip(3) + mac_of(h1) + bytes(4)
            wait_until(lambda: objection in [x[20:42] for x in heard(sender)], "an objection", 30)

            h3.cmd("sysctl net.ipv6.conf.all.forwarding=1")
            for number, host in enumerate(net.hosts, 1):
                add_address(host, f"2001:db8::{number}", "nodad")
            for number, flags in ((2, ""), (3, "router ")):
                assert pings(h1, f"2001:db8::{number}")
                neighbour = h1.cmd(f"ip -6 neighbour show 2001:db8::{number}")
                assert re.search(rf"lladdr \S+ {flags}[A-Z]", neighbour), neighbour

            # A busy machine may need longer than Linux's one second.
            h1.cmd(f"sysctl net.ipv6.conf.{h1.intf()}.dad_transmits=10")
            assert not add_address(h1, "2001:db8::2")
            h3.cmd(f"ip address del 2001:db8::3/64 dev {h3.intf()}")
            assert add_address(h2, "2001:db8::3")
