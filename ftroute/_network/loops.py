"""Tell a packet that loops from one that has only come back, under failures that stand still.

Coming back by the same link with the same header is a loop only if the router decides alike each
time. So the packet goes on round, and is cut back to its first return if nothing ever changes.
"""

from __future__ import annotations

from collections.abc import Callable

from ftroute._graph.indexed import IndexedGraph
from ftroute._network.flight import Flight

_HOPS_FOR_EACH_LINK = 16
_LAPS = 16


def most_hops(graph: IndexedGraph) -> int:
    """A packet that crosses more links than this gives up, though it may never repeat itself."""
    return _HOPS_FOR_EACH_LINK * (len(graph.keys) + 16)


class LoopWatch:
    """`halts` is for `Flight.fly`.

    `draws` gives a value that changes when the router draws at random. A router that does, or that
    `keeps_state`, may leave its round after any number of laps, and so it has until `most_hops`.
    """

    def __init__(
        self, flight: Flight, draws: Callable[[], object], keeps_state: Callable[[], bool]
    ) -> None:
        self._draws, self._keeps_state = draws, keeps_state
        self._most = most_hops(flight.graph)
        self._first_seen: dict[object, int] = {}
        self._returned_at = self._lap = 0
        self._drawn: object = None
        self._has_left = self._is_loop = False

    @property
    def has_changed_its_mind(self) -> bool:
        """Of a packet that has ended: whether the same question got two answers."""
        return bool(self._returned_at) and not self._is_loop

    def halts(self, flight: Flight) -> bool:
        hops = len(flight.links)
        is_spent = hops > self._most
        if not self._returned_at:
            first = self._first_seen.setdefault(_state(flight, hops), hops)
            if first < hops and not is_spent:
                self._returned_at, self._lap, self._drawn = hops, hops - first, self._draws()
        elif self._has_left or _state(flight, hops) != _state(flight, hops - self._lap):
            self._has_left = True
        elif is_spent or (hops == self._returned_at + _LAPS * self._lap and self._is_steady()):
            self._is_loop = True
            flight.cut_back(self._returned_at)
        return is_spent or self._is_loop

    def _is_steady(self) -> bool:
        return not self._keeps_state() and self._draws() == self._drawn


def _state(flight: Flight, hops: int) -> object:
    return flight.nodes[hops], flight.links[hops - 1], flight.headers[hops]
