"""The one loop that moves a packet, whatever the scheme and whichever analysis asks.

A scheme gives a *pilot*, which is a generator of the links to cross. It is resumed only once the
packet has arrived, and asks only about links where the packet stands. So the same pilot serves a
drill, in which failures stand still, and a scenario, in which time passes on every link.

Nodes and links go by number. Hop i is the decision of the i-th switch, and so the i-th link.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Generator, Iterable, Iterator, Mapping, Set
from typing import Any, Protocol

from ftroute._graph.indexed import IndexedGraph
from ftroute._network.walk import CROSSED_FAILURE
from ftroute._switch.switch import Decision

Pilot = Iterator[int]
"""It sets the flight's outcome before it ends."""


class Decider(Protocol):
    """A `Switch`, or what stands for one."""

    def forward(
        self, header: Any, in_port: int | None, down: Set[int], held: Any, log: list[str], /
    ) -> Decision: ...


class Flight:
    """One packet's way so far, while the links in `down` are."""

    ttl = 0
    """How many links a packet that has looped may cross in all. A drill sets none."""
    has_looped = False

    def __init__(self, graph: IndexedGraph, source: int, down: Container[int]) -> None:
        self.graph, self.down = graph, down
        self.nodes = [source]
        self.links: list[int] = []
        self.headers: list[Any] = []
        """As the packet arrives at each node, and then as it ends."""
        self.outcome = "gave-up"
        self.fault: str | None = None
        self.found_up: dict[int, int] = {}
        """Each working link that a watched switch asked about or used, with the first such hop."""
        self.found_down: dict[int, dict[int, None]] = {}
        """By hop, the dead ports that the switch asked about."""
        self.logs: dict[int, list[str]] = {}
        """By hop, what the switch logged."""

    def until(self, hop: int, down: Container[int]) -> Flight:
        """The same packet as it arrived for this hop, to go on with other links down."""
        flight = Flight(self.graph, self.nodes[0], down)
        flight.nodes = self.nodes[: hop + 1]
        flight.links = self.links[:hop]
        flight.headers = self.headers[: hop + 1]
        return flight

    def cut_back(self, hop: int) -> None:
        """Forget all that happened after the packet arrived for this hop."""
        del self.nodes[hop + 1 :], self.links[hop:], self.headers[hop + 1 :]
        self.found_down = {at: ports for at, ports in self.found_down.items() if at < hop}

    def met(self, hop: int) -> list[int]:
        """The dead links that the switch at this hop asked about."""
        wires = self.graph.wiring[self.nodes[hop]]
        return [wires[port - 1][2] for port in self.found_down.get(hop, ())]

    def fly(
        self, pilot: Pilot, halts: Callable[[Flight], bool] | None = None, patience: int = 0
    ) -> None:
        """Cross each link that the pilot gives.

        From hop number `patience` on, `halts` is asked after each link whether to stop the packet.
        """
        nodes, links, ends = self.nodes, self.links, self.graph.both_ends
        for link in pilot:
            nodes.append(nodes[-1] ^ ends[link])
            links.append(link)
            if halts and len(links) > patience and halts(self):
                return

    def ends_in_loop(self) -> bool:
        """Note that the packet has come round to where it was, and say whether that ends it."""
        self.has_looped = True
        return len(self.links) >= self.ttl

    def follow(self, links: Iterable[int]) -> Generator[int, None, int | None]:
        """Steer along a way that is laid out already, as far as the dead link that is returned."""
        down = self.down
        for link in links:
            if link in down:
                return link
            yield link
        return None

    def switched(
        self,
        switch_at: Callable[[int], Decider],
        held: list[bytes] | None = None,
        watched: Container[int] | None = None,
    ) -> Pilot:
        """Steer from switch to switch, with the last of `headers`, until one ends the packet.

        `held` is the source's forbidden set. If only some switches are `watched`, the rest are told
        that all their ports are up, which is quicker.
        """
        graph, nodes, links, headers = self.graph, self.nodes, self.links, self.headers
        wiring, ports = graph.wiring, _DownPorts(self)
        source, at, header, hop = nodes[0], nodes[-1], headers[-1], len(links)
        in_port = graph.ports.item(links[-1], int(at > nodes[-2])) if links else None
        log = self.logs.pop(hop, [])
        while True:
            told = held if at == source else None
            if is_watched := watched is None or at in watched:
                ports.hop, ports.links = hop, graph.links_by_port[at]
                decision = switch_at(at).forward(header, in_port, ports, told, log)
            else:
                decision = switch_at(at).forward(header, in_port, _NONE_DOWN, told, log)
            if log:
                self.logs[hop], log = log, []
            header, port = decision.header, decision.port
            headers.append(header)
            if port is None:
                self.outcome = decision.action
                return
            at, in_port, link = wiring[at][port - 1]
            if is_watched:
                if link in self.down:
                    self.fault = CROSSED_FAILURE
                    yield link
                    return
                # The walk depends on the link that it takes, even if the switch did not ask.
                self.found_up.setdefault(link, hop)
            yield link
            hop += 1


_NONE_DOWN: Set[int] = frozenset()


class _DownPorts(Set[int]):
    """The dead ports of the switch that has the packet. What it asks is noted in the flight."""

    __slots__ = ("_flight", "hop", "links")

    def __init__(self, flight: Flight) -> None:
        self._flight, self.hop = flight, 0
        self.links: Mapping[Any, int] = {}

    @classmethod
    def _from_iterable(cls, ports: Iterable[Any]) -> frozenset[Any]:
        return frozenset(ports)

    def __contains__(self, port: Any) -> bool:
        flight, link = self._flight, self.links.get(port)
        if link is None:
            return False
        if link in flight.down:
            flight.found_down.setdefault(self.hop, {})[port] = None
            return True
        flight.found_up.setdefault(link, self.hop)
        return False

    def __iter__(self) -> Iterator[int]:
        return iter([port for port in self.links if port in self])

    def __len__(self) -> int:
        return sum(1 for _ in self)
