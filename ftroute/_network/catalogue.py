"""What the controller knows and no switch does: each link's labels, and each tree's nodes.

It gives a source the labels of forbidden links, and turns labels back into names for people.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph, Ints, Link, Node
from ftroute._switch.header import Header
from ftroute._tables.envelope import as_bytes
from ftroute._tables.routing_label import LONGEST_STORED_LIST, Loan, RoutingLabel

_MOST_NAMED = 4096


@dataclass(frozen=True)
class Catalogue:
    graph: IndexedGraph
    build: int
    link_labels: list[bytes]
    shapes: list[int]
    trees: list[tuple[Ints, Ints]]
    """Each tree's nodes in preorder, and their uplinks."""

    def link_label(self, link: int) -> bytes:
        """What any source needs in order to forbid the link: its labels, and the long lists."""
        own = RoutingLabel.unpack(self.link_labels[link])
        lent = [loan for tree in own.by_tree() for loan in self.long_lists(tree)]
        return replace(own, loans=(*own.loans, *lent)).pack() if lent else self.link_labels[link]

    def is_listed(self, tree: int) -> bool:
        return _kernel.read_shape(self.shapes[tree]).f == _kernel.ANY_FAILURES

    def long_lists(self, tree: int) -> dict[Loan, int]:
        """The tree's labels that are too long for a table, each with its link."""
        if tree not in self._long_lists:
            uplinks = self.trees[tree][1][1:].tolist() if self.is_listed(tree) else []
            self._long_lists[tree] = {
                Loan(tree, 0, label): link
                for link in uplinks
                if len(self.link_labels[link]) > LONGEST_STORED_LIST
                and len(label := self.label_in(tree, link) or b"") > LONGEST_STORED_LIST
            }
        return self._long_lists[tree]

    @cached_property
    def _long_lists(self) -> dict[int, dict[Loan, int]]:
        return {}

    def label_in(self, tree: int, link: int) -> bytes | None:
        labels = RoutingLabel.unpack(self.link_labels[link]).by_tree().get(tree)
        return labels[0] if labels else None

    @cached_property
    def _named(self) -> dict[tuple[int, bytes], Link | None]:
        """A packet shows the same few labels at hop after hop."""
        return {}

    def link_of(self, tree: int, label: bytes) -> Link | None:
        if (key := (tree, as_bytes(label, "a label"))) not in self._named:
            if len(self._named) >= _MOST_NAMED:
                self._named.clear()
            self._named[key] = self._find(*key)
        return self._named[key]

    def _find(self, tree: int, label: bytes) -> Link | None:
        if not 0 <= tree < len(self.trees):
            return None
        low = _kernel.read_label(self.shapes[tree], label).low
        # The node numbered `low` is one end of the link, whatever its kind.
        ends: list[int] = self.trees[tree][0][low : low + 1].tolist()
        for node in ends:
            for _, _, link in self.graph.wiring[node]:
                if (self.label_in(tree, link) or b"").startswith(label):
                    return self.graph.links[link]
        return None

    def presumed(self, header: Header) -> tuple[tuple[Node, ...], Node | None]:
        """The nodes that a header presumes dead, and the keeper that it is on its way to."""
        if not header.presumption or not 0 <= header.tree < len(self.trees):
            return (), None
        shape, members = self.shapes[header.tree], self.trees[header.tree][0]

        def named(numbers: Iterable[int]) -> tuple[Node, ...]:
            return tuple(self.graph.nodes[members[x]] for x in numbers if x < len(members))

        keepers = named([header.keeper.number] if header.keeper else [])
        dead = named(_kernel.record_node(shape, record) for record in header.presumption.records)
        return dead, keepers[0] if keepers else None
