"""A drill on the live network: fail, measure, ping every pair, repair, and ping them again."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, permutations
from random import Random
from typing import Any

import networkx as nx

from ftroute import Network, ParameterError
from ftroute._internal.networks import FailureModel, LinkName, Node, failure_model, numbered
from ftroute._internal.switching import look_up, whole_number
from ftroute_controller._drills.failures import KINDS, Failure, draw_switches, switch_failure
from ftroute_controller._drills.flows import FlowPlan, most_exposed, plan_flows, run_flows
from ftroute_controller._drills.outage import measure_outage
from ftroute_controller._drills.pairs import ping_and_judge
from ftroute_controller._drills.results import FailureResult, LiveDrill
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.launch import blueprint_for, run_lab
from ftroute_controller._lab.pinger import Pair, Pinger
from ftroute_controller._lab.settings import DEFAULT_BFD_MS, EVERY_ICMP_ERROR, LabSettings
from ftroute_controller._plan.blueprint import Blueprint
from ftroute_controller._plan.rates import LinkRate
from ftroute_controller._plan.wiring import Cable, Wiring

_CANDIDATES = 100
_PATIENCE_SECONDS = 3.0


def live_drill(
    network: Network,
    failures: int | None = None,
    *,
    kind: str = "carrier",
    model: str = "path-hitting",
    failed: Iterable[LinkName] = (),
    failed_nodes: Iterable[Node] = (),
    pairs: int | None = None,
    flows: Iterable[str] = (),
    between: tuple[Node, Node] | None = None,
    kill_controller: bool = False,
    bfd: int | None = None,
    datapath: str | None = None,
    baseline: str | None = None,
    pcap: str | os.PathLike[str] | None = None,
    reconverge: float | None = None,
    control_delay: float = 0,
    link_rate: LinkRate = None,
    delay: str | None = None,
    topo: Any = None,
    seed: int = 0,
    log: Callable[[str], None] | None = None,
) -> LiveDrill:
    """Run `network` on Mininet and Open vSwitch, break it, and check it with real pings.

    It needs root. The lab has namespaces of its own, and is gone when this returns.

    Parameters
    ----------
    failures
        How many to draw. By default the network's f, or one switch, or none if any are named.
    kind
        "carrier", "silent" (found by BFD), "flap" or "switch".
    model
        How failed links are drawn, as for `ftroute.drill`.
    failed, failed_nodes
        Links and whole switches to fail, before any that are drawn.
    pairs
        How many pairs of hosts to ping; by default all.
    flows
        Such as "tcp" or "udp:50M". After the pings, they run together through the same failures.
    between
        The flows' source and target. By default, two hosts whose path the failures are on.
    kill_controller
        Kill the controller before the first failure.
    bfd
        Milliseconds between BFD packets. By default BFD runs only for silent failures, at 100.
    datapath
        "user", the default, or "kernel".
    baseline
        What to run in place of ftroute: "fast-failover" or "reactive"; or FRRouting, as "ospf"
        with its default timers or as "ospf-fast".
    pcap
        A file in which to save every frame that crosses a link between switches.
    reconverge
        Have the controller build afresh once a change has lasted this many seconds. The drill
        waits for that after each failure.
    control_delay
        Milliseconds between a switch and the controller, each way.
    link_rate
        As for `FtrouteTopo`.
    delay
        What each link takes, each way: a time such as "5ms", or "auto" for the topology's delays
        or distances. By default nothing, unless a `Topo` says otherwise.
    topo
        A Mininet `Topo` to run, if `network` was built on its `topo_graph`.
    log
        Told of each stage as it begins.

    Examples
    --------
    >>> network = ftroute.build_network(ftroute.load_topology("sndlib/geant"))  # doctest: +SKIP
    >>> ftroute_controller.live_drill(network, failures=3).faults()  # doctest: +SKIP
    []
    """
    look_up("kind of failure", kind, KINDS)
    flow_plans = plan_flows(flows)
    if between is not None and not flow_plans:
        raise ParameterError("the two hosts are for flows, and none is asked for")
    if bfd is None and kind == "silent":
        bfd = DEFAULT_BFD_MS
    settings = LabSettings(
        bfd, datapath, baseline, pcap, reconverge, control_delay, EVERY_ICMP_ERROR, kill_controller
    )
    blueprint = blueprint_for(network, topo, link_rate, delay)
    wiring, rng = blueprint.wiring, Random(whole_number("seed", seed))
    order = list(permutations(blueprint.hosts, 2))
    rng.shuffle(order)
    homes = (tuple(map(blueprint.switch_of, pair)) for pair in order)
    apart = list(islice(((u, v) for u, v in homes if u != v), _CANDIDATES))

    fabric = wiring.network
    model_for, usual_count = failure_model(model, numbered(fabric), fabric.graph, fabric.f)
    plan = _named_failures(network, wiring, kind, failed, failed_nodes)
    if failures is None:
        failures = 0 if plan else 1 if kind == "switch" else usual_count
    if whole_number("failures", failures) and apart:
        if kind == "switch":
            plan += draw_switches(wiring, rng, apart[0], failures)
        else:
            draw = model_for(partial(_walk, fabric))
            plan += [Failure(kind, (x,)) for x in _draw_cables(wiring, draw, rng, apart, failures)]
    plan = list(dict.fromkeys(plan))
    chosen = sorted(order if pairs is None else order[: whole_number("pairs", pairs, 1)])
    flow_pair = _flow_pair(blueprint, between, plan, order) if flow_plans else None

    parameters = {
        **settings.describe(fabric),
        "link_rate": link_rate,
        "delay": delay,
        "kind": kind,
        "model": model if failures and kind != "switch" else None,
        "failures": len(plan),
        "drill_seed": seed,
    }
    tell = log or (lambda _: None)
    if len(plan) < failures:
        tell(f"only {len(plan)} of the {failures} failures could be drawn on this topology")
    script = _Script(parameters, plan, chosen, order[:_CANDIDATES], flow_plans, flow_pair, tell)
    return replace(run_lab(blueprint, script.run, settings, log), network=fabric)


def _named_failures(
    network: Network, wiring: Wiring, kind: str, links: Iterable[LinkName], nodes: Iterable[Node]
) -> list[Failure]:
    """The names are those of `network`, which may have hosts that `wiring` leaves out."""
    if isinstance(nodes, str):
        raise ParameterError(f"failed nodes must come as a list, not {nodes!r}")
    graph = numbered(network)
    named_links = graph.named(graph.failed_links(links))
    named_nodes = [graph.nodes[graph.node_number(node)] for node in nodes]
    for node in (*named_nodes, *(end for link in named_links for end in link[:2])):
        if node not in wiring.numbers:
            raise ParameterError(f"{node!r} is a host; a drill fails switches and their links")
    cables = wiring.cables(named_links)
    if cables and kind == "switch":
        raise ParameterError("a link cannot fail as a switch does; name a node, or another kind")
    switches = [switch_failure(wiring, wiring.numbers[node]) for node in named_nodes]
    return [Failure(kind, (cable,)) for cable in cables] + switches


def _flow_pair(
    blueprint: Blueprint, between: Sequence[Node] | None, plan: list[Failure], order: list[Pair]
) -> Pair:
    if not order:
        raise ParameterError("a flow needs two hosts, and the lab has fewer")
    if between is None:
        home = blueprint.switch_of
        touched = {end.switch for failure in plan for cable in failure.cables for end in cable}
        nearby = (pair for pair in order if touched.issuperset(map(home, pair)))
        return most_exposed(blueprint, plan, [*order[:_CANDIDATES], *islice(nearby, _CANDIDATES)])
    numbers = {host.node: number for number, host in blueprint.hosts.items()}
    if isinstance(between, str) or len(between) != 2 or between[0] == between[1]:
        raise ParameterError(f"a flow goes between two different hosts, not {between!r}")
    for node in between:
        if node not in numbers:
            raise ParameterError(f"a flow goes between two hosts, and {node!r} is not one")
    return numbers[between[0]], numbers[between[1]]


def _walk(network: Network, source: int, target: int, failed: list[int]) -> list[int]:
    graph = numbered(network)
    trace = network.route(graph.nodes[source], graph.nodes[target], graph.named(failed))
    return graph.link_numbers(trace.links) if trace.outcome == "delivered" else []


def _draw_cables(
    wiring: Wiring, draw: FailureModel, rng: Random, pairs: list[tuple[int, int]], count: int
) -> list[Cable]:
    """Draw links for each pair in turn, since a model stops short once its pair is cut off."""
    graph = numbered(wiring.network)
    links: list[int] = []
    for pair in pairs:
        source, target = (graph.node_number(wiring.nodes[switch]) for switch in pair)
        links = max(links, draw(rng, source, target, count), key=len)
        if len(links) >= count:
            break
    return wiring.cables(graph.named(links))


@dataclass(frozen=True)
class _Script:
    """The part of a drill that runs inside the lab."""

    parameters: dict[str, Any]
    failures: list[Failure]
    pairs: list[Pair]
    candidates: list[Pair]
    flows: list[FlowPlan]
    flow_pair: Pair | None
    log: Callable[[str], None]

    def run(self, lab: Lab) -> LiveDrill:
        result = self._ping_through(lab)
        if self.flow_pair is None:
            return result
        # Beside the pings, flows would lengthen the outages and swamp the listeners on the links.
        self.log("running the flows through the same failures")
        flows, events = run_flows(lab, self.flows, self.flow_pair, self.failures)
        for flow in flows:
            if flow.fell_behind:
                self.log(f"notice: this machine was too slow to send {flow.name}")
        return replace(result, flows=flows, flow_events=events)

    def _ping_through(self, lab: Lab) -> LiveDrill:
        with Pinger(lab) as pinger:
            self.log(f"pinging {len(self.pairs):,} pairs")
            before = ping_and_judge(lab, pinger, self.pairs)
            if lab.settings.kill_controller:
                self.log("killing the controller")
                lab.kill_controller()
            packet_ins = lab.packet_ins()
            results = []
            for count, failure in enumerate(self.failures, 1):
                self.log(f"failure {count} of {len(self.failures)}")
                results.append(self._inflict(lab, pinger, failure))
            self.log("pinging under the failures")
            during = ping_and_judge(lab, pinger, self.pairs)
            self.log("repairing, and pinging again")
            for failure in self.failures:
                failure.repair(lab)
            lab.converge()
            after = ping_and_judge(lab, pinger, self.pairs)
        network, has_tables = lab.network, not lab.settings.runs_ospf
        return LiveDrill(
            self.parameters,
            results,
            before,
            during,
            after,
            # A switch that has reconnected meanwhile has started its counters afresh.
            max(0, lab.packet_ins() - packet_ins),
            dict(sorted(lab.counters().items())),
            network.table_sizes() if has_tables else [],
            max(len(network.directory(node)) for node in network.nodes) if has_tables else None,
        )

    def _inflict(self, lab: Lab, pinger: Pinger, failure: Failure) -> FailureResult:
        nodes = lab.wiring.nodes
        links = [lab.wiring.links[cable] for cable in failure.cables]
        result = partial(FailureResult, failure.kind, nodes.get(failure.switch), links)
        pair = self._pair_to_watch(lab, pinger, failure)
        if pair is None:
            failure.inflict(lab)
            lab.converge()
            return result(None, None, None)
        patience = _PATIENCE_SECONDS + 4 * (lab.settings.bfd or 0) / 1000
        converge = lab.converge if lab.settings.runs_ospf else None
        outage = measure_outage(pinger, pair, partial(failure.inflict, lab), patience, converge)
        lab.converge()
        source, target = (lab.blueprint.hosts[host].node for host in pair)
        return result((source, target), outage.lost, outage.gap_ms)

    def _pair_to_watch(self, lab: Lab, pinger: Pinger, failure: Failure) -> Pair | None:
        """A pair whose pings are seen to cross what is about to fail; one that survives, if any."""
        home = lab.blueprint.switch_of
        host_at = {home(host): host for host in lab.blueprint.hosts}
        neighbours = [
            (host_at[one.switch], host_at[other.switch])
            for cable in failure.cables
            for one, other in (cable, cable[::-1])
            if one.switch in host_at and other.switch in host_at
        ]
        dead = {*lab.failed_switches, failure.switch}
        pings = pinger.ping_pairs(
            x for x in (*self.candidates, *neighbours) if home(x[0]) not in dead
        )
        crossing = [
            pair
            for pair, ping in pings.items()
            if ping.outcome == "delivered"
            and any(lab.wiring.cable_at(end) in failure.cables for end in ping.hops)
        ]
        remains = lab.wiring.graph(without=[*lab.down, *failure.cables])
        return max(crossing, key=lambda pair: nx.has_path(remains, *map(home, pair)), default=None)
