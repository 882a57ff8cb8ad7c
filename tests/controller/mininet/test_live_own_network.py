"""Users' own Mininet networks and os-ken applications, on one shared Open vSwitch."""

import json
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from own_network import CAREFUL, EXAMPLE, has_links, heard, ring, run_mn, started, tap
from traffic import answers_every_ping, copies, ping, pings, stream

import ftroute
import ftroute_controller
from ftroute_controller import LabError
from ftroute_controller._programs import run, wait_until

pytestmark = pytest.mark.live

ROOT = Path(__file__).parents[3]

FIREWALL = """
from os_ken.base.app_manager import OSKenApp
from os_ken.controller import ofp_event
from os_ken.controller.handler import CONFIG_DISPATCHER, set_ev_cls

class Firewall(OSKenApp):
    @set_ev_cls(ofp_event.EventOFPSwitchFeatures, CONFIG_DISPATCHER)
    def connected(self, event):
        switch = event.msg.datapath
        parser, ofp = switch.ofproto_parser, switch.ofproto
        to_us = [parser.OFPActionOutput(ofp.OFPP_CONTROLLER)]
        miss = [parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, to_us)]
        switch.send_msg(parser.OFPFlowMod(switch, priority=0, instructions=miss))
        switch.send_msg(parser.OFPGroupMod(switch, group_id=1))
        if switch.id == 2:
            for source, target in (("10.0.0.1", "10.0.0.2"), ("10.0.0.2", "10.0.0.3")):
                echo = {"eth_type": 0x800, "ip_proto": 1, "icmpv4_type": 8}
                match = parser.OFPMatch(ipv4_src=source, ipv4_dst=target, **echo)
                switch.send_msg(parser.OFPFlowMod(switch, priority=10, match=match))
"""


def test_a_plain_topo_is_discovered_and_its_hosts_may_change(isolated):
    @isolated()
    def _(controller, log):
        with started(ftroute_controller.load_topo(EXAMPLE)) as net:
            h1, h2, h3, h4, h5 = net.hosts
            assert net.pingAll(10) == 0
            assert pings(h1, h4, "-s", "1472", "-M", "do")
            assert pings(h4, h5, "-s", "8000")
            assert copies(h1, h4)
            assert copies(h2, h3)
            assert "found a host: 192.168.7.40" in log()
            assert "6 links" in log()
            assert "Destination Host Unreachable" in ping(h1, "192.168.7.99")
            assert "cookie=" in run("ovs-ofctl", "dump-flows", "s7")

            for number, host in enumerate((h1, h4), 1):
                host.cmd(f"ip address add 2001:db8::{number}/64 dev {host.intf()} nodad")
            assert copies(h1, h4, address="2001:db8::2")
            assert "Address unreachable" in ping(h1, "2001:db8::99")
            link_local = re.search(r"fe80::[\w:]+", h4.cmd("ip -6 address"))[0]
            wait_until(lambda: pings(h1, f"{link_local}%h1-eth0"), "link-local addresses", 30)

            h3.setIP("192.168.7.33", 24)
            assert pings(h5, h3)
            h6 = net.addHost("h6", ip="192.168.7.60/24")
            net["s500"].attach(net.addLink(h6, net["s500"]).intf2)
            h6.configDefault()
            assert copies(h6, h1)

            controller.kill()
            h1.setMAC("00:00:00:00:0a:bc")
            wait_until(lambda: pings(h1, h4, "-W", "1"), "the sender's new MAC", 10)
            h2.setMAC("00:00:00:00:0a:bd")
            wait_until(lambda: pings(h5, h2, "-W", "1"), "the new MAC", 10)
            h4.intf().config(bw=5)
            assert "tx-checksumming: on" in h4.cmd("ethtool -k h4-eth0")
            assert copies(h4, h1)
            net.configLinkStatus("core", "s30", "down")
            # A ping that leaves before both ends have noticed is lost in the outage.
            ends = net["core"], net["s30"]
            wait_until(lambda: all(x.status().down_ports for x in ends), "the ports to go down", 10)
            assert pings(h4, h5)


def test_subnets_with_a_router_host_or_with_nothing_but_a_gateways_address(isolated):
    @isolated()
    def _(controller, log):
        topo = ring(4)
        routes = {1: "10.0.1.254", 2: "10.0.2.254", 3: "10.0.3.4"}
        for number, gateway in routes.items():
            topo.setNodeInfo(
                f"h{number}", {"ip": f"10.0.{number}.1/24", "defaultRoute": f"via {gateway}"}
            )
        topo.setNodeInfo("h4", {"ip": "10.0.3.4/24"})
        with started(topo) as net:
            h1, h2, h3, h4 = net.hosts
            assert pings(h1, "10.0.1.254")
            assert copies(h1, h2)
            h4.cmd("ip address add 198.51.100.1/32 dev lo; sysctl net.ipv4.conf.all.arp_ignore=1")
            assert pings(h3, "198.51.100.1")


def test_hosts_hear_no_lldp_and_cannot_forge_a_link(isolated):
    @isolated("--reconverge", 0.1)
    def _(controller, log):
        net = ftroute_controller.FtrouteNet(ftroute_controller.load_topo(None, "linear,3"))
        wires = {name: tap(net[name]) for name in ("h1", "h3")}
        wires |= {name: tap(net[name], f"{name}-eth2") for name in ("s1", "s2")}
        net.start()
        net.waitConnected()

        def probes(wire):
            return [frame for frame in heard(wire) if frame[12:14] == b"\x88\xcc"]

        stolen = probes(wires["s1"]) + probes(wires["s2"])
        assert stolen
        assert probes(wires["h1"]) + probes(wires["h3"]) == []
        links = log().count("found a link")
        wires["h3"].send(stolen[0])
        wait_until(lambda: net["s3"].status().counters.get("injected"), "the forged frame", 30)
        time.sleep(1)
        assert log().count("found a link") == links
        assert net["s3"].status().ports == [2]


def test_links_and_switches_come_and_go(isolated):
    @isolated("--reconverge", 0.3, "-f", 1)
    def _(controller, log):
        with started(ring(4), autoStaticArp=True) as net:
            s1, s2, s3, s4 = net.switches
            h1, h2, h3, _ = net.hosts
            assert net.pingAll(10) == 0
            s2.stop(deleteIntfs=False)
            has_links(net, 2)
            assert pings(h1, h3)
            assert "Unreachable" in ping(h1, h2)
            s2.start(net.controllers)
            s5, h5 = net.addSwitch("s5"), net.addHost("h5")
            net.addLink(h5, s5)
            s3.attach(net.addLink(s3, s5).intf1)
            h5.configDefault()
            s5.start(net.controllers)
            has_links(net, 5)
            assert pings(h5, h2)

            controller.kill()
            (old,) = net.linksBetween(s1, s2)
            ports = {"port1": s1.ports[old.intf2], "port2": s2.ports[old.intf1]}
            net.delLink(old)
            wait_until(lambda: s1.status().down_ports and s2.status().down_ports, "the loss", 30)
            link = net.addLink(s1, s2, **ports)
            assert pings(h1, h2)
            s1.attach(link.intf1)
            s4.stop(deleteIntfs=False)
            wait_until(
                lambda: len(s1.status().down_ports) == 1 and s3.status().down_ports, "s4", 30
            )
            assert pings(h1, h2, "-s", "1472")
            assert pings(h1, h3)


@pytest.mark.parametrize(
    ("words", "program"),
    [
        (["--app", "firewall.py"], ("-m", "ftroute", "controller")),
        (
            [],
            ("-c", "from os_ken.base.app_manager import AppManager; from os_ken import cfg;"
            "import os_ken.controller.controller; cfg.CONF(args=[]);"
            "AppManager.run_apps(['ftroute_controller.app', 'firewall'])"),
        ),
    ],
    ids=["--app", "os-ken's own loader"],
)  # fmt: skip
def test_another_applications_rules_stay_and_win(isolated, tmp_path, words, program):
    (tmp_path / "firewall.py").write_text(FIREWALL)

    @isolated(*words, program=program)
    def _(controller, log):
        with started(ring(3)) as net:
            h1, h2, h3 = net.hosts
            for _ in range(2):
                assert pings(h1, h3)
                assert pings(h2, h1)
                # The rules are at the switch of h2: the target in one, and the source in the other.
                assert not pings(h1, h2, "-W", "0.5")
                assert not pings(h2, h3, "-W", "0.5")
                net.configLinkStatus("s1", "s3", "down")
                has_links(net, 2)
            assert re.search("priority=0,.* actions=CONTROLLER", net["s1"].dpctl("dump-flows"))
            assert "group_id=1," in net["s1"].dpctl("dump-groups")


def test_mn_runs_a_custom_file(isolated, tmp_path):
    @isolated()
    def _(controller, log):
        output = run_mn(tmp_path, "--topo campus --switch ftroute,bfd=300 --link tc --mac")
        assert "0% dropped (20/20" in output, output


def test_the_ten_lines_in_the_docs(isolated):
    code = re.search(r"```py\n(.*?)```", (ROOT / "docs/mininet.md").read_text(), re.DOTALL)[1]
    assert len(code.strip().splitlines()) <= 10

    @isolated()
    def _(controller, log):
        done = subprocess.run(
            [sys.executable, "-c", CAREFUL + code], capture_output=True, text=True, timeout=120
        )
        assert "Results: 0% dropped" in done.stderr, done.stderr


def test_the_wrong_topology_is_not_ready_and_sets_nothing_circling(isolated):
    @isolated("ring:6")
    def _(controller, log):
        network = ftroute.build_network(ftroute.load_topology("ring:5"))
        net = ftroute_controller.FtrouteNet(
            ftroute_controller.FtrouteTopo(network), waitConnected=True
        )
        # Either end of the link may be the first to report it.
        fault = "of (s1 leads to s5|s5 leads to s1), but the topology has no such link"
        with pytest.raises(LabError, match=fault):
            net.start()
        assert not net.waitConnected(0.1)
        assert "no switch has connected for: '5'" in log()
        assert net.pingAll(10) == 0

        # Tables that send everything on round the ring.
        for switch, port in zip(net.switches, (1, 2, 2, 2, 1), strict=True):
            switch.dpctl("add-flow", f"table=202,priority=99,actions=output:{port}")
        run("ovs-appctl", "revalidator/purge")
        ping(net["h1"], net["h3"], "-W", "1")
        wait_until(
            lambda: any("expired" in x.status().counters for x in net.switches), "its end", 30
        )
        time.sleep(0.5)
        assert 50 < int(Path("/sys/class/net/s2-eth2/statistics/tx_packets").read_text()) < 200


def test_a_refused_bundle_is_named_and_is_not_ready_until_it_is_taken(isolated):
    @isolated("ring:3")
    def _(controller, log):
        controller.send_signal(signal.SIGSTOP)
        network = ftroute.build_network(ftroute.load_topology("ring:3"))
        net = ftroute_controller.FtrouteNet(ftroute_controller.FtrouteTopo(network))
        net.start()
        limit = "-- --id=@t create Flow_Table flow_limit=2 overflow_policy=refuse"
        net["s2"].vsctl(limit, "-- set Bridge s2 flow_tables:202=@t")
        controller.send_signal(signal.SIGCONT)
        with pytest.raises(LabError, match=r"s2 refused its rules: .*TABLE_FULL"):
            net.waitConnected()
        net["s2"].vsctl("clear Bridge s2 flow_tables")
        assert net.waitConnected(60, 0.1)
        assert net.pingAll(10) == 0


def test_a_full_link_harms_no_other_and_stays_up(isolated):
    @isolated("ring:8")
    def _(controller, log):
        network = ftroute.build_network(ftroute.load_topology("ring:8"))
        topo = ftroute_controller.FtrouteTopo(network, bfd=300)
        topo.linkInfo("s2", "s3")["bw"] = 1
        with started(topo) as net:
            slow = net["s2"].connectionsTo(net["s3"])[0][0].name
            # Three times the frames that Open vSwitch's socket holds unless it is widened.
            run("tc", "qdisc", "add", "dev", slow, "parent", "5:1", "pfifo", "limit", "300")
            wait_until(lambda: not any(x.status().down_ports for x in net.switches), "BFD", 30)

            def flaps():
                return re.findall(r"flap_count=\S+", run("ovs-vsctl", "list", "Interface"))

            def drops():
                qdiscs = json.loads(run("tc", "-json", "-stats", "qdisc", "show", "dev", slow))
                return qdiscs[0]["drops"]

            time.sleep(0.5)
            before = flaps()
            # The flood meets the slow link in a bridge, and not in an agent. It is three times the
            # link's rate, yet so slow that a busy machine drops none of it on the way there.
            with stream(net["h1"], net["h4"], rate=250, size=1440) as missing:
                wait_until(drops, "the link to fill")
                assert answers_every_ping(net["h6"], net["h8"], 100)
                assert answers_every_ping(net["h2"], net["h8"], 100)
                wait_until(lambda: drops() > 0.4 * missing.sent, "more drops")
            assert len(missing) > missing.sent / 3
            assert flaps() == before
            assert not any("unreachable" in x.status().counters for x in net.switches)
