"""Applications written for Ryu, which need what its samples need, beside ftroute."""

import http.client
import importlib.util
import json
import re
from pathlib import Path

import pytest
from own_network import count, has_links, heard, ring, started, tap
from traffic import pings

import ftroute_controller
from ftroute_controller._programs import run, wait_until
from ftroute_controller._wire import frames
from ftroute_controller._wire.messages import Orders

pytestmark = pytest.mark.live

APPS = Path(__file__).parent / "ryu_apps"


def apps(*names):
    return [word for name in names for word in ("--app", APPS / f"{name}.py")]


def rest(path, method="GET", body=None, status=200, port=8080):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request(method, path, body and json.dumps(body))
    response = connection.getresponse()
    text = response.read().decode()
    connection.close()
    assert response.status == status, text
    return json.loads(text) if status == 200 else text


def test_a_learning_switch_a_monitor_and_the_topology_application(isolated):
    @isolated(*apps("monitor", "atlas"), "--app", "ryu.topology.switches", "--observe-links")
    def _(controller, log):
        with started(ring(3)) as net:
            wire = tap(net["h2"])
            assert net.pingAll(10) == 0
            wait_until(lambda: len(rest("/atlas/link")) == 6, "the links", 30)
            wait_until(lambda: len(rest("/atlas/host")) == 3, "the hosts", 30)
            found = {(x["mac"], *x["ipv4"], x["port"]["name"]) for x in rest("/atlas/host")}
            assert found == {(x.MAC(), x.IP(), f"s{i}-eth1") for i, x in enumerate(net.hosts, 1)}
            rest("/atlas/rumour", status=404)
            assert re.findall(r"(\S+):8080 ", run("ss", "-Hltn")) == ["127.0.0.1"]

            net.configLinkStatus("s1", "s2", "down")
            has_links(net, 2)
            assert pings(net["h1"], net["h2"])
            wait_until(lambda: "learnt []" in log(), "the monitor", 30)
            assert set(re.findall(r"shown (\w+)", log())) == {"0806", "88cc"}
            assert not {frame[12:14].hex() for frame in heard(wire)} & {"894f", "88b5", "88b6"}
            assert not any(count(switch, "malformed") for switch in net.switches)

    assert importlib.util.find_spec("ryu") is None


def test_a_firewall_over_rest_on_a_network_with_a_loop(isolated):
    normal = [{"type": "OUTPUT", "port": "NORMAL"}]
    ping_to_h3 = {"dl_type": 0x800, "nw_proto": 1, "nw_dst": "10.0.0.3"}

    def wall(number, *arguments, **options):
        return rest(f"/Wall/{number}", *arguments, **options, port=8099)

    @isolated(*apps("wall", "stats"), "--wsapi-port", 8099)
    def _(controller, log):
        # The network gets ready though the firewall drops everything.
        with started(ring(3)) as net:
            h1, h2, h3 = net.hosts
            assert not pings(h1, h2, "-W", "0.3")
            for number in (1, 2, 3):
                flows = wall(number, "DELETE", {"priority": 0xFFFF})
                assert sorted((x["priority"], x["match"], x["actions"]) for x in flows) == [
                    (0, {}, ["OUTPUT:CONTROLLER"]),
                    (0xFFFE, {"dl_type": 0x806}, ["OUTPUT:NORMAL"]),
                ]
            assert net.pingAll(10) == 0
            assert wall(9, status=404) == "no switch 9"
            tables = {flow["table_id"] for flow in rest("/RestStatsApi/1", port=8099)}
            assert tables == {0, *range(200, 207)}

            wall(1, "POST", {"priority": 1, "match": ping_to_h3})
            wait_until(lambda: not pings(h1, h3, "-W", "0.5"), "the rule", 30)
            assert pings(h1, h2)
            assert pings(h2, h3)
            # What NORMAL allows is ftroute's to forward, and so survives a failure.
            wall(1, "POST", {"priority": 2, "match": ping_to_h3, "actions": normal})
            net.configLinkStatus("s1", "s3", "down")
            wait_until(lambda: pings(h1, h3, "-W", "0.5"), "the detour", 30)

            # A later table's flows apply, and ftroute forwards what they leave.
            goto = [{"type": "GOTO_TABLE", "table_id": 1}]
            wall(3, "POST", {"priority": 1, "actions": goto})
            wall(3, "POST", {"table_id": 1, "priority": 1, "match": ping_to_h3})
            wait_until(lambda: not pings(h2, h3, "-W", "0.5"), "the rule in table 1", 30)
            assert len(wall(3, "DELETE", {"table_id": 1, "priority": 1, "match": ping_to_h3})) == 3
            wait_until(lambda: pings(h2, h3, "-W", "0.5"), "what table 1 leaves", 30)

            wall(1, "POST", {"priority": 2, "match": {"dl_type": 0x8847}, "actions": normal})
            assert "mpls actions=NORMAL" in net["s1"].dpctl("dump-flows")
            assert len(wall(2, "DELETE", {"priority": 0})) == 1
            assert pings(h2, h3)
            assert log().count("table-miss flow will get no packets") == 1
            assert re.search(r"wall.py, line \d+: the application drops every packet at s1,", log())
            assert "has lost" not in log()


def test_an_application_that_floods_makes_no_false_link_and_lets_no_host_inject(isolated):
    @isolated(*apps("flooder"))
    def _(controller, log):
        with started(ftroute_controller.load_topo(None, "linear,4")) as net:
            s1, s2, *_ = net.switches
            has_links(net, 3)
            trunk = tap(s2, "s2-eth2")
            assert net.pingAll(10) == 0
            assert "shown 88cc" not in log()

            labelled = next(x for x in heard(trunk) if x[12:14] == b"\x89\x4f")
            (orders,) = Orders(fault="forged").frames()
            from_another_port = frames.FROM_HOST + b"\0\7" + bytes(6) + b"\x08\x00" + bytes(50)
            s1.dpctl("add-flow", "priority=60000,in_port=1,actions=FLOOD")
            run("ovs-appctl", "revalidator/purge")
            host = tap(net["h1"])
            for frame in (labelled, orders, from_another_port):
                host.send(frame)
            wait_until(lambda: (count(s1, "injected"), count(s1, "malformed")) == (2, 1), "all", 30)
            assert not {labelled, orders, from_another_port}.intersection(heard(trunk))
            assert s1.connected()
