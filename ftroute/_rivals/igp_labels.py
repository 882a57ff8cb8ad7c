"""Labels as an IGP's fast reroute, in the place of TI-LFA.

A router whose next hops are all dead gives the packet a header of `cover`, and notes in it how far
its next hop is from the target. The real `Switch` then forwards it, until a router that is no
farther than that takes the header off. Each repair starts nearer than the last, so none loops, and
each has the whole budget of f failures. A router that is merely nearer than the first might send
the packet back to that next hop, which may be dead.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph
from ftroute._network.flight import Flight, Pilot
from ftroute._network.network import Network
from ftroute._network.router import Way, engine_of
from ftroute._network.trace import plans_of, repair_work
from ftroute._results.table import link_name
from ftroute._rivals.forwarding import NextHop, Stack
from ftroute._rivals.repaired import Detour, Detours, RepairEngine, Repairing
from ftroute._rivals.rival import TTL_BITS, Leg, Metered
from ftroute._wording import examples

# A route's stage and cost, in the header and for each destination in the table.
_DISTANCE_BITS = 32


def _is_lost(detour: Flight) -> bool:
    """Whether a switch ended the packet, which gives it one header more, before that came off."""
    return len(detour.headers) > len(detour.nodes)


class _LabelsEngine(RepairEngine):
    router: IgpLabels
    _HEEDING = replace(RepairEngine.traits, survives_a_router=True, proves_cuts=True)
    _PASSING_OVERLOADS = replace(_HEEDING, routes_as_igp=False)

    def __init__(self, router: IgpLabels, graph: IndexedGraph, settings: Mapping[str, Any]) -> None:
        super().__init__(router, graph, settings)
        self.traits = self._PASSING_OVERLOADS if graph.overloaded else self._HEEDING
        self.build_notices = router.notices

    def labels(self) -> Detours:
        """A detour holds under other failures too, if its switches would get the same answers."""
        known: defaultdict[int, list[tuple[set[int], Detour]]] = defaultdict(list)
        latest = -1

        def detour(at: int, goal: int, failed: list[int]) -> Detour:
            nonlocal latest
            if goal != latest:
                latest = goal
                known.clear()
            down = set(failed)
            for met, found in known[at]:
                if met <= down and down.isdisjoint(found.needs):
                    return found
            flight, found = self.router.detour(at, goal, down)
            met = {link for hop in flight.found_down for link in flight.met(hop)}
            known[at].append((met, found))
            return found

        return detour

    def events(self, ends: tuple[int, int], failed: Sequence[int]) -> dict[int, str]:
        whole = self.send(ends, failed)
        events: defaultdict[int, list[str]] = defaultdict(list)
        hop = 0
        for repair in whole.detours:
            hop = whole.nodes.index(repair.nodes[0], hop)
            events[hop].append("has no next hop that is up, so adds a header")
            for later in repair.found_down:
                dead = self.graph.named(repair.met(later))
                events[hop + later] += (f"finds {link_name(link)} down" for link in dead)
            hop += len(repair.links)
            if not _is_lost(repair):
                events[hop].append("takes the header off")
        return {hop: "; ".join(words) for hop, words in events.items()}

    def probe(
        self,
        ends: tuple[int, int],
        failed: Sequence[int],
        before: Way | None,
        known: bool,
        is_leaf: bool,
    ) -> Way:
        """A walk also needs the links that its switches asked about and did not take."""
        way = super().probe(ends, failed, before, known, is_leaf)
        if is_leaf or not failed:
            return way
        asked = [link for repair in self.send(ends, failed).detours for link in repair.found_up]
        return way._replace(needs=[*way.needs, *asked])


class IgpLabels(Repairing):
    name = "igp-labels"
    _engine_class = _LabelsEngine
    _kind = _kernel.Repair.LABELS

    def __init__(self, network: Network) -> None:
        super().__init__(network.graph)
        self._network, self.f = network, network.f
        self._settings = engine_of(network).settings
        self.notices = (*engine_of(network).build_notices, *self._departures())

    def _departures(self) -> list[str]:
        graph, ways = self._indexed, []
        if not graph.is_symmetric:
            ways.append("goes by the mean of each link's two costs")
        if graph.areas.are_several:
            ways.append(f"may leave its {graph.areas.word}")
        if overloaded := sorted({*graph.overloaded, *graph.areas.barred}):
            names = examples(graph.nodes[node] for node in overloaded)
            ways.append(f"may pass through {names}, whatever the overload bit says")
        return [f"{self.name} routes as real routers do, but a repair {way}" for way in ways]

    def _bound_in_one_area(self, failures: int) -> float:
        return math.inf if failures or self._indexed.overloaded else 1.0

    def detour(self, at: int, goal: int, down: set[int]) -> tuple[Flight, Detour]:
        """Move a packet by labels, from the router that gives it a header until that comes off."""
        flight = Flight(self._indexed, at, down)
        flight.fly(self._by_labels(flight, goal, lambda _: self.forwarder))
        return flight, Detour(flight.links, list(flight.found_up), is_lost=_is_lost(flight))

    def _by_labels(
        self, detour: Flight, goal: int, view: Callable[[int], _kernel.Forwarder]
    ) -> Pilot:
        """Each router holds the distance in the header against its own `view` of the network."""
        network, start = engine_of(self._network), detour.nodes[0]
        mark = view(start).igp.mark(start, goal)
        network.start(detour, goal)
        for link in network.steer(detour):
            yield link
            at = detour.nodes[-1]
            if at == goal or view(at).igp.is_past(at, goal, mark):
                return

    def _repair(self, flight: Metered, stack: Stack, dead: Sequence[NextHop]) -> Leg[str | None]:
        detour = Flight(self._indexed, flight.at, flight.down)
        flight.detours = *flight.detours, detour
        for link in self._by_labels(detour, flight.target, partial(self._view, flight)):
            self._charge(flight, detour.headers[-2:])
            yield link
            detour.nodes.append(flight.at)
            detour.links.append(link)
        self._charge(flight, detour.headers[-2:])
        flight.repairs += len(detour.found_down) or 1
        flight.repair_bytes += repair_work(detour)
        flight.plans = [*flight.plans, *plans_of(detour)]
        if not _is_lost(detour):
            return None
        return "unreachable" if detour.outcome == "unreachable" else self._loss(flight)

    def _charge(self, flight: Metered, headers: Sequence[bytes]) -> None:
        size = self._node_bits + TTL_BITS + _DISTANCE_BITS + 8 * max(map(len, headers))
        flight.header_bits = max(flight.header_bits, size)

    @cached_property
    def _label_bytes(self) -> list[float]:
        """Each switch's table of `cover`, and its directory of every destination."""
        directory = engine_of(self._network).directory_bytes(len(self._indexed.nodes))
        return [table + directory for table in self._network.table_sizes()]

    def _table_bits(self, node: int) -> float:
        distances = self._destinations[node] * _DISTANCE_BITS
        return super()._table_bits(node) + distances + 8 * self._label_bytes[node]
