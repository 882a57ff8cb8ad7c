"""Pick links and nodes as people name them: by text, by an attribute's value, or by place."""

from __future__ import annotations

import difflib
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from random import Random
from typing import Any

import networkx as nx

from ftroute._arguments import whole_number
from ftroute._errors import ParameterError, UnknownLinkError
from ftroute._graph.areas import BOX, DISC, SHAPES, in_area
from ftroute._graph.indexed import IndexedGraph, Link, LinkName, Node
from ftroute._graph.two_way import undirected
from ftroute._notation.spelling import tidy
from ftroute._wording import counted, examples, quoted

_SEPARATOR = re.compile(r"[;,|]|(?<=\d)\s+(?=\d)")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_MOST_COMPARED = 20_000


@dataclass(frozen=True)
class Selection:
    """Some links and nodes of a topology, to fail or to forbid."""

    links: tuple[Link, ...] = ()
    """Its links. Those of its `nodes` need not be among them."""
    nodes: tuple[Node, ...] = ()
    """Its nodes. To fail or forbid one is to do so to all its links."""

    @classmethod
    def union(cls, parts: Iterable[Selection]) -> Selection:
        """One selection that has each link and node of the parts, once."""
        parts = list(parts)
        links = dict.fromkeys(link for part in parts for link in part.links)
        return cls(tuple(links), tuple(dict.fromkeys(x for part in parts for x in part.nodes)))


def select(
    graph: nx.Graph[Any], where: str, *, on_notice: Callable[[str], None] = warnings.warn
) -> Selection:
    """Find the nodes and links that have an attribute's value, or are in a place on the map.

    Parameters
    ----------
    graph
        Any networkx graph or multigraph.
    where
        "ATTRIBUTE=VALUE". Case does not matter, and the value may be one of several that an
        attribute lists. "node.ATTRIBUTE=VALUE" and "link.ATTRIBUTE=VALUE" look at one kind only.
        If nothing matches, the error gives the near matches.

        Or a place: "disc:NODE,RADIUS", "disc:X,Y,RADIUS" or "box:WEST,SOUTH,EAST,NORTH". On a map
        of the earth, X is a longitude and the radius is in km. A place has the nodes inside it,
        and the links that only pass through.
    on_notice
        Called if some nodes have no position, and so cannot be in a place.

    Returns
    -------
    A `Selection` of what was found.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> graph = nx.path_graph("abc")
    >>> graph.nodes["b"]["country"] = "DE"
    >>> ftroute.select(graph, "country=de")
    Selection(links=(), nodes=('b',))
    """
    return Finder(graph).where(where, on_notice)


def random_set(graph: nx.Graph[Any], nodes: int = 0, links: int = 0, seed: int = 0) -> Selection:
    """Draw so many nodes and links, uniformly at random.

    Returns
    -------
    A `Selection` of them. For one seed, a larger set holds each smaller one.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> two, three = (ftroute.random_set(nx.cycle_graph(9), nodes=count) for count in (2, 3))
    >>> set(two.nodes) < set(three.nodes)
    True
    """
    return Finder(graph).at_random(nodes, links, seed)


class Finder:
    """Finds a graph's nodes and links by what was typed, though they may not be named by text."""

    def __init__(self, graph: nx.Graph[Any]) -> None:
        self._graph = undirected(graph)
        self.indexed = IndexedGraph(self._graph)

    @cached_property
    def _by_text(self) -> dict[str, Node]:
        return {tidy(str(node)): node for node in reversed(self.indexed.nodes)}

    def node(self, name: Node) -> Node:
        if isinstance(name, str) and name not in self._graph:
            name = self._by_text.get(tidy(name), name)
        return self.indexed.nodes[self.indexed.node_number(name)]

    def link(self, name: LinkName, keyed: str = "") -> Link:
        """`keyed` shows, for the error, how the user can name one of several parallel links."""
        graph = self.indexed
        if not isinstance(name, tuple | list) or len(name) not in (2, 3):
            return graph.links[graph.link_number(name)]
        u, v, *key = name
        ends = self.node(u), self.node(v)
        keys = {str(graph.keys[i]): graph.keys[i] for i in graph.links_between(*ends)}
        if keyed and len(keys) > 1 and not key:
            raise UnknownLinkError(
                f"{len(keys)} links join {u!r} and {v!r}; use {keyed}, where KEY is one of"
                f" {', '.join(keys)}"
            )
        return graph.links[graph.link_number((*ends, *[keys.get(str(x), x) for x in key]))]

    def find(self, links: Iterable[LinkName], nodes: Iterable[Node], keyed: str) -> Selection:
        return Selection(tuple(self.link(x, keyed) for x in links), tuple(map(self.node, nodes)))

    def at_random(
        self, nodes: int, links: int, seed: int, spared: Iterable[Node] = ()
    ) -> Selection:
        """A LAN, a self-loop and a node that is `spared` are never drawn."""
        graph, seed, spared = self.indexed, whole_number("seed", seed), set(spared)
        routers = [graph.nodes[node] for node in graph.routers]

        def drawn(members: list[Any], count: int, noun: str) -> tuple[Any, ...]:
            if whole_number(f"the number of random {noun}s", count) > len(members):
                raise ParameterError(f"cannot draw {counted(count, noun)} from {len(members):,}")
            return tuple(Random(f"{seed}/{noun}").sample(members, len(members))[:count])

        return Selection(
            drawn([link for link in graph.links if link[0] != link[1]], links, "link"),
            drawn([node for node in routers if node not in spared], nodes, "node"),
        )

    def where(self, condition: str, on_notice: Callable[[str], None]) -> Selection:
        attribute, equals, value = (x.strip() for x in str(condition).partition("="))
        shape, colon, rest = attribute.partition(":")
        if colon and not equals and (shape := shape.strip().lower()) in SHAPES:
            return Selection(*in_area(self.indexed, self._graph, shape, rest, self.node, on_notice))
        if not (attribute and equals and value):
            raise ParameterError(
                f"a condition is ATTRIBUTE=VALUE, {DISC} or {BOX}; not {quoted(condition)}"
            )
        kinds = dict(self._attributes())
        kind, dot, rest = attribute.partition(".")
        if dot and kind.casefold() in kinds:
            kinds, attribute = {kind.casefold(): kinds[kind.casefold()]}, rest
        found: dict[str, list[Any]] = {"node": [], "link": []}
        names: set[str] = set()
        values: set[str] = set()
        for kind, members in kinds.items():
            for member, data in members:
                names.update(map(str, data))
                held = {
                    word
                    for name, given in data.items()
                    if _folded(name) == _folded(attribute)
                    for word in _words(given)
                }
                values |= held
                if _folded(value) in map(_folded, held):
                    found[kind].append(member)
        if not any(found.values()):
            lack = f"the attribute {quoted(attribute)}{_advice(attribute, names)}"
            if values:
                lack = f"{quoted(value)} as its {attribute}{_advice(value, values)}"
            raise ParameterError(f"no {' or '.join(kinds)} has {lack}")
        return Selection(tuple(found["link"]), tuple(found["node"]))

    def _attributes(self) -> Iterator[tuple[str, Iterable[tuple[Any, Mapping[Any, Any]]]]]:
        graph = self._graph
        yield "node", ((node, graph.nodes[node]) for node in self.indexed.nodes)
        named = 3 if graph.is_multigraph() else 2
        yield "link", ((x, graph.edges[x[:named]]) for x in self.indexed.links)  # type: ignore[index]


def listed_names(value: object) -> set[str]:
    """The names in an attribute that may list several, as text or as a collection."""
    if isinstance(value, str):
        return {name.strip() for name in _SEPARATOR.split(value)} - {""}
    if isinstance(value, Iterable):
        return {name for item in value for name in listed_names(item)}
    if value is None or value != value:
        return set()
    return {str(value).removesuffix(".0")}


def _words(value: object) -> set[str]:
    """The names that a value lists, and its whole text, for one such as "Korea, Republic of"."""
    return listed_names(value) | ({value} if isinstance(value, str) and value.strip() else set())


def _folded(name: object) -> object:
    """What is compared: a number's value, or text without its case."""
    text = tidy(str(name)).casefold()
    return Decimal(text) if _NUMBER.fullmatch(text) else text


def _advice(wanted: str, known: set[str]) -> str:
    by_case = {name.casefold(): name for name in sorted(known)[:_MOST_COMPARED]}
    close = difflib.get_close_matches(wanted.casefold()[:100], by_case)
    close += [name for name in by_case if wanted.casefold() in name and name not in close]
    if close:
        return f"; did you mean {examples(by_case[name] for name in close)}?"
    return f"; there are {examples(by_case.values())}" if known else ""
