"""A drill's packets as arrays, which are cheap to keep and to send between processes."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from ftroute._drills.judge import FAULTS, Packet, Ruling
from ftroute._graph.indexed import IndexedGraph, Ints, Reals
from ftroute._network.walk import OUTCOMES, Walk
from ftroute._switch.plans import MEANS

EXPIRED = "expired"
ENDINGS = (*OUTCOMES, EXPIRED)
"""A router's outcomes, and that of a packet which the drill's TTL stopped first."""

_ROW = np.dtype(
    [(name, "i4") for name in ("source", "target", "failed", "hops")]
    + [(name, "i1") for name in ("outcome", "fault")]
    + [(name, "f8") for name in ("cost", "shortest", "stretch")]
    + [(name, "i8") for name in ("header_bytes", "repairs", "repair_bytes", "set_bytes")]
    + [(name, "i4") for name in MEANS]
)


class Batch(NamedTuple):
    rows: NDArray[Any]
    """One to a packet. Its "failed" and "hops" say how much of the other two arrays is its own."""
    failed: Ints
    crossed: Ints


def record(packets: Iterable[tuple[int, int, list[int], Walk, Ruling]]) -> Batch:
    """From each packet's source, target, failed links, walk and ruling."""
    rows = []
    all_failed, crossed = [], []
    for source, target, failed, walk, (links, cost, shortest, stretch, fault) in packets:
        all_failed += failed
        crossed += links
        figures = _figures(walk, FAULTS.index(fault), cost, shortest, stretch)
        rows.append((source, target, len(failed), len(links), *figures))
    return Batch(np.array(rows, _ROW), np.array(all_failed, np.int32), np.array(crossed, np.int32))


def rows_of(packets: Sequence[Packet]) -> NDArray[Any]:
    """A log's rows, or the like for a plain list, such as a selection of a drill's packets."""
    if isinstance(packets, PacketLog):
        return packets.rows
    rows = []
    for each in packets:
        figures = _figures(each, each.fault is not None, each.cost, each.shortest, each.stretch)
        rows.append((-1, -1, len(each.failed), len(each.links), *figures))
    return np.array(rows, _ROW)


def additive_stretches(rows: NDArray[Any]) -> Reals:
    """Each row's `Packet.additive_stretch`, with NaN for None."""
    added = np.where(rows["stretch"] == 1, 0.0, rows["cost"] - rows["shortest"])
    return np.where(np.isnan(rows["stretch"]), math.nan, added)


def most_on_one_link(packets: Sequence[Packet]) -> int:
    """The most packets that crossed any one link. Each counts once, however often it did."""
    if not isinstance(packets, PacketLog):
        crossed = Counter(link for packet in packets for link in set(packet.links))
        return max(crossed.values(), default=0)
    links = max(len(packets.links), 1)
    crossings = np.repeat(np.arange(len(packets)) * links, packets.rows["hops"]) + packets.crossed
    crossings.sort()
    is_first = np.diff(crossings, prepend=-1) != 0
    return int(np.bincount(crossings[is_first] % links).max(initial=0))


def _figures(
    walk: Walk | Packet, fault: int, cost: float, shortest: float, stretch: float | None
) -> tuple[float, ...]:
    """The fields of a row, from "outcome" to the last."""
    return (
        ENDINGS.index(walk.outcome),
        fault,
        cost,
        shortest,
        math.nan if stretch is None else stretch,
        walk.max_header_bytes,
        walk.repairs,
        walk.repair_bytes,
        walk.set_bytes,
        *map(walk.plans.count, MEANS),
    )


class PacketLog(Sequence[Packet]):
    """A list of packets, each made when it is asked for."""

    def __init__(self, graph: IndexedGraph, batches: Iterable[Batch]) -> None:
        self.nodes, self.links = graph.nodes, graph.links
        self.rows, self.failed, self.crossed = map(np.concatenate, zip(*batches, strict=True))

    @cached_property
    def _ends(self) -> NDArray[np.int64]:
        return np.column_stack((self.rows["failed"], self.rows["hops"])).cumsum(0, np.int64)

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    @overload
    def __getitem__(self, at: int) -> Packet: ...
    @overload
    def __getitem__(self, at: slice) -> list[Packet]: ...
    def __getitem__(self, at: int | slice) -> Packet | list[Packet]:
        if isinstance(at, slice):
            return [self[i] for i in range(len(self))[at]]
        source, target, failed, hops, outcome, fault, *figures = self.rows[at].item()
        cost, shortest, stretch, header_bytes, repairs, repair_bytes, set_bytes, *plans = figures
        failed_end, hops_end = self._ends[at].tolist()
        links = self.links
        return Packet(
            self.nodes[source],
            self.nodes[target],
            tuple([links[x] for x in self.failed[failed_end - failed : failed_end].tolist()]),
            ENDINGS[outcome],
            tuple([links[x] for x in self.crossed[hops_end - hops : hops_end].tolist()]),
            cost,
            shortest,
            None if math.isnan(stretch) else stretch,
            header_bytes,
            repairs,
            FAULTS[fault],
            repair_bytes,
            tuple(means for means, count in zip(MEANS, plans, strict=True) for _ in range(count)),
            set_bytes,
        )
