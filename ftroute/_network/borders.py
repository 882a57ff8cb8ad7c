"""The controller's part in a forbidden set: which of its labels a source needs.

A source's *side* is the nodes that it can reach without the set. A forbidden link with no end on
that side is out of reach anyway, so the source needs only the rest, and only in its own trees.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._graph.indexed import Flags
from ftroute._kernel import LinkKind
from ftroute._network.catalogue import Catalogue
from ftroute._tables.routing_label import Loan, RoutingLabel
from ftroute._tables.set_label import SetLabel, Share


class Borders:
    """One set of links, for any source. Sources on one side share the work."""

    def __init__(self, catalogue: Catalogue, links: Sequence[int]) -> None:
        self._catalogue, self.links = catalogue, list(links)
        self._side = catalogue.graph.sides(links)
        self._borders: dict[int, _Border] = {}

    def labels_for(self, source: int, trees: Iterable[int]) -> list[bytes]:
        """`trees` are the source's own."""
        side = int(self._side[source])
        if side not in self._borders:
            self._borders[side] = _Border(self._catalogue, self.links, self._side == side)
        shares = self._borders[side].shares(trees)
        return [SetLabel(self._catalogue.build, source, shares).pack()] if shares else []


def node_label(catalogue: Catalogue, node: int) -> bytes:
    """For any source, and so in every tree."""
    graph = catalogue.graph
    links = [link for _, _, link in graph.wiring[node]]
    border = _Border(catalogue, links, np.arange(len(graph.nodes)) != node)
    return SetLabel(catalogue.build, None, border.shares(border.trees)).pack()


class _Border:
    """The forbidden links that have an end among the nodes `inside`."""

    def __init__(self, catalogue: Catalogue, links: list[int], inside: Flags) -> None:
        self._catalogue, self._inside = catalogue, inside
        graph = catalogue.graph
        self._forbidden = set(links)
        numbers = np.array(sorted(self._forbidden), np.intp)
        self._labels: dict[int, list[bytes]] = defaultdict(list)
        """By tree."""
        self._loans: list[Loan] = []
        for link in numbers[inside[graph.u[numbers]] | inside[graph.v[numbers]]].tolist():
            stored = RoutingLabel.unpack(catalogue.link_labels[link])
            self._loans += stored.loans
            for tree, labels in stored.by_tree().items():
                self._labels[tree] += labels
        self._shares: dict[int, bytes] = {}

    @property
    def trees(self) -> list[int]:
        """Those that have any of the links."""
        return sorted(self._labels)

    def shares(self, trees: Iterable[int]) -> dict[int, bytes]:
        """For those of the trees that have any of the links."""
        try:
            return {tree: self._share(tree) for tree in trees if tree in self._labels}
        except IndexError:
            raise FormatError("the network is damaged: a label does not fit its tree") from None

    def _share(self, tree: int) -> bytes:
        if tree not in self._shares:
            labels, shape = tuple(self._labels[tree]), self._catalogue.shapes[tree]
            nodes, _ = self._catalogue.trees[tree]
            links = [_kernel.read_label(shape, label) for label in labels]
            tops = [0, *(link.low for link in links if link.kind == LinkKind.TREE)]
            outside = tuple([top for top in tops if not self._inside[nodes[top]]])
            self._shares[tree] = Share(labels, outside, self._lent(tree)).pack()
        return self._shares[tree]

    def _lent(self, tree: int) -> tuple[Loan, ...]:
        """In a listed tree, the loans of the links that a packet may still cross."""
        catalogue, graph = self._catalogue, self._catalogue.graph
        if not catalogue.is_listed(tree):
            return ()
        nodes, _ = catalogue.trees[tree]
        loans = dict(catalogue.long_lists(tree))
        for loan in self._loans:
            _, _, link = graph.wiring[nodes[loan.hub]][loan.port - 1]
            loans[loan] = link
        return tuple(
            loan
            for loan, link in loans.items()
            if link not in self._forbidden and self._inside[graph.u[link]]
        )
