"""The things that `verify` fails: links, or routers. Each goes by its number."""

from collections.abc import Iterable, Sequence

from ftroute._topology.indexed import IndexedGraph


class Elements:
    """Links."""

    are_links = True

    def __init__(self, graph: IndexedGraph) -> None:
        self.graph = graph
        self.count = self.choices = len(graph.keys)
        """How many there are, and how many can fail for one pair."""

    def spared(self, source: int, target: int) -> tuple[int, ...]:
        """Those that never fail for this pair."""
        return ()

    def behind(self, wire: tuple[int, int, int]) -> int:
        """The one whose failure takes a port down."""
        return wire[2]

    def links(self, down: Sequence[int]) -> Sequence[int]:
        """The links that are down when these are."""
        return down

    def along(self, path: Iterable[int]) -> Iterable[int]:
        """Those that a path of links needs."""
        return path


class Routers(Elements):
    are_links = False

    def __init__(self, graph: IndexedGraph) -> None:
        self.graph, self.count = graph, len(graph.nodes)
        self.choices = max(0, self.count - 2)

    def spared(self, source: int, target: int) -> tuple[int, ...]:
        return source, target

    def behind(self, wire: tuple[int, int, int]) -> int:
        return wire[0]

    def links(self, down: Sequence[int]) -> Sequence[int]:
        return list(
            dict.fromkeys([link for node in down for _, _, link in self.graph.wiring[node]])
        )

    def along(self, path: Iterable[int]) -> Iterable[int]:
        return dict.fromkeys(node for link in path for node, _ in self.graph.plugs[link])


ELEMENTS: dict[str, type[Elements]] = {"links": Elements, "nodes": Routers}
