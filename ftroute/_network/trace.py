"""The full record of one packet's way through the switches."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx

from ftroute._graph.indexed import Link, Node
from ftroute._graph.price import Price, Pricing
from ftroute._labels.explanation import Explanation, explain
from ftroute._network.catalogue import Catalogue
from ftroute._network.flight import Flight
from ftroute._network.walk import Walk, stretch
from ftroute._results.table import Table, Tabular, link_name, table_of
from ftroute._switch.plans import RECOVERY
from ftroute._switch.wire import read_header


@dataclass(frozen=True)
class Hop:
    """What one switch did, and what the header held when it had done so."""

    node: Node
    """The node that the packet was at."""
    action: str
    """"forward", or at the last hop the packet's outcome."""
    port: int | None
    """The port that the packet left by, or None at the last hop."""
    link: Link | None
    """The link that the packet left by."""
    met: tuple[Link, ...]
    """The links that the switch tried and found down."""
    tree: int
    """The number of the tree that the packet is following, as for `Network.tree`."""
    returning: bool
    """Whether the packet is going back to its source, to try a larger tree or get a new plan."""
    carried: tuple[Link, ...]
    """The failed links whose labels are in the header."""
    recovery: tuple[Link, ...]
    """The recovery links that the plan has still to cross, this hop's included."""
    header: bytes
    """The header's bytes."""
    plans: tuple[str, ...] = ()
    """What settled each plan that the switch made: "hint", "list", "syndrome" or "escape"."""
    presumed: tuple[Node, ...] = ()
    """The nodes that the packet takes to be dead."""
    keeper: Node | None = None
    """The node that the packet is heading for in order to learn a way round those."""


class PlanQuery(NamedTuple):
    tree: int
    shape: int
    failed: dict[bytes, Link | None]
    nodes: list[Node]
    """The tree's, in preorder. `start` and `goal` are places among them."""
    start: int
    goal: int


class Journey(NamedTuple):
    """A trace's raw material. Nodes and links go by number."""

    flight: Flight
    catalogue: Catalogue
    target: int
    failed: list[int]
    forbidden: list[int]
    topology: nx.MultiGraph[Any]

    def query(self, i: int) -> PlanQuery:
        """What the switch at this hop last asked of the labels."""
        flight, catalogue = self.flight, self.catalogue
        header, before = read_header(flight.headers[i + 1]), read_header(flight.headers[i])
        told, labels = self.forbidden, header.labels
        has_moved = header.tree != before.tree and not header.forbidding and not labels
        if has_moved or header.tree_of_labels != header.tree:
            # The plan found the last tree cut, and its labels have been dropped.
            told = [*told, *flight.met(i)]
            header, labels = before, before.labels
        more = filter(None, (catalogue.label_in(header.tree, link) for link in told))
        nodes = catalogue.trees[header.tree][0].tolist()
        ends = nodes.index(flight.nodes[i]), header.target.number
        names = [flight.graph.nodes[node] for node in nodes]
        failed = {label: catalogue.link_of(header.tree, label) for label in (*labels, *more)}
        return PlanQuery(header.tree, catalogue.shapes[header.tree], failed, names, *ends)


@dataclass(frozen=True)
class Trace(Walk, Tabular):
    """The result of `Network.route`. `to_frame` gives a row for each hop."""

    _journey: Journey = field(kw_only=True, repr=False, compare=False)

    @cached_property
    def path(self) -> list[Node]:
        """Every node visited, in order, backtracking included."""
        return [self._journey.flight.graph.nodes[node] for node in self._journey.flight.nodes]

    @cached_property
    def cost(self) -> float:
        """The cost of the whole walk, with each link's in the direction that it was crossed."""
        flight = self._journey.flight
        return flight.graph.directed.cost(flight.nodes[0], flight.links)

    @cached_property
    def shortest(self) -> float:
        """The true distance without the failed and forbidden links; infinite if there is no way."""
        journey = self._journey
        avoided = journey.failed + journey.forbidden
        return journey.catalogue.graph.directed.distance(
            journey.flight.nodes[0], journey.target, avoided
        )

    @property
    def stretch(self) -> float | None:
        """`cost / shortest`, or None unless the packet was delivered."""
        return stretch(self.cost, self.shortest) if self.outcome == "delivered" else None

    def prices(self, *attributes: str) -> dict[str, Price]:
        """What the forbidden set costs this pair, in "cost" and in each of these link attributes.

        "hops" counts links. There are no prices if the failures and the set leave no way.

        Examples
        --------
        >>> import ftroute, networkx as nx
        >>> trace = ftroute.build_network(nx.cycle_graph(5)).route(0, 2, forbidden_nodes=[1])
        >>> trace.stretch, trace.prices()["cost"].ratio
        (1.0, 1.5)
        """
        journey, flight = self._journey, self._journey.flight
        pricing = Pricing(flight.graph, journey.topology, attributes)
        ends = flight.nodes[0], journey.target
        return pricing.of(
            flight.graph.directed, ends, journey.failed, journey.forbidden, flight.links
        )

    @cached_property
    def hops(self) -> list[Hop]:
        """What each switch did, with one `Hop` for each node of `path`."""
        return [self._hop(i) for i in range(len(self.path))]

    def explain(self) -> dict[int, Explanation]:
        """For each hop that made a plan, its labels worked by the paper's decoder, on galois.

        That decoder ignores hints and escape links, so it may find other links than the switch did.
        """
        return {
            i: explain(*self._journey.query(i)[1:]) for i, hop in enumerate(self.hops) if hop.plans
        }

    def _records(self) -> list[dict[str, Any]]:
        return list(map(vars, self.hops))

    def _overview(self) -> list[Table]:
        rows = [
            {
                "switch": str(hop.node),
                "port": hop.port,
                "found down": ", ".join(map(link_name, hop.met)),
                "header bytes": len(hop.header),
            }
            for hop in self.hops
        ]
        names = ("outcome", "cost", "shortest", "stretch", "max_header_bytes")
        figures = {"hops": len(self.links)} | {name: getattr(self, name) for name in names}
        return [table_of("The packet", [figures]), table_of("Hop by hop", rows)]

    def _hop(self, i: int) -> Hop:
        flight, catalogue = self._journey.flight, self._journey.catalogue
        graph = flight.graph
        ports = [link for _, _, link in graph.wiring[flight.nodes[i]]]
        header, log = read_header(flight.headers[i + 1]), flight.logs.get(i, [])
        presumed, keeper = catalogue.presumed(header)

        def named(labels: Iterable[bytes]) -> tuple[Link, ...]:
            links = (catalogue.link_of(header.tree_of_labels, label) for label in labels)
            return tuple(filter(None, links))

        recovery = named(step.label for step in header.steps)
        action, port, link = self.outcome, None, None
        if i < len(flight.links):
            action, port, link = "forward", 1 + ports.index(flight.links[i]), self.links[i]
            if RECOVERY in log:
                recovery = (link, *recovery)
        return Hop(
            self.path[i],
            action,
            port,
            link,
            tuple(graph.named(flight.met(i))),
            header.tree,
            header.returning,
            named(header.labels),
            recovery,
            flight.headers[i + 1],
            tuple(word for word in log if word != RECOVERY),
            presumed,
            keeper,
        )


def journey_of(trace: Trace) -> Journey:
    return trace._journey  # noqa: SLF001


def largest_header(flight: Flight, is_told: bool) -> int:
    """The header of a packet with a set counts once it has left its source."""
    counted = flight.headers[1:] if is_told else flight.headers
    return max(map(len, counted)) if counted else 0


def repair_work(flight: Flight) -> int:
    """The bytes of header that the switches at dead links computed on."""
    headers = flight.headers
    return sum([max(len(headers[hop]), len(headers[hop + 1])) for hop in flight.found_down])


def plans_of(flight: Flight) -> tuple[str, ...]:
    return tuple([word for log in flight.logs.values() for word in log if word != RECOVERY])


def trace_of(journey: Journey, held: list[bytes] | None) -> Trace:
    flight, is_told = journey.flight, bool(journey.forbidden)
    headers, work = flight.headers, repair_work(flight)
    if is_told:
        headers[0] = headers[1]
        work += len(headers[0])
    return Trace(
        flight.outcome,
        flight.graph.named(flight.links),
        largest_header(flight, is_told),
        len(flight.found_down),
        work,
        plans_of(flight),
        sum(map(len, held or ())),
        _journey=journey,
    )
