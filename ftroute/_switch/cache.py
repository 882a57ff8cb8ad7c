"""A switch's table, unpacked one tree at a time as packets need it."""

from ftroute import _kernel
from ftroute._switch.header import FRESH_HOPS, NOWHERE, Fallback, Header, Place, epoch_of
from ftroute._switch.legacy.tables import read_table
from ftroute._tables.entry import Entry


class EntryCache:
    def __init__(self, table: bytes) -> None:
        self.table = read_table(table)
        self.packed = self.table.entries_by_tree()
        self.entries: dict[int, Entry] = {}
        self.transit = _kernel.Transit(epoch_of(self.table.build))

    def entry(self, tree: int) -> Entry:
        entry = self.entries.get(tree)
        if entry is None:
            fields = self.table.read_entry(self.packed[tree])
            entry = self.entries[tree] = Entry(fields, tree, self.transit)
        return entry

    def own_place(self, tree: int) -> Place:
        return Place(self.entry(tree).number, self.table.address.directions.get(tree, ()))

    def enter(self, header: Header, tree: Fallback) -> None:
        """Start the packet afresh on a tree that this switch is in."""
        header.tree, header.turn, header.target = tree.tree, tree.turn, tree.target
        header.width, header.hops_left = self.entry(header.tree).width, FRESH_HOPS
        header.labels, header.steps, header.returning = (), (), False
        header.suspect = header.presumption = None

    def enter_next_tree(self, header: Header) -> bool:
        """Start afresh, with this switch as the source, on the next tree that it is in."""
        for place, fallback in enumerate(header.fallbacks):
            if fallback.tree in self.packed:
                self.enter(header, fallback)
                header.fallbacks = header.fallbacks[place + 1 :]
                may_return = len(header.fallbacks) > 1
                header.source = self.own_place(header.tree) if may_return else NOWHERE
                return True
        return False
