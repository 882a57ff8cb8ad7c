"""A source's directory: for each target, what its first header needs, in place of its address.

The controller chooses each target's trees just as the source would. A source's targets have few
*kinds* of choice between them, so each needs only its kind, and its number and turn in each tree.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple, overload

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._switch.header import Fallback, Place, way_in
from ftroute._tables.address import Address
from ftroute._tables.envelope import DIRECTORY
from ftroute._tables.table import SwitchTable
from ftroute._tuning import switch as tuning

# In the format, a kind with this many targets has series of its own, which then pack better.
_COMMON = 8
_MOST_TARGETS = 2**24
_MOST_NUMBERS_FOR_A_TARGET = 4096


@dataclass(frozen=True, slots=True)
class DirectoryEntry:
    """What one source needs in order to send to one target.

    Give it to `Switch.originate` as it is. Only the switch reads its fields.
    """

    build: int
    source: int
    is_here: bool
    has_slack: bool = False
    trees: tuple[Fallback, ...] = ()
    """In the order to try them. There are none if the target is in another component."""


class _Kind(NamedTuple):
    is_here: bool
    has_slack: bool
    trees: tuple[int, ...]


def choose(table: SwitchTable, target: Address, known: bool = False) -> DirectoryEntry:
    """`known` says that the packet will meet no failure, which tightens the bound."""
    source = table.address
    if target.node == source.node:
        return DirectoryEntry(table.build, source.node, is_here=True)
    # A tree outside the cover may be tried first if it is small enough for the stretch bound to
    # absorb: docs/internals/routing.md.
    admission = 8 * table.k - 2 if known else 16 * table.k
    weight = tuning.TARGET_DEPTH_WEIGHT
    chosen = _kernel.choose_trees(source.places, target.places, admission, known, weight)
    trees = tuple([way_in(target, choice) for choice in chosen.trees])
    return DirectoryEntry(table.build, source.node, False, chosen.has_slack, trees)


def write_directory(table: SwitchTable, targets: Iterable[Address]) -> bytes:
    entries = [choose(table, target) for target in targets]
    kinds = [_Kind(x.is_here, x.has_slack, tuple([each.tree for each in x.trees])) for x in entries]
    counts = dict(Counter(kinds).most_common())
    rank = {kind: place for place, kind in enumerate(counts)}
    groups = _groups(counts)
    numbers: dict[int, list[int]] = defaultdict(list)
    turns: dict[int, list[int]] = defaultdict(list)
    directions: list[int] = []
    for entry, kind in zip(entries, kinds, strict=True):
        for group, tree in zip(groups[kind], entry.trees, strict=True):
            numbers[group].append(tree.target.number)
            turns[group].append(tree.turn // _kernel.TURN_STEP)
            directions += len(tree.target.directions), *tree.target.directions
    series = [
        [4 * len(kind.trees) + 2 * kind.has_slack + kind.is_here for kind in counts],
        [tree for kind in counts for tree in kind.trees],
        [rank[kind] for kind in kinds],
        directions,
    ]
    for group in range(max(numbers, default=-1) + 1):
        series += numbers[group], turns[group]
    sizes = [table.address.node, len(entries)]
    return DIRECTORY.seal(table.build, sizes, [_kernel.pack_series(series)])


def _groups(counts: dict[_Kind, int]) -> dict[_Kind, Sequence[int]]:
    """For each tree of each kind, the pair of series that it is in. Rare kinds share the first."""
    groups: dict[_Kind, Sequence[int]] = {}
    following = 1
    for kind, count in counts.items():
        if count < _COMMON:
            groups[kind] = [0] * len(kind.trees)
        else:
            groups[kind] = range(following, following + len(kind.trees))
            following += len(kind.trees)
    return groups


class Directory(Sequence[DirectoryEntry]):
    """The entries in the bytes that `Network.directory` gives, in the order of its targets.

    An entry stands for an address in `Switch.originate`, at that one source, and gives the same
    header. A packet with a forbidden set still needs the address.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> network = ftroute.build_network(nx.cycle_graph(5))
    >>> directory = ftroute.Directory(network.directory(0))
    >>> switch = ftroute.Switch(network.table(0))
    >>> switch.originate(directory[3]) == switch.originate(network.address(3))
    True
    """

    def __init__(self, stored: bytes) -> None:
        build, sizes, (packed,) = DIRECTORY.open(stored)
        try:
            source, count = sizes
            if count > _MOST_TARGETS:
                raise ValueError
            most = _MOST_NUMBERS_FOR_A_TARGET * count
            series = _kernel.unpack_series(packed, most, DIRECTORY.what)
            self._entries = _read_entries(build, source, series)
        except (ValueError, LookupError, StopIteration):
            raise FormatError(f"{DIRECTORY.what} is damaged") from None
        if len(self._entries) != count:
            raise FormatError(f"{DIRECTORY.what} is damaged")

    def __len__(self) -> int:
        return len(self._entries)

    @overload
    def __getitem__(self, index: int) -> DirectoryEntry: ...
    @overload
    def __getitem__(self, index: slice) -> list[DirectoryEntry]: ...
    def __getitem__(self, index: int | slice) -> DirectoryEntry | list[DirectoryEntry]:
        return self._entries[index]

    def __repr__(self) -> str:
        return f"<Directory of {len(self)} targets>"


def _read_entries(build: int, source: int, series: list[list[int]]) -> list[DirectoryEntry]:
    codes, trees, ranks, directions, *pairs = map(iter, series)
    kinds = [_Kind(bool(code & 1), bool(code & 2), _take(trees, code // 4)) for code in codes]
    chosen = [kinds[rank] for rank in ranks]
    counts = Counter(chosen)
    groups = _groups({kind: counts[kind] for kind in kinds})
    entries = []
    for kind in chosen:
        ways = []
        for group, tree in zip(groups[kind], kind.trees, strict=True):
            number, turn = next(pairs[2 * group]), next(pairs[2 * group + 1])
            place = Place(number, _take(directions, next(directions)))
            ways.append(Fallback(tree, turn * _kernel.TURN_STEP, place))
        entries.append(DirectoryEntry(build, source, kind.is_here, kind.has_slack, tuple(ways)))
    if any(True for _ in chain(trees, directions, *pairs)):
        raise ValueError
    return entries


def _take(numbers: Iterator[int], count: int) -> tuple[int, ...]:
    if len(taken := tuple(islice(numbers, count))) < count:
        raise ValueError
    return taken
