"""Count the frames that a bridge's flow cache has carried, which its agent never saw."""

import os
import socket
import threading
from collections import Counter
from contextlib import suppress

from ftroute_controller._errors import LabError
from ftroute_controller._wire import appctl, tables
from ftroute_controller._wire import openflow as of
from ftroute_controller._wire.management import ManagementSocket, count_flows
from ftroute_controller._wire.tables import CACHE_COOKIE, COUNTER_COOKIE

_TIMEOUT_SECONDS, _TOUCH_SECONDS = 10, 0.01
_WAIT = appctl.request("revalidator/wait")

# Any change to a flow starts a revalidation. This one changes nothing, not even the flows' counts.
_TOUCH = of.flow_mod(of.MODIFY, COUNTER_COOKIE, tables.COUNTERS, {})

_SELECTIONS = [
    of.FlowSelection(CACHE_COOKIE, table=tables.CHECKS),
    *(
        of.FlowSelection(COUNTER_COOKIE, {tables.RESULT_REGISTER: value}, tables.COUNTERS)
        for value in tables.COUNTER_NAMES
    ),
]


class CacheCounters:
    """Counts from now on, in the bridge that has this socket. A new bridge starts from zero."""

    def __init__(self, management_path: str, is_new: bool) -> None:
        self._path, self._lock = management_path, threading.Lock()
        self._totals: Counter[str] = Counter()
        self._last: dict[str, int] = {}
        if not is_new:
            self.read()
            self._totals.clear()

    def read(self) -> tuple[int, Counter[str]]:
        """How many entries the cache has, and how many frames it has forwarded and delivered."""
        flows = 0
        with self._lock:
            with suppress(OSError, LabError):
                _revalidate(self._path)
                (_, flows), *counts = count_flows(self._path, *_SELECTIONS)
                for name, (count, _) in zip(tables.COUNTER_NAMES.values(), counts, strict=True):
                    last, self._last[name] = self._last.get(name, 0), count
                    # A counting flow that was deleted and put back has started from zero.
                    self._totals[name] += count - last if count >= last else count
            return flows, +self._totals


def _revalidate(management_path: str) -> None:
    """Wait for Open vSwitch to revalidate its datapath's cache, which updates flows' counters."""
    with (
        ManagementSocket(management_path, _TIMEOUT_SECONDS) as bridge,
        socket.socket(socket.AF_UNIX) as daemon,
    ):
        bridge.receive()  # Its hello shows that the daemon has taken the connection.
        with suppress(OSError):
            daemon.settimeout(_TOUCH_SECONDS)
            daemon.connect(appctl.socket_path(os.path.dirname(management_path)))
            daemon.sendall(_WAIT)
            # The daemon answers only when something next wakes it, so it is touched until it does.
            for _ in range(round(_TIMEOUT_SECONDS / _TOUCH_SECONDS)):
                bridge.sendall(_TOUCH)
                with suppress(TimeoutError):
                    daemon.recv(2**10)
                    return
