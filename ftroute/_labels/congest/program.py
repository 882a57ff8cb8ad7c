"""The program that every node runs to learn its own label and those of its links (section 8)."""

import operator
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ftroute import _kernel
from ftroute._labels.congest.branch import TreePlace, join_tree
from ftroute._labels.congest.netfind import LinkEnd, count_points, promote_net
from ftroute._labels.congest.simulator import WORDS, Message, Node, Program
from ftroute._labels.connectivity import TREE_LEVEL, fingerprint, name_build
from ftroute._labels.hierarchies.netfind import most_missed

SPARE_LEVEL = -1
Level = tuple[int, int, list[int]]


@dataclass(frozen=True)
class Output:
    node: bytes
    links: dict[int, bytes]
    """By port: the link to the parent, and every link outside the tree."""
    loops: list[bytes]
    levels: list[int]


@dataclass(frozen=True)
class _Place:
    """A node's ancestry label, and what follows from it and its neighbours'."""

    number: int
    last: int
    neighbours: list[int]
    ends: list[LinkEnd]
    node_bits: int
    index_bits: int
    whole: bool

    def link_id(self, end: LinkEnd) -> int:
        low, high = sorted((self.number, end.far))
        return (end.index << self.node_bits | high) << self.node_bits | low


def label_node(node: Node, f: int) -> Program[Output]:
    node.stage = "tree"
    branch = yield from join_tree(node)
    node.stage = "ancestry"
    place = yield from _find_place(branch, f)
    meets = yield from _meeting_depths(branch, place)

    sizes: list[int] = []
    levels: list[Level] = []
    ends = place.ends if f else []
    node.stage = "hierarchy"
    while points := (yield from count_points(branch, ends)):
        yield from promote_net(branch, ends, points)
        node.stage = "syndromes"
        staying = [end for end in ends if end.level == len(sizes)]
        level = yield from _sum_level(branch, place, staying, meets, most_missed(points), f)
        levels.append(level)
        node.stage = "hierarchy"
        sizes.append(points)
        ends = [end for end in ends if end.level == len(sizes)]
    while levels and not levels[-1][0]:
        levels.pop()

    node.stage = "name"
    shape = _kernel.shape(place.node_bits, place.index_bits, f, True, place.whole)
    links = yield from _fingerprint_links(branch, place)
    build = name_build(links, node.nodes, shape, [most_missed(points) for points in sizes])
    return _write(branch, place, build, shape, levels, sizes)


def _find_place(branch: TreePlace, f: int) -> Program[_Place]:
    node = branch.node
    (number,), (size,) = yield from branch.rank([1])
    seen: Counter[int] = Counter()
    index = {}
    for port in sorted(set(node.ports) - {branch.parent, *branch.children}):
        index[port] = seen[branch.neighbours[port]]
        seen[branch.neighbours[port]] += 1
    for port in node.ports:
        node.send(port, (number, index.get(port, 0)))
    neighbours, ends = [], []
    for port in node.ports:
        far, far_index = yield port
        neighbours.append(far)
        if port in index:
            # The ends might number parallel links differently, so the low end decides.
            is_low = number < far
            agreed = index[port] if is_low else far_index
            ends.append(LinkEnd(port, far, is_low, agreed, level=0 if f else SPARE_LEVEL))
    ends.sort(key=lambda end: (end.far, end.index))
    own = max(index.values(), default=0) if f else 0, int(bool(node.loops or (ends and not f)))
    top_index, any_spare = yield from branch.agree(own, max)
    node_bits = max(1, (node.nodes - 1).bit_length())
    last = number + size - 1
    return _Place(number, last, neighbours, ends, node_bits, top_index.bit_length(), not any_spare)


def _meeting_depths(branch: TreePlace, place: _Place) -> Program[dict[LinkEnd, int]]:
    """Stream the ancestors' labels down, to find the deepest that is above both ends of a link."""
    above: list[int] = []
    for _ in range(branch.depth):
        assert branch.parent is not None
        label = yield branch.parent
        above += label
        for child in branch.children:
            branch.node.send(child, label)
    for child in branch.children:
        branch.node.send(child, (place.number, place.last))
    above += place.number, place.last

    def meet(far: int) -> int:
        def is_apart(depth: int) -> bool:
            return not above[2 * depth] <= far <= above[2 * depth + 1]

        return bisect_left(range(branch.depth + 1), True, key=is_apart) - 1

    return {end: meet(end.far) for end in place.ends}


def _count_crossings(branch: TreePlace, meets: list[int]) -> Program[int]:
    """How many of some links cross the link to the parent, given where this node's ones meet.

    Column d counts the links that leave both this subtree and that of the ancestor at depth d + 1.
    """
    starts = Counter(meets)
    own = list(accumulate(starts[depth] for depth in range(branch.depth)))
    totals = yield from branch.gather(own, operator.add)
    # A child has one column more, which may be alone in a last message.
    if branch.depth % WORDS == 0:
        for child in branch.children:
            _ = yield child
    return totals[-1] if totals else 0


def _sum_level(
    branch: TreePlace,
    place: _Place,
    ends: list[LinkEnd],
    meets: dict[LinkEnd, int],
    unit: int,
    f: int,
) -> Program[Level]:
    """One level of the label of the link to the parent, from pipelined sums of syndromes."""
    crossing = yield from _count_crossings(branch, [meets[end] for end in ends])
    (busiest,) = yield from branch.agree([crossing], max)
    # A prefix of a syndrome is a syndrome, so the sums stop at the longest that any label needs.
    length = min(busiest, unit * f * (f + 1))
    width = 2 * place.node_bits + place.index_bits
    own = _kernel.syndrome(width, [place.link_id(end) for end in ends], length)
    sums = yield from branch.gather(own, operator.xor)
    if crossing > length:
        return length, unit, sums
    listed = _kernel.decode(width, sums[:crossing])
    assert listed is not None
    return crossing, 0, listed


def _fingerprint_links(branch: TreePlace, place: _Place) -> Program[int]:
    """Each link's hash is added at its high end. The sum travels as four 16-bit words."""
    node = branch.node
    ports = [(end.port, end.level) for end in place.ends if not end.is_low]
    if branch.parent is not None:
        ports.append((branch.parent, TREE_LEVEL))
    rows = [
        (branch.neighbours[port], node.id, place.neighbours[port], place.number, level)
        for port, level in ports
    ]
    rows += [(node.id, node.id, place.number, place.number, SPARE_LEVEL)] * node.loops
    total = fingerprint(*np.array(rows, dtype=np.int64).reshape(-1, 5).T)
    for child in branch.children:
        total += _join((yield child))
    if branch.parent is not None:
        node.send(branch.parent, _split(total))
        total = _join((yield branch.parent))
    for child in branch.children:
        node.send(child, _split(total))
    return total


def _split(number: int) -> Message:
    return [number >> 16 * i & 0xFFFF for i in range(4)]


def _join(words: Message) -> int:
    return sum(word << 16 * i for i, word in enumerate(words))


def _write(
    branch: TreePlace,
    place: _Place,
    build: bytes,
    shape: int,
    levels: list[Level],
    sizes: list[int],
) -> Output:
    prefix, number = _kernel.link_label_prefix(build, shape), place.number
    links = {}
    for end in place.ends:
        if end.level == SPARE_LEVEL:
            low, high = sorted((number, end.far))
            links[end.port] = prefix + _kernel.spare_label(shape, low, high, end.index)
        else:
            links[end.port] = prefix + _kernel.recovery_label(shape, place.link_id(end), end.level)
    if branch.parent is not None:
        links[branch.parent] = prefix + _kernel.tree_label(shape, number, place.last, levels)
    loops = [_kernel.spare_label(shape, number, number, i) for i in range(branch.node.loops)]
    label = _kernel.node_label(build, shape, 0, number)
    return Output(label, links, [prefix + loop for loop in loops], sizes)
