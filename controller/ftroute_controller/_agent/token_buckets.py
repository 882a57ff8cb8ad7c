"""Rate limits, by token bucket."""

from collections.abc import Hashable

_MOST_BUCKETS = 4096


class TokenBuckets:
    """Each key's bucket holds a second's tokens, and is stored as the time when it is full."""

    def __init__(self) -> None:
        self._full_at: dict[Hashable, float] = {}

    def take(self, key: Hashable, rate: int, now: float) -> bool:
        """Take a token from a bucket that gains `rate` a second. False if it is empty."""
        full_at = max(self._full_at.get(key, 0.0), now) + 1 / rate
        if full_at > now + 1 + 1e-6:
            return False
        if len(self._full_at) >= _MOST_BUCKETS:
            self._full_at.clear()
        self._full_at[key] = full_at
        return True
