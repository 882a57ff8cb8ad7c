"""One packet among real routers, each of which goes by its own routing table.

A router leaves out the next hops that are dead, and turns to its scheme's repair if they all are.
The kernel's `Forwarder` splits a whole matrix by the same rules.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ftroute import _kernel
from ftroute._network.router import Traits
from ftroute._rivals.igp import IgpEngine, IgpRival
from ftroute._rivals.rival import Leg, Metered


class Segment(NamedTuple):
    """Go to `head`: by these arcs if there are any, and otherwise by the routing tables."""

    head: int
    arc: int = -1
    onward: int = -1


NextHop = _kernel.Step | Segment


def dead_link(hop: NextHop, down: Container[int]) -> int | None:
    """A hop across a LAN is dead if either of its links is."""
    if (link := hop.arc // 2) in down:
        return link
    return hop.onward // 2 if hop.onward >= 0 and hop.onward // 2 in down else None


def links_of(hop: NextHop) -> tuple[int, ...]:
    return (hop.arc // 2,) if hop.onward < 0 else (hop.arc // 2, hop.onward // 2)


@dataclass(slots=True)
class Stack:
    """Where a packet has yet to go. The bottom segment is its target."""

    segments: list[Segment]
    repairs: dict[tuple[int, int | None, int], int] = field(default_factory=dict)
    """Those under way, by router, dead link and goal, each with the depth at which it was made."""

    def pop(self) -> None:
        self.segments.pop()
        if self.repairs:
            depth = len(self.segments)
            self.repairs = {key: made for key, made in self.repairs.items() if made <= depth}


class MultipathEngine(IgpEngine):
    traits: Traits = replace(IgpEngine.traits, converges=True)

    def spreader(self, down: Sequence[int], cost_unit: float) -> _kernel.Spreader:
        """What splits its traffic over all equal paths, while these links are `down`."""
        return _kernel.Spreader(self.graph.igp, None, None, down, cost_unit)


class Forwarding(IgpRival):
    def _steer(self, flight: Metered) -> Leg[str]:
        igp, tables, down, nodes = self._indexed.igp, flight.tables, flight.down, flight.nodes
        stack = Stack([Segment(flight.target)])
        segments, states = stack.segments, set()
        while segments:
            at, top = nodes[-1], segments[-1]
            if at == top.head:
                stack.pop()
                continue
            hops: Sequence[NextHop]
            if top.arc >= 0:
                hops = (top,)
            else:
                hops = tables.hops(at, top.head) if tables else igp.hops(at, top.head, ())
            if tables:
                # Routers that disagree can pass a packet round with no repair at all.
                if (state := (at, *segments)) in states and flight.ends_in_loop():
                    return "gave-up"
                states.add(state)
            for hop in hops:
                if dead_link(hop, down) is None:
                    yield from links_of(hop)
                    break
            else:
                if not hops:
                    return self._loss(flight)
                if outcome := (yield from self._repair(flight, stack, hops)):
                    return outcome
        return "delivered"

    def _repair(self, flight: Metered, stack: Stack, dead: Sequence[NextHop]) -> Leg[str | None]:
        """Get the packet away from a router whose next hops are all dead, or give its outcome."""
        yield from ()
        return self._loss(flight)
