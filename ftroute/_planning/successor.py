"""Make a second topology comparable with the first: the same names, and no traffic forgotten."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any

import networkx as nx

from ftroute._graph.indexed import Node
from ftroute._graph.two_way import FORWARD_FROM
from ftroute._impact.wording import some_of
from ftroute._network.router import own_copy
from ftroute._notation.spelling import likeness
from ftroute._planning.delta import GONE
from ftroute._traffic.matrix import TrafficMatrix


class Successor:
    """The topology that replaces an old one, with its nodes renamed as the old one spells them.

    `graph` keeps the nodes that have gone, without links, so that their traffic counts as lost.
    """

    def __init__(
        self, old: nx.Graph[Any], new: nx.Graph[Any], on_notice: Callable[[str], None]
    ) -> None:
        self._names = _old_names([x for x in old if x not in new], [x for x in new if x not in old])
        self._gone = [x for x in old if x not in new and x not in self._names.values()]
        self.graph = new
        if not (self._names or self._gone):
            return
        if self._names:
            pairs = [f"{x!r} for {name!r}" for x, name in self._names.items()]
            on_notice(f"in the network after, took {some_of(pairs, ', ')}")
        self.graph = nx.relabel_nodes(own_copy(new), self._names)
        for *_, link in self.graph.edges(data=True):
            if link.get(FORWARD_FROM) in self._names:
                link[FORWARD_FROM] = self._names[link[FORWARD_FROM]]
        self.graph.add_nodes_from((node, old.nodes[node]) for node in self._gone)
        self.graph.graph[GONE] = self._gone

    def traffic(
        self, new: TrafficMatrix[Node], old: TrafficMatrix[Node] | None
    ) -> TrafficMatrix[Node]:
        """The `new` demands in the old names, with the `old` ones of routers that have gone."""
        gone, names, old = set(self._gone), self._names, old or TrafficMatrix()
        factor = old.unit / new.unit if old.unit and new.unit else 1.0

        def completed(own: TrafficMatrix[Node], moment: str | None) -> TrafficMatrix[Node]:
            earlier = old.moments.get(moment or "", old)
            lost = {pair: x * factor for pair, x in earlier.items() if not gone.isdisjoint(pair)}
            renamed = {(names.get(s, s), names.get(t, t)): x for (s, t), x in own.items()}
            return new.with_volumes(lost | renamed)

        whole = completed(new, new.moment)
        whole.moments = {name: completed(each, name) for name, each in new.moments.items()}
        return whole


def _old_names(gone: Collection[Node], added: Collection[Node]) -> Mapping[Node, Node]:
    """Map each added node to a gone one whose name differs only in capitals or the like."""
    uses = Counter(likeness(str(node)) for node in (*gone, *added))
    old = {likeness(str(node)): node for node in gone}
    return {x: old[key] for x in added if (key := likeness(str(x))) in old and uses[key] == 2}
