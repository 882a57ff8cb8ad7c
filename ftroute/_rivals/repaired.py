"""Fast reroute: the IGP's routes, and a repair for when a router's next hops are all dead."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from random import Random
from typing import Any, NamedTuple

from ftroute import _kernel
from ftroute._rivals.forwarding import (
    Forwarding,
    MultipathEngine,
    NextHop,
    Segment,
    Stack,
    dead_link,
    links_of,
)
from ftroute._rivals.rival import TTL_BITS, Leg, Metered

# Routers seldom hold more than a few views of the network at one time.
_VIEWS_KEPT = 8
_SAMPLE = 1000


class Detour(NamedTuple):
    """One repair by labels, as the kernel takes it."""

    links: list[int]
    needs: list[int]
    """The working links that its switches asked about."""
    is_lost: bool


Detours = Callable[[int, int, list[int]], Detour]
"""Makes the detour of a router for a target, with these links down."""


class RepairEngine(MultipathEngine):
    router: Repairing

    def labels(self) -> Detours | None:
        """What makes the scheme's detours, if it repairs by labels."""
        return None

    def spreader(self, down: Sequence[int], cost_unit: float) -> _kernel.Spreader:
        forwarder = self.router.forwarder
        return _kernel.Spreader(self.graph.igp, forwarder, self.labels(), down, cost_unit)

    def loses(self, node: int, target: int, failed: Sequence[int]) -> bool:
        """Whether any of a router's traffic is lost, on any of its equal paths."""
        return self.router.forwarder.loses(node, target, failed, self.labels())


class Repairing(Forwarding):
    _engine_class: type[RepairEngine] = RepairEngine
    _kind: _kernel.Repair

    def __getstate__(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self).items() if name not in ("forwarder", "_without")}

    @cached_property
    def forwarder(self) -> _kernel.Forwarder:
        return _kernel.Forwarder(self._indexed.igp, self._kind)

    @cached_property
    def _without(self) -> Callable[[frozenset[int]], _kernel.Forwarder]:
        igp, kind = self._indexed.igp, self._kind
        return lru_cache(_VIEWS_KEPT)(lambda out: _kernel.Forwarder(igp.without(list(out)), kind))

    def _view(self, flight: Metered, node: int) -> _kernel.Forwarder:
        """A router's routes and repairs, which it works out again whenever it converges."""
        left_out = flight.tables.left_out(node) if flight.tables else None
        return self._without(left_out) if left_out else self.forwarder

    def _steer(self, flight: Metered) -> Leg[str]:
        flight.header_bits += TTL_BITS
        return super()._steer(flight)

    def _push(
        self,
        flight: Metered,
        stack: Stack,
        dead: NextHop,
        backups: Iterator[Sequence[_kernel.Step]],
    ) -> Leg[str | None]:
        """Take the first backup whose step is up. Each is a step, and the segments after it."""
        segments, down = stack.segments, flight.down
        goal = segments[-1].head
        attempt = flight.at, dead_link(dead, down), goal
        if attempt in stack.repairs and flight.ends_in_loop():
            return self._loss(flight)
        if not (backup := next((x for x in backups if x and dead_link(x[0], down) is None), None)):
            return self._loss(flight)
        stack.repairs.setdefault(attempt, len(segments))
        segments[-1:] = Segment(goal), *(Segment(x.head, x.arc, x.onward) for x in backup[:0:-1])
        flight.repairs += 1
        size = self._node_bits + TTL_BITS + self._stack_bits(segments[1:])
        flight.header_bits = max(flight.header_bits, size)
        yield from links_of(backup[0])
        return None

    def _stack_bits(self, segments: Sequence[NextHop]) -> int:
        """A segment takes a bit for its kind, one for the stack's end, and a node or its ports."""
        size = 0
        for segment in segments:
            arcs = [arc for arc in (segment.arc, segment.onward) if arc >= 0]
            tails = [self._indexed.ends(arc // 2)[arc % 2] for arc in arcs]
            size += 2 + (sum(map(self._port_bits, tails)) if arcs else self._node_bits)
        return size

    def _sampled_routes(self) -> Iterator[tuple[int, int, Sequence[_kernel.Step]]]:
        """A fixed sample of (switch, destination, next hops), among switches of several ports.

        The size of backups is estimated from it, as the exact size takes a search for every pair.
        """
        wiring = self._indexed.wiring
        switches = [node for node, wires in enumerate(wiring) if len(wires) > 1]
        pairs = range(len(switches) * len(wiring))
        for pair in Random(0).sample(pairs, min(_SAMPLE, len(pairs))):
            at, goal = switches[pair // len(wiring)], pair % len(wiring)
            if hops := self._indexed.igp.hops(at, goal, ()):
                yield at, goal, hops
