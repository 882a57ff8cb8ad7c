"""Run a scenario in this process, on the real switches and a simulated clock.

Switches keep no state and links have no queues, so packets cannot affect each other. Each is
followed from arrival to arrival, and meets every link as that link is at the moment.
"""

from typing import Any

from ftroute._arguments import Progress
from ftroute._drills.judge import flow_judge
from ftroute._errors import ParameterError
from ftroute._network.flight import Flight
from ftroute._network.network import Network, NetworkEngine
from ftroute._network.router import engine_of, parameters_of
from ftroute._scenarios.check import Observation, ScenarioResult
from ftroute._scenarios.model import Flow, Scenario, tick
from ftroute._scenarios.timeline import Timeline


def run_scenario(
    scenario: Scenario, network: Network | None = None, *, progress: Progress | None = None
) -> ScenarioResult:
    """Send a scenario's flows through its failures and repairs, and check its expectations.

    Parameters
    ----------
    scenario
        From `load_scenario`.
    network
        A network built on the scenario's topology. By default `scenario.build()`.

    Examples
    --------
    >>> import ftroute
    >>> result = ftroute.run_scenario(ftroute.load_scenario("topologies/nordic-cuts.toml"))
    >>> result.passed
    True
    """
    if not isinstance(scenario, Scenario):
        raise ParameterError(f"expected what load_scenario returns, not {type(scenario).__name__}")
    if network is None:
        network = scenario.build(progress)
    engine = engine_of(network) if isinstance(network, Network) else None
    if engine is None or set(engine.graph.links) != set(scenario.delays):
        raise ParameterError("the network must be one built on the scenario's topology")
    timeline = Timeline(scenario, engine.graph)
    total, done = sum(flow.count_before(flow.stop) for flow in scenario.flows), 0
    observations: dict[str, list[Observation]] = {}
    for flow in scenario.flows:
        wires = _Wires(scenario, engine, timeline, flow)
        packets = observations[flow.name] = []
        for sent in flow.times():
            packets.append(wires.send(sent))
            if progress and not done % 500:
                progress("Sending packets", done, total)
            done += 1
    parameters = parameters_of(network, topology=scenario.topology)
    return ScenarioResult(scenario, observations, parameters)


class _Wires:
    """Carries one flow's packets."""

    def __init__(
        self, scenario: Scenario, engine: NetworkEngine, timeline: Timeline, flow: Flow
    ) -> None:
        graph = self._graph = engine.graph
        self._engine, self._timeline, self._delays = engine, timeline, scenario.delays
        self._ends = graph.node_number(flow.source), graph.node_number(flow.target)
        barred = graph.failed_links(flow.forbidden, flow.forbidden_nodes)
        self._held = engine.set_labels(self._ends[0], barred) if barred else None
        self._judge = flow_judge(engine.router, barred)
        self._now = 0.0

    def __contains__(self, link: Any) -> bool:
        """Whether the link's switches know, at this moment, that it is down."""
        noticed = self._timeline.noticed.get(link)
        return noticed is not None and noticed.holds(self._now)

    def _is_lost(self, flight: Flight) -> bool:
        """Advance the clock by the last link's delay, and say if that link was dead meanwhile."""
        link, left = flight.links[-1], self._now
        self._now = tick(left + self._delays[self._graph.links[link]])
        if link in self._timeline.dead and self._timeline.dead[link].touches(left, self._now):
            flight.outcome = "lost"
            del flight.nodes[-1], flight.links[-1]
        return flight.outcome == "lost"

    def send(self, sent: float) -> Observation:
        graph, timeline = self._graph, self._timeline
        source, target = self._ends
        if source in timeline.dead_nodes and timeline.dead_nodes[source].holds(sent):
            return Observation(sent, "lost")
        flight, self._now = Flight(graph, source, self), sent
        self._engine.start(flight, target, self._held)
        flight.fly(self._engine.steer(flight, self._held, timeline.troubled), self._is_lost)
        path = tuple([graph.nodes[node] for node in flight.nodes])
        links, crossed = flight.links, tuple(graph.named(flight.links))
        now, largest = self._now, max(map(len, flight.headers))
        if flight.outcome == "lost":
            return Observation(sent, "lost", path, None, largest, None, crossed)

        # There is one truth to judge by only if nothing changed while the packet was on its way.
        failed = timeline.down_during(sent, now)
        settled = all(timeline.is_settled(link, sent, now) for link in failed)
        failed = failed if settled else [link for link in failed if link not in links]
        packet = self._judge(source, target, tuple(failed), flight.outcome, crossed)
        latency = tick(now - sent) if flight.outcome == "delivered" else None
        fault = packet.fault if settled else None
        return Observation(
            sent, packet.outcome, path, packet.stretch, largest, latency, packet.links, fault
        )
