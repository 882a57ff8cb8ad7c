"""The paper's labels with its own constants (sections 5 and 6), to measure the savings against.

Every link outside the tree is kept, and subdivided so that it becomes a tree link. Every link's
label holds, for each of the nested sets E(i), all 2k power sums of the links that cross it. The
query is the adaptive one of section 7.6 and appendix B.
"""

from dataclasses import astuple, dataclass

import numpy as np

from ftroute import _kernel
from ftroute._errors import ParameterError
from ftroute._graph.indexed import Ints
from ftroute._labels.hierarchies import loglog, netfind, sampled
from ftroute._labels.hierarchies.hierarchy import Request
from ftroute._labels.hierarchies.nets import from_nets
from ftroute._labels.methods.envelope import Query, Writer, Written, expect
from ftroute._labels.methods.fragments import Fragments
from ftroute._labels.methods.memory import check_fit
from ftroute._trees.tree import Tree, renumber

FORMAT = b"P"
_NETS = {"netfind": netfind, "loglog": loglog, "random": None}
_WHAT = "labels with the paper's constants"


@dataclass(frozen=True)
class SyndromeShape:
    node_bits: int
    quadratic: int
    unit: int
    f: int

    def threshold(self, failures: int) -> int:
        """k. For a net, a unit for each of a checkered shape's (2f + 1)^2 / 2 rectangles."""
        return self.unit * (2 * failures + 1) ** 2 // 2 if self.quadratic else self.unit * failures

    def sums_bytes(self, failures: int) -> int:
        """The bytes in the 2k power sums for this many failures."""
        return -(-2 * self.threshold(failures) * 2 * self.node_bits // 8)


def build(tree: Tree, f: int, hierarchy: str, seed: int) -> tuple[Written, Ints]:
    """The labels, and the level of each link outside the tree."""
    if hierarchy not in _NETS:
        raise ParameterError(f"the paper's hierarchies are {', '.join(_NETS)}, not {hierarchy!r}")
    net = _NETS[hierarchy]
    plain, nodes = len(tree.nodes), len(tree.nodes) + len(tree.links)
    unit = net.most_missed(nodes) + 1 if net else sampled.paper_unit(nodes)
    layout = SyndromeShape(max(1, (nodes - 1).bit_length()), int(net is not None), unit, f)
    stride = layout.sums_bytes(f)
    check_fit(_WHAT, nodes, stride * (len(tree.links) > 0))

    # Node `plain + i` subdivides link i. The half at its low end joins the tree under its name.
    in_preorder, number, parent = renumber(np.concatenate((tree.parent, tree.low)))
    forest = _kernel.Forest(parent)
    low, high = np.sort((number[plain:], number[tree.high]), axis=0)
    order = np.lexsort((high, low))
    low, high = low[order], high[order]
    if net:
        request = Request(forest, nodes, low, high, f)
        level = from_nets(request, net.find_net, net.most_missed, hierarchy, measure=False).level
    else:
        level = sampled.toss_levels(len(low), seed)
    size = stride * (int(level.max(initial=-1)) + 1)
    check_fit(_WHAT, nodes, size)

    sums = dict.fromkeys(range(nodes), 0)
    for u, v, top in zip(low.tolist(), high.tolist(), level.tolist(), strict=True):
        row = int.from_bytes(_powers(layout, v << layout.node_bits | u) * (top + 1), "little")
        sums[u] ^= row
        sums[v] ^= row
    salt = hierarchy if net else str(seed)
    writer = Writer(FORMAT, tree, f, astuple(layout)[:3], salt, number[:plain].tolist())
    uplinks = np.concatenate((tree.uplink, tree.links))[in_preorder]
    writer.add_tree(uplinks, parent, sums, size)
    return writer.written, level


def _powers(layout: SyndromeShape, element: int) -> bytes:
    """The element's powers 1 to 2k, packed."""
    width = 2 * layout.node_bits
    powers = np.empty(2 * layout.threshold(layout.f), dtype="<u8")
    step = 1
    while step <= len(powers):
        # Powers step, 3 * step, 5 * step, ... are the odd powers of element^step.
        odd = powers[step - 1 :: 2 * step]
        odd[:] = _kernel.syndrome(width, [element], len(odd))
        element, step = _kernel.multiply(width, element, element), 2 * step
    bits = np.unpackbits(powers.view(np.uint8), bitorder="little").reshape(-1, 64)
    return np.packbits(bits[:, :width], bitorder="little").tobytes()


def connected(query: Query) -> bool:
    expect(len(query.parameters) == 3)
    node_bits, quadratic, unit = query.parameters
    expect(0 < node_bits < 32 and unit > 0)
    layout = SyndromeShape(node_bits, quadratic, unit, query.f)
    size = len(query.failed[0].body) if query.failed else 0
    expect(all(len(link.body) == size for link in query.failed))
    fragments = Fragments(query.failed)
    open_groups = set(fragments.boundary)
    while fragments.group(query.s) != fragments.group(query.t):
        open_groups &= fragments.boundary.keys()
        group = min(open_groups, key=lambda group: len(fragments.boundary[group]))
        bodies = [fragments.links[i].body for i in fragments.boundary[group]]
        ends = [divmod(found, 1 << layout.node_bits) for found in _outgoing(layout, bodies, size)]
        expect(all((fragments.group(u) == group) != (fragments.group(v) == group) for u, v in ends))
        for u, v in ends:
            fragments.merge(u, v)
        if ends:
            open_groups.add(fragments.group(ends[0][0]))
        elif group in (fragments.group(query.s), fragments.group(query.t)):
            return False
        else:
            open_groups.remove(group)
    return True


def _outgoing(layout: SyndromeShape, bodies: list[memoryview], size: int) -> list[int]:
    """The links of the highest level that crosses the cut of these tree links (Lemma 2)."""
    stride, prefix = layout.sums_bytes(layout.f), layout.sums_bytes(len(bodies))
    expect(size % stride == 0)
    width, threshold = 2 * layout.node_bits, layout.threshold(len(bodies))
    for start in reversed(range(0, size, stride)):
        sums = np.zeros(prefix, dtype=np.uint8)
        for body in bodies:
            sums ^= np.frombuffer(body, np.uint8, prefix, start)
        if sums[: 2 * threshold * width // 8].any():
            bits = np.unpackbits(sums, count=2 * threshold * width, bitorder="little")
            odd = bits.reshape(threshold, -1)[:, :width] @ (1 << np.arange(width, dtype=np.int64))
            found = _kernel.decode(width, odd.tolist()) or []
            expect(bool(found))
            return found
    return []
