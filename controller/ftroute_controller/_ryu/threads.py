"""Ryu's threads are cooperative and os-ken's are not. Mend the two differences that matter most."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from os_ken.lib import hub

# An application may be waiting for its own thread before it returns.
_LONGEST_HOLD_SECONDS = 5.0


def mend_timeouts() -> None:
    """os-ken's `Event.wait` never times out, so its link discovery would stop after one round."""
    hub.Event = threading.Event


@contextmanager
def held_back() -> Iterator[None]:
    """Threads that are spawned in this block start at its end.

    Under Ryu, a thread that `__init__` spawns runs only after `__init__` has set its attributes.
    """
    spawn, released = hub.spawn, threading.Event()

    def spawn_later(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        def run(**passed_on: Any) -> None:
            released.wait(_LONGEST_HOLD_SECONDS)
            function(*arguments, **passed_on)

        return spawn(run, **keywords)

    hub.spawn = spawn_later
    try:
        yield
    finally:
        hub.spawn = spawn
        released.set()
