"""What these labelings' bytes have in common. docs/internals/table1.md has the layout.

A label is a format byte, a role byte, the build's name, a record's length, the record and a body.
The record's numbers are f, the method's parameters and then the label's own: (root, number) for a
node, and (link, first, size) for a link; last comes the body's length. A tree link has nodes
`first` to `first + size - 1` below it, and any other link has size zero.
"""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._graph.indexed import Ints
from ftroute._labels.budget import check_budget
from ftroute._limits import MAX_F
from ftroute._trees.tree import Tree, later_parallels

NODE, LINK = b"\x00", b"\x01"
BUILD_BYTES = 8
_LENGTH = 2 + BUILD_BYTES
_WHAT = {NODE: "a node's label", LINK: "a link's label"}
_OWN_NUMBERS = {NODE: 2, LINK: 3}


class Written(NamedTuple):
    nodes: list[bytes]
    """By node number."""
    links: list[bytes]
    """By link number."""


class Writer:
    """Collects one build's labels. `numbers` renumbers the nodes, if the tree was subdivided."""

    def __init__(
        self,
        kind: bytes,
        tree: Tree,
        f: int,
        parameters: Sequence[int],
        salt: str,
        numbers: Sequence[int] | None = None,
    ) -> None:
        self._kind, self._shared = kind, [f, *parameters]
        digest = hashlib.blake2b(repr((kind, self._shared, salt)).encode(), digest_size=BUILD_BYTES)
        for column in (tree.nodes, tree.parent, tree.low, tree.high, later_parallels(tree)):
            digest.update(column.astype("<i4").tobytes())
        self.build = digest.digest()
        links = len(tree.links) + int((tree.uplink >= 0).sum())
        self.written = Written([b""] * len(tree.nodes), [b""] * links)
        numbers = numbers or range(len(tree.nodes))
        roots = tree.forest.roots().tolist()
        for node, root, number in zip(tree.nodes.tolist(), roots, numbers, strict=True):
            self.written.nodes[node] = self._pack(NODE, (numbers[root], number), b"")

    def add_link(self, link: int, first: int, size: int, body: bytes) -> None:
        self.written.links[link] = self._pack(LINK, (link, first, size), body)

    def add_tree(self, uplinks: Ints, parent: Ints, sums: dict[int, int], length: int) -> None:
        """Label each node's uplink with the XOR of `sums` over its subtree. This uses `sums` up."""
        links, sizes = uplinks.tolist(), _kernel.Forest(parent).sizes().tolist()
        for node, above in reversed(list(enumerate(parent.tolist()))):
            total = sums.pop(node)
            if above >= 0:
                sums[above] ^= total
                self.add_link(links[node], node, sizes[node], total.to_bytes(length, "little"))

    def _pack(self, role: bytes, own: Iterable[int], body: bytes) -> bytes:
        record = _kernel.pack_record([*self._shared, *own, len(body)], [])
        return self._kind + role + self.build + bytes([len(record)]) + record + body


class FailedLink(NamedTuple):
    first: int
    size: int
    body: memoryview
    """Not copied, so that a query pays only for the part that it reads."""

    def is_above(self, node: int) -> bool:
        return 0 <= node - self.first < self.size


@dataclass(frozen=True)
class Query:
    """Labels known to be whole, of one build and within its budget."""

    build: bytes
    f: int
    parameters: list[int]
    s: int
    t: int
    same_tree: bool
    failed: list[FailedLink]


def expect(condition: bool) -> None:
    """Refuse labels whose numbers contradict each other."""
    if not condition:
        raise FormatError("the labels are damaged: they do not decode")


def read_query(s: bytes, t: bytes, failed: Iterable[bytes]) -> Query:
    shared = _unpack(s, s[:1], NODE)[0][:-2]

    def read(label: bytes, role: bytes) -> tuple[list[int], memoryview]:
        numbers, body = _unpack(label, s[:1], role)
        own = _OWN_NUMBERS[role]
        if label[2:_LENGTH] != s[2:_LENGTH] or numbers[:-own] != shared:
            raise FormatError("the labels come from different builds")
        return numbers[-own:], body

    (s_root, s_number), (t_root, t_number) = read(s, NODE)[0], read(t, NODE)[0]
    links = {}
    for label in failed:
        (link, first, size), body = read(label, LINK)
        links[link] = FailedLink(first, size, body)
    f, *parameters = shared
    expect(f <= MAX_F)
    check_budget(len(links), f)
    return Query(
        s[2:_LENGTH], f, parameters, s_number, t_number, s_root == t_root, [*links.values()]
    )


def _unpack(label: object, kind: bytes, role: bytes) -> tuple[list[int], memoryview]:
    what = _WHAT[role]
    if not isinstance(label, bytes):
        raise FormatError(f"a label must be bytes, not {type(label).__name__}")
    if label and label[:1] != kind:
        raise FormatError(f"{what} is of another kind or from a different build")
    if len(label) > 1 and label[1:2] != role:
        other = "link" if role == NODE else "node"
        raise FormatError(f"{what} was expected, and this is not one (is it a {other}'s?)")
    if len(label) <= _LENGTH:
        raise FormatError(f"{what} is cut off")
    start = _LENGTH + 1 + label[_LENGTH]
    numbers, _ = _kernel.unpack_record(label[:start], _LENGTH + 1, what)
    if len(numbers) < _OWN_NUMBERS[role] + 2:
        raise FormatError(f"{what} is damaged")
    missing = start + numbers.pop() - len(label)
    if missing:
        raise FormatError(f"{what} {'is cut off' if missing > 0 else 'has stray bytes at its end'}")
    return numbers, memoryview(label)[start:]
