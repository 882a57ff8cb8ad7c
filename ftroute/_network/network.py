"""A built network: a `Switch` at each node, as a `Router`."""

from __future__ import annotations

import math
import os
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from random import Random
from statistics import fmean
from typing import Any

from ftroute._arguments import check_list, whole_number
from ftroute._errors import UnknownNodeError
from ftroute._graph.indexed import Link, LinkName, Node
from ftroute._kernel import with_hops
from ftroute._network.borders import Borders, node_label
from ftroute._network.flight import Flight, Pilot
from ftroute._network.parts import Parts
from ftroute._network.router import (
    HopEngine,
    Router,
    RoutingTables,
    Traits,
    Way,
    caveats_of,
    ports_of,
)
from ftroute._network.storage import read_parts, write_parts
from ftroute._network.trace import Journey, Trace, largest_header, trace_of
from ftroute._network.walk import LOOPS, WRONG_NODE
from ftroute._switch.directory import write_directory
from ftroute._switch.header import Header
from ftroute._switch.legacy.tables import read_table
from ftroute._switch.switch import Switch
from ftroute._tables.address import Address
from ftroute._tables.envelope import version_of
from ftroute._tables.schemes import SCHEMES

_SAMPLED_SOURCES = 3

_TRAITS = Traits(
    can_be_told=True, avoids_any_set=True, survives_a_router=True, proves_cuts=True, repeats=True
)
# Those tables have neither escape links nor a listed tree.
_TRAITS_OF_VERSION_1 = replace(_TRAITS, avoids_any_set=False, survives_a_router=False)


class _Switches(dict[int, Switch]):
    """By node. Each is made when a packet first reaches it."""

    def __init__(self, parts: Parts) -> None:
        self.parts, self.settings = parts, dict(vars(parts.settings))
        self.traits = _TRAITS if version_of(parts.tables[0]) > 1 else _TRAITS_OF_VERSION_1
        self.last_borders: Borders | None = None

    def __missing__(self, node: int) -> Switch:
        switch = self[node] = Switch(self.parts.tables[node])
        return switch


class Network(Router):
    """Every switch's table, and the wiring. `build_network` and `load_network` make one.

    Attributes
    ----------
    nodes : tuple[Node, ...]
        The topology's nodes, in the order that `table_sizes` and `directory` follow.
    header_limit : int
        The most bytes that a header can reach, unless it has a forbidden set.
    notices : tuple[str, ...]
        What the build did that was not asked for, and where its routes depart from real routers'.
    """

    scheme: str
    """The scheme that it was built with. This and the next are settings of `build_network`."""
    k: int
    """The tree cover's parameter."""
    hierarchy: str
    """How its labels are kept short."""
    landmarks: int | list[Node] | None
    """The landmarks that were asked for, or None for the default."""
    protect: str
    """"links" or "nodes", which says how soon a packet goes round a whole router."""
    syndromes: str
    """"always" if every answer is decoded from a syndrome, and otherwise "auto"."""
    threshold: int | None
    """The length of a syndrome, or None if the hierarchy chose it."""
    seed: int
    """The seed of whatever was random in the build."""

    def __init__(self, parts: Parts) -> None:
        self._parts, self._indexed = parts, parts.catalogue.graph
        self._switches = _Switches(parts)
        self.graph, self.nodes = parts.graph, tuple(self._indexed.nodes)
        self.name, self.header_limit = parts.settings.scheme, parts.header_limit
        vars(self).update({name: copy(x) for name, x in self._switches.settings.items()})
        self.notices = tuple(caveats_of(self))

    def __repr__(self) -> str:
        return f"<Network of {len(self.nodes)} nodes: {self.scheme}, f={self.f}, k={self.k}>"

    def table(self, node: Node) -> bytes:
        """All that the node's switch is given."""
        return self._parts.tables[self._indexed.node_number(node)]

    def address(self, node: Node) -> bytes:
        """What a source needs in order to send to the node."""
        return self._switches[self._indexed.node_number(node)].address

    def directory(self, source: Node, targets: Iterable[Node] | None = None) -> bytes:
        """What one source needs in order to send to the targets, in a few bytes for each.

        By default the targets are all of `nodes`. `Directory` reads the bytes. They are made on
        request and never saved, since all sources' would grow as the square of the network.
        """
        graph = self._indexed
        if targets is not None:
            check_list("targets", targets, UnknownNodeError)
        table = read_table(self.table(source))
        numbers = range(len(self.nodes)) if targets is None else map(graph.node_number, targets)
        return write_directory(table, map(self._addresses.__getitem__, numbers))

    @cached_property
    def _addresses(self) -> list[Address]:
        return [read_table(table).address for table in self._parts.tables]

    def link_label(self, u: Node, v: Node, key: Hashable = None) -> bytes:
        """What any source needs in order to forbid the link: see `Switch.originate`."""
        link = self._indexed.link_number((u, v) if key is None else (u, v, key))
        return self._parts.catalogue.link_label(link)

    def node_label(self, node: Node) -> bytes:
        """What any source needs in order to forbid the node, and so all its links."""
        return node_label(self._parts.catalogue, self._indexed.node_number(node))

    def set_labels(
        self, source: Node, links: Iterable[LinkName] = (), nodes: Iterable[Node] = ()
    ) -> list[bytes]:
        """The fewest labels that one source needs in order to forbid the links and nodes.

        They are those of the set's links that the source can reach, and only in its own trees.
        Give the list to `Switch.originate` and `Switch.forward`. Any other switch refuses it.

        Examples
        --------
        >>> import ftroute, networkx as nx
        >>> network = ftroute.build_network(nx.cycle_graph(9))
        >>> held = network.set_labels(0, nodes=[1, 2, 3])
        >>> switch = ftroute.Switch(network.table(0))
        >>> header = switch.originate(network.address(4), held)
        >>> network.ports(0)[switch.forward(header, forbidden=held).port][0]
        8
        """
        graph = self._indexed
        number, barred = graph.node_number(source), graph.failed_links(links, nodes, "forbidden")
        return self._make_engine().set_labels(number, barred)

    def ports(self, node: Node) -> dict[int, tuple[Node, int, Hashable]]:
        """For each port, from 1: the neighbour, its port and the link's key."""
        return ports_of(self._indexed, node)

    def link_of(self, tree: int, label: bytes) -> Link | None:
        """The link that has this label in a header for this tree, if there is one."""
        return self._parts.catalogue.link_of(tree, label)

    @property
    def tree_count(self) -> int:
        """How many trees there are. They are numbered from 0."""
        return len(self._parts.catalogue.trees)

    def tree(self, tree: int) -> dict[Node, Link | None]:
        """A tree's nodes in preorder, each with the link to its parent."""
        graph = self._indexed
        tree = whole_number("tree", tree, 0, self.tree_count - 1)
        nodes, uplinks = self._parts.catalogue.trees[tree]
        return {
            graph.nodes[node]: graph.links[link] if link >= 0 else None
            for node, link in zip(nodes.tolist(), uplinks.tolist(), strict=True)
        }

    def table_sizes(self) -> list[int]:
        """The bytes in each table, in the order of `nodes`."""
        return [len(table) for table in self._parts.tables]

    def address_sizes(self) -> list[int]:
        """The bytes in each address, in the order of `nodes`."""
        return list(self._address_sizes)

    @cached_property
    def _address_sizes(self) -> list[int]:
        return [len(read_table(table).own_address()) for table in self._parts.tables]

    def stretch_bound(self, failures: int, known: bool = False) -> float:
        """The proven bound on stretch with this many failures; infinite if there is none."""
        if failures > self.f:
            return float("inf")
        return SCHEMES[self.scheme].stretch_bound(self.k, failures, known)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the network to a file, which is replaced entirely or not at all."""
        write_parts(self._parts, path)

    def route(
        self,
        source: Node,
        target: Node,
        failed: Iterable[LinkName] = (),
        known: bool = False,
        *,
        failed_nodes: Iterable[Node] = (),
        forbidden: Iterable[LinkName] = (),
        forbidden_nodes: Iterable[Node] = (),
    ) -> Trace:
        """Send one packet through the switches.

        Parameters
        ----------
        failed
            Links that are down, each `(u, v)` or `(u, v, key)`.
        known
            Tell the source the failures, so that they are forbidden too.
        failed_nodes
            Nodes whose links are all down. With one, and no other failure, the packet is delivered
            if there is a way.
        forbidden, forbidden_nodes
            Any number of links and nodes that the packet must not touch. Only the source is told.

        Returns
        -------
        A `Trace`, with the packet's outcome, path and stretch, and what happened at each hop.
        """
        graph = self._indexed
        ends = graph.node_number(source), graph.node_number(target)
        down = graph.failed_links(failed, failed_nodes)
        barred = graph.failed_links(forbidden, forbidden_nodes, "forbidden")
        told = list(dict.fromkeys(barred + down)) if known else barred
        engine = self._make_engine()
        held = engine.set_labels(ends[0], told) if known or told else None
        return engine.send(ends, down, told, held)

    def _make_engine(self) -> NetworkEngine:
        return NetworkEngine(self, self._switches)


class NetworkEngine(HopEngine):
    """Packets on ftroute's own switches. Nodes and links go by number."""

    router: Network

    def __init__(self, network: Network, switches: _Switches) -> None:
        self.router, self._switches, self.catalogue = network, switches, switches.parts.catalogue
        self.graph, self.traits = self.catalogue.graph, switches.traits
        self.settings, self.build_notices = switches.settings, switches.parts.notices

    def stands_for(self, settings: Mapping[str, Any], routers: bool) -> bool:
        """Whether a build with these settings would add nothing to this one.

        `routers` says that it must go round failed routers and forbidden sets.
        """
        is_enough = self.traits.survives_a_router or not routers
        return is_enough and settings.items() <= self.settings.items()

    def directory_bytes(self, targets: int, has_set: bool = False) -> float:
        """The mean for a few sources, with targets drawn at random."""
        if has_set:
            # A source cannot plan round a set from a directory, so it holds the addresses.
            return super().directory_bytes(targets)
        rng, count = Random(0), len(self.graph.nodes)
        chosen = sorted(rng.sample(range(count), min(targets, count)))
        tables = self._switches.parts.tables
        addresses = [read_table(tables[node]).address for node in chosen]
        sources = rng.sample(tables, min(_SAMPLED_SOURCES, count))
        return fmean(len(write_directory(read_table(x), addresses)) for x in sources)

    def set_labels(self, source: int, links: Sequence[int]) -> list[bytes]:
        """What a source holds in order to forbid the links."""
        if not links:
            return []
        # A drill asks about one set for source after source.
        borders = self._switches.last_borders
        if borders is None or borders.links != list(links):
            borders = self._switches.last_borders = Borders(self.catalogue, links)
        return borders.labels_for(source, self._switches[source]._cache.packed)  # noqa: SLF001

    def route(
        self, source: Node, target: Node, failed: list[Link], forbidden: list[Link], known: bool
    ) -> Trace:
        return self.router.route(source, target, failed, known, forbidden=forbidden)

    def stretch_bound(self, failures: int, forbidden: int, known: bool) -> float:
        if forbidden and failures and not known:
            return math.inf
        return self.router.stretch_bound(failures + forbidden, known or bool(forbidden))

    def start(self, flight: Flight, target: int, held: list[bytes] | None = None) -> None:
        """Give a new flight its first header. `held` has the labels of its forbidden set."""
        source, address = self._switches[flight.nodes[0]], self._switches[target].address
        flight.headers.append(source.originate(address, held, flight.logs.setdefault(0, [])))

    def steer(
        self, flight: Flight, held: list[bytes] | None = None, watched: Container[int] | None = None
    ) -> Pilot:
        """The pilot of a flight that has a header. The arguments are those of `Flight.switched`."""
        return flight.switched(self._switches.__getitem__, held, watched)

    def launch(
        self,
        ends: tuple[int, int],
        down: Container[int],
        told: Sequence[int] = (),
        tables: RoutingTables | None = None,
    ) -> tuple[Flight, Pilot]:
        flight = Flight(self.graph, ends[0], down)
        held = self.set_labels(ends[0], told) if told else None
        self.start(flight, ends[1], held)
        return flight, self.steer(flight, held)

    def largest_header(self, flight: Flight) -> int:
        return max(map(len, flight.headers))

    def send(
        self,
        ends: tuple[int, int],
        down: list[int],
        told: list[int],
        held: list[bytes] | None,
        is_masked: bool = True,
    ) -> Trace:
        """Move a new packet to its end. `held` has the labels of the links that it is `told`.

        Unless `is_masked`, the header loses the mask by which other switches keep out of that set.
        """
        flight = Flight(self.graph, ends[0], set(down))
        self.start(flight, ends[1], held)
        if not is_masked and (header := Header.unpack(flight.headers[0])).forbidding:
            header.forbidding.masking = None
            flight.headers[0] = header.pack()
        flight.fly(self.steer(flight, held, self.graph.ends_of(down)))
        journey = Journey(flight, self.catalogue, ends[1], down, told, self.router.graph)
        return trace_of(journey, held)

    def probe(
        self,
        ends: tuple[int, int],
        failed: Sequence[int],
        before: Way | None,
        known: bool,
        is_leaf: bool,
    ) -> Way:
        graph, (source, target) = self.graph, ends
        if before and before.flight:
            # Nothing changes until a switch asks about a link that is now down.
            asked = before.flight.found_up
            hop = min([asked[link] for link in failed if link in asked])
            flight = before.flight.until(hop, failed)
        else:
            flight, hop = Flight(graph, source, failed), 0
        held = self.set_labels(source, failed) if known else None
        self.finish(flight, target, failed, held, is_leaf)
        largest = largest_header(flight, bool(held))
        if known:
            needs = graph.links_besides(failed)
            return Way(flight.outcome, flight.links, largest, flight.fault, needs)
        return Way(
            flight.outcome, flight.links, largest, flight.fault, flight.found_up, flight, hop
        )

    def finish(
        self,
        flight: Flight,
        target: int,
        failed: Sequence[int],
        held: list[bytes] | None,
        is_leaf: bool,
    ) -> None:
        """Start or resume a probe's flight. If a switch raises or loops, that is its `fault`."""
        graph = self.graph
        try:
            if not flight.headers:
                self.start(flight, target, held)
            pilot = self.steer(flight, held, graph.ends_of(failed) if is_leaf else None)
            flight.fly(pilot, halts=partial(_is_looping, set()), patience=len(graph.nodes))
        except MemoryError:
            raise
        except Exception as error:
            node = graph.nodes[flight.nodes[-1]]
            flight.fault = f"the switch at {node} could not handle it: {error}"
        if flight.outcome == "delivered" and flight.nodes[-1] != target:
            flight.fault = WRONG_NODE


def _is_looping(seen: set[tuple[int, bytes]], flight: Flight) -> bool:
    """The header's hop count is ignored, as a damaged one could take years to run out."""
    state = flight.nodes[-1], with_hops(flight.headers[-1], 0)
    if state in seen:
        flight.fault = LOOPS
    seen.add(state)
    return flight.fault is not None


def load_network(path: str | os.PathLike[str]) -> Network:
    """Read a network that `Network.save` wrote, in this release or an earlier one.

    A damaged, cut-off or newer file is refused with the reason. Nothing in a file is executed.

    Returns
    -------
    The `Network`, with the tables, topology and settings that it was saved with.
    """
    return Network(read_parts(path))
