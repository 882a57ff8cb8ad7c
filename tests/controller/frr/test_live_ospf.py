"""Drills on real FRRouting, and flows through failures."""

import itertools
import json
import os
import re
from dataclasses import asdict
from functools import partial
from multiprocessing.connection import wait
from pathlib import Path

import networkx as nx
import pytest
from oracles import real_network, routed_paths, routers_of

import ftroute
from ftroute_controller import LabError, live_drill, run_isolated
from ftroute_controller import _linux as linux
from ftroute_controller._drills.failures import KINDS, Failure, switch_failure
from ftroute_controller._drills.outage import measure_outage
from ftroute_controller._drills.pairs import ping_and_judge
from ftroute_controller._frr.config import TIMERS, configuration
from ftroute_controller._frr.daemons import FrrDaemons
from ftroute_controller._lab.isolation import isolate
from ftroute_controller._lab.openvswitch import lab_directory
from ftroute_controller._lab.pinger import Pinger

pytestmark = pytest.mark.live("vtysh")

EXAMPLE = Path(__file__).parents[3] / "controller/examples/own_topo.py"


def test_pings_take_the_paths_of_real_routers_before_and_after_a_failure():
    design = real_network(4, routers=7, links=4, lans=1)
    sources = [x for x in routers_of(design) if not design.nodes[x].get("overload")]
    pairs = [(u, v) for u, v in itertools.product(sources, routers_of(design)) if u != v]
    link = next(tuple(x) for pair in pairs for x in routed_paths(design, *pair) if len(x) == 2)
    result = live_drill(ftroute.build_network(design), failed=[link], baseline="ospf-fast")
    assert result.faults() == []
    assert result.failures[0].outage_ms > 0
    for pings, failed in ((result.before, []), (result.during, [link]), (result.after, [])):
        seen = {(ping.source, ping.target): ping.path for ping in pings}
        for pair in pairs:
            paths = list(routed_paths(design, *pair, failed))
            assert seen[pair] in paths or not paths


def test_each_kind_of_failure_is_survived_and_undone(in_lab):
    @in_lab(ftroute.build_network(nx.cycle_graph(5)), baseline="ospf-fast", bfd=100)
    def _(lab):
        peers = json.loads(lab.switch(1).daemons.ask("bfdd", "show bfd peers json"))
        assert [(x["transmit-interval"], x["detect-multiplier"]) for x in peers] == [(100, 3)] * 2
        link = tuple(lab.wiring.cables([(1, 2, 0)]))
        with Pinger(lab) as pinger:
            for kind in KINDS:
                failure = switch_failure(lab.wiring, 2) if kind == "switch" else Failure(kind, link)
                fail = partial(failure.inflict, lab)
                outage = measure_outage(pinger, (1, 3), fail, 3, lab.converge)
                assert outage.gap_ms > (100 if kind == "silent" else 0)
                across, near = ping_and_judge(lab, pinger, [(1, 3), (4, 2)])
                assert (across.path, across.fault, near.fault) == ([0, 4, 3, 2], None, None)
                assert near.outcome == ("unreachable" if kind == "switch" else "delivered")
                failure.repair(lab)
                lab.converge()
                assert ping_and_judge(lab, pinger, [(1, 3)])[0].path == [0, 1, 2]


def test_a_path_that_is_not_the_shortest_is_a_fault(in_lab):
    @in_lab(ftroute.build_network(nx.cycle_graph(3)), baseline="ospf-fast")
    def _(lab):
        router = lab.switch(1)
        assert "10.0.0.2/32" in router.cmd("vtysh -c 'show ip route ospf' | cat")
        assert "vtysh" in router.dpctl("dump-flows")
        router.cmd("ip route add 10.0.0.2 via 10.1.0.3 dev s1-eth2 onlink")
        with Pinger(lab) as pinger:
            (result,) = ping_and_judge(lab, pinger, [(1, 2)])
        assert (result.path, "not a shortest one" in result.fault) == ([0, 2, 1], True)


def test_the_first_pings_have_their_hops_in_order_when_the_kernel_is_busy(in_lab):
    @in_lab(ftroute.build_network(nx.path_graph(4)), baseline="ospf-fast")
    def _(lab):
        # The kernel's worker that starts to time packets cannot run before these have been sent.
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        with linux.on_time(), Pinger(lab) as pinger:
            pings = [pinger.send(1, 4), pinger.send(4, 1)]
            pinger.drain(pings)
        assert [pinger.path(ping) for ping in pings] == [[1, 2, 3, 4], [4, 3, 2, 1]]


def test_the_timers_that_are_stated_are_frroutings_defaults_and_are_taken():
    def inside():
        from mininet.node import Node

        daemons = FrrDaemons(lab_directory() / "router", Node("router").pid)
        daemons.start("ospfd")
        shown = {}
        for name, timers in TIMERS.items():
            lines = configuration("10.1.0.1", {"eth": 7}, [], timers, bfd=None, is_overloaded=False)
            for daemon, each in lines.items():
                daemons.configure(daemon, each)
            shown[name] = "".join(daemons.ask(daemon, "show running-config") for daemon in lines)
        with pytest.raises(LabError, match="ospfd refused `ip ospf cost 0`"):
            daemons.configure("ospfd", ["interface eth", "ip ospf cost 0"])
        return shown

    # FRRouting shows only what differs from its defaults, and any dead interval that is given.
    timers = "timers .*|.*-interval .*|zebra work-queue.*"
    shown = {name: re.findall(timers, text) for name, text in run_isolated(inside).items()}
    assert (shown["ospf"], len(shown["ospf-fast"])) == ([" ip ospf dead-interval 40"], 6)


def test_a_lab_starts_and_a_router_stops_with_over_a_thousand_files_open():
    """`select` takes no descriptor past 1,023, and a large lab has many more."""

    def stop_a_router():
        from mininet.node import Node

        daemons = FrrDaemons(lab_directory() / "router", Node("router").pid)
        daemons.start()
        zebra = os.pidfd_open(daemons.processes()[-1])
        assert not wait([zebra], 0)
        daemons.stop()
        return wait([zebra], 0) == [zebra]

    def crowded():
        for _ in range(1100):
            os.dup(2)
        return run_isolated(stop_a_router)

    assert isolate(crowded, interactive=False)


@pytest.mark.parametrize("baseline", [None, "ospf-fast"])
def test_flows_stop_while_the_hosts_are_cut_off_and_are_plotted(cli, tmp_path, baseline):
    words = ["--flow", "udp:2M", "--flow", "tcp:5M", "--between", "web", "db", "--fail", "a", "b"]
    words += ["--baseline", baseline] if baseline else []
    outputs = ["--json", "--plot", tmp_path / "flows.svg", "--report", tmp_path / "page.html"]
    outputs += ["--plot", f"table={tmp_path / 'table.svg'}"]
    (tmp_path / "site.dot").write_text(
        "graph { web [kind=host]; db [kind=host]; web -- a; a -- b; b -- db }"
    )
    result = cli("live", tmp_path / "site.dot", *words, *outputs, "--link-rate", "50M")
    assert result.exit_code == 0, result.stderr
    figures = json.loads(result.stdout)
    udp, tcp = figures["flows"]
    assert [event["action"] for event in figures["flow_events"]] == ["fail", "repair"]
    failed, repaired = (int(event["at"] / udp["interval_s"]) for event in figures["flow_events"])
    cut = slice((failed + repaired) // 2, repaired - 1)
    for flow in (udp, tcp):
        assert (flow["source"], flow["target"]) == ("web", "db")
        assert 0 < sum(flow["throughput_mbits"][:failed]) < 2 * failed * flow["rate_mbits"]
        assert not any(flow["throughput_mbits"][cut])
        assert 0 < flow["total_lost"] < flow["total_sent"]
    assert udp["lost"][cut] == udp["sent"][cut]
    assert any(udp["throughput_mbits"][repaired:])
    assert "Datagrams lost" in (tmp_path / "flows.svg").read_text()
    page = (tmp_path / "page.html").read_text()
    assert ('alt="Flows"' in page, "timers in ms" in page) == (True, bool(baseline))
    has_tables = figures["max_table_bytes"] is not None, "distribution of tables" in page
    assert has_tables == (not baseline, not baseline)
    assert ("table plot will be empty" in result.stderr) == bool(baseline)


def test_a_custom_topo_with_one_subnet_runs_on_routers(cli):
    words = "--custom", EXAMPLE, "--fail", "core", "s30", "--baseline", "ospf-fast", "--json"
    result = cli("live", *words)
    assert result.exit_code == 0, result.stderr
    figures = json.loads(result.stdout)
    assert (figures["reached_pairs"], figures["restored_pairs"]) == (20, 20)
    assert figures["parameters"]["timers_ms"] == asdict(TIMERS["ospf-fast"])
