"""Fast reroute: the IGP's routes from before the failures, and a repair for when they are dead.

A router leaves out the next hops that are dead, and repairs only if they all are. The kernel's
`Forwarder` moves one packet and a whole matrix by the same rules.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

from ftroute import _kernel
from ftroute._rivals.ecmp import MultipathEngine
from ftroute._rivals.igp import IgpRival
from ftroute._rivals.rival import TTL_BITS, Metered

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


class Repairing(IgpRival):
    _engine_class: type[RepairEngine] = RepairEngine
    _repair: _kernel.Repair

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "forwarder"}

    @cached_property
    def forwarder(self) -> _kernel.Forwarder:
        return _kernel.Forwarder(self._indexed.igp, self._repair)

    def _fly(self, flight: Metered) -> str:
        passage = self.forwarder.send(flight.at, flight.target, flight.failed, None)
        flight.follow(passage.links)
        flight.repairs = len(passage.stacks)
        flight.header_bits += TTL_BITS + max(map(self._stack_bits, passage.stacks), default=0)
        return "delivered" if passage.arrives else self._loss(flight)

    def _stack_bits(self, segments: Sequence[_kernel.Step]) -> int:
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
