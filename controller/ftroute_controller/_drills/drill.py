"""A drill on the live network: fail, measure, ping every pair, repair, and ping them again."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import permutations
from random import Random
from typing import TYPE_CHECKING, Any

import networkx as nx

from ftroute import Network, ParameterError
from ftroute._arguments import look_up, whole_number
from ftroute._drills.failures import FailureModel, failure_model
from ftroute._topology.indexed import LinkName, Node
from ftroute_controller._drills.failures import KINDS, Failure, draw_switches, switch_failure
from ftroute_controller._drills.outage import measure_outage
from ftroute_controller._drills.results import FailureResult, LiveDrill
from ftroute_controller._drills.sweep import sweep
from ftroute_controller._lab.launch import run_lab
from ftroute_controller._lab.pinger import Pair, Pinger
from ftroute_controller._lab.settings import DEFAULT_BFD_MS, LabSettings, check_network
from ftroute_controller._wire.wiring import Wiring

if TYPE_CHECKING:
    from ftroute_controller._lab.lab import Lab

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
    kill_controller: bool = False,
    bfd: int | None = None,
    datapath: str | None = None,
    baseline: str | None = None,
    pcap: str | os.PathLike[str] | None = None,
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
    kill_controller
        Kill the controller before the first failure.
    bfd
        Milliseconds between BFD packets. By default BFD runs only for silent failures, at 100.
    datapath
        "kernel" or "user". By default the kernel's, if its module is loaded.
    baseline
        "fast-failover" or "reactive", to run in place of ftroute.
    pcap
        A file in which to save every frame that crosses a link between switches.
    log
        Told of each stage as it begins.

    Examples
    --------
    >>> network = ftroute.build_network(ftroute.load_topology("sndlib/geant"))  # doctest: +SKIP
    >>> ftroute_controller.live_drill(network, failures=3).faults()  # doctest: +SKIP
    []
    """
    check_network(network)
    look_up("kind of failure", kind, KINDS)
    model_for, usual_count = failure_model(model, network._indexed, network.graph, network.f)
    if bfd is None and kind == "silent":
        bfd = DEFAULT_BFD_MS
    settings = LabSettings(bfd, datapath, baseline, pcap)
    wiring, rng = Wiring(network), Random(whole_number("seed", seed))
    order = list(permutations(wiring.nodes, 2))
    rng.shuffle(order)

    plan = _named_failures(network, wiring, kind, failed, failed_nodes)
    if failures is None:
        failures = 0 if plan else 1 if kind == "switch" else usual_count
    if whole_number("failures", failures) and order:
        if kind == "switch":
            plan += draw_switches(wiring, rng, order[0], failures)
        else:
            links = _draw_links(
                model_for(partial(_walk, network)), rng, order[:_CANDIDATES], failures
            )
            cables = wiring.cables(network._indexed.links[link] for link in links)
            plan += [Failure(kind, (cable,)) for cable in cables]
    plan = list(dict.fromkeys(plan))
    chosen = sorted(order if pairs is None else order[: whole_number("pairs", pairs, 1)])

    parameters = {
        **settings.describe(network),
        "kind": kind,
        "model": model if failures and kind != "switch" else None,
        "failures": len(plan),
        "kill_controller": kill_controller,
        "drill_seed": seed,
    }
    tell = log or (lambda _: None)
    if len(plan) < failures:
        tell(f"only {len(plan)} of the {failures} failures could be drawn on this topology")
    tell(f"starting {len(wiring.nodes)} switches and their hosts")
    script = _Script(parameters, plan, chosen, order[:_CANDIDATES], tell)
    return run_lab(network, script.run, settings)


def _named_failures(
    network: Network, wiring: Wiring, kind: str, links: Iterable[LinkName], nodes: Iterable[Node]
) -> list[Failure]:
    graph = network._indexed
    cables = wiring.cables(graph.links[link] for link in graph.failed_links(links))
    if cables and kind == "switch":
        raise ParameterError("a link cannot fail as a switch does; name a node, or another kind")
    if isinstance(nodes, str):
        raise ParameterError(f"failed nodes must come as a list, not {nodes!r}")
    switches = [switch_failure(wiring, graph.node_number(node) + 1) for node in nodes]
    return [Failure(kind, (cable,)) for cable in cables] + switches


def _walk(network: Network, source: int, target: int, failed: list[int]) -> list[int]:
    trace = network._send(source, target, failed, None)
    return network._indexed.link_numbers(trace.links) if trace.outcome == "delivered" else []


def _draw_links(draw: FailureModel, rng: Random, pairs: list[Pair], count: int) -> list[int]:
    """A model may stop early, once its pair is cut off. Another pair may then allow them all."""
    links: list[int] = []
    for source, target in pairs:
        links = max(links, draw(rng, source - 1, target - 1, count), key=len)
        if len(links) >= count:
            break
    return links


@dataclass(frozen=True)
class _Script:
    """The part of a drill that runs inside the lab."""

    parameters: dict[str, Any]
    failures: list[Failure]
    pairs: list[Pair]
    candidates: list[Pair]
    log: Callable[[str], None]

    def run(self, lab: Lab) -> LiveDrill:
        with Pinger(lab) as pinger:
            self.log(f"pinging {len(self.pairs):,} pairs")
            before = sweep(lab, pinger, self.pairs)
            if self.parameters["kill_controller"]:
                self.log("killing the controller")
                lab.kill_controller()
            packet_ins = lab.packet_ins()
            results = []
            for count, failure in enumerate(self.failures, 1):
                self.log(f"failure {count} of {len(self.failures)}")
                results.append(self._inflict(lab, pinger, failure))
            self.log("pinging under the failures")
            during = sweep(lab, pinger, self.pairs)
            self.log("repairing, and pinging again")
            for failure in self.failures:
                failure.repair(lab)
            lab.settle()
            after = sweep(lab, pinger, self.pairs)
        network = lab.network
        return LiveDrill(
            self.parameters | {"datapath": lab.switch(1).datapath},
            results,
            before,
            during,
            after,
            # A switch that has reconnected meanwhile has started its counters afresh.
            max(0, lab.packet_ins() - packet_ins),
            dict(sorted(lab.counters().items())),
            network.table_sizes(),
            sum(len(network.address(node)) for node in network.nodes),
        )

    def _inflict(self, lab: Lab, pinger: Pinger, failure: Failure) -> FailureResult:
        nodes = lab.wiring.nodes
        links = [lab.wiring.links[cable] for cable in failure.cables]
        result = partial(FailureResult, failure.kind, nodes.get(failure.switch), links)
        pair = self._pair_to_watch(lab, pinger, failure)
        if pair is None:
            failure.inflict(lab)
            lab.settle()
            return result(None, None, None)
        patience = _PATIENCE_SECONDS + 4 * (lab.settings.bfd or 0) / 1000
        outage = measure_outage(pinger, pair, partial(failure.inflict, lab), patience)
        lab.settle()
        return result((nodes[pair[0]], nodes[pair[1]]), outage.lost, outage.gap_ms)

    def _pair_to_watch(self, lab: Lab, pinger: Pinger, failure: Failure) -> Pair | None:
        """A pair whose pings are seen to cross what is about to fail; one that survives, if any."""
        neighbours = [
            pair
            for near, far in failure.cables
            for pair in ((near.switch, far.switch), (far.switch, near.switch))
        ]
        senders = set(lab.wiring.nodes) - {*lab.failed_switches, failure.switch}
        pings = pinger.ping_pairs(p for p in (*self.candidates, *neighbours) if p[0] in senders)
        crossing = [
            pair
            for pair, ping in pings.items()
            if ping.outcome == "delivered"
            and any(lab.wiring.cable_at(end) in failure.cables for end in ping.hops)
        ]
        remains = lab.wiring.graph(without=[*lab.down, *failure.cables])
        return max(crossing, key=lambda pair: nx.has_path(remains, *pair), default=None)
