"""Address conflict detection: a host checks that an address is free (RFC 5227, RFC 4862).

The host is told of a conflict only once the address's owner has answered. The host table is not
enough, since the owner may have given the address up, or be the same host in a new place.
"""

from ftroute_controller._agent.resolutions import MOST_RESOLUTIONS, RESOLUTION_SECONDS
from ftroute_controller._wire.neighbours import NeighbourMessage


class ConflictChecks:
    def __init__(self) -> None:
        self._questions: dict[tuple[int, NeighbourMessage], float] = {}
        """When each check by one of this switch's hosts expires, by its port and its message."""
        self._watched: dict[bytes, float] = {}
        """The addresses that some switch's host is checking, each with when that check expires."""

    def begin(self, question: NeighbourMessage, port: int, now: float) -> bool:
        """Record a host's check. False if it is a repeat, or the port has too many."""
        self._questions = {key: until for key, until in self._questions.items() if until > now}
        is_greedy = sum(at == port for at, _ in self._questions) >= MOST_RESOLUTIONS
        if is_greedy or (port, question) in self._questions:
            return False
        self._questions[port, question] = now + RESOLUTION_SECONDS
        return True

    def end(self, ip: bytes, now: float) -> list[tuple[int, NeighbourMessage]]:
        """Remove the checks of an address, and return those not expired, each with its port."""
        asked = [key for key in self._questions if key[1].wanted == ip]
        return [key for key in asked if self._questions.pop(key) > now]

    def watch(self, ip: bytes, now: float) -> None:
        self._watched = {other: until for other, until in self._watched.items() if until > now}
        self._watched[ip] = now + RESOLUTION_SECONDS

    def stop_watching(self, ip: bytes, now: float) -> bool:
        """Whether the address was being watched."""
        return self._watched.pop(ip, now) > now
