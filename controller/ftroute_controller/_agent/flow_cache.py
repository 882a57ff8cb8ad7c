"""Which of its decisions an agent has left in its bridge, with no I/O.

Remembered flows are only a cache. The bridge may lose any of them at any time, and does not say so:
the next frame comes to the agent, which decides as it did before and leaves the flow again.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Set
from typing import NamedTuple

from ftroute_controller._agent.cache_entries import Forget, Frames, RememberedFlow, Treatment
from ftroute_controller._agent.token_buckets import Allowance

MOST_FLOWS = 2048

IDLE_SECONDS, LIFE_SECONDS = 30, 300
"""The bridge drops a flow that has had no frame for this long, and any flow at this age."""

# Each new flow makes Open vSwitch look over its whole cache, so a port may cause only so many.
_FLOWS_A_SECOND = 500

# Frames that were already on their way to the agent are no sign that their flow has gone.
_SETTLING_SECONDS = 0.1


class _Entry(NamedTuple):
    flow: RememberedFlow
    grounds: object
    since: float


class Remembered:
    """`grounds_for` gives all that a decision about some frames rests on, but for the ports."""

    def __init__(self, grounds_for: Callable[[Frames], object], counters: Counter[str]) -> None:
        self.changes: list[RememberedFlow | Forget] = []
        """For the bridge, in order."""
        self._grounds_for, self._counters = grounds_for, counters
        self._by_port: dict[int, dict[Frames, _Entry]] = {}
        """Each port's, oldest first."""
        self._count = 0
        self._serials = itertools.count()
        self._allowance = Allowance()

    def add(self, frames: Frames, treatment: Treatment, now: float) -> None:
        """Have the bridge treat these frames so from now on."""
        old = self._by_port.get(frames.port, {}).get(frames)
        if old and old.flow.treatment == treatment and now < old.since + _SETTLING_SECONDS:
            return
        if not self._allowance.spend(frames.port, _FLOWS_A_SECOND, now):
            return
        if old:
            self._forget([old])
        elif self._count >= MOST_FLOWS:
            # So a host that sends to thousands of addresses pushes out only its own.
            greediest = max(self._by_port.values(), key=len)
            self._forget([next(iter(greediest.values()))])
        flow = RememberedFlow(next(self._serials) % 2**32, frames, treatment)
        entry = _Entry(flow, self._grounds_for(frames), now)
        self._by_port.setdefault(frames.port, {})[frames] = entry
        self._count += 1
        self._counters["decisions"] += 1
        self.changes.append(flow)

    def review(self, live: Set[int]) -> None:
        """Forget each decision that the agent might not make again."""

        def fits_ports(treatment: Treatment) -> bool:
            has_way_out = not treatment.port or treatment.port in live
            return has_way_out and live.isdisjoint(treatment.dead_ports)

        for entry in self._entries():
            if entry.grounds != self._grounds_for(entry.flow.frames):
                self._forget([entry], is_urgent=True)
            elif not fits_ports(entry.flow.treatment):
                # The bridge watches the ports itself, and has stopped using this flow.
                self._forget([entry])

    def forget_ports(self, ports: Set[int]) -> None:
        """Forget the flows that come from these ports, or lead to them."""
        self._forget(
            entry
            for entry in self._entries()
            if entry.flow.frames.port in ports or entry.flow.treatment.port in ports
        )

    def _entries(self) -> list[_Entry]:
        return [entry for entries in self._by_port.values() for entry in entries.values()]

    def _forget(self, entries: Iterable[_Entry], is_urgent: bool = False) -> None:
        for flow, _, _ in entries:
            del self._by_port[flow.frames.port][flow.frames]
            self._count -= 1
            self.changes.append(Forget(flow, is_urgent))
