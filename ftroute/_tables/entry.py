"""A switch's entry for one tree: its place, where its ports lead, and its links' labels.

kernel/tables/entry.cpp writes and reads its bits.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._kernel import LinkKind
from ftroute._tables.holders import holders_of


@dataclass(slots=True)
class PortRow:
    """A port, and the range of nodes that it leads down to."""

    port: int
    first: int
    count: int
    label: bytes
    """Its link's. It is empty if the switch is a hub, and the link leads to a light child."""


@dataclass(slots=True)
class EntryFields:
    """An entry as it is read, from any version."""

    shape: int
    complete: bool
    hubs_above: int
    """Those that need directions."""
    parent: int
    """-1 at the root."""
    up: PortRow
    """Its range is the node's own subtree."""
    children: Sequence[PortRow]
    others: Sequence[PortRow]
    """For links outside the tree, the best shortcut first."""
    held: Sequence[PortRow]
    """The parent's ports whose labels this switch holds."""
    escapes: Sequence[bytes] = ()
    holders: Sequence[int] = ()
    """At a hub, the ports to the children that hold its light children's labels."""


_kernel.use_entry_classes(EntryFields, PortRow)


class Entry:
    """An entry, unpacked. Its rows go into `transit`, which looks up ports."""

    __slots__ = (
        *("shape", "complete", "hubs_above", "parent", "number", "labels", "label_above"),
        *("_light", "_light_numbers", "_holders", "_held", "escapes", "_tree", "_transit"),
    )

    def __init__(self, fields: EntryFields, tree: int, transit: _kernel.Transit) -> None:
        up, children, others = fields.up, fields.children, fields.others
        self.shape, self.complete = fields.shape, fields.complete
        self.hubs_above, self.parent = fields.hubs_above, fields.parent
        self.number, self.label_above = up.first, up.label
        self.labels = {row.port: row.label for row in (up, *children, *others)}
        self.escapes, self._held = tuple(fields.escapes), tuple(fields.held)
        light = [row for row in children if not row.label]
        self._light = tuple([row.port for row in light])
        self._light_numbers = tuple([row.first for row in light])
        self._holders = tuple(fields.holders)
        self._tree, self._transit = tree, transit
        transit.add(tree, up, children, others)

    def held(self, port: int) -> bytes | None:
        """The label of one of the parent's ports, if this switch holds it."""
        return next((row.label for row in self._held if row.port == port), None)

    def light_child(self, port: int) -> int:
        """The number of the child behind a port whose label this hub lacks."""
        if port not in self._light:
            raise FormatError("a table or a header is damaged")
        return self._light_numbers[self._light.index(port)]

    def holders(self, port: int, f: int) -> tuple[int, ...]:
        """The ports to the children that hold the label of a light child's link."""
        if port not in self._light:
            return ()
        return holders_of(self._light.index(port), self._light, self._holders, f)

    def toward(self, waypoint: int) -> tuple[int, ...]:
        """A shortcut to a neighbour further along the tree path, if any, then the tree's port.

        There are none for the switch's own number, nor below a child that a hub has no row for.
        """
        return self._transit.toward(self._tree, waypoint)

    def port_of(self, name: bytes) -> int:
        """The port of the recovery link whose label starts with `name`, or 0."""
        for port, label in self.labels.items():
            if label.startswith(name):
                return port
        return 0

    @property
    def width(self) -> int:
        """The bits in a preorder number."""
        return _kernel.read_shape(self.shape).node_bits

    def far_end(self, label: bytes) -> int:
        """The node beyond one of this switch's links, or beyond one whose label it holds."""
        link = _kernel.read_label(self.shape, label)
        if link.low != self.number:
            return link.low
        return self.parent if link.kind == LinkKind.TREE else link.high

    def leads_down(self, shortcut: bytes, waypoint: int, failed: Iterable[bytes]) -> bool:
        """Whether no failed link lies between a shortcut's far end and a waypoint below that."""
        far = self.far_end(shortcut)
        cuts = (_kernel.read_label(self.shape, label) for label in failed)
        return not any(x.kind == LinkKind.TREE and far < x.low <= waypoint <= x.high for x in cuts)
