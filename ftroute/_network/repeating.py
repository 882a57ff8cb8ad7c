"""Refuse a user's router that draws at random or keeps state, where one packet stands for many.

The test is of what a router does, since one that only fills a cache decides alike all the same.
docs/internals/routing.md says what it can miss.
"""

from __future__ import annotations

import contextlib
import hashlib
import pickle
from collections import Counter
from collections.abc import Callable, Hashable
from typing import NoReturn, Protocol, TypeVar

from ftroute._errors import ParameterError
from ftroute._network.draws import draws_of, given_rng, other_generators

T = TypeVar("T")

TWO_WAYS = "draws at random or keeps state: it sent the same packet two ways"

# Of each kind of packet, the first so many are sent again, and after that one in so many.
_ALL_REPEATED, _ONE_IN = 200, 16
# Reading all of a router's attributes is slow.
_ATTRIBUTES_READ = 3


class _Named(Protocol):
    """A `Router`."""

    name: str


class UnrepeatableError(ParameterError):
    """The router can be drilled, but no result that is exact can be given for it."""


def refuse(router: _Named, fault: str) -> NoReturn:
    # A class that gives itself no name is just "router".
    name = type(router).__name__ if router.name == "router" else router.name
    raise UnrepeatableError(
        f"{name} {fault}. In verify, impact and scenarios one packet stands for many, so a"
        " router must answer alike whenever it is asked the same; measure this one with a drill"
    )


class RepeatCheck:
    """Watches the packets of one analysis. `reset` is the router's, if it has one."""

    def __init__(self, router: _Named, reset: Callable[[], object] | None) -> None:
        self._router, self._reset = router, reset
        self._sent = Counter[Hashable]()
        self._generators: list[object] = []

    def sent(
        self,
        packet: Callable[[], T],
        calm: Callable[[], object],
        kind: Hashable,
        same: Callable[[T, T], bool],
    ) -> T:
        """What `packet` gives, provided that it seems always to give the same.

        `calm` sends between the same nodes with nothing down. It shows what a router has learnt.
        """
        if self._reset and not self._sent:
            # Only once, so that whatever a packet leaves behind shows in the next.
            self._reset()
        try:
            return self._compared(packet, calm, kind, same)
        except Exception as error:
            if isinstance(error, UnrepeatableError) or not self._reset:
                raise
            # If the router is simply at fault, this raises again.
            self._reset()
            packet()
            refuse(self._router, "keeps state: it cannot send a second packet without its reset")

    def _compared(
        self,
        packet: Callable[[], T],
        calm: Callable[[], object],
        kind: Hashable,
        same: Callable[[T, T], bool],
    ) -> T:
        router = self._router
        count, draws = self._sent[kind], draws_of(router)
        self._sent[kind] += 1
        is_due = count < _ALL_REPEATED or count % _ONE_IN == 0
        before = calm() if is_due else None
        result = packet()
        if draws_of(router) != draws:
            refuse(router, "draws at random, from self.rng")
        last, self._generators = self._generators, other_generators(router)
        if is_due or self._generators != last:
            reads = bool(self._reset) and count < _ATTRIBUTES_READ
            held = attributes_of(router) if reads else {}
            if not same(result, packet()):
                refuse(router, TWO_WAYS)
            for name, digest in attributes_of(router).items() if reads else ():
                if digest != held.get(name):
                    refuse(router, f"keeps state: it has a reset, and packets change its {name}")
            self._refuse_other_draws(packet)
        if is_due and calm() != before:
            refuse(router, TWO_WAYS)
        return result

    def _refuse_other_draws(self, packet: Callable[[], object]) -> None:
        """Another thread may draw from a global generator now and then, but not at every packet."""
        for _ in range(5):
            last, self._generators = self._generators, other_generators(self._router)
            if self._generators == last:
                return
            packet()
        refuse(self._router, "draws at random")


def attributes_of(router: _Named) -> dict[str, bytes]:
    """A hash of each attribute that a subclass has added, as far as those can be pickled."""
    hashes = {}
    for name, value in vars(router).items():
        if name not in ("graph", "_indexed") and value is not given_rng(router):
            with contextlib.suppress(Exception):
                hashes[name] = hashlib.sha256(pickle.dumps(value)).digest()
    return hashes
