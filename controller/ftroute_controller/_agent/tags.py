"""Tags: numbers that stand for label headers, which flows cannot match. Each is unique in a build.

A tag is the index of the switch that gave it, and a past tick of the machine's clock. An agent
uses each tick once, and none from before it got the build. So one that restarts, and remembers
nothing, never repeats a tag that another bridge still has a cache entry for.

The clock wraps round after twelve times `LIFE_SECONDS`, and a tag lasts at most four: one as a past
tick, one in the agent, one in the entries that write it, and one in the entries that match it.
"""

from collections.abc import Hashable

from ftroute_controller._agent.flow_cache import LIFE_SECONDS
from ftroute_controller._wire.labelled import UNTAGGED

_TAG_BITS = 32
_ROUND_SECONDS = 12 * LIFE_SECONDS
_MOST_TAGS = 4096


class Tags:
    """The tags of the switch whose index is `place`, from 0, among so many `switches`."""

    def __init__(self, place: int, switches: int, now: float) -> None:
        self._ticks = 1 << (_TAG_BITS - switches.bit_length())
        self._first = (place + 1) * self._ticks
        self._last_tick = self._tick_at(now)
        self._given: dict[Hashable, tuple[int, float]] = {}

    def of(self, meaning: Hashable, now: float) -> int:
        """The tag that has this meaning, or `UNTAGGED` until the clock has a tick to spare."""
        tag, until = self._given.get(meaning, (UNTAGGED, now))
        if now < until:
            return tag
        tick = max(self._last_tick + 1, self._tick_at(now - LIFE_SECONDS))
        if tick > self._tick_at(now):
            return UNTAGGED
        if len(self._given) >= _MOST_TAGS:
            self._given.clear()
        self._last_tick, tag = tick, self._first + tick % self._ticks
        self._given[meaning] = tag, now + LIFE_SECONDS
        return tag

    def _tick_at(self, time: float) -> int:
        return int(time * self._ticks / _ROUND_SECONDS)
