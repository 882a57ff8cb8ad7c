"""Frames that wait while the network is asked who has an address."""

from collections.abc import Container
from dataclasses import dataclass, field

SEARCH_SECONDS = 1.0

# What one port can make an agent hold, and so also ask of the controller each second.
MOST_SEARCHES, _MOST_FRAMES = 64, 8


@dataclass
class _Search:
    port: int
    deadline: float
    frames: list[tuple[int, bytes]] = field(default_factory=list)


class Searches:
    def __init__(self) -> None:
        self._open: dict[bytes, _Search] = {}
        self._failed: dict[bytes, float] = {}

    @property
    def deadline(self) -> float | None:
        """When the oldest search fails."""
        return next((search.deadline for search in self._open.values()), None)

    def has_failed(self, ip: bytes, now: float) -> bool:
        """Whether nobody answered for the address a moment ago."""
        return self._failed.get(ip, now) > now

    def begin(self, ip: bytes, port: int, now: float) -> bool:
        """Open a search on behalf of a port. False if one is open, or the port has too many."""
        if ip in self._open or sum(x.port == port for x in self._open.values()) >= MOST_SEARCHES:
            return False
        self._open[ip] = _Search(port, now + SEARCH_SECONDS)
        return True

    def hold(self, ip: bytes, port: int, frame: bytes) -> bool:
        """Keep a port's frame until the search for `ip` ends, if there is room."""
        search = self._open.get(ip)
        if search is None or len(search.frames) >= _MOST_FRAMES:
            return False
        search.frames.append((port, frame))
        return True

    def end(self, found: Container[bytes], now: float) -> list[tuple[int, bytes]]:
        """The frames, with their ports, whose address is now found or has had its time."""
        frames = []
        for ip, search in list(self._open.items()):
            if search.deadline <= now:
                self._failed[ip] = now + SEARCH_SECONDS
            elif ip not in found or not search.frames:
                continue
            frames += self._open.pop(ip).frames
        self._failed = {ip: until for ip, until in self._failed.items() if until > now}
        return frames
