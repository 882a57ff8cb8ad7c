"""What one demand adds to the totals, with some links down."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from ftroute._errors import ParameterError
from ftroute._impact.totals import ADDED_COST, CUT_PAIRS, LOST, LOST_PAIRS, Steps
from ftroute._impact.traffic import Traffic
from ftroute._kernel import with_hops
from ftroute._network.flight import Flight
from ftroute._network.network import NetworkEngine
from ftroute._network.router import Engine, Way
from ftroute._switch.header import FRESH_HOPS

_MOST_SHARED_WALKS = 5_000

Stop = tuple[int, int, int, bytes]
"""Where to resume a walk if a link fails: the link, and the hop, node and header at which a switch
first found it up."""


@dataclass(slots=True)
class Effect:
    """What one demand adds to the totals, as a sparse vector: `amounts` at `places`."""

    places: array[int]
    """The arcs of its walk in order, and then the figures that it adds to."""
    amounts: array[float]
    stops: Sequence[Stop]


_Walk = tuple["array[int]", bool, Iterable[int], Sequence[Stop]]
"""Its arcs, whether it is delivered, the links that it needs, and its stops. A plain tuple, since
millions are made."""


def sound_way(
    engine: Engine, ends: tuple[int, int], down: Sequence[int], is_leaf: bool = False
) -> Way:
    """Probe one packet. A faulty walk is an error, since its loads would mean nothing."""
    way = engine.probe(ends, down, before=None, known=False, is_leaf=is_leaf)
    if way.fault:
        _refuse(engine, ends, down, way.fault)
    return way


def _refuse(engine: Engine, ends: tuple[int, int], down: Sequence[int], fault: str) -> NoReturn:
    graph = engine.graph
    pair = " to ".join(repr(graph.nodes[node]) for node in ends)
    raise ParameterError(
        f"{engine.router.name} is wrong from {pair} with {graph.named(down)} down: {fault}"
    )


class DemandWalks:
    """Each demand follows one walk. One that is not delivered loads links as far as it gets.

    The links in `window` are down throughout.
    """

    def __init__(self, engine: Engine, traffic: Traffic, window: Sequence[int]) -> None:
        graph = self._graph = engine.graph
        self.count, self.steps = len(traffic), Steps(graph, traffic)
        self._engine, self._pairs, self._window = engine, traffic.pairs, window
        self.volumes = self.steps.of(traffic.volumes)
        self._volumes: list[float] = self.volumes.tolist()
        self._whole_costs: dict[int, float] = {}
        self._u: list[int] = graph.u.tolist()
        self._costs: list[float] = graph.costs.tolist()

    def effect(
        self, demand: int, failed: Sequence[int], before: Effect | None, is_leaf: bool
    ) -> tuple[Effect, Iterable[int]]:
        """A demand's effect with the `failed` links down too, and the links that this needs up.

        The first call for each demand must have no failed links.
        """
        ends, volume, width = self._pairs[demand], self._volumes[demand], self.steps.width
        down = (*self._window, *failed)
        arcs, is_delivered, needs, stops = self._walk(ends, down, before, is_leaf)
        if not failed:
            whole = self._walk(ends, (), None, True) if down else (arcs, is_delivered)
            if whole[1]:
                self._whole_costs[demand] = self._cost(whole[0])
        amounts = array("d", (volume,)) * len(arcs)
        if is_delivered:
            if down:
                cost = self._cost(arcs)
                added = cost - self._whole_costs.get(demand, cost)
                arcs.append(width + ADDED_COST)
                amounts.append(round(volume * added / self.steps.distance))
        else:
            # More failures may leave the walk as it is, and yet cut the last way that it missed.
            missed = self._missed(ends, down, arcs)
            needs = [*needs, *(missed or ())]
            arcs.extend((width + LOST, width + LOST_PAIRS, width + CUT_PAIRS))
            amounts.extend((volume, 1, missed is None))
        return Effect(arcs, amounts, stops), needs

    def _walk(
        self, ends: tuple[int, int], down: tuple[int, ...], before: Effect | None, is_leaf: bool
    ) -> _Walk:
        way = sound_way(self._engine, ends, down, is_leaf)
        return self._arcs(ends[0], way.links), way.outcome == "delivered", way.needs, ()

    def _missed(
        self, ends: tuple[int, int], down: tuple[int, ...], arcs: Sequence[int]
    ) -> Sequence[int] | None:
        """A path that an undelivered packet could have taken, or None if it was cut off."""
        return self._engine.traits.metric(self._graph).shortest_path(*ends, down)

    def _arcs(self, at: int, links: Iterable[int]) -> array[int]:
        arcs, lower, both_ends = array("q"), self._u, self._graph.both_ends
        for link in links:
            arcs.append(2 * link + (at != lower[link]))
            at ^= both_ends[link]
        return arcs

    def _cost(self, arcs: Iterable[int]) -> float:
        return math.fsum(map(self._costs.__getitem__, arcs))

    def seconds(self, effect: Effect) -> float:
        """About how long such an effect takes to work out."""
        return 50e-6 + 10e-6 * len(effect.places)

    def whole_cost(self) -> float:
        """As `Totals.whole_cost`. It is complete once every demand's effect has been asked for."""
        costs = (self._volumes[demand] * cost for demand, cost in self._whole_costs.items())
        return self.steps.volume * math.fsum(costs)


class ResumedWalks(DemandWalks):
    """Walks on ftroute's own switches, where a packet can be resumed in the middle.

    A failure changes nothing until a switch asks about the failed link. From there, packets that
    reach that switch with the same header share the rest of their walk. The port that they came in
    by matters only to a packet with a forbidden set, and these have none.
    """

    _engine: NetworkEngine

    def __init__(self, engine: NetworkEngine, traffic: Traffic, window: Sequence[int]) -> None:
        super().__init__(engine, traffic, window)
        self._cut_off: set[tuple[object, ...]] = set()
        self._shared: dict[tuple[object, ...], _Walk] = {}

    def _walk(
        self, ends: tuple[int, int], down: tuple[int, ...], before: Effect | None, is_leaf: bool
    ) -> _Walk:
        for stop in before.stops if before else ():
            if stop[0] in down:
                break
        else:
            return self._fly(ends, down, ends[0], [], is_leaf)
        assert before is not None
        _, hop, node, header = stop
        key = node, with_hops(header, 0), ends[1], down, is_leaf
        rest = self._shared.get(key)
        if rest is None or hop + len(rest[0]) >= FRESH_HOPS:
            rest = self._fly(ends, down, node, [header], is_leaf)
            if len(self._shared) >= _MOST_SHARED_WALKS:
                self._shared.clear()
            # The hops that a header has left make no difference to a walk that is shorter.
            if hop + len(rest[0]) < FRESH_HOPS:
                self._shared[key] = rest
        arcs, is_delivered, _, later_stops = rest
        arcs = before.places[:hop] + arcs
        if is_leaf:
            return arcs, is_delivered, (), ()
        stops = [stop for stop in before.stops if stop[1] < hop]
        stops += [(link, hop + later, at, held) for link, later, at, held in later_stops]
        return arcs, is_delivered, [stop[0] for stop in stops], tuple(stops)

    def _missed(
        self, ends: tuple[int, int], down: tuple[int, ...], arcs: Sequence[int]
    ) -> Sequence[int] | None:
        """If one packet that ended at a node was cut off from a target, so is every other."""
        end = ends[0]
        for arc in arcs:
            end ^= self._graph.both_ends[arc // 2]
        if (key := (end, ends[1], down)) in self._cut_off:
            return None
        if (missed := super()._missed(ends, down, arcs)) is None:
            if len(self._cut_off) >= _MOST_SHARED_WALKS:
                self._cut_off.clear()
            self._cut_off.add(key)
        return missed

    def _fly(
        self,
        ends: tuple[int, int],
        down: tuple[int, ...],
        start: int,
        headers: list[bytes],
        is_leaf: bool,
    ) -> _Walk:
        """Move a packet from `start`, with the one header in `headers`, or if none, a new one."""
        flight = Flight(self._graph, start, down)
        flight.headers = headers
        self._engine.finish(flight, ends[1], down, None, is_leaf)
        if flight.fault:
            _refuse(self._engine, ends, down, flight.fault)
        arcs, is_delivered = self._arcs(start, flight.links), flight.outcome == "delivered"
        if is_leaf:
            return arcs, is_delivered, (), ()
        nodes, found = flight.nodes, flight.found_up
        stops = [(link, hop, nodes[hop], headers[hop]) for link, hop in found.items()]
        return arcs, is_delivered, found, tuple(stops)

    def seconds(self, effect: Effect) -> float:
        return 25e-6 + 3e-6 * len(effect.places)
