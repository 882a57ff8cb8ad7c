"""The lab's own features: its prompt, its kinds of topology, its shaping and its captures."""

import json
import re
import time
from pathlib import Path

import networkx as nx
import pytest
from traffic import copies, ping, pings, stream

import ftroute
from ftroute_controller import _linux as linux
from ftroute_controller._captures.headers import read_labelled
from ftroute_controller._captures.reader import read_packets
from ftroute_controller._cli.decode import DISSECTOR
from ftroute_controller._lab.pinger import Pinger
from ftroute_controller._programs import run, wait_until

pytestmark = pytest.mark.live

EXAMPLE = Path(__file__).parents[3] / "controller/examples/own_topo.py"

SITE = """graph {
  web [kind=host]; db [kind=host]; "my laptop" [kind=host];
  web -- Oslo; db -- "New York"; "my laptop" -- Oslo;
  Oslo -- Rome [capacity="20 Mbit/s"]; Oslo -- Rome [weight=2]; Rome -- "New York";
  Oslo -- Lima [weight=5]; Lima -- "New York" [weight=5];
}"""

# No `topos`, no hosts, and names from which Mininet would make the same datapath ID, or none.
BARE = """
from mininet.link import TCLink
from mininet.topo import Topo

class Bare(Topo):
    def build(self):
        names = [self.addSwitch(name) for name in ("a1", "e1", "core")]
        for i in range(3):
            self.addLink(names[i], names[i - 1], cls=TCLink, bw=50)
"""

TRANSCRIPT = [
    ("names", "s3\t\tOslo\ns3\th2\tmy laptop\ns3\th3\tweb\n"),
    ("path web db", "delivered: Oslo Rome 'New York'"),
    ("'my laptop' ping -c 1 -w 20 db", "1 received"),
    ("iperf web db 1", r"Results: \['(1\d|2[0-2])\.\d\d Mbits/sec'"),
    ("silence Oslo Rome 0", ""),
    ("repair Oslo Rome 0", ""),
    ("sh tc class show dev s3-eth2", "rate 20Mbit"),
    ("fail Oslo Rome 7", "have the keys 0, 1"),
    ("fail Oslo Rome 0", ""),
    ("sh sleep 0.5", ""),
    ("iperf web db 1", r"Results: \['([3-9]\d|\d{3,})\.\d\d Mbits/sec'"),
    ("forbid web db link Oslo Rome 1", ""),
    ("path db web", "delivered: 'New York' .*Lima Oslo"),
    ("path h2 h1", "delivered: s3 s4 s2"),
    ("forbid web db node Rome node Lima", ""),
    ("path web db", "unreachable: Oslo\n"),
    ("forbid web db via Rome", "usage: forbid h1 h2"),
    ("allow web db", ""),
    ("fail Rome", ""),
    ("sh sleep 0.5", ""),
    ("path web db", "delivered: Oslo Lima 'New York'"),
    ("repair Rome", ""),
    ("switch Lima stop", ""),
    ("link 'New York' Rome down", ""),
    ("sh sleep 0.5", ""),
    ("path web db", "unreachable: Oslo"),
    ("switch Lima start", ""),
    ("py net.waitConnected()", "True"),
    ("path web db", "delivered: Oslo .*Lima 'New York'"),
    ("link web Oslo down", ""),
    ("link web Oslo up", ""),
    ("web ip route", "10.0.0.0/16 via 10.1.0.3"),
    ("web ping -c 1 -w 20 10.1.0.3", "1 received"),
    ("sh ovs-ofctl dump-flows s1", "table=202"),
    ("sh ovs-vsctl list-br", "s1\ns2\ns3\ns4"),
    ("path web Paris", "nothing is called 'Paris'"),
    ("path Lima web", "Lima has no host"),
]


@pytest.mark.live("iperf3")
def test_the_prompt_on_a_topology_with_hosts_and_capacities(spawn, tmp_path):
    (tmp_path / "site.dot").write_text(SITE)
    lab = spawn("live", tmp_path / "site.dot", "--cli")
    output, errors = lab.communicate("".join(f"{line}\n" for line, _ in TRANSCRIPT), timeout=240)
    assert lab.returncode == 0, errors
    assert "4 switches and 3 hosts" in errors
    for (line, expected), answer in zip(TRANSCRIPT, output.split("mininet> ")[1:], strict=False):
        assert re.search(expected, answer) if expected else not answer, (line, answer)
    assert output.count("mininet> ") == len(TRANSCRIPT) + 1


def test_drills_on_a_custom_topo_and_on_nodes_of_kind_host(cli, tmp_path):
    (tmp_path / "site.dot").write_text(SITE)
    (tmp_path / "bare.py").write_text(BARE)
    custom = "--custom", EXAMPLE, "--fail", "core", "s30"
    for words, pairs in [
        ([*custom, "--kill-controller", "--fail-node", "s7"], 8),
        ([*custom, "--topo", "campus", "--baseline", "reactive", "--link-rate", "50M"], 20),
        ([tmp_path / "site.dot", "--failures", 2], 6),
        (["--custom", tmp_path / "bare.py", "--failures", 1], 6),
    ]:
        result = cli("live", *words, "--json", "--report", tmp_path / "page.html")
        assert result.exit_code == 0, result.stderr
        figures = json.loads(result.stdout)
        assert (figures["pairs"], figures["packet_ins"]) == (pairs, 0)
        assert figures["failures"][0]["outage_ms"] > 0
    refused = cli("live", tmp_path / "site.dot", "--fail-node", "web")
    assert (refused.exit_code, "'web' is a host" in refused.stderr) == (2, True)


CONTAINERLAB = """
topology:
  defaults: {kind: linux}
  nodes: {ash: , birch: , cedar: , pc1: , pc2: }
  links:
    - endpoints: [ash:eth1, birch:eth1]
    - endpoints: [birch:eth2, cedar:eth1]
    - endpoints: [cedar:eth2, ash:eth2]
    - endpoints: [pc1:eth1, ash:eth3]
    - endpoints: [pc2:eth1, birch:eth3]
"""


def test_a_containerlab_file_runs(cli, tmp_path):
    (path := tmp_path / "trees.clab.yml").write_text(CONTAINERLAB)
    result = cli("live", path, "--fail", "ash", "birch", "--json")
    assert result.exit_code == 0, result.stderr
    figures = json.loads(result.stdout)
    assert (figures["pairs"], figures["reached_pairs"], figures["packet_ins"]) == (2, 2, 0)
    assert figures["failures"][0]["outage_ms"] > 0


SCENARIO = """
version = 1
topology = "ring:5"
duration = "4s"
flow = [
  { name = "free", source = "0", target = "2", interval = "50ms" },
  { name = "wary", source = "0", target = "2", interval = "50ms", forbid_nodes = ["1"] },
  { name = "back", source = "2", target = "0", interval = "50ms", forbid = [["3", "4"]] },
]
event = [{ at = 2, fail = ["3", "4"] }]
expect = [
  { flow = "free", path = ["0", "1", "2"], max_lost = 0 },
  { flow = "wary", stop = 1.5, path = ["0", "4", "3", "2"] },
  { flow = "wary", start = 3, outcome = "unreachable" },
  { flow = "back", outcome = "delivered" },
]
"""


def test_forbidden_sets_give_the_same_verdicts_live_and_in_process(cli, tmp_path):
    (tmp_path / "ring.toml").write_text(SCENARIO)
    for words in (["live", "--kill-controller"], ["scenario"]):
        result = cli(*words, tmp_path / "ring.toml")
        assert result.exit_code == 0, result.stdout + result.stderr


@pytest.mark.live("tshark")
def test_ipv6_a_gateway_and_a_link_made_again(in_lab, cli, tmp_path):
    @in_lab(ftroute.build_network(nx.cycle_graph(4)), pcap=tmp_path / "lab.pcapng")
    def _(lab):
        h1, h2, h3, _ = lab.net.hosts
        assert copies(h1, h3, address="fd00::3")
        assert pings(h1, "fd00::3", "-s", "1452", "-M", "do")
        assert all(pings(h1, gateway) for gateway in ("10.1.0.1", "10.1.0.3", "fd00::1:1"))
        assert "From 10.1.0.1 icmp_seq=1 Destination Host Unreach" in ping(h1, "10.0.0.99")
        h1.setMAC("00:00:00:00:00:99")
        assert pings(h1, "fd00::3")
        assert "via 10.1.0.1" in h1.cmd("ip route")

        lab.net.delLinkBetween(lab.switch(1), lab.switch(2))
        lab.net.addLink("s1", "s2")
        for _ in range(100):
            with Pinger(lab) as pinger:
                if pinger.path(pinger.ping_pairs([(1, 2)])[1, 2]) == [1, 2]:
                    break
            time.sleep(0.1)
        assert lab.switch(1).status().ports == [2, 4]
        lab.cut(lab.cables_of(3))
        lab.settle()
        assert "Address unreachable" in ping(h2, "fd00::3")
        flood = ping(h1, h3, "-c", "600", "-i", "0.002", "-W", "0.2")
        assert 100 <= flood.count("Unreachable") < 600
        assert lab.counters()["rate_limited"] > 0

    assert "fd00::1 > fd00::3 ICMPv6 echo request" in cli("decode", tmp_path / "lab.pcapng").stdout
    tshark = "tshark", "-n", "-X", f"lua_script:{DISSECTOR}", "-r", str(tmp_path / "lab.pcapng")
    assert run(*tshark, "-Y", "ftroute && icmpv6.type == 128")


def test_a_flood_is_captured_whole_and_its_drops_are_called_congestion(in_lab, tmp_path, capfd):
    @in_lab(ftroute.build_network(nx.path_graph(4)), pcap=tmp_path / "lab.pcapng", bfd=300)
    def crossings(lab):
        def crossed():
            with linux.network_of(lab.switch(3).pid):
                (link,) = json.loads(run("ip", "-json", "-stats", "link", "show", "s3-eth2"))
            return link["stats64"]["tx"]["packets"]

        before = crossed()
        with stream(lab.host(1), lab.host(4), rate=15_000):
            time.sleep(2)
            wait_until(lambda: crossed() > before + 6000, "the flood to cross")
        overruns = lab.counters()["congested"]
        lab.switch(1).intf("s1-eth1").config(bw=1)
        with stream(lab.host(1), lab.host(2), rate=3000, size=100):
            wait_until(lambda: lab.counters()["congested"] > overruns + 1000, "congestion")
            lab.switch(1).intf("s1-eth1").config(bw=1000)
        counters = lab.counters()
        assert (counters["lost"], counters["unreachable"]) == (0, 0)
        return before, crossed()

    before, after = crossings
    frames = read_labelled(tmp_path / "lab.pcapng")
    times, last_link = zip(
        *((x.packet.time, x.packet.interface == "s4-eth1") for x in frames), strict=True
    )
    assert "lacks" not in capfd.readouterr().err
    # The link's counter has BFD's and LLDP's frames too.
    captured = sum(x.interface == "s4-eth1" for x in read_packets(tmp_path / "lab.pcapng"))
    assert captured >= after - before
    assert sum(last_link) <= after
    assert sum(last_link) > 5000
    assert list(times) == sorted(times)


def test_a_capture_that_cannot_keep_up_says_so(in_lab, tmp_path, capfd, monkeypatch):
    monkeypatch.setattr("ftroute_controller._lab.taps._QUEUE_BYTES", 1)

    @in_lab(ftroute.build_network(nx.path_graph(2)), pcap=tmp_path / "lab.pcapng")
    def sent(lab):
        with stream(lab.host(1), lab.host(2), rate=2000) as missing:
            wait_until(lambda: missing.sent >= 1000, "the flood")
        return missing.sent - len(missing)

    lacking = re.search(r"lacks ([\d,]+) frames", capfd.readouterr().err)[1].replace(",", "")
    assert int(lacking) + len(list(read_labelled(tmp_path / "lab.pcapng"))) >= sent
