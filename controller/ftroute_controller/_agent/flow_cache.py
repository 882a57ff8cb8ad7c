"""The flow cache: the decisions that an agent has installed in its bridge. It does no I/O.

The bridge may lose any entry at any time, and does not say so. The next frame then comes to the
agent, which decides as it did before and installs the entry again.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Set
from typing import NamedTuple

from ftroute_controller._agent.cache_entries import Action, CacheEntry, Eviction, Match
from ftroute_controller._agent.token_buckets import TokenBuckets

MOST_FLOWS = 2048

IDLE_SECONDS, LIFE_SECONDS = 30, 300
"""The bridge drops an entry that has had no frame for this long, and any entry at this age."""

# Each new entry makes Open vSwitch revalidate its datapath, so a port may cause only so many.
_FLOWS_A_SECOND = 500

# Frames that were already on their way to the agent are no sign that their entry has gone.
_SETTLING_SECONDS = 0.1


class _Record(NamedTuple):
    entry: CacheEntry
    dependencies: object
    since: float


class FlowCache:
    """`dependencies_of` gives the state that an entry was decided from, but for the ports."""

    def __init__(self, dependencies_of: Callable[[Match], object], counters: Counter[str]) -> None:
        self.changes: list[CacheEntry | Eviction] = []
        """The changes that have yet to be sent to the bridge, in order."""
        self._dependencies_of, self._counters = dependencies_of, counters
        self._by_port: dict[int, dict[Match, _Record]] = {}
        """Each port's entries, oldest first."""
        self._count = 0
        self._serials = itertools.count()
        self._buckets = TokenBuckets()

    def add(self, match: Match, action: Action, now: float) -> None:
        """Have the bridge apply this action to the frames that match."""
        old = self._by_port.get(match.port, {}).get(match)
        if old and old.entry.action == action and now < old.since + _SETTLING_SECONDS:
            return
        if not self._buckets.take(match.port, _FLOWS_A_SECOND, now):
            return
        if old:
            self._evict([old])
        elif self._count >= MOST_FLOWS:
            # A host that sends to thousands of addresses then evicts only its own entries.
            greediest = max(self._by_port.values(), key=len)
            self._evict([next(iter(greediest.values()))])
        entry = CacheEntry(next(self._serials) % 2**32, match, action)
        record = _Record(entry, self._dependencies_of(match), now)
        self._by_port.setdefault(match.port, {})[match] = record
        self._count += 1
        self._counters["decisions"] += 1
        self.changes.append(entry)

    def evict_outdated(self) -> None:
        """Evict each entry whose dependencies have changed."""
        for record in self._records():
            if record.dependencies != self._dependencies_of(record.entry.match):
                self._evict([record], is_urgent=True)

    def evict_unused(self, live: Set[int]) -> None:
        """Evict each entry that the bridge has stopped using, since it watches the ports itself."""

        def fits_ports(action: Action) -> bool:
            has_way_out = not action.port or action.port in live
            return has_way_out and live.isdisjoint(action.dead_ports)

        self._evict([x for x in self._records() if not fits_ports(x.entry.action)])

    def evict_ports(self, ports: Set[int]) -> None:
        """Evict the entries for frames that come from these ports, or go to them."""
        self._evict(
            record
            for record in self._records()
            if record.entry.match.port in ports or record.entry.action.port in ports
        )

    def _records(self) -> list[_Record]:
        return [record for records in self._by_port.values() for record in records.values()]

    def _evict(self, records: Iterable[_Record], is_urgent: bool = False) -> None:
        for entry, _, _ in records:
            del self._by_port[entry.match.port][entry.match]
            self._count -= 1
            self.changes.append(Eviction(entry, is_urgent))
