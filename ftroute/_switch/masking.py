"""How a header names a forbidden set, and how a switch keeps a packet out of it.

No packet leaves by a port that its mask bars, whatever its plan says.
docs/internals/forbidden.md defines the words.
"""

import math
from collections.abc import Iterable

from ftroute import _kernel
from ftroute._kernel import LinkKind
from ftroute._switch.header import Forbidding, Header, Masking
from ftroute._tables.entry import Entry
from ftroute._tables.routing_label import Loan
from ftroute._tables.set_label import Share
from ftroute._tables.table import SwitchTable
from ftroute._tuning import switch as tuning


def with_mask(header: Header, entry: Entry, share: Share, loans: Iterable[Loan] = ()) -> Forbidding:
    """For a packet that has its source's plan: what a switch will need in order to repair it."""
    links = {label: _kernel.read_label(entry.shape, label) for label in share.labels}
    # The forbidden links of the tree, by the top of the fragment below each.
    cuts = {link.low: label for label, link in links.items() if link.kind == LinkKind.TREE}
    last = {0: math.inf} | {top: links[label].high for top, label in cuts.items()}
    smallest_first = sorted(last, key=lambda top: last[top] - top)
    stops = [header.target.number, *(step.near.number for step in header.steps)]
    on_the_way = [
        next(top for top in smallest_first if top <= stop <= last[top])
        for stop in (*stops, entry.number)
    ]
    largest = smallest_first[::-1][: tuning.SPARE_FRAGMENTS]
    chosen = dict.fromkeys(on_the_way + largest)
    closed = [*share.outside, *(top for top in last if top not in chosen)]

    carried, room = [], tuning.SET_LABEL_BYTES
    for label in filter(None, map(cuts.get, chosen)):
        if len(label) <= room:
            carried.append(label)
            room -= len(label)

    def is_on_the_way(loan: Loan) -> bool:
        link = _kernel.read_label(entry.shape, loan.label)
        return any(link.low <= stop <= link.high for stop in stops)

    lent = tuple([loan for loan in loans if loan.port and is_on_the_way(loan)])
    mask = _kernel.write_mask(entry.shape, share.labels, closed)
    return Forbidding(carried=False, loans=lent, masking=Masking(mask, tuple(carried)))


def _mask_of(header: Header, entry: Entry) -> bytes:
    """A header that carries all its set's labels needs no mask, since they give one."""
    if header.masking:
        return header.masking.mask
    return _kernel.write_mask(entry.shape, header.labels, ())


def bars(header: Header, entry: Entry, port: int, name: bytes = b"") -> bool:
    """Whether a port is forbidden. A recovery link's `name` stands in for a row of the entry."""
    if not header.forbidding:
        return False
    if label := entry.labels.get(port, name):
        return _kernel.mask_bars(entry.shape, _mask_of(header, entry), label)
    return bars_way_down(header, entry, entry.number, entry.light_child(port))


def bars_way_down(header: Header, entry: Entry, above: int, below: int) -> bool:
    """Whether the tree path from one node down to another is forbidden."""
    return _kernel.mask_bars_way_down(entry.shape, _mask_of(header, entry), above, below)


def allowed_holders(
    table: SwitchTable, header: Header, entry: Entry, holders: tuple[int, ...]
) -> tuple[int, ...]:
    """The ports by which a hub may send for a label that the source has not lent."""
    assert header.forbidding is not None
    if header.tree == table.listed_tree and not header.forbidding.is_repaired:
        # The source would have lent the label if any holder were forbidden.
        return holders
    if header.lacks_set:
        return ()
    # A hub that goes by directions cannot tell where a port leads.
    return tuple([x for x in holders if x in entry.labels and not bars(header, entry, x)])
