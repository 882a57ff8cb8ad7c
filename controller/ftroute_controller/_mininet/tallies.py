"""Count the frames that a bridge's remembered flows have carried, which its agent never saw."""

import socket
import threading
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

from ftroute_controller._control.rules import REMEMBERED_COOKIE, TALLY_COOKIE
from ftroute_controller._wire import appctl, tables
from ftroute_controller._wire import openflow as of

_TIMEOUT_SECONDS, _TOUCH_SECONDS = 10, 0.01
_WAIT = appctl.request("revalidator/wait")

# Any change to a flow starts a revalidation. This one changes nothing, not even the flows' counts.
_TOUCH = of.flow_mod(of.MODIFY, TALLY_COOKIE, tables.TALLIES, {})

_REQUESTS = [
    of.count_request(REMEMBERED_COOKIE, tables.CHECKS, {}),
    *(
        of.count_request(TALLY_COOKIE, tables.TALLIES, {f"reg{tables.RESULT_REGISTER}": value})
        for value in tables.TALLY_NAMES
    ),
]


class Tallies:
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
                (_, flows), *tallies = self._ask()
                for name, (count, _) in zip(tables.TALLY_NAMES.values(), tallies, strict=True):
                    last, self._last[name] = self._last.get(name, 0), count
                    # A tally that was deleted has started again.
                    self._totals[name] += count - last if count >= last else count
            return flows, +self._totals

    def _ask(self) -> list[tuple[int, int]]:
        with ExitStack() as stack:
            bridge = stack.enter_context(_connect(self._path))
            bridge.sendall(of.message(of.HELLO))
            _answers(bridge, 1)
            # Flows learn of their frames only at a revalidation.
            with suppress(OSError), _connect(appctl.socket_path(self._path.parent)) as daemon:
                _revalidate(bridge, daemon)
            bridge.sendall(b"".join(_REQUESTS))
            return list(map(of.read_counts, _answers(bridge, len(_REQUESTS))))


def _revalidate(bridge: socket.socket, daemon: socket.socket) -> None:
    """The daemon answers only when something next wakes it, so it is touched until it does."""
    daemon.sendall(_WAIT)
    daemon.settimeout(_TOUCH_SECONDS)
    for _ in range(round(_TIMEOUT_SECONDS / _TOUCH_SECONDS)):
        bridge.sendall(_TOUCH)
        with suppress(TimeoutError):
            daemon.recv(2**10)
            return


def _connect(path: Path) -> socket.socket:
    with ExitStack() as stack:
        wire = stack.enter_context(socket.socket(socket.AF_UNIX))
        wire.settimeout(_TIMEOUT_SECONDS)
        wire.connect(str(path))
        stack.pop_all()
    return wire


def _answers(bridge: socket.socket, count: int) -> list[bytes]:
    bodies: list[bytes] = []
    unread = b""
    while len(bodies) < count:
        if not (data := bridge.recv(2**12)):
            raise ConnectionResetError
        found, unread = of.split_messages(unread + data)
        bodies += [body for kind, _, body in found if kind in (of.HELLO, of.MULTIPART_REPLY)]
    return bodies
