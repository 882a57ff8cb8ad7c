"""A router that is written as one switch's decision, and so cannot look ahead."""

from __future__ import annotations

import inspect
from abc import abstractmethod
from collections.abc import Callable, Container, Hashable, Iterable, Sequence, Set
from dataclasses import replace
from functools import cached_property, partial
from random import Random
from typing import Any, NamedTuple

from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph, LinkName, Node
from ftroute._network.draws import PacketRandom, all_draws
from ftroute._network.flight import Flight, Pilot
from ftroute._network.loops import LoopWatch, most_hops
from ftroute._network.repeating import refuse
from ftroute._network.router import HopEngine, Router, RoutingTables, Way, ports_of
from ftroute._network.walk import OUTCOMES, Walk, check_walk
from ftroute._switch.switch import Decision


class LocalRouter(Router):
    """A routing scheme of your own, written as what one switch does with one packet.

    Subclass it with `forward` and `table_sizes`. A switch learns of failures only at its own
    ports, so a packet cannot avoid one that it has not met, and `verify` can cover every failure
    set with few packets.

    It may draw from `rng`, and keep state that `reset` clears. Drills, comparisons and sweeps then
    repeat exactly. `verify`, `impact` and scenarios refuse it, since they need `forward` to give
    the same answer whenever it is asked the same.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> class Onward(ftroute.LocalRouter):
    ...     name, f = "onward", 1
    ...     def forward(self, node, header, in_port, down_ports):
    ...         if node == header:
    ...             return ftroute.Decision("delivered", None, header)
    ...         for port in sorted(self.ports(node), key=lambda port: port == in_port):
    ...             if port not in down_ports:
    ...                 return ftroute.Decision("forward", port, header)
    ...         return ftroute.Decision("gave-up", None, header)
    ...     def table_sizes(self):
    ...         return [0] * len(self.graph)
    >>> result = ftroute.verify(Onward(nx.cycle_graph(5)))
    >>> result.wrong, result.max_stretch
    (0, 7.0)
    """

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # These two are only defaults, so a mixin that is listed after this class keeps its own.
        for name in ("rng", "reset"):
            owners = [base for base in cls.__mro__ if name in vars(base)]
            if owners[0] is LocalRouter and len(owners) > 1:
                setattr(cls, name, vars(owners[1])[name])

    @cached_property
    def rng(self) -> Random:
        """For random choices. A drill seeds it for each packet, from its seed and the packet's row.

        A drill seeds the global generators of `random` and numpy too, and puts them back after.
        A generator that you assign to `rng` is left alone.
        """
        return PacketRandom()

    def reset(self) -> None:
        """Forget the last packet. A drill calls it before each one, and by default it does nothing.

        Under "walk-hitting" a packet is sent several times, with a reset and the same draws for
        each. A method of this name that needs arguments is never called.
        """

    def ports(self, node: Node) -> dict[int, tuple[Node, int, Hashable]]:
        """For each port, from 1: the neighbour, its port and the link's key."""
        return ports_of(self._indexed, node)

    def originate(self, source: Node, target: Node) -> Hashable:
        """A packet's first header: bytes, a tuple or any hashable value. By default the target."""
        return target

    @abstractmethod
    def forward(
        self, node: Node, header: Any, in_port: int | None, down_ports: Set[int]
    ) -> Decision:
        """What the switch at `node` does. `in_port` is None when the packet sets out.

        Ask `port in down_ports` only of the ports that matter: the fewer a switch asks about, the
        quicker `verify` and `impact` are. A packet that loops ends as "gave-up".

        Returns
        -------
        A `Decision`: to forward the packet out of a port with a header, or to end it here.
        """

    def header_bytes(self, header: Any) -> int:
        """The size of a header, in bytes.

        By default that is its length if it is bytes. Otherwise each item in it counts as much as a
        node's number.
        """
        if isinstance(header, bytes):
            return len(header)
        nodes = self._indexed.index

        def items(value: object) -> int:
            is_nested = isinstance(value, tuple | frozenset) and value not in nodes
            return sum(map(items, value)) if is_nested else 1  # type: ignore[call-overload]

        return -(-items(header) * (len(nodes) - 1).bit_length() // 8)

    def route(self, source: Node, target: Node, failed: Iterable[LinkName] = ()) -> Walk:
        """Move one packet from switch to switch, while the `failed` links are down.

        It neither calls `reset` nor seeds `rng`. So it cannot replay a drill's packet that drew at
        random, whose walk is kept in `Packet.links`.

        Returns
        -------
        The packet's `Walk`: its outcome, and the links that it crossed.
        """
        graph, engine = self._indexed, self._make_engine()
        ends = graph.node_number(source), graph.node_number(target)
        return engine.walk_of(engine.send(ends, graph.failed_links(failed))[0])

    def _make_engine(self) -> LocalEngine:
        return LocalEngine(self, self._indexed, {})


class LocalEngine(HopEngine):
    router: LocalRouter

    @cached_property
    def reset(self) -> Callable[[], object] | None:
        # A subclass may have given the name another meaning.
        reset = self.router.reset
        if getattr(reset, "__func__", None) is LocalRouter.reset:
            return None
        try:
            inspect.signature(reset).bind()
        except (TypeError, ValueError):
            return None
        return reset

    def launch(
        self,
        ends: tuple[int, int],
        down: Container[int],
        told: Sequence[int] = (),
        tables: RoutingTables | None = None,
    ) -> tuple[Flight, Pilot]:
        flight = self._start(ends, down)
        return flight, self._steer(flight)

    def _start(self, ends: tuple[int, int], down: Container[int]) -> Flight:
        flight, nodes = Flight(self.graph, ends[0], down), self.graph.nodes
        header = self.router.originate(nodes[ends[0]], nodes[ends[1]])
        flight.headers.append(_checked(self.router, header))
        return flight

    def _steer(self, flight: Flight) -> Pilot:
        """In a scenario a packet that has looped goes on, since the links may change."""
        most = most_hops(self.graph)
        states: set[object] = set()
        for link in flight.switched(partial(_Switch, self.router, self.graph)):
            yield link
            state = flight.nodes[-1], link, flight.headers[-1]
            if (state in states or len(flight.links) > most) and flight.ends_in_loop():
                return
            states.add(state)

    def largest_header(self, flight: Flight) -> int:
        return max(map(self.router.header_bytes, flight.headers))

    def _way(self, ends: tuple[int, int], failed: Sequence[int], known: bool) -> Way:
        flight, watch = self.send(ends, failed)
        if watch.has_changed_its_mind:
            refuse(self.router, "draws at random or keeps state: a switch decided two ways")
        walk = self.walk_of(flight)
        links, fault = check_walk(walk, self.router.name, self.graph, ends, failed)
        return Way(walk.outcome, links, walk.max_header_bytes, fault, flight.found_up)

    def send(self, ends: tuple[int, int], failed: Sequence[int]) -> tuple[Flight, LoopWatch]:
        """Move a new packet until it ends or loops."""
        router, flight = self.router, self._start(ends, set(failed))
        watch = LoopWatch(
            flight,
            draws=partial(all_draws, router),
            keeps_state=lambda: self.reset is not None,
        )
        flight.fly(flight.switched(partial(_Switch, router, self.graph)), watch.halts)
        return flight, watch

    def walk_of(self, flight: Flight) -> Walk:
        largest = self.largest_header(flight)
        return Walk(flight.outcome, self.graph.named(flight.links), largest, len(flight.found_down))


class _Switch(NamedTuple):
    """A user's `forward` at one node, with its answers checked."""

    router: LocalRouter
    graph: IndexedGraph
    number: int

    def forward(self, header: Any, in_port: int | None, down: Set[int], *_: object) -> Decision:
        router, graph = self.router, self.graph
        node = graph.nodes[self.number]
        decision = router.forward(node, header, in_port, down)
        if not isinstance(decision, Decision) or decision.action not in ("forward", *OUTCOMES):
            raise ParameterError(
                f'{router.name}: forward must return a Decision whose action is "forward" or one of'
                f" {OUTCOMES}, and at {node!r} it gave {decision!r:.80}"
            )
        _checked(router, decision.header)
        if decision.action != "forward":
            return Decision(decision.action, None, decision.header)
        if decision.port not in range(1, len(graph.wiring[self.number]) + 1):
            raise ParameterError(f"{router.name}: {node!r} has no port {decision.port!r}")
        if type(decision.port) is not int:
            return replace(decision, port=int(decision.port or 0))
        return decision


def _checked(router: LocalRouter, header: object) -> Hashable:
    try:
        hash(header)
    except TypeError as error:
        raise ParameterError(
            f"{router.name}: a header must be hashable, such as bytes or a tuple ({error})"
        ) from None
    return header
