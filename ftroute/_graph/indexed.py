"""A networkx graph, checked and numbered: what every later stage works on.

Nodes and links are numbered in an order that depends on neither the hash seed nor, when the nodes
are strings, numbers or tuples of them, the order in which they were added.
"""

from __future__ import annotations

import difflib
from array import array
from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import chain, compress
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ftroute import _kernel
from ftroute._arguments import check_list
from ftroute._errors import TopologyError, UnknownLinkError, UnknownNodeError
from ftroute._graph.igp import Areas, is_area, read_areas
from ftroute._graph.igp_layout import build_igp
from ftroute._graph.metric import DirectedMetric, Metric, weight_fault
from ftroute._graph.roles import is_lan, is_overloaded
from ftroute._graph.two_way import FORWARD_FROM, each_way, undirected
from ftroute._limits import MAX_LINKS, MAX_NODES, MAX_WEIGHT, check_limit

Node = Hashable
Link = tuple[Node, Node, Hashable]
LinkName = Sequence[Hashable]
"""`(u, v)` or `(u, v, key)`, with the ends in either order."""
Flags = NDArray[np.bool_]
Ints = NDArray[np.int32]
Reals = NDArray[np.float64]

_IN_KERNEL = ("search", "mean", "directed", "routed", "igp")


class IndexedGraph:
    """Link `i` joins nodes `u[i] <= v[i]`. Links are sorted by their ends, and ports by link.

    An arc is one direction of a link: `2 * i` from `u[i]`, and `2 * i + 1` back. `costs` has each
    arc's own, and `weight` each link's mean.
    """

    def __init__(self, graph: nx.Graph[Any], *, keep_order: bool = False) -> None:
        check_kind(graph)
        graph = undirected(graph)
        self.nodes: list[Node] = list(graph) if keep_order else _in_order(graph)
        self.index = {node: i for i, node in enumerate(self.nodes)}
        u, v, keys, data = self._read_links(graph)
        check_limit("the graph", len(keys), MAX_LINKS, "links")
        order = pair_order(u, v)
        self.u: Ints = u[order]
        self.v: Ints = v[order]
        self.keys: list[Hashable] = [keys[i] for i in order.tolist()]
        weight = self._check_weights(u, v, [link.get("weight", 1.0) for link in data])
        self.weight: Reals = weight[order]
        self._uneven_costs = self._read_costs(u, v, data, weight, order)
        described = [
            (self.index[node], attributes)
            for node, attributes in graph.nodes(data=True)
            if "kind" in attributes or "overload" in attributes
        ]
        self.lans = frozenset(node for node, attributes in described if is_lan(attributes))
        self.overloaded = frozenset(node for node, x in described if is_overloaded(x))
        """The routers that carry no transit."""
        self.areas = Areas()
        if names := list(filter(is_area, set().union(*data))):
            links = zip(self.u.tolist(), self.v.tolist(), [data[i] for i in order], strict=True)
            self.areas = read_areas(graph, self.nodes, list(links), names)
            self.overloaded = self.overloaded.difference(self.areas.barred)

    def _read_links(self, graph: nx.Graph[Any]) -> tuple[Ints, Ints, list[Hashable], list[Any]]:
        """The links' ends, keys and attributes, read in whole passes to spare cache misses."""
        adjacency, number = dict(graph.adjacency()), self.index.__getitem__
        rows = adjacency.values()
        u = np.fromiter(map(number, adjacency), np.int32).repeat([len(row) for row in rows])
        v = np.fromiter(map(number, chain.from_iterable(rows)), np.int32)
        once = u <= v
        u, v = u[once], v[once]
        data = list(compress(chain.from_iterable(row.values() for row in rows), once.tolist()))
        keys: list[Hashable] = [0] * len(data)
        if graph.is_multigraph():
            parallel = [len(bundle) for bundle in data]
            u, v, keys = u.repeat(parallel), v.repeat(parallel), list(chain.from_iterable(data))
            data = list(chain.from_iterable(bundle.values() for bundle in data))
        return u, v, keys, data

    def _read_costs(
        self, u: Ints, v: Ints, data: list[Any], weight: Reals, order: NDArray[np.intp]
    ) -> Reals | None:
        """Each arc's cost, or None if every link costs the same both ways."""
        if not (uneven := [i for i, link in enumerate(data) if FORWARD_FROM in link]):
            return None
        costs = np.column_stack((weight, weight))
        for i in uneven:
            if "weight" in data[i]:
                costs[i] = each_way(data[i], "weight", self.nodes[u[i]], self.nodes[v[i]])
        return costs[order].ravel() if (costs[:, 0] != costs[:, 1]).any() else None

    def _check_weights(self, u: Ints, v: Ints, weights: list[Any]) -> Reals:
        for i, weight in enumerate(weights):
            usual = type(weight) is float and 0 <= weight <= MAX_WEIGHT
            if not usual and (fault := weight_fault(weight)):
                ends = f"{self.nodes[u[i]]!r} - {self.nodes[v[i]]!r}"
                raise TopologyError(f"the weight {weight!r} of the link {ends} {fault}")
        # Adding zero turns -0.0 into 0.0.
        return np.array(weights, dtype=np.float64) + 0.0

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _IN_KERNEL}

    @cached_property
    def search(self) -> _kernel.Graph:
        """The kernel's graph, which finds shortest paths by `weight`, for building trees."""
        return _kernel.Graph(len(self.nodes), self.u, self.v, self.weight)

    # Three views of the costs, which are one object where nothing sets them apart.

    @cached_property
    def mean(self) -> Metric:
        """Each link's mean cost. Labels and trees are built on it, and their bounds hold in it."""
        return Metric(self.search, self.weights)

    @cached_property
    def directed(self) -> Metric:
        """Each direction's own cost."""
        return self.mean if self.is_symmetric else self._metric_barring(frozenset())

    @cached_property
    def routed(self) -> Metric:
        """The same, and through no overloaded router: the best that real routers could do."""
        return self._metric_barring(self.overloaded) if self.overloaded else self.directed

    @cached_property
    def igp(self) -> _kernel.Igp:
        """The routes that real routers do take, which also keep to areas."""
        ends, roles = (
            np.column_stack((self.u, self.v)),
            (sorted(self.lans), sorted(self.overloaded)),
        )
        return build_igp(self.areas, len(self.nodes), ends, self.costs, *roles)

    def _metric_barring(self, nodes: frozenset[int]) -> Metric:
        return DirectedMetric(len(self.nodes), self.u, self.v, self.costs, nodes)

    @property
    def is_symmetric(self) -> bool:
        """Whether every link costs the same both ways."""
        return self._uneven_costs is None

    @property
    def costs(self) -> Reals:
        return self.weight.repeat(2) if self._uneven_costs is None else self._uneven_costs

    @property
    def routers(self) -> list[int]:
        """The nodes that send traffic and can fail: all but the LANs."""
        return [node for node in range(len(self.nodes)) if node not in self.lans]

    @cached_property
    def links(self) -> list[Link]:
        """Each link as `(u, v, key)`."""
        nodes = self.nodes
        return [
            (nodes[a], nodes[b], key)
            for a, b, key in zip(self.u.tolist(), self.v.tolist(), self.keys, strict=True)
        ]

    @cached_property
    def weights(self) -> Sequence[float]:
        """`weight`, for loops in Python."""
        return array("d", self.weight.tobytes())

    @cached_property
    def degree(self) -> NDArray[np.intp]:
        """How many ports each node has."""
        real = self.u != self.v
        return np.bincount(np.concatenate((self.u[real], self.v[real])), minlength=len(self.nodes))

    # `wiring` is the form to use. Each of the three after it is made only when it is first asked
    # for, and serves a loop that is measurably slower on `wiring`.

    @cached_property
    def wiring(self) -> list[list[tuple[int, int, int]]]:
        """`wiring[node][port - 1]` is the neighbour, its port and the link. Loops have no port."""
        wiring: list[list[tuple[int, int, int]]] = [[] for _ in self.nodes]
        for link, (a, b) in enumerate(zip(self.u.tolist(), self.v.tolist(), strict=True)):
            if a != b:
                wiring[a].append((b, len(wiring[b]) + 1, link))
                wiring[b].append((a, len(wiring[a]), link))
        return wiring

    @cached_property
    def links_by_port(self) -> list[dict[int, int]]:
        """`links_by_port[node][port]` is its link, for a switch that asks if a port is down."""
        return [{port: wire[2] for port, wire in enumerate(wires, 1)} for wires in self.wiring]

    @cached_property
    def both_ends(self) -> list[int]:
        """Each link's `u ^ v`, for following a list of links: XOR with one end gives the other."""
        ends: list[int] = (self.u ^ self.v).tolist()
        return ends

    @cached_property
    def ports(self) -> Ints:
        """`ports[link]` is its port at `u` and its port at `v`, for building a whole tree's tables.

        A self-loop has zeros.
        """
        ports = np.zeros((len(self.keys), 2), dtype=np.int32)
        real = self.u != self.v
        ends = np.column_stack((self.u[real], self.v[real])).ravel()
        order = np.argsort(ends, kind="stable")
        numbers = np.empty_like(ends)
        numbers[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order]) + 1
        ports[real] = numbers.reshape(-1, 2)
        return ports

    def port_at(self, nodes: Ints, links: Ints) -> Ints:
        """The port that each link has at the matching node."""
        ports: Ints = self.ports[links, (self.u[links] != nodes).astype(np.intp)]
        return ports

    @cached_property
    def _link_index(self) -> dict[Link, int]:
        return {link: i for i, link in enumerate(self.links)}

    def node_number(self, node: Node) -> int:
        """The number of a node, or an error that suggests what was meant."""
        try:
            return self.index[node]
        except (KeyError, TypeError):
            names = {str(known): known for known in self.nodes[:20_000]}
            close = [repr(names[name]) for name in difflib.get_close_matches(str(node), names)]
            advice = f"; did you mean {' or '.join(close)}?" if close else ""
            raise UnknownNodeError(f"unknown node {node!r}{advice}") from None

    def link_number(self, link: LinkName) -> int:
        """The number of the link `(u, v)` or `(u, v, key)`."""
        try:
            return self._link_index[link]  # type: ignore[index]
        except (KeyError, TypeError):
            pass
        if not isinstance(link, tuple | list) or len(link) not in (2, 3):
            raise UnknownLinkError(f"a link is (u, v) or (u, v, key), not {link!r}")
        between = self.links_between(link[0], link[1])
        named = [i for i in between if len(link) == 2 or self.keys[i] == link[2]]
        if len(named) == 1:
            return named[0]
        ends = f"{link[0]!r} and {link[1]!r}"
        if not between:
            raise UnknownLinkError(f"there is no link between {ends}")
        keys = ", ".join(repr(self.keys[i]) for i in between)
        if named:
            raise UnknownLinkError(f"{len(named)} links join {ends}; name one by its key: {keys}")
        raise UnknownLinkError(f"no link between {ends} has the key {link[2]!r}; keys: {keys}")

    def link_numbers(self, links: Iterable[LinkName]) -> list[int]:
        """`link_number` of each. It is quicker if all are written as `links` has them."""
        links = list(links)
        try:
            return list(map(self._link_index.__getitem__, links))  # type: ignore[arg-type]
        except (KeyError, TypeError):
            return list(map(self.link_number, links))

    def named(self, links: Iterable[int]) -> list[Link]:
        """The links that have these numbers."""
        return list(map(self.links.__getitem__, links))

    def ends(self, link: int) -> tuple[int, ...]:
        """The two nodes at which the link has a port, the lower first. A self-loop has none."""
        u, v = self.u.item(link), self.v.item(link)
        return (u, v) if u != v else ()

    def ends_of(self, links: Collection[int]) -> set[int]:
        return {*map(self.u.item, links), *map(self.v.item, links)}

    def search_without(self, links: Sequence[int] | Ints) -> _kernel.Graph:
        """A search that avoids these links. They become self-loops, so no link's number changes."""
        gone, far = np.asarray(links, dtype=np.intp), self.v.copy()
        far[gone] = self.u[gone]
        return _kernel.Graph(len(self.nodes), self.u, far, self.weight)

    def sides(self, links: Sequence[int]) -> Ints:
        """For each node, the lowest node that it can still reach once these links are gone."""
        return self.search_without(links).components()

    def links_besides(self, links: Sequence[int]) -> list[int]:
        return [link for link in range(len(self.keys)) if link not in links]

    def links_between(self, u: Node, v: Node) -> range:
        """The numbers of all links between two nodes."""
        a, b = sorted((self.node_number(u), self.node_number(v)))
        first, past = self.u.searchsorted(np.array((a, a + 1), dtype=np.int32)).tolist()
        low, high = self.v[first:past].searchsorted((b, b + 1)).tolist()
        return range(first + low, first + high)

    def failed_links(
        self, links: Iterable[LinkName], nodes: Iterable[Node] = (), how: str = "failed"
    ) -> list[int]:
        """The numbers of some links and of every link of some nodes, each once."""
        if type(links) not in (list, tuple) or type(nodes) not in (list, tuple):
            check_list(f"{how} links", links, UnknownLinkError)
            check_list(f"{how} nodes", nodes, UnknownNodeError)
        numbers = self.link_numbers(links)
        for node in nodes:
            numbers += [link for _, _, link in self.wiring[self.node_number(node)]]
        return list(dict.fromkeys(numbers))


def either_way(link: LinkName) -> Hashable:
    """A value that is the same for `(u, v, key)` and `(v, u, key)`."""
    return frozenset(link[:2]), link[2]


def pair_order(first: Ints, second: Ints) -> NDArray[np.intp]:
    """The stable order of pairs. One sort of wide numbers is quicker than `np.lexsort`."""
    return np.argsort(first.astype(np.int64) << 32 | second, kind="stable")


def check_kind(graph: object) -> None:
    if not isinstance(graph, nx.Graph):
        advice = "; load_topology reads names and files" if isinstance(graph, str) else ""
        raise TopologyError(f"expected a networkx graph, not {type(graph).__name__}{advice}")
    if not graph:
        raise TopologyError("the graph has no nodes")
    check_limit("the graph", len(graph), MAX_NODES, "nodes")


def _has_order(node: object) -> bool:
    if isinstance(node, tuple):
        return all(map(_has_order, node))
    return isinstance(node, str | int | bytes)


def _in_order(graph: nx.Graph[Any]) -> list[Node]:
    try:
        return sorted(graph) if all(map(_has_order, graph)) else list(graph)
    except TypeError:
        return list(graph)
