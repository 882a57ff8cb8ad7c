"""Play a scenario in this process, on any scheme that goes hop by hop, and a simulated clock."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from operator import eq
from typing import TypeVar

from ftroute._arguments import Progress
from ftroute._drills.judge import flow_judge
from ftroute._errors import ParameterError
from ftroute._graph.metric import Metric
from ftroute._network.flight import Flight
from ftroute._network.router import (
    HopEngine,
    Router,
    caveats_of,
    check_router,
    engine_of,
    parameters_of,
)
from ftroute._rivals.ecmp import Converged
from ftroute._scenarios.check import ScenarioResult
from ftroute._scenarios.clock import Clock
from ftroute._scenarios.model import TTL, Flow, Scenario, check_scenario, tick
from ftroute._scenarios.packets import Observation, PacketRuns

T = TypeVar("T")


def run_scenario(
    scenario: Scenario, network: Router | None = None, *, progress: Progress | None = None
) -> ScenarioResult:
    """Send a scenario's flows through its failures and repairs, and check its expectations.

    Parameters
    ----------
    scenario
        From `load_scenario`.
    network
        A network, a rival from `build_router` or a `LocalRouter`, built on the scenario's topology.
        By default `scenario.build()`. One that draws at random or keeps state is refused.

    Returns
    -------
    A `ScenarioResult`, with each packet's fate, and whether each expectation held.

    Examples
    --------
    >>> import ftroute
    >>> result = ftroute.run_scenario(ftroute.load_scenario("topologies/nordic-cuts.toml"))
    >>> result.passed
    True
    """
    check_scenario(scenario)
    router = scenario.build(progress) if network is None else network
    engine = hop_engine(scenario, router)
    stage = _Stage(scenario, engine, progress)
    played: dict[str, PacketRuns] = {}
    # Flows to one target share its routes.
    for flow in sorted(scenario.flows, key=lambda flow: engine.graph.node_number(flow.target)):
        if progress:
            progress(f"Playing {router.name}", len(played), len(scenario.flows))
        played[flow.name] = _Sender(stage, flow).send_all()
    notices = [*scenario.notices, *caveats_of(router, scenario.has_forbidden_sets)]
    if engine.traits.converges and engine.graph.areas.are_several:
        notices.append(
            f"news crosses from one {engine.graph.areas.word} to the next as quickly as inside one;"
            " real border routers work out their own routes first, and so take longer"
        )
    parameters = parameters_of(router, topology=scenario.topology) | scenario.timers
    parameters |= {"ttl": TTL, "converges": engine.traits.converges, "draw_seed": scenario.seed}
    observations = {flow.name: played[flow.name] for flow in scenario.flows}
    return ScenarioResult(scenario, observations, parameters, tuple(dict.fromkeys(notices)))


def hop_engine(scenario: Scenario, router: Router) -> HopEngine:
    """The router's engine, provided that it can play the scenario."""
    check_router(router, "a scenario")
    if not isinstance(engine := engine_of(router), HopEngine):
        raise ParameterError(
            f"{router.name} cannot play a scenario: it routes a whole packet at once, and here"
            " links change while a packet travels. Write it hop by hop, as an ftroute.LocalRouter"
        )
    if set(engine.graph.links) != set(scenario.delays):
        raise ParameterError("the network must be one built on the scenario's topology")
    return engine


class _Stage:
    """What all the flows share."""

    def __init__(self, scenario: Scenario, engine: HopEngine, progress: Progress | None) -> None:
        self.engine = engine
        self.clock = Clock(scenario, engine, progress)
        self.calm = Clock(replace(scenario, events=()), engine)

    @cached_property
    def ecmp(self) -> Router:
        """Its promise is that of any real routers that have converged."""
        return Converged(self.engine.router.graph, len(self.engine.graph.links))


class _Sender:
    """Sends one flow's packets: the first of each run, which stands for the rest."""

    def __init__(self, stage: _Stage, flow: Flow) -> None:
        engine, graph = stage.engine, stage.engine.graph
        self._stage, self._engine, self._graph, self._flow = stage, engine, graph, flow
        self._ends = graph.node_number(flow.source), graph.node_number(flow.target)
        self._forbidden = graph.failed_links(flow.forbidden, flow.forbidden_nodes)
        self._told = self._forbidden if engine.traits.can_be_told else []
        self._barred = frozenset(self._forbidden).difference(self._told)
        self._judge = flow_judge(engine.router, self._forbidden)
        self._shortest: Callable[[Metric, tuple[int, ...]], Sequence[int] | None] = lru_cache(256)(
            lambda metric, dead: metric.shortest_path(*self._ends, [*self._forbidden, *dead])
        )
        outcome, _ = self._checked(self._calm_course)
        self._calm_latency = stage.calm.now if outcome == "delivered" else None

    def send_all(self) -> PacketRuns:
        flow, clock = self._flow, self._stage.clock
        runs, count = PacketRuns(flow), flow.count_before(flow.stop)
        while (number := len(runs)) < count:
            packet = self._checked(partial(self._send, clock, flow.time_of(number)))
            runs.add(packet, min(flow.count_within(clock.slack), count - number))
        return runs

    def _checked(self, packet: Callable[[], T]) -> T:
        """Send a packet. A router that draws at random or keeps state is refused."""
        if self._engine.traits.repeats:
            return packet()
        return self._engine.repeat_check.sent(packet, self._calm_course, self._flow.name, eq)

    def _calm_course(self) -> tuple[str, list[int]]:
        """The outcome and the links of a packet with nothing down."""
        self._stage.calm.set(0.0, self._barred)
        flight, _ = self._fly(self._stage.calm)
        return flight.outcome, flight.links

    def _fly(self, clock: Clock) -> tuple[Flight, str | None]:
        """Move a packet to its end. Unless it is delivered, also give the cause."""
        cause = None

        def halts(flight: Flight) -> bool:
            nonlocal cause
            if cause := clock.cross(flight.links[-1]):
                flight.outcome = "lost"
                return True
            is_spent = flight.has_looped and len(flight.links) >= TTL
            return is_spent and flight.nodes[-1] != self._ends[1]

        flight, pilot = self._engine.launch(self._ends, clock, self._told, clock.tables)
        flight.ttl = TTL
        flight.fly(pilot, halts)
        if not cause and flight.outcome != "delivered":
            cause = "loop" if flight.has_looped and len(flight.links) >= TTL else "no_route"
        return flight, cause

    def _send(self, clock: Clock, at: float) -> Observation:
        clock.set(at, self._barred)
        graph, sent = self._graph, clock.now
        if clock.is_node_dead(self._ends[0]):
            return Observation(sent, "lost", cause="no_route", is_cut_off=True)
        flight, cause = self._fly(clock)
        stretch = latency = added_delay = lost_on = None
        fault = flight.fault
        if flight.outcome == "lost":
            lost_on = graph.links[flight.links.pop()]
            del flight.nodes[-1]
            # A router may trust a link that the packet has just come by, and find it changed.
            if fault and clock.standing_failures(sent) is None:
                fault, cause = None, "wire"
        elif not fault:
            stretch, fault = self._judged(clock, flight, sent)
        if flight.outcome == "delivered":
            latency = tick(clock.now - sent)
            if self._calm_latency is not None:
                added_delay = tick(latency - self._calm_latency)
        is_cut_off = False
        if cause:
            dead = self._in_the_way(clock, graph.directed, (sent, sent), spared=())
            is_cut_off = self._shortest(graph.directed, dead) is None
        return Observation(
            sent,
            flight.outcome,
            path=tuple([graph.nodes[node] for node in flight.nodes]),
            stretch=stretch,
            max_header_bytes=self._engine.largest_header(flight),
            latency=latency,
            links=tuple(graph.named(flight.links)),
            fault=fault,
            cause=cause,
            is_cut_off=is_cut_off,
            has_looped=flight.has_looped,
            added_delay=added_delay,
            lost_on=lost_on,
        )

    def _in_the_way(
        self, clock: Clock, metric: Metric, during: tuple[float, float], spared: Container[int]
    ) -> tuple[int, ...]:
        """Enough of the dead links to give the true distance. No other failure matters to it."""
        dead: tuple[int, ...] = ()
        while more := [
            link
            for link in self._shortest(metric, dead) or ()
            if link not in spared and clock.is_dead(link, *during)
        ]:
            dead = *dead, *more
        return dead

    def _judged(self, clock: Clock, flight: Flight, sent: float) -> tuple[float | None, str | None]:
        """A packet's stretch, and its fault if it has one."""
        traits, crossed = self._engine.traits, tuple(self._graph.named(flight.links))
        dead = self._in_the_way(clock, traits.metric(self._graph), (sent, clock.now), flight.links)
        packet = self._judge(*self._ends, dead, flight.outcome, crossed)
        # More failures would only loosen the promise that this packet keeps.
        if flight.outcome == "delivered" and not packet.fault:
            return packet.stretch, None

        # There is one truth to judge by only if nothing changed while the packet was on its way.
        if (failed := clock.standing_failures(sent)) is None:
            return packet.stretch, None
        judge = self._judge
        if clock.tables:
            view = clock.tables.standing_view(flight.nodes, sent)
            if view == self._barred.union(failed):
                judge = flow_judge(self._stage.ecmp, self._forbidden)
            elif view != frozenset() or traits.has_converged:
                return packet.stretch, None
        return packet.stretch, judge(*self._ends, tuple(failed), flight.outcome, crossed).fault
