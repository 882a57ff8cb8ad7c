"""Ryu's threads are cooperative and os-ken's are not. Mend the differences that matter most.

Under Ryu a thread is killed, or times out, wherever it waits. Under os-ken it never is. Here it is
if it waits in `hub.sleep` or for a `hub.Event`.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self
from weakref import WeakSet

from os_ken.lib import hub

# An application may be waiting for its own thread before it returns.
_LONGEST_HOLD_SECONDS = 5.0

_news = threading.Condition()
"""Notified whenever an event is set or a thread is killed."""
_killed: WeakSet[threading.Thread] = WeakSet()


def mend_hub() -> None:
    """Replace the parts of os-ken's `hub` that never wake a thread."""
    hub.Event, hub.Timeout, hub.sleep, hub.kill = _Event, _Timeout, _sleep, _kill


class _Timeout(BaseException):
    """Raised in the thread that made it, once its time is up, unless it has been cancelled."""

    def __init__(self, seconds: float | None = None, exception: Any = None) -> None:
        self.deadline = _deadline(seconds)
        self.exception = exception
        self._among = _thread.timeouts
        self._among.append(self)

    def cancel(self) -> None:
        if self in self._among:
            self._among.remove(self)

    def raise_if_due(self) -> None:
        if self in self._among and time.monotonic() >= self.deadline:
            self.cancel()
            raise self if isinstance(self.exception, bool | None) else self.exception

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> bool:
        """An `exception` of False means that the block just ends."""
        is_quiet = self.exception is False
        if error is None and not is_quiet:
            # The block may have overrun where it could not be woken.
            self.raise_if_due()
        self.cancel()
        return is_quiet and error is self


class _ThreadState(threading.local):
    def __init__(self) -> None:
        self.timeouts: list[_Timeout] = []


_thread = _ThreadState()


class _Event(threading.Event):
    def set(self) -> None:
        with _news:
            super().set()
            _news.notify_all()

    def wait(self, timeout: float | None = None) -> bool:
        end = _deadline(timeout)
        with _news:
            while threading.current_thread() not in _killed:
                for each in _thread.timeouts:
                    each.raise_if_due()
                if self.is_set() or time.monotonic() >= end:
                    return self.is_set()
                soonest = min([end, *(each.deadline for each in _thread.timeouts)])
                _news.wait(min(soonest - time.monotonic(), threading.TIMEOUT_MAX))
        raise hub.TaskExit


def _deadline(seconds: float | None) -> float:
    return math.inf if seconds is None else time.monotonic() + seconds


def _sleep(seconds: float = 0) -> None:
    _Event().wait(seconds)


def _kill(thread: Any) -> None:
    thread.cancel()
    # No other kind of thread knows `TaskExit` for a normal end.
    if isinstance(thread, hub.HubThread):
        with _news:
            _killed.add(thread)
            _news.notify_all()
        if thread is threading.current_thread():
            raise hub.TaskExit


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
