"""Links that take time, for every method, and the simulated clock beside them."""

import json
import os
import signal
from pathlib import Path

import networkx as nx
import pytest
from traffic import copies, ping

import ftroute
import ftroute_controller
from ftroute_controller._lab.delay_lines import has_netem
from ftroute_controller._lab.launch import blueprint_for, run_lab
from ftroute_controller._lab.pinger import Pinger
from ftroute_controller._lab.settings import LabSettings

pytestmark = pytest.mark.live

# In milliseconds. No two sums of these are near each other, so a delay on the wrong link shows.
SQUARE = {("a", "b"): 10, ("b", "c"): 20, ("c", "d"): 40, ("d", "a"): 80}


def square():
    graph = nx.Graph()
    for ends, delay in SQUARE.items():
        graph.add_edge(*ends, delay=f"{delay}ms", capacity="50M")
    return graph


def quickest(pinger, pair):
    """The switches that a ping crosses, and the least of several one-way times, in ms."""
    pings = pinger.stream(pair, 0.02, lambda sent: len(sent) == 10)
    pinger.drain(pings)
    return pinger.path(pings[-1]), min(x.arrived - x.sent for x in pings if x.arrived) / 1e6


@pytest.mark.parametrize("baseline", [None, "reactive", "ospf-fast"])
def test_pings_take_the_topologys_delays_on_the_first_path_and_the_detour(baseline):
    blueprint = blueprint_for(ftroute.build_network(square()), None, None, "auto")

    def body(lab):
        with Pinger(lab) as pinger:
            pinger.ping_pairs([(1, 2), (3, 2)])
            assert quickest(pinger, (1, 2)) == ([1, 2], pytest.approx(10.5, abs=2))
            assert quickest(pinger, (3, 2)) == ([3, 2], pytest.approx(20.5, abs=2))
            assert copies(lab.host(1), lab.host(2), 2**17)
            lab.cut(lab.wiring.cables([("a", "b", 0)]))
            lab.converge()
            assert quickest(pinger, (1, 2)) == ([1, 4, 3, 2], pytest.approx(142, abs=5))

    run_lab(blueprint, body, LabSettings(baseline=baseline))


def test_a_topos_own_delays_need_no_netem_and_may_differ_by_direction():
    topo = ftroute_controller.load_topo(None, "linear,2")
    topo.linkInfo("s1", "s2").update(params1={"delay": "30ms"}, params2={"delay": 10_000})
    topo.linkInfo("h1", "s1").update(delay="5msec")
    network = ftroute.build_network(ftroute_controller.topo_graph(topo))
    first = int(topo.linkInfo("s1", "s2")["node1"][1])

    def body(lab):
        with Pinger(lab) as pinger:
            pinger.ping_pairs([(1, 2)])
            assert quickest(pinger, (first, 3 - first))[1] == pytest.approx(36, abs=3)
            assert quickest(pinger, (3 - first, first))[1] == pytest.approx(16, abs=3)

    run_lab(blueprint_for(network, topo, None), body, LabSettings())


def test_a_line_cuts_no_frame_short_and_one_that_stops_is_named():
    blueprint = blueprint_for(ftroute.build_network(nx.path_graph(2), f=40), None, None, "1ms")

    def body(lab):
        for host in lab.net.hosts:
            host.cmd("ip link set", host.intf(), "mtu 9000")
        assert "8008 bytes from" in ping(lab.host(1), lab.host(2), "-s", "8000", "-M", "dont")
        for process in Path("/proc").glob("[0-9]*"):
            if (process / "comm").read_text() == "wirefilter\n":
                os.kill(int(process.name), signal.SIGKILL)
                os.waitid(os.P_PID, int(process.name), os.WEXITED | os.WNOWAIT)

    if has_netem():
        run_lab(blueprint, body, LabSettings())
    else:
        with pytest.raises(ftroute_controller.LabError, match="wirefilter has ended"):
            run_lab(blueprint, body, LabSettings())


def test_a_scenario_says_whether_its_delays_were_applied(cli, tmp_path):
    (tmp_path / "far.toml").write_text(
        'version = 1\ntopology = "ring:3"\nduration = "200ms"\ntiming = { delay = "40ms" }\n'
        'flow = [{ name = "f", source = "0", target = "1", interval = "50ms" }]'
    )
    near = cli("live", tmp_path / "far.toml", "--json")
    far = cli("live", tmp_path / "far.toml", "--json", "--delay", "auto")
    for result, count in ((near, 1), (far, 0)):
        assert result.stderr.count("delays were not applied") == count
        assert str(json.loads(result.stdout)["notices"]).count("delays were not applied") == count
    assert json.loads(far.stdout)["flows"]["f"]["max_latency"] >= 0.039
