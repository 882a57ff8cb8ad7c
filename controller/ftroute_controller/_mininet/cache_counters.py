"""Count the frames that a bridge's remembered flows have carried, which its agent never saw."""

import socket
import threading
from collections import Counter
from contextlib import suppress
from pathlib import Path

from ftroute_controller._wire import appctl, tables
from ftroute_controller._wire import openflow as of
from ftroute_controller._wire.management import ManagementSocket
from ftroute_controller._wire.tables import CACHE_COOKIE, COUNTER_COOKIE

_TIMEOUT_SECONDS, _TOUCH_SECONDS = 10, 0.01
_WAIT = appctl.request("revalidator/wait")

# Any change to a flow starts a revalidation. This one changes nothing, not even the flows' counts.
_TOUCH = of.flow_mod(of.MODIFY, COUNTER_COOKIE, tables.COUNTERS, {})

_SELECTIONS = [
    of.FlowSelection(CACHE_COOKIE, table=tables.CHECKS),
    *(
        of.FlowSelection(COUNTER_COOKIE, {f"reg{tables.RESULT_REGISTER}": value}, tables.COUNTERS)
        for value in tables.COUNTER_NAMES
    ),
]


class CacheCounters:
    """Those of the bridge that has this management socket, from now on."""

    def __init__(self, management_path: str, is_new: bool) -> None:
        self._path, self._lock = Path(management_path), threading.Lock()
        self._totals: Counter[str] = Counter()
        self._last: dict[str, int] = {}
        if not is_new:
            self.read()
            self._totals.clear()

    def read(self) -> tuple[int, Counter[str]]:
        """How many flows are remembered now, and the frames by their fate."""
        flows = 0
        with self._lock:
            with suppress(OSError):
                (_, flows), *counts = self._ask()
                for name, (count, _) in zip(tables.COUNTER_NAMES.values(), counts, strict=True):
                    last, self._last[name] = self._last.get(name, 0), count
                    # A tally that was deleted has started again.
                    self._totals[name] += count - last if count >= last else count
            return flows, +self._totals

    def _ask(self) -> list[of.FlowCounts]:
        with ManagementSocket(self._path, _TIMEOUT_SECONDS) as bridge:
            bridge.receive()  # Its hello shows that the daemon has taken the connection.
            # Flows' counters move only when Open vSwitch revalidates its datapath's cache.
            with suppress(OSError):
                _revalidate(bridge, appctl.socket_path(self._path.parent))
            return bridge.count_flows(*_SELECTIONS)


def _revalidate(bridge: socket.socket, daemon_path: Path) -> None:
    """The daemon answers only when something next wakes it, so it is touched until it does."""
    with socket.socket(socket.AF_UNIX) as daemon:
        daemon.settimeout(_TOUCH_SECONDS)
        daemon.connect(str(daemon_path))
        daemon.sendall(_WAIT)
        for _ in range(round(_TIMEOUT_SECONDS / _TOUCH_SECONDS)):
            bridge.sendall(_TOUCH)
            with suppress(TimeoutError):
                daemon.recv(2**10)
                return
