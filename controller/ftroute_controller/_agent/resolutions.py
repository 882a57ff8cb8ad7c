"""Address resolutions in progress, with the frames that wait for each."""

from collections.abc import Container
from dataclasses import dataclass, field

RESOLUTION_SECONDS = 1.0

# The resolutions that one port may have open, and the frames that each may hold.
MOST_RESOLUTIONS, _MOST_FRAMES = 64, 8


@dataclass
class _Resolution:
    port: int
    deadline: float
    frames: list[tuple[int, bytes]] = field(default_factory=list)


class Resolutions:
    def __init__(self) -> None:
        self._open: dict[bytes, _Resolution] = {}
        self._failed: dict[bytes, float] = {}

    @property
    def deadline(self) -> float | None:
        """When the oldest resolution times out."""
        return next((pending.deadline for pending in self._open.values()), None)

    def has_failed(self, ip: bytes, now: float) -> bool:
        """Whether nobody answered for the address a moment ago."""
        return self._failed.get(ip, now) > now

    def begin(self, ip: bytes, port: int, now: float) -> bool:
        """Start resolving for a port. False if that has begun, or the port has too many open."""
        if ip in self._open or sum(x.port == port for x in self._open.values()) >= MOST_RESOLUTIONS:
            return False
        self._open[ip] = _Resolution(port, now + RESOLUTION_SECONDS)
        return True

    def hold(self, ip: bytes, port: int, frame: bytes) -> bool:
        """Keep a port's frame until the resolution of `ip` ends. False if there is no room."""
        pending = self._open.get(ip)
        if pending is None or len(pending.frames) >= _MOST_FRAMES:
            return False
        pending.frames.append((port, frame))
        return True

    def end(self, found: Container[bytes], now: float) -> list[tuple[int, bytes]]:
        """End the resolutions that succeeded or timed out. Returns their ports and frames."""
        frames = []
        for ip, pending in list(self._open.items()):
            if pending.deadline <= now:
                self._failed[ip] = now + RESOLUTION_SECONDS
            elif ip not in found or not pending.frames:
                continue
            frames += self._open.pop(ip).frames
        self._failed = {ip: until for ip, until in self._failed.items() if until > now}
        return frames
