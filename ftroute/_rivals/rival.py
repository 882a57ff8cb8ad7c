"""What the rivals that work from the graph share: numbering, routing trees and bit counts.

Each is charged the fewest bits that a plain array needs: nodes are numbered densely, ports take
log2(degree) bits, and nothing is padded, versioned or checksummed.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Container, Generator, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, cast

import networkx as nx
import numpy as np

from ftroute._graph.indexed import Link, LinkName, Node
from ftroute._graph.metric import Metric
from ftroute._network.flight import Flight, Pilot
from ftroute._network.router import HopEngine, Router, RoutingTables, Traits
from ftroute._network.walk import Walk

T = TypeVar("T")
Leg = Generator[int, None, T]
"""A part of a pilot's work: it yields the links to cross, and returns how that ended."""

TTL_BITS = 8

_MOST_CACHED_NUMBERS = 20_000_000


def bits(choices: int) -> int:
    """The bits that tell so many things apart."""
    return max(choices - 1, 0).bit_length()


def whole_bytes(size: float) -> int:
    return math.ceil(size / 8)


class Metered(Flight):
    """A rival's packet, with what it has cost so far."""

    target = header_bits = repairs = repair_bytes = set_bits = 0
    failed: Sequence[int] | None = None
    """All the dead links, if they stand still as in a drill."""
    told: Sequence[int] = ()
    """The links that its source knows to avoid."""
    tables: RoutingTables | None = None
    """None if no router has heard of a failure."""
    plans: Sequence[str] = ()
    detours: Sequence[Flight] = ()
    """The parts of its way on which it had a header of labels."""

    @property
    def at(self) -> int:
        return self.nodes[-1]


class MeteredEngine(HopEngine):
    @abstractmethod
    def pilot(self, flight: Metered) -> Pilot: ...

    def launch(
        self,
        ends: tuple[int, int],
        down: Container[int],
        told: Sequence[int] = (),
        tables: RoutingTables | None = None,
    ) -> tuple[Metered, Pilot]:
        flight = Metered(self.graph, ends[0], down)
        flight.target, flight.told, flight.tables = ends[1], told, tables
        return flight, self.pilot(flight)

    def largest_header(self, flight: Flight) -> int:
        return whole_bytes(cast(Metered, flight).header_bits)

    def send(
        self, ends: tuple[int, int], failed: Sequence[int], told: Sequence[int] = ()
    ) -> Metered:
        """Move a new packet to its end, among failures that stand still."""
        flight, pilot = self.launch(ends, set(failed), told)
        flight.failed = failed
        flight.fly(pilot)
        return flight

    def walk(
        self, source: Node, target: Node, failed: Iterable[LinkName], told: Iterable[LinkName] = ()
    ) -> Walk:
        """As `send`, by name."""
        graph = self.graph
        ends = graph.node_number(source), graph.node_number(target)
        flight = self.send(ends, graph.failed_links(failed), graph.failed_links(told))
        return Walk(
            flight.outcome,
            graph.named(flight.links),
            whole_bytes(flight.header_bits),
            flight.repairs,
            flight.repair_bytes,
            flight.plans,
            whole_bytes(flight.set_bits),
        )

    def route(
        self, source: Node, target: Node, failed: list[Link], forbidden: list[Link], known: bool
    ) -> Walk:
        if not self.traits.can_be_told:
            return super().route(source, target, failed, forbidden, known)
        return self.walk(source, target, failed, forbidden + failed if known else forbidden)


class RivalEngine(MeteredEngine):
    router: Rival
    traits = Traits(needs_only_its_walk=True, repeats=True)

    def pilot(self, flight: Metered) -> Pilot:
        return self.router.pilot(flight)


class Rival(Router):
    """Per-destination state is worked out when a packet first needs it."""

    _engine_class: type[RivalEngine] = RivalEngine
    _settings: Mapping[str, Any] = {}

    def __init__(self, graph: nx.Graph[Any]) -> None:
        super().__init__(graph)
        indexed = self._indexed
        self._node_bits = bits(len(indexed.nodes))
        self._ends = indexed.both_ends
        components = indexed.search.components()
        self._component: list[int] = components.tolist()
        self._destinations: list[int] = (np.bincount(components)[components] - 1).tolist()
        self._trees: dict[int, tuple[Sequence[int], Sequence[float]]] = {}

    def route(self, source: Node, target: Node, failed: Iterable[LinkName] = ()) -> Walk:
        return self._make_engine().walk(source, target, failed)

    def pilot(self, flight: Metered) -> Pilot:
        flight.header_bits = self._node_bits
        if self._has_route(flight.at, flight.target):
            flight.outcome = yield from self._steer(flight)
        else:
            flight.outcome = "unreachable"

    def _make_engine(self) -> RivalEngine:
        return self._engine_class(self, self._indexed, self._settings)

    def _has_route(self, at: int, goal: int) -> bool:
        """Whether there is a path with nothing down."""
        return self._component[at] == self._component[goal]

    def table_sizes(self) -> list[int]:
        nodes = range(len(self._indexed.nodes))
        return [whole_bytes(self._node_bits + self._table_bits(node)) for node in nodes]

    def stretch_bound(self, failures: int) -> float:
        return math.inf if failures else 1.0

    @abstractmethod
    def _steer(self, flight: Metered) -> Leg[str]:
        """Steer a packet that had a route before any failure, and give its outcome."""

    @abstractmethod
    def _table_bits(self, node: int) -> float:
        """What a switch stores besides its own number."""

    def _port_bits(self, node: int) -> int:
        return bits(len(self._indexed.wiring[node]))

    def _path(self, at: int, goal: int) -> Iterator[int]:
        """The links that the routing tables lead along."""
        toward, ends = self._tree(goal)[0], self._ends
        while at != goal:
            yield (link := toward[at])
            at ^= ends[link]

    @property
    def _metric(self) -> Metric:
        """What it chooses its paths by."""
        return self._indexed.mean

    def _tree(self, root: int) -> tuple[Sequence[int], Sequence[float]]:
        """Each node's next link on a shortest path to `root`, and its distance."""
        if root not in self._trees:
            tree = self._metric.tree(root, len(self._indexed.nodes))
            self._add_to_cache(self._trees, root, tree)
        return self._trees[root]

    def _add_to_cache(self, cache: dict[int, T], root: int, value: T, arrays: int = 1) -> None:
        """Evicts the oldest entry if need be. The value holds about `arrays` numbers a node."""
        if arrays * len(cache) * len(self._indexed.nodes) > _MOST_CACHED_NUMBERS:
            del cache[next(iter(cache))]
        cache[root] = value
