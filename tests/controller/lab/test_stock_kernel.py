"""The live network on a kernel that has netem and Open vSwitch's module: `make stock-kernel`.

An emulated processor is many times slower, so each lab is small and serves for several checks.
"""

import json
import re
from functools import partial

import networkx as nx
import pytest
from own_network import count, has_links, ring, started
from traffic import answers_every_ping, copies, ping, pings, traceroute

import ftroute
from ftroute_controller import FtrouteSwitch, LabError, topo_graph
from ftroute_controller import _linux as linux
from ftroute_controller._lab.launch import blueprint_for, run_lab
from ftroute_controller._lab.pinger import Pinger
from ftroute_controller._lab.settings import DATAPATHS, LabSettings
from ftroute_controller._programs import run, wait_until

pytestmark = [pytest.mark.live("traceroute", "vtysh"), pytest.mark.stock_kernel]

on_each_datapath = pytest.mark.parametrize("datapath", DATAPATHS)

DELAY_MS = 40
"""Longer than an emulated switch takes, so that a link with no delay would show."""

BFD_MS = 1000
"""Long enough that a slow machine takes no good link for dead."""

TRIANGLE = ftroute.build_network(nx.cycle_graph(range(1, 4)), f=1)
"""Its nodes are their switches' numbers."""

# The kernel will not remove a header that the frame did not come with.
REFUSED_FLOW = "priority=5,icmp,actions=encap(nsh(md_type=1)),decap(),output:LOCAL"


def in_delayed_lab(network, link_rate=None, topo=None, delay=f"{DELAY_MS}ms", **settings):
    """A decorator that runs its function at once, in a lab whose links take time."""
    blueprint = blueprint_for(network, topo, link_rate, delay)
    return lambda body: run_lab(blueprint, body, LabSettings(**settings))


def queues_of(node, kind):
    """The options and the count of packets of a node's queues of one kind, by interface."""
    with linux.network_of(node.pid):
        queues = json.loads(run("tc", "-json", "-stats", "qdisc", "show"))
    return {x["dev"]: x["options"] | {"packets": x["packets"]} for x in queues if x["kind"] == kind}


def check_netem(lab):
    """Each end of each link has netem, and frames have passed through it."""
    for switch in lab.net.switches:
        queues = queues_of(switch, "netem").values()
        delays = [queue["delay"]["delay"] for queue in queues if queue["packets"]]
        assert delays == pytest.approx([DELAY_MS / 1000] * len(switch.trunks()), rel=0.01)


def check_round_trip(source, target, links):
    """Even the quickest of some pings takes the delay of each link that it crosses, both ways."""
    output = ping(source, target, "-c", "4", "-i", "0.2", "-w", "60")
    assert float(re.search(r"= ([\d.]+)/", output)[1]) >= 2 * links * DELAY_MS


def path(lab, pair):
    with Pinger(lab) as pinger:
        found = pinger.ping_pairs([pair])[pair]
        assert found.outcome == "delivered"
        return pinger.path(found)


def datapath_flows(switch, datapath):
    """The actions of the flows in a lab switch's datapath that have carried packets."""
    name = {"kernel": "system@ovs-system", "user": "netdev@ovs-netdev"}[datapath]
    flows = switch.daemons.run("ovs-appctl", "dpctl/dump-flows", name)
    return " ".join(re.findall(r"packets:[1-9].* actions:(.*)", flows))


def gained(lab, work):
    before = lab.counters()
    assert work()
    return lab.counters() - before


@on_each_datapath
def test_paths_detours_and_forbidden_sets_are_carried_by_the_flow_cache(datapath):
    network = ftroute.build_network(nx.cycle_graph(range(1, 6)), f=1)
    pair, broken = (1, 3), (2, 3, 0)
    detour = network.route(*pair, [broken]).path
    assert detour == [1, 2, 1, 5, 4, 3], "the detour should turn back"

    @in_delayed_lab(network, datapath=datapath)
    def _(lab):
        source, target = map(lab.host, pair)
        target.cmd("sysctl net.ipv4.icmp_ratelimit=0 net.ipv6.icmp.ratelimit=0")
        for switch in lab.net.switches:
            # The datapath would drop an idle flow before a slow machine had listed it.
            switch.vsctl("set Open_vSwitch . other_config:max-idle=600000")

        def check(switches):
            assert path(lab, pair) == switches
            for address, prefix in (("10.0.0.3", "10.1.0."), ("fd00::3", "fd00::1:")):
                assert traceroute(source, address) == [*(f"{prefix}{x}" for x in switches), address]
                assert copies(source, target, 2**15, address)
                assert pings(source, address)
                by_cache = gained(lab, partial(pings, source, address))
                assert by_cache["delivered"] == 2
                assert by_cache["recalled"] == by_cache["forwarded"] + by_cache["delivered"]

        check([1, 2, 3])
        check_round_trip(source, target, links=2)
        for number in pair:
            actions = datapath_flows(lab.switch(number), datapath)
            assert "push_nsh" in actions
            assert "pop_nsh" in actions

        lab.forbid(pair, [], [2])
        check([1, 5, 4, 3])
        lab.forbid(pair, [], [])

        lab.cut(lab.wiring.cables([broken]))
        lab.settle()
        check(detour)
        check_round_trip(source, target, links=3)
        # This switch neither starts nor ends the packets, so it has replaced their header.
        actions = datapath_flows(lab.switch(2), datapath)
        assert "push_nsh" in actions
        assert "pop_nsh" in actions
        assert not lab.counters()["refused"]
        check_netem(lab)


@on_each_datapath
def test_long_packets_and_a_silent_failure_on_shaped_links(datapath):
    @in_delayed_lab(TRIANGLE, "10M", datapath=datapath, bfd=BFD_MS)
    def _(lab):
        h1, h2, h3 = lab.net.hosts
        for host, mtu in ((h1, 9000), (h2, 9000), (h3, 1300)):
            host.cmd(f"ip link set {host.intf()} mtu {mtu}")
        # Short packets go first, so that the long ones meet the entries that those leave.
        for source, address in ((h1, h2.IP()), (h1, h3.IP()), (h2, h3.IP()), (h2, "fd00::3")):
            assert pings(source, address)
        lab.counters()
        assert pings(h1, h2, "-s", "8000", "-M", "dont")
        assert pings(h1, h3, "-s", "1400", "-M", "dont")
        assert count(lab.switch(1), "fragmented") == count(lab.switch(3), "fragmented") == 1
        assert "Frag needed" in ping(h1, h2, "-s", "8000", "-M", "do")
        assert "mtu = 1300" in ping(h2, h3, "-s", "1400", "-M", "do")
        assert "too big: mtu=1300" in ping(h2, "fd00::3", "-s", "1400")
        assert copies(h1, h2, 2**17)
        check_silent_failure(lab)


def check_silent_failure(lab):
    h1, h2, _ = lab.net.hosts
    cables = lab.wiring.cables([(1, 2, 0)])
    for change, switches in ((lab.silence, [1, 3, 2]), (lab.repair, [1, 2])):
        change(cables)
        lab.settle()
        assert path(lab, (1, 2)) == switches
        check_round_trip(h1, h2, links=len(switches) - 1)
    check_netem(lab)
    assert queues_of(lab.switch(1), "htb")["s1-eth1"]["packets"]


def test_ospf_meets_the_same_links():
    @in_delayed_lab(TRIANGLE, "10M", baseline="ospf-fast")
    def _(lab):
        assert copies(*lab.net.hosts[:2], 2**17)
        check_silent_failure(lab)


@on_each_datapath
@pytest.mark.parametrize("baseline", ["fast-failover", "reactive"])
def test_the_openflow_baselines_go_round_a_cut(baseline, datapath):
    @in_delayed_lab(TRIANGLE, baseline=baseline, datapath=datapath)
    def _(lab):
        assert path(lab, (1, 2)) == [1, 2]
        lab.cut(lab.wiring.cables([(1, 2, 0)]))
        lab.settle()
        assert path(lab, (1, 2)) == [1, 3, 2]
        check_round_trip(*lab.net.hosts[:2], links=2)


@on_each_datapath
def test_a_topo_keeps_its_delay_loss_and_jitter(datapath):
    from mininet.topo import Topo

    topo = Topo()
    for number in (1, 2, 3):
        topo.addLink(topo.addHost(f"h{number}"), topo.addSwitch(f"s{number}"))
    topo.addLink("s1", "s2", delay=f"{DELAY_MS}ms", loss=20, bw=10)
    topo.addLink("s1", "s3", delay=f"{DELAY_MS + 5}ms", jitter="5ms")
    network = ftroute.build_network(topo_graph(topo), f=1)

    @in_delayed_lab(network, topo=topo, delay=None, datapath=datapath)
    def _(lab):
        h1, h2, h3 = lab.net.hosts
        queues = queues_of(lab.switch(1), "netem")
        assert queues["s1-eth2"]["loss-random"]["loss"] == pytest.approx(0.2)
        assert queues["s1-eth3"]["delay"]["jitter"] == pytest.approx(0.005, rel=0.01)
        for target in (h2, h3):
            check_round_trip(h1, target, links=1)
        assert answers_every_ping(h1, h3, 40)
        assert not answers_every_ping(h1, h2, 40)


@on_each_datapath
def test_a_users_own_network_with_a_router_host(isolated, datapath):
    @isolated()
    def _(controller, log):
        topo = ring(3)
        topo.setNodeInfo("h1", {"ip": "10.0.1.1/24", "defaultRoute": "via 10.0.1.2"})
        topo.setNodeInfo("h2", {"ip": "10.0.1.2/24"})
        topo.setNodeInfo("h3", {"ip": "10.0.1.3/24"})
        topo.linkInfo("s2", "s1")["delay"] = f"{DELAY_MS}ms"
        with started(topo, switch=partial(FtrouteSwitch, datapath=datapath)) as net:
            has_links(net, 3)
            h1, h2, h3 = net.hosts
            h2.cmd("ip address add 198.51.100.1/32 dev lo")
            # A switch that heard of this address would take it for the router's own.
            h2.cmd("sysctl net.ipv4.conf.all.arp_ignore=1 net.ipv4.conf.all.arp_announce=2")
            assert pings(h1, "198.51.100.1")
            assert pings(h3, h1), "the controller should find each host while it lives"
            check_round_trip(h1, "198.51.100.1", links=1)

            def check():
                for ttl in ("64", "9"):
                    wait_until(partial(is_recalled, h1, net["s2"], ttl), "the flow cache", 60)
                assert copies(h1, h2, 2**15, "198.51.100.1")
                assert "np=3" in run("ovs-appctl", "dpctl/dump-flows"), "a router's MAC is inside"

            check()
            # It would soon swap in a build that needs no detour, and so empty the flow cache.
            controller.kill()
            net.configLinkStatus("s1", "s2", "down")
            wait_until(lambda: net["s1"].status().down_ports, "the switch to notice")
            check()
            h3.cmd(f"ethtool -K {h3.intf()} tx on")
            assert copies(h3, h1, 2**15)
            assert net["s1"].status().down_ports, "the build should still have the failed link"
            assert [(x.status().fault, count(x, "refused")) for x in net.switches] == [("", 0)] * 3


def is_recalled(source, last_switch, ttl):
    """Whether the last switch's cache carries both a ping for the router host and its answer."""
    before = count(last_switch, "recalled")
    assert pings(source, "198.51.100.1", "-t", ttl)
    return count(last_switch, "recalled") == before + 2


def test_a_refused_flow_is_named_by_its_own_switch_in_a_users_network(isolated):
    @isolated()
    def _(controller, log):
        from mininet.log import lg

        said = []
        lg.addFilter(lambda record: said.append(record.getMessage()) or True)
        with started(ring(3), switch=partial(FtrouteSwitch, datapath="kernel")) as net:
            h1, h2, _ = net.hosts
            assert pings(h2, h1)
            net["s2"].dpctl("add-flow", f"'{REFUSED_FLOW}'")
            wait_until(lambda: not pings(h2, h1, "-W", "2"), "the flow to take effect")
            # The warning comes though the script has asked nothing.
            wait_until(lambda: "refused a flow of s2" in "".join(said), "a warning", 30)
            first, second, third = (switch.status().fault for switch in net.switches)
            assert first == third == ""
            assert re.search(
                r"s2 \(Invalid argument\), .* from s2-eth1 .*push_nsh.*pop_nsh", second
            )


def test_a_lab_fails_once_a_flow_is_refused():
    def lose_packets(lab):
        lab.switch(1).dpctl("add-flow", f"'{REFUSED_FLOW}'")
        wait_until(lambda: not pings(*lab.net.hosts[:2], "-W", "2"), "the flow to take effect")

    with pytest.raises(LabError, match=r"the kernel's datapath refused a flow of s1 .*pop_nsh"):
        in_delayed_lab(TRIANGLE, datapath="kernel", baseline="fast-failover")(lose_packets)
