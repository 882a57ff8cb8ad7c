"""The compiled kernel. The headers in kernel/ state each function's contract."""

from collections.abc import Callable, Sequence
from enum import Enum
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftroute._switch.plans import SetView
from ftroute._switch.switch import Decision
from ftroute._tables.entry import EntryFields, PortRow

_Ints = NDArray[np.int32]
_Reals = NDArray[np.float64]

CONNECTIVITY_FORMAT: int
ANY_FAILURES: int
DEPTH_UNITS: int
DEPTH_STEP: int
SCALE_OF_ONE: int
TOP_SCALE: int
COMPLETE: int
EXACT: int
OWN: int
EPOCH_BITS: int
TURN_STEP: int
MOST_BYPASS_STEPS: int
OUTCOMES: tuple[str | None, ...]

def use_native_multiply(wanted: bool, /) -> bool:
    """Choose between the processor's carry-less multiply and the portable one; say which is on."""

def modulus(width: int, /) -> int: ...
def multiply(width: int, a: int, b: int, /) -> int: ...
def syndrome(width: int, elements: Sequence[int], length: int, /) -> list[int]: ...
def decode(width: int, sums: Sequence[int], /) -> list[int] | None: ...

class Graph:
    def __init__(self, nodes: int, u: _Ints, v: _Ints, weight: _Reals, /) -> None: ...
    def grow(
        self, sources: _Ints, radius: float, heaviest: float, within: _Ints | None = None
    ) -> tuple[_Ints, _Ints, _Reals]:
        """The nodes reached, nearest first; the link that led to each; and their distances."""

    def direct(self, costs: _Reals, barred: Sequence[int], /) -> None:
        """Give each arc its own cost, and let no path pass through the barred nodes."""

    def toward(self, root: int, /) -> tuple[_Ints, _Ints, _Reals]:
        """The same as `grow`, for the paths that lead to the root."""

    def interior(self, nodes: _Ints, radius: float, /) -> _Ints: ...
    def induced(self, nodes: _Ints, heaviest: float, /) -> _Ints: ...
    def shortest_path(
        self, source: int, target: int, failed: Sequence[int], /
    ) -> list[int] | None: ...
    def follow(self, node: int, links: Sequence[int], /) -> int: ...
    def components(self) -> _Ints: ...
    def short_cycle_forest(self) -> _Ints: ...

class Step:
    head: int
    arc: int  # -1 in a segment that goes to `head` by the routing tables
    onward: int

class Passage:
    links: tuple[int, ...]
    arrives: bool

class Mark: ...

class Igp:
    def __init__(
        self,
        *,
        has_levels: bool,
        arc_costs: _Reals,
        nodes: _Ints,
        areas: _Ints,
        homes: _Ints,
        barred: _Ints,
        lans: _Ints,
        overloaded: _Ints,
        unattached: _Ints,
        links: _Ints,
        lows: _Ints,
        highs: _Ints,
        costs: _Reals,
        last_resorts: _Ints,
    ) -> None: ...
    def hops(self, node: int, target: int, failed: Sequence[int], /) -> tuple[Step, ...]:
        """A node's next hops, once the routes have converged."""
    def send(self, node: int, target: int, failed: Sequence[int], /) -> Passage:
        """Follow the first of those from router to router."""
    def rerouted(self, target: int, failed: Sequence[int], /) -> dict[int, tuple[Step, ...]]:
        """Each node whose next hops these failures change, with its new ones."""
    def threats(self, node: int, target: int, links: Sequence[int], /) -> tuple[int, ...]:
        """Those of the links of which one at least must fail for a node's next hops to change."""
    def without(self, failed: Sequence[int], /) -> Igp: ...
    def mark(self, node: int, target: int, /) -> Mark:
        """How far the node is from the target, and how far its first next hop is."""
    def is_past(self, node: int, target: int, mark: Mark, /) -> bool: ...
    @property
    def work(self) -> int: ...

Repair = Enum("Repair", "LFA TI_LFA TI_LFA_NODE LABELS")

_Labels = Callable[[int, int, list[int]], object] | None
"""It gives a `Detour`, of _rivals/repaired.py."""

class Forwarder:
    def __init__(self, igp: Igp, repair: Repair, /) -> None: ...
    @property
    def igp(self) -> Igp: ...
    def loses(self, node: int, target: int, failed: Sequence[int], labels: _Labels, /) -> bool:
        """Whether any of the node's traffic is lost, on any of its equal paths."""
    def backup(self, node: int, target: int, link: int, beyond: int, /) -> tuple[Step, ...]:
        """The step and then the segments that protect the link to the router `beyond`, if any."""
    def alternates(self, node: int, target: int, /) -> tuple[Step, ...]: ...

class Spreader:
    def __init__(
        self,
        igp: Igp,
        forwarder: Forwarder | None,
        labels: _Labels,
        window: Sequence[int],
        cost_unit: float,
        /,
    ) -> None: ...
    def add(self, target: int, sources: _Ints, volumes: _Reals, /) -> None: ...
    def totals(self, sets: Sequence[Sequence[int]], /) -> _Reals:
        """For each set of further failed links, every arc's load and then four figures."""
    def shares(self, target: int, sources: _Ints, arc: int, /) -> _Reals:
        """Of each source's traffic to the target, the share that crosses the arc."""
    @property
    def whole_cost(self) -> float: ...

def preorder(parent: _Ints, rank: _Ints | tuple[()] = ()) -> _Ints: ...

class Forest:
    def __init__(self, parent: _Ints, /) -> None: ...
    def sizes(self) -> _Ints: ...
    def roots(self) -> _Ints: ...
    def meet(self, low: _Ints, high: _Ints, /) -> _Ints: ...
    def crossings(self, low: _Ints, high: _Ints, /) -> _Ints: ...
    def certificate(self, low: _Ints, high: _Ints, forests: int, /) -> _Ints: ...
    def certify(
        self, low: _Ints, high: _Ints, f: int, unit: int, steps: int, /
    ) -> tuple[_Ints | None, int]:
        """A flag for each promoted link, or None if the steps ran out; and the steps left."""

    def encode(
        self,
        low: _Ints,
        high: _Ints,
        f: int,
        level: _Ints,
        units: Sequence[int],
        quadratic: bool,
        compact: bool,
        lists: bool,
        hints: int,
        depth: _Reals,
        weight: _Reals,
        payloads: tuple[bytes, ...],
        hubs: _Ints,
        tuning: ModuleType,
        /,
    ) -> tuple[int, list[bytes], list[bytes]]:
        """The shape, the tree links' labels by lower end, and the other links' labels."""

    def escape_trees(
        self, low: _Ints, high: _Ints, depth: _Reals, weight: _Reals, to_root: bool, hubs: _Ints, /
    ) -> tuple[_Ints, _Ints, _Ints]:
        """For each node: the escape link below it, that of the rest, and its rank as a sibling."""

    def share_escapes(
        self,
        low: _Ints,
        high: _Ints,
        depth: _Reals,
        weight: _Reals,
        shape: int,
        labels: list[bytes],
        /,
        *,
        below: _Ints,
        rest: _Ints,
        rest_holder: _Ints,
        most_kept: int,
        to_root: bool,
        most_shared_whole: int,
        spare_links: int,
        copies: int,
    ) -> list[list[bytes]]:
        """The escape records that each node stores."""

    def places(
        self, tree: int, flags: int, span: float, depth: _Reals, scale: _Ints, /
    ) -> list[bytes]: ...

def fullest_empty_rectangle(y: _Ints, in_net: _Ints, limit: int, /) -> int | None: ...
def shape(node_bits: int, index_bits: int, f: int, quadratic: bool, whole: bool, /) -> int: ...
def tree_label(
    shape: int, first: int, last: int, levels: Sequence[tuple[int, int, Sequence[int]]], /
) -> bytes:
    """Each level is (count, unit, words): a list if unit is 0, and otherwise a syndrome."""

def recovery_label(shape: int, link_id: int, level: int, /) -> bytes: ...
def stub_label(shape: int, label: bytes, /) -> bytes: ...
def spare_label(shape: int, low: int, high: int, index: int, /) -> bytes: ...
def node_label(build: bytes, shape: int, root: int, node: int, /) -> bytes: ...
def link_label_prefix(build: bytes, shape: int, /) -> bytes: ...
def connected(s: bytes, t: bytes, links: tuple[bytes, ...], /) -> bool: ...
def syndrome_levels(s: bytes, t: bytes, links: tuple[bytes, ...], /) -> list[int]:
    """Run the query, and give the level of each syndrome that it decoded."""

LinkKind = Enum("LinkKind", "TREE RECOVERY SPARE")

class Label:
    kind: LinkKind
    low: int
    high: int
    payload: bytes

def read_label(shape: int, label: bytes, /) -> Label:
    """It reads no further than the link's name, and so does not check the rest."""

def unwrap_label(label: bytes, /) -> bytes:
    """A link's connectivity label without its prefix."""

def read_node_label(label: bytes, /) -> tuple[int, int, int]:
    """Its shape, its root's number and its own."""

class Shape:
    node_bits: int
    index_bits: int
    f: int
    quadratic: bool
    whole: bool

def read_shape(shape: int, /) -> Shape: ...
def read_sets(shape: int, label: bytes, /) -> tuple[int, int, list[tuple[int, list[int]]]]:
    """A recovery link's own ID and level; and each level's unit with its syndrome or its list."""

Verdict = Enum("Verdict", "CONNECTED CUT UNDECIDED")
Means = Enum("Means", "RANGES HINT LIST SYNDROME")
BypassKind = Enum("BypassKind", "NONE DIRECT TO_KEEPER")

class Crossing:
    near: int
    label: bytes
    has_payload: bool

class Plan:
    verdict: Verdict
    means: Means
    crossings: tuple[Crossing, ...]
    cost: int

class Bypass:
    kind: BypassKind
    keeper: int
    crossings: tuple[Crossing, ...]
    cost: int
    records: tuple[bytes, ...]

def plan(
    shape: int,
    labels: tuple[bytes, ...],
    here: int,
    target: int,
    turn: int,
    above: bytes,
    at_source: bool,
    view: SetView | None = None,
    /,
) -> Plan: ...
def bare_record(shape: int, node: int, /) -> bytes: ...
def record_node(shape: int, record: bytes, /) -> int: ...
def bypass(
    shape: int,
    labels: tuple[bytes, ...],
    here: int,
    target: int,
    turn: int,
    above: bytes,
    carried: tuple[bytes, ...],
    stored: tuple[bytes, ...],
    visited: int | None,
    most_links: int,
    view: SetView | None = None,
    /,
) -> Bypass: ...
def write_mask(shape: int, links: tuple[bytes, ...], closed: Sequence[int], /) -> bytes: ...
def mask_bars(shape: int, mask: bytes, label: bytes, /) -> bool: ...
def mask_bars_way_down(shape: int, mask: bytes, above: int, below: int, /) -> bool: ...

class Place:
    tree: int
    span: float
    number: int
    path: bytes

def round_span(span: float, /) -> float: ...
def start_places(alone: int, /) -> bytes: ...
def read_places(places: bytes, /) -> tuple[Place, ...]: ...
def turn(path: bytes, other: bytes, /) -> int: ...
def pack_places(places: bytes, /) -> bytes:
    """From whole bytes to bits. The next four functions take the result."""

def without_spans(places: bytes, /) -> bytes: ...
def number_in(places: bytes, tree: int, /) -> int | None: ...
def choose_trees(
    source: bytes, target: bytes, admission: float, strict: bool, depth_weight: float, /
) -> Itinerary: ...
def shared_trees(source: bytes, target: bytes, admission: float, /) -> tuple[Choice, ...]: ...

class Choice:
    tree: int
    number: int
    turn: int
    unit: float
    depths: int
    affordable: bool
    home: bool

class Itinerary:
    trees: tuple[Choice, ...]
    has_slack: bool

Kept = Enum("Kept", "LABEL RANGE NOTHING")

def write_entries(
    forest: Forest,
    /,
    *,
    shape: int,
    complete: bool,
    tree_labels: list[bytes],
    other_labels: list[bytes],
    escapes: list[list[bytes]],
    **arrays: _Ints,
) -> list[bytes]:
    """The keywords are the fields of `Layout`, in kernel/tables/layout.hpp."""

def use_entry_classes(entry: type[EntryFields], row: type[PortRow], /) -> None: ...
def read_entry(entry: bytes, ports: int, /) -> EntryFields: ...
def read_entry_of_version_2(entry: bytes, ports: int, /) -> EntryFields: ...
def pack_series(columns: Sequence[Sequence[int]], /) -> bytes: ...
def unpack_series(data: bytes, most: int, what: str, /) -> list[list[int]]:
    """It refuses more than `most` numbers in all."""

class Transit:
    """One switch's look-up from a waypoint to ports, in the trees that it has been given."""

    def __init__(self, epoch: int, /) -> None: ...
    def add(
        self, tree: int, up: PortRow, children: Sequence[PortRow], others: Sequence[PortRow], /
    ) -> None: ...
    def toward(self, tree: int, waypoint: int, /) -> tuple[int, ...]: ...
    def ranges(self, tree: int, /) -> list[tuple[int, tuple[int, ...]]]:
        """The first waypoint of each range, and its ports."""

    def pass_on(self, header: bytes, /) -> tuple[int, tuple[int, ...], bytes | None]:
        """The header's tree (-1 if it is of version 1), the ports to try, and the header to send.

        A header with no ports has arrived. Without a header, the heading does not settle it.
        """

def use_header_classes(by_name: dict[str, Any], /) -> None:
    """Give `write_header` and `read_header` the class `Header`, and the classes of its parts."""

def use_decision_class(decision: type[Decision], /) -> None: ...
def decision(action: str, port: int | None, header: bytes, /) -> Decision: ...
def write_header(header: object, /) -> bytes: ...
def read_header(header: bytes, /) -> Any: ...
def read_heading(header: bytes, /) -> tuple[int, int, bool]:
    """The tree, the waypoint, and whether every switch must read on."""

def header_length(buffer: bytes, /) -> int: ...
def with_hops(header: bytes, hops_left: int, /) -> bytes: ...
def pack_record(numbers: Sequence[int], strings: list[bytes], /) -> bytes: ...
def unpack_record(data: bytes, offset: int, what: str, /) -> tuple[list[int], list[bytes]]: ...
def append_frames(
    buffers: list[bytearray], owners: _Ints, key: int, strings: list[bytes], /
) -> None:
    """Append the frame (key, strings[i]) to buffers[owners[i]], for each i."""

def read_frames(data: bytes, what: str, /) -> dict[int, bytes]: ...
