"""The random numbers that a user's router draws: seeding them, and noticing that it drew."""

from __future__ import annotations

import os
import pickle
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

_latest_seed = ContextVar("latest_seed", default="")


class PacketRandom(random.Random):
    """`LocalRouter.rng`. It counts its draws, all of which go through these two methods."""

    draws = 0

    def __init__(self) -> None:
        super().__init__(f"own {_latest_seed.get()}")

    def random(self) -> float:
        self.draws += 1
        return super().random()

    def getrandbits(self, k: int, /) -> int:
        self.draws += 1
        return super().getrandbits(k)


def given_rng(router: object) -> PacketRandom | None:
    """The router's `rng`, unless it has never asked for it or has put its own in that place."""
    rng = vars(router).get("rng")
    return rng if isinstance(rng, PacketRandom) else None


def draws_of(router: object) -> int:
    """How many times it has drawn from the `rng` that it was given."""
    return rng.draws if (rng := given_rng(router)) else 0


def other_generators(router: object) -> list[object]:
    """The states of the global generators, and of any that the router has as attributes."""
    states: list[object] = [random.getstate(), _comparable(np.random.get_state(legacy=False))]
    for value in vars(router).values():
        if type(value) is random.Random:
            states.append(value.getstate())
        elif isinstance(value, np.random.Generator | np.random.RandomState):
            states.append(pickle.dumps(value))
    return states


def all_draws(router: object) -> object:
    """A value that changes when the router draws from any of those generators."""
    return draws_of(router), other_generators(router)


def _comparable(state: object) -> object:
    if isinstance(state, dict):
        return list(map(_comparable, state.values()))
    return state.tobytes() if isinstance(state, np.ndarray) else state


# A Dask worker's threads share the global generators.
_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def borrowed_generators() -> Iterator[None]:
    """Inside, `seed_draws` may be called. Afterwards the global generators are as they were."""
    with _lock:
        pythons, numpys = random.getstate(), np.random.get_state(legacy=False)
        token = _latest_seed.set(_latest_seed.get())
        try:
            yield
        finally:
            _latest_seed.reset(token)
            random.setstate(pythons)
            np.random.set_state(numpys)


def seed_draws(seed: str, router: object = None) -> None:
    """Seed the global generators, the router's `rng`, and any `rng` that is made from now on."""
    _latest_seed.set(seed)
    random.seed(f"global {seed}")
    np.random.seed(random.getrandbits(32))
    if router is not None and (rng := given_rng(router)):
        rng.seed(f"own {seed}")
