"""Play a scenario file on the live network, in real time, with a ping for each of its packets."""

from __future__ import annotations

import heapq
import os
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from typing import Any, NamedTuple

from ftroute import LimitError, Network, ParameterError, Scenario, ScenarioResult
from ftroute._internal.networks import (
    Event,
    Flow,
    Observation,
    Timeline,
    check_listable,
    check_scenario,
    flow_judge,
    numbered,
)
from ftroute_controller import _linux as linux
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.launch import lab_notices, run_lab
from ftroute_controller._lab.pinger import Pair, Ping, Pinger
from ftroute_controller._lab.settings import EVERY_ICMP_ERROR, MAX_BFD_MS, MIN_BFD_MS, LabSettings
from ftroute_controller._limits import check_is_network, check_node_count
from ftroute_controller._plan.blueprint import blueprint_of
from ftroute_controller._plan.delays import is_auto
from ftroute_controller._plan.rates import LinkRate

# One process sends every flow, and one thread of Open vSwitch carries them.
MAX_PACKETS_PER_SECOND = 2000

# BFD gives a link up after this many intervals.
_BFD_MULTIPLIER = 3

# A packet is judged only if no event is nearer than this, besides what links and BFD take.
_CALM_SECONDS = 0.5

# A swap of builds starts once the last has drained, and then takes a moment itself.
_SWAP_SECONDS = 4.0

_DSCP_VALUES = 64


def live_scenario(
    scenario: Scenario,
    network: Network | None = None,
    *,
    kill_controller: bool = False,
    bfd: int | None = None,
    datapath: str | None = None,
    baseline: str | None = None,
    pcap: str | os.PathLike[str] | None = None,
    reconverge: float | None = None,
    control_delay: float = 0,
    link_rate: LinkRate = None,
    delay: str | None = None,
    log: Callable[[str], None] | None = None,
) -> ScenarioResult:
    """Do what `ftroute.run_scenario` does, on Mininet and Open vSwitch. It needs root.

    Every node is a switch, as it is in `ftroute.run_scenario`.

    Parameters
    ----------
    scenario
        From `ftroute.load_scenario`.
    network
        A network built on the scenario's topology. By default `scenario.build()`.
    bfd
        Milliseconds between BFD packets. By default BFD runs only if a failure is silent, at a
        third of the scenario's detection time.
    link_rate
        As for `live_drill`, but by default no link has a limit, as in `ftroute.run_scenario`.
    delay
        As for `live_drill`, but "auto" takes the scenario's own delays if it gives any.
    kill_controller, datapath, baseline, pcap, reconverge, control_delay, log
        As for `live_drill`.

    Returns
    -------
    A `ScenarioResult`, made from the pings that were really sent.

    Examples
    --------
    >>> scenario = ftroute.load_scenario("topologies/nordic-cuts.toml")  # doctest: +SKIP
    >>> ftroute_controller.live_scenario(scenario).passed  # doctest: +SKIP
    True
    """
    check_scenario(scenario)
    check_listable(scenario, "on a live network")
    check_node_count(len(scenario.graph))
    _check_rate(scenario)
    network = live_network(scenario) if network is None else network
    rate = "none" if link_rate is None else link_rate
    check_is_network(network)
    if set(numbered(network).links) != set(scenario.delays):
        raise ParameterError("the network must be one built on the scenario's topology")
    own_delays = scenario.delays if scenario.gives_delays else None
    blueprint = blueprint_of(network, rate, delay, kinds=False, own_delays=own_delays)
    if bfd is None and any(event.silent for event in scenario.events):
        bfd = min(max(round(1000 * scenario.detection / _BFD_MULTIPLIER), MIN_BFD_MS), MAX_BFD_MS)
    settings = LabSettings(
        bfd, datapath, baseline, pcap, reconverge, control_delay, EVERY_ICMP_ERROR, kill_controller
    )
    if baseline and scenario.has_forbidden_sets:
        raise ParameterError("a baseline cannot keep a flow off forbidden links and nodes")
    marks = _marks(scenario)

    def play(lab: Lab) -> _Played:
        wiring = lab.wiring
        for flow in scenario.flows:
            if mark := marks[flow.name]:
                switches = [wiring.numbers[node] for node in flow.forbidden_nodes]
                lab.forbid(_pair_of(flow, lab), wiring.cables(flow.forbidden), switches, mark)
        if kill_controller:
            lab.kill_controller()
        if log:
            log(f"playing {scenario.duration:g} s of failures and flows")
        return _play(scenario, marks, lab)

    observations, misled = run_lab(blueprint, play, settings, log)
    parameters = settings.describe(network) | {
        "topology": scenario.topology,
        "link_rate": link_rate,
        "delay": delay,
    }
    notices = [*scenario.notices, *lab_notices(blueprint, settings)]
    if scenario.gives_delays and any(scenario.delays.values()) and not is_auto(delay):
        instead = "no delay" if delay is None else f"a delay of {delay}"
        notices.append(
            f"the scenario's delays were not applied, and its links had {instead}; "
            "`ftroute live --delay auto` applies them"
        )
    if misled:
        notices.append(
            f'pings told "unreachable" although a way was open when they were sent: {misled:,}. '
            "They came just as a link changed, so they are not counted as wrong"
        )
    return ScenarioResult(scenario, observations, parameters, tuple(notices))


class _Played(NamedTuple):
    observations: dict[str, list[Observation]]
    misled: int
    """The packets that were wrongly told "unreachable", too near a change to be judged."""


def live_network(scenario: Scenario, progress: Any = None, **settings: Any) -> Network:
    """`scenario.build`, which must give one of ftroute's own schemes."""
    if not isinstance(network := scenario.build(progress, **settings), Network):
        raise ParameterError(
            f"{network.name} runs only on the simulated clock; live, give --scheme cover, and"
            " --baseline for real routers"
        )
    return network


def _marks(scenario: Scenario) -> dict[str, int]:
    """Each flow's DSCP, which tells one with a forbidden set from the others between its hosts."""
    marks = {}
    used: Counter[frozenset[object]] = Counter()
    for flow in scenario.flows:
        ends = frozenset((flow.source, flow.target))
        has_set = bool(flow.forbidden or flow.forbidden_nodes)
        used[ends] += has_set
        if used[ends] >= _DSCP_VALUES:
            raise LimitError(
                f"live, at most {_DSCP_VALUES - 1} flows between two nodes can have forbidden sets"
            )
        marks[flow.name] = used[ends] if has_set else 0
    return marks


def _pair_of(flow: Flow, lab: Lab) -> Pair:
    """Each switch has one host, of the same number."""
    return lab.wiring.numbers[flow.source], lab.wiring.numbers[flow.target]


def _check_rate(scenario: Scenario) -> None:
    changes = sorted(
        change
        for flow in scenario.flows
        if flow.count_before(flow.stop) > 1
        for change in ((flow.start, 1 / flow.interval), (flow.stop, -1 / flow.interval))
    )
    rate = 0.0
    for at, change in changes:
        rate += change
        if round(rate) > MAX_PACKETS_PER_SECOND:
            raise LimitError(
                f"at {at:g} s the flows pass the live network's limit of "
                f"{MAX_PACKETS_PER_SECOND:,} packets a second in all; lengthen their intervals"
            )


def _play(scenario: Scenario, marks: dict[str, int], lab: Lab) -> _Played:
    pairs = {flow.name: _pair_of(flow, lab) for flow in scenario.flows}
    pings: dict[str, list[Ping]] = {name: [] for name in pairs}
    schedule: list[zip[tuple[float, Event | str]]] = [
        zip((event.at for event in scenario.events), scenario.events, strict=True),
        *(zip(flow.times(), repeat(flow.name)) for flow in scenario.flows),
    ]
    # Events block, so they have a thread. One schedule keeps a late packet ahead of later events.
    pool = ThreadPoolExecutor(1, initializer=linux.run_first)
    with Pinger(lab) as pinger, pool, linux.on_time():
        # The hosts learn their gateways before the clock starts.
        pinger.ping_pairs(set(pairs.values()))
        jobs, start = [], time.monotonic()
        for at, item in heapq.merge(*schedule, key=lambda entry: entry[0]):
            while (wait := start + at - time.monotonic()) > 0:
                pinger.listen(min(wait, 0.05))
            if isinstance(item, Event):
                jobs.append(pool.submit(_apply, lab, item))
            else:
                pings[item].append(pinger.send(*pairs[item], marks[item]))
        pinger.drain(ping for flow in pings.values() for ping in flow)
    for job in jobs:
        job.result()
    timeline = Timeline(scenario, numbered(lab.network))
    observations, misled = {}, 0
    for flow in scenario.flows:
        observer = _Observer(flow, timeline, lab)
        observations[flow.name] = list(map(observer.observe, flow.times(), pings[flow.name]))
        misled += observer.misled
    return _Played(observations, misled)


def _apply(lab: Lab, event: Event) -> None:
    if event.link is not None:
        fail = lab.silence if event.silent else lab.cut
        (fail if event.action == "fail" else lab.repair)(lab.wiring.cables([event.link]))
    elif event.action == "fail":
        lab.fail_switch(lab.wiring.numbers[event.node], silent=event.silent)
    else:
        lab.repair_switch(lab.wiring.numbers[event.node])


class _Observer:
    """Turns a flow's pings into observations of their requests, judged by the timeline."""

    def __init__(self, flow: Flow, timeline: Timeline, lab: Lab) -> None:
        self._flow, self._timeline, self._lab = flow, timeline, lab
        self.misled = 0
        self._calm_after = _CALM_SECONDS + lab.blueprint.longest_round_trip
        self._calm = self._calm_after + _BFD_MULTIPLIER * (lab.settings.bfd or 0) / 1000
        if lab.settings.reconverge is not None:
            self._calm += lab.settings.reconverge + _SWAP_SECONDS
        barred = numbered(lab.network).failed_links(flow.forbidden, flow.forbidden_nodes)
        self._judge = flow_judge(lab.network, barred)

    def observe(self, sent: float, ping: Ping) -> Observation:
        wiring, graph, timeline = self._lab.wiring, numbered(self._lab.network), self._timeline
        path = self._flow.source, *(wiring.nodes[end.switch] for end in ping.hops)
        links = tuple(wiring.links[wiring.cable_at(end)] for end in ping.hops)
        outcome = ping.outcome if ping.arrived is None else "delivered"
        if outcome == "lost":
            return Observation(sent, outcome, path, None, ping.max_header_bytes, None, links)
        latency = None if ping.arrived is None else (ping.arrived - ping.sent) / 1e9
        failed = set(timeline.down_during(sent, sent + (latency or 0)))
        is_calm = self._lab.settings.baseline is None and not any(
            spans.changes(sent - self._calm, sent + self._calm_after)
            for spans in timeline.dead.values()
        )
        if not is_calm:
            failed -= set(map(graph.link_number, links))
        source, target = map(graph.node_number, (self._flow.source, self._flow.target))
        packet = self._judge(source, target, tuple(sorted(failed)), outcome, links)
        fault = packet.fault if is_calm else None
        self.misled += bool(outcome == "unreachable" and packet.fault and not is_calm)
        return Observation(
            sent, outcome, path, packet.stretch, ping.max_header_bytes, latency, links, fault
        )
