"""The two faces of a routing scheme, whether it is ours, a rival's or a user's.

`Router` is what users call and subclass. `Engine` is all that the analyses may ask of it besides.
They are apart because `Router`'s public members are promised for good, and an engine's are not.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Any, NamedTuple, Protocol, TypeVar

import networkx as nx

from ftroute import __version__
from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph, Link, Node
from ftroute._graph.metric import Metric
from ftroute._graph.two_way import undirected
from ftroute._kernel import Step
from ftroute._limits import MAX_F
from ftroute._network.draws import borrowed_generators, seed_draws
from ftroute._network.flight import Flight, Pilot
from ftroute._network.repeating import RepeatCheck
from ftroute._network.walk import Walk, check_walk
from ftroute._wording import examples

USUAL_FAILURES = 3
NOT_TOLD = "cannot be told what to avoid, so it meets it as failures"


@dataclass(frozen=True)
class Traits:
    """What a scheme can do beyond `route` and `f`. A user's own is assumed to do none of it."""

    can_be_told: bool = False
    """Its source can plan round links that it is told of, rather than meet them."""
    avoids_any_set: bool = False
    """The links that it is told of do not count against f."""
    survives_a_router: bool = False
    """With any one router down, it delivers if there is a way."""
    proves_cuts: bool = False
    """Within f, it says "unreachable" of a packet that has no way, and never just gives up."""
    needs_only_its_walk: bool = False
    """A packet goes the same way when more links fail, so long as it crossed none of them."""
    repeats: bool = False
    """It is known to decide alike whenever it is asked the same."""
    has_converged: bool = False
    """Every switch has learnt of the failures, so it loses only what has no path."""
    converges: bool = False
    """In a scenario, its routers hear of failures and repairs, and change their routes."""
    routes_as_igp: bool = False
    """It goes by each direction's own cost, and keeps out of overloaded routers. Any other works
    on the links' mean costs, and may pass through any node."""
    keeps_to_areas: bool = False
    """With nothing down it takes the routes of OSPF or IS-IS, which may miss a path."""

    def metric(self, graph: IndexedGraph) -> Metric:
        """What such a router's walks are measured by."""
        return graph.routed if self.routes_as_igp else graph.directed


class Way(NamedTuple):
    """What `Engine.probe` found: a walk by link numbers, and the links that it depends on."""

    outcome: str
    links: list[int]
    max_header_bytes: int
    fault: str | None
    """What is wrong with the walk, whatever the scheme promises. It may cross a dead link, say."""
    needs: Iterable[int]
    """If none of these links fails too, the walk and its outcome stay the same."""
    flight: Flight | None = None
    """Kept by an engine that can resume the packet from the middle of its walk."""
    hops_reused: int = 0
    """The hops that were copied from an earlier way. `needs` leaves out what those depend on."""

    @property
    def course(self) -> tuple[str, list[int]]:
        return self.outcome, self.links


class Router(ABC):
    """A routing scheme, set up for one graph. Subclass it, or `LocalRouter`, to try your own.

    Parameters
    ----------
    graph
        Any networkx graph or multigraph. A link without "weight" costs 1. In a directed one, two
        opposite arcs are one link.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> class Direct(ftroute.Router):
    ...     name = "direct"
    ...     def route(self, source, target, failed=()):
    ...         if any({u, v} == {source, target} for u, v, _ in failed):
    ...             return ftroute.Walk("gave-up", [])
    ...         return ftroute.Walk("delivered", [(source, target, 0)])
    ...     def table_sizes(self):
    ...         return [0] * len(self.graph)
    >>> router = Direct(nx.complete_graph(4))
    >>> [ftroute.drill(router, failures, 10).summary()["delivered"] for failures in (0, 1)]
    [10, 0]
    """

    name = "router"
    """What results and reports call the scheme."""
    f = 0
    """The failures that it promises to survive, by default 0.

    Up to this many, a packet that could be delivered and is not counts as wrong.
    """

    def __init__(self, graph: nx.Graph[Any]) -> None:
        self._indexed = IndexedGraph(graph)
        self.graph: nx.MultiGraph[Any] = own_copy(graph)
        """The topology, as a multigraph with a "weight" on every link."""

    @abstractmethod
    def route(self, source: Node, target: Node, failed: Iterable[Link] = ()) -> Walk:
        """Move one packet while the `failed` links are down.

        Returns
        -------
        The packet's `Walk`: its outcome, and the links that it crossed.
        """

    @abstractmethod
    def table_sizes(self) -> list[int]:
        """The bytes that each switch stores."""

    def address_sizes(self) -> Sequence[float]:
        """The bytes that a source holds in order to send to each node. By default its number."""
        count = len(self._indexed.nodes)
        return [(count - 1).bit_length() / 8] * count

    def stretch_bound(self, failures: int) -> float:
        """The proven bound on stretch with this many failures; infinite if there is none."""
        return math.inf

    def _make_engine(self) -> Engine:
        return Engine(self, self._indexed, {})


class Engine:
    """A scheme as the analyses see it. `engine_of` gives a router's.

    This class works for any router through its public methods, and the built-in schemes override
    what they can do better. Making another engine costs next to nothing.
    """

    traits = Traits()
    build_notices: tuple[str, ...] = ()
    """What its build did that was not asked for."""

    def __init__(self, router: Router, graph: IndexedGraph, settings: Mapping[str, Any]) -> None:
        self.router, self.graph = router, graph
        self.settings = settings
        """The build settings that shaped the scheme."""

    @property
    def usual_failures(self) -> int:
        """How many links to fail by default: the router's f, unless that is unset or very large."""
        f = self.router.f
        is_budget = 0 < f <= MAX_F or (f == 0 and "f" in vars(self.router))
        return f if is_budget else USUAL_FAILURES

    @property
    def reset(self) -> Callable[[], object] | None:
        """What clears the state that a packet leaves in the router, if it has such a thing."""
        return None

    def seeding(self) -> AbstractContextManager[None]:
        """The context for `begin_packet` and the packet itself. One may serve many packets."""
        return nullcontext() if self.traits.repeats else borrowed_generators()

    def begin_packet(self, seed: int, number: int) -> None:
        """Make the next packet independent of all others: seed its draws, and clear any state."""
        if not self.traits.repeats:
            seed_draws(f"{seed} packet {number}", self.router)
            if self.reset:
                self.reset()

    @cached_property
    def repeat_check(self) -> RepeatCheck:
        return RepeatCheck(self.router, self.reset)

    def directory_bytes(self, targets: int, has_set: bool = False) -> float:
        """The least that a source holds in order to send to so many nodes, round a set or not."""
        listed = targets
        if type(self.router).address_sizes is Router.address_sizes:
            # An address is just a node's number, so the source may list the other nodes instead.
            listed = min(targets, len(self.graph.nodes) - 1 - targets)
        return listed * fmean(self.router.address_sizes())

    def route(
        self, source: Node, target: Node, failed: list[Link], forbidden: list[Link], known: bool
    ) -> Walk:
        """Move a packet whose source is told the forbidden links and, if `known`, the failed."""
        return self.router.route(source, target, [*failed, *forbidden])

    def stretch_bound(self, failures: int, forbidden: int, known: bool) -> float:
        """The proven bound on such a packet's stretch."""
        return self.router.stretch_bound(failures + forbidden)

    def has_route(self, ends: tuple[int, int], failed: Sequence[int]) -> bool:
        """False if its routing protocol joins the two by no route, whatever paths there are."""
        return True

    def events(self, ends: tuple[int, int], failed: Sequence[int]) -> dict[int, str]:
        """In words, what happens to a packet at some of its hops."""
        return {}

    def probe(
        self,
        ends: tuple[int, int],
        failed: Sequence[int],
        before: Way | None,
        known: bool,
        is_leaf: bool,
    ) -> Way:
        """Move one packet, and note which further failures could change its walk.

        `verify` and `impact` search the failure sets by adding one such failure at a time. Two
        arguments let an engine save work there. `before` is this packet's way without the latest
        failure, from which it may be resumed. `is_leaf` says that no more failures will be added,
        so `Way.needs` may be left incomplete.

        A router that draws at random or keeps state is refused, with an `UnrepeatableError`.
        """
        if self.traits.repeats:
            return self._way(ends, failed, known)
        return self.repeat_check.sent(
            packet=lambda: self._way(ends, failed, known),
            calm=lambda: self._way(ends, (), known).course,
            kind=len(failed),
            same=lambda one, other: one.course == other.course,
        )

    def _way(self, ends: tuple[int, int], failed: Sequence[int], known: bool) -> Way:
        graph, (source, target) = self.graph, ends
        walk = self.route(graph.nodes[source], graph.nodes[target], graph.named(failed), [], known)
        links, fault = check_walk(walk, self.router.name, graph, ends, failed)
        is_local = self.traits.needs_only_its_walk and not known
        needs = links if is_local else graph.links_besides(failed)
        return Way(walk.outcome, links, walk.max_header_bytes, fault, needs)


class RoutingTables(Protocol):
    """What real routers know at the moment that they are asked. They need not agree."""

    def left_out(self, node: int) -> frozenset[int]:
        """The dead links that a router's routes and repairs take into account."""

    def hops(self, node: int, target: int) -> Sequence[Step]:
        """Its next hops, in the order in which a packet prefers them."""


class HopEngine(Engine, ABC):
    """A scheme that decides one hop at a time, so that links may change while a packet travels."""

    @abstractmethod
    def launch(
        self,
        ends: tuple[int, int],
        down: Container[int],
        told: Sequence[int] = (),
        tables: RoutingTables | None = None,
    ) -> tuple[Flight, Pilot]:
        """A new packet, and its pilot for `Flight.fly`.

        `told` is for a scheme that `can_be_told`, and `tables` for one that `converges`.
        """

    @abstractmethod
    def largest_header(self, flight: Flight) -> int:
        """In bytes, for a packet that it launched."""


E_co = TypeVar("E_co", bound=Engine, covariant=True)


class _HasEngine(Protocol[E_co]):
    def _make_engine(self) -> E_co: ...


def engine_of(router: _HasEngine[E_co]) -> E_co:
    return router._make_engine()  # noqa: SLF001


def check_router(router: object, user: str = "a drill") -> None:
    if isinstance(router, type) and issubclass(router, Router):
        raise ParameterError(f"{user} needs a router on a graph: give {router.__name__}(graph)")
    if not isinstance(router, Router):
        advice = "; give build_network(graph)" if isinstance(router, nx.Graph) else ""
        kind = type(router).__name__
        raise ParameterError(f"{user} needs a Network or a Router, not {kind}{advice}")
    if not hasattr(router, "_indexed"):
        raise ParameterError(f"{type(router).__name__}.__init__ must call super().__init__(graph)")


def own_copy(graph: nx.Graph[Any]) -> nx.MultiGraph[Any]:
    """A multigraph that later changes to `graph` do not reach."""
    graph = undirected(graph)
    copy: nx.MultiGraph[Any] = nx.MultiGraph()
    copy.graph.update(graph.graph)
    copy.add_nodes_from(graph.nodes(data=True))
    links: Iterable[tuple[Any, Any, Any, Any]]
    if isinstance(graph, nx.MultiGraph):
        links = graph.edges(keys=True, data=True)
    else:
        links = ((u, v, 0, data) for u, v, data in graph.edges(data=True))
    for u, v, key, data in links:
        copy.add_edge(u, v, key, weight=1.0)
        copy.edges[u, v, key].update(data)
    return copy


def notices_of(router: Router, must_avoid: bool = False) -> list[str]:
    """All that goes with a router's packets, wherever they are shown.

    That is what was guessed in reading its topology, and its `caveats_of`.
    """
    return [*router.graph.graph.get("notices", ()), *caveats_of(router, must_avoid)]


def caveats_of(router: Router, must_avoid: bool = False) -> list[str]:
    """Where a scheme departs from what it is asked, or from what real routers do."""
    name, engine = router.name, engine_of(router)
    graph, notices = engine.graph, list(engine.build_notices)
    if must_avoid and not engine.traits.can_be_told:
        notices.append(f"{name} {NOT_TOLD}")
    if engine.traits.keeps_to_areas:
        ignored = [f"the routes ignore {phrase}" for phrase in graph.areas.ignored]
        return notices + graph.areas.notices + ignored
    if graph.areas.are_several:
        notices.append(
            f"{name} does not keep to {graph.areas.word}s, and may use any link; ecmp shows what"
            " real routers do"
        )
    if engine.traits.routes_as_igp:
        return notices
    if not graph.is_symmetric:
        notices.append(
            f"{name} chooses its paths by the mean of each link's two costs, and any stretch bound"
            " holds in those; the costs and stretch shown go by each direction's own"
        )
    if overloaded := [graph.nodes[node] for node in sorted(graph.overloaded)]:
        notices.append(
            f"{name} does not heed the overload bit: it may send traffic through"
            f" {examples(overloaded)}, and is judged as if that were allowed; ecmp shows what real"
            " routers do"
        )
    return notices


def ports_of(graph: IndexedGraph, node: Node) -> dict[int, tuple[Node, int, Hashable]]:
    wires = enumerate(graph.wiring[graph.node_number(node)], 1)
    return {
        port: (graph.nodes[x], far_port, graph.keys[link]) for port, (x, far_port, link) in wires
    }


def parameters_of(router: Router, **more: Any) -> dict[str, Any]:
    """A result's parameters: all that is needed to build the router again, and `more`.

    If `more` has a seed of its own, the build's goes by "build_seed".
    """
    parameters = {"version": __version__, "topology": router.graph.graph.get("name")}
    parameters |= {"scheme": router.name, "f": router.f, **engine_of(router).settings}
    kind = type(router)
    if kind.__doc__ and not kind.__module__.startswith("ftroute."):
        parameters["description"] = kind.__doc__.strip().partition("\n")[0]
    if "seed" in more and "seed" in parameters:
        parameters["build_seed"] = parameters.pop("seed")
    return parameters | {"scheme": router.name} | more
