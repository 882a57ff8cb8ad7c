"""What became of a flow's packets. Those that follow each other with one fate are kept as a run."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple, overload

from ftroute._graph.indexed import Link, Node
from ftroute._scenarios.model import Flow

CAUSES = {
    "wire": "on the wire",
    "undetected": "before detection",
    "no_route": "no route",
    "loop": "in a loop",
}
"""Why a packet was not delivered, each with its heading."""


@dataclass(frozen=True, slots=True)
class Observation:
    """What became of one packet of a flow. A live run leaves `cause` and later fields unset."""

    sent: float
    """When it was sent, in seconds from the start."""
    outcome: str
    """"delivered", "unreachable", "gave-up", or "lost" if it vanished."""
    path: Sequence[Node] = ()
    """The nodes that it reached, starting with its source. There are none if that was dead."""
    stretch: float | None = None
    """The cost of its walk divided by that of the best way left, if it was delivered."""
    max_header_bytes: int = 0
    """The size of its largest header."""
    latency: float | None = None
    """The seconds from its source to its target, if it was delivered."""
    links: Sequence[Link] = ()
    """The links that it crossed, in order."""
    fault: str | None = None
    """Why the outcome is wrong whatever the scenario expects, or None."""
    cause: str | None = None
    """Why it was not delivered.

    "wire" means that a link died under it, "undetected" that it was sent onto a dead link,
    "no_route" that a switch dropped it or its source was dead, and "loop" that its TTL ran out.
    """
    is_cut_off: bool = False
    """Whether it was not delivered, and had no way to its target when it was sent."""
    has_looped: bool = False
    """Whether it came round to where it had been. It may still have been delivered."""
    added_delay: float | None = None
    """Its latency, less that of its flow under the same scheme with nothing down."""
    lost_on: Link | None = None
    """The dead link on which it vanished."""


class PacketRun(NamedTuple):
    """A packet, and those after it that differ only in when they were sent."""

    packet: Observation
    size: int


class PacketRuns(Sequence[Observation]):
    """All of a flow's packets. Each is made only when it is asked for."""

    def __init__(self, flow: Flow) -> None:
        self._flow = flow
        self.runs: list[PacketRun] = []
        self._starts = [0]
        """The number of each run's first packet, and then the number of packets."""

    def add(self, packet: Observation, size: int) -> None:
        past = len(self) + size
        if self.runs and replace(last := self.runs[-1].packet, sent=packet.sent) == packet:
            self.runs[-1] = PacketRun(last, self.runs[-1].size + size)
            self._starts[-1] = past
        else:
            self.runs.append(PacketRun(packet, size))
            self._starts.append(past)

    def between(self, first: int, past: int) -> Iterator[PacketRun]:
        """The runs of the packets with these numbers."""
        while first < past:
            end = min(past, self._starts[bisect_right(self._starts, first)])
            yield PacketRun(self[first], end - first)
            first = end

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, index: int) -> Observation: ...
    @overload
    def __getitem__(self, index: slice) -> list[Observation]: ...
    def __getitem__(self, index: int | slice) -> Observation | list[Observation]:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        number = range(len(self))[index]
        packet, _ = self.runs[bisect_right(self._starts, number) - 1]
        return replace(packet, sent=self._flow.time_of(number))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, PacketRuns):
            return (self.runs, self._flow.interval) == (other.runs, other._flow.interval)
        return isinstance(other, list) and len(self) == len(other) and list(self) == other

    def __repr__(self) -> str:
        return f"<{len(self):,} packets of {self._flow.name!r}>"


def runs_of(packets: Sequence[Observation]) -> Sequence[PacketRun]:
    """A live network's packets are each a run of their own."""
    return (
        packets.runs
        if isinstance(packets, PacketRuns)
        else [PacketRun(packet, 1) for packet in packets]
    )


def runs_sent(packets: Sequence[Observation], start: float, stop: float) -> Sequence[PacketRun]:
    """The runs of the packets that are sent from `start` until just before `stop`."""
    first, past = (bisect_left(packets, time, key=attrgetter("sent")) for time in (start, stop))
    if isinstance(packets, PacketRuns):
        return list(packets.between(first, past))
    return runs_of(packets[first:past])
