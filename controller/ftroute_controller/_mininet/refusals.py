"""Notice the flows that the kernel's datapath refuses.

Open vSwitch accepts a flow long before it gives the kernel its own translation of it, so no
OpenFlow error comes back. The packets are lost, and only a line in the daemon's log says why.
"""

import os
import re
import threading
from contextlib import suppress
from pathlib import Path

from ftroute_controller._mininet.ports import warn_once
from ftroute_controller._wire import appctl

_LOOK_SECONDS = 1.0

_REFUSAL = re.compile(
    r"\|system@\S+ failed to put\S* \((?P<error>[^)]+)\) .*?\bin_port\((?P<port>\d+)\)"
    r".*?(?:, actions:(?P<actions>.*))?$",
    re.MULTILINE,
)

# The daemon meant to change a flow that had only just been purged. The next packet puts it back.
_ALREADY_GONE = "No such file or directory"


class RefusalWatch:
    """Follows a daemon's log from now until it is closed, and warns of a bridge's first refusal."""

    def __init__(self, bridge: str, run_directory: str, log: Path) -> None:
        self._bridge, self._run_directory, self._log = bridge, run_directory, log
        self._first = ""
        self._read_to = 0
        self._lock, self._closed = threading.Lock(), threading.Event()
        try:
            self._read_to = log.stat().st_size
        except OSError as error:
            warn_once(
                f"cannot read {log} ({error.strerror}), so a flow that the kernel refuses will go "
                "unnoticed. If Open vSwitch's log is in another folder, set OVS_LOGDIR"
            )
        threading.Thread(target=self._follow, daemon=True).start()

    def first(self) -> str:
        """The first flow that has been refused so far, in words, or else nothing."""
        with self._lock, suppress(OSError):
            if not (self._first or self._closed.is_set()):
                self._look()
        return self._first

    def close(self) -> None:
        """Take a last look. The bridge must still be there for its ports to be known."""
        self.first()
        self._closed.set()

    def _follow(self) -> None:
        while not (self._closed.wait(_LOOK_SECONDS) or self.first()):
            pass

    def _look(self) -> None:
        lines, end = self._new_lines()
        refusals = [x for x in _REFUSAL.finditer(lines) if x["error"] != _ALREADY_GONE]
        interfaces = self._interfaces() if refusals else {}
        # If the daemon has not answered, the same lines are read again at the next look.
        self._read_to = end
        for refusal in refusals:
            if interface := interfaces.get(refusal["port"]):
                self._first = (
                    f"the kernel's datapath refused a flow of {self._bridge} ({refusal['error']}), "
                    f"so packets from {interface} may be lost. "
                    f"Its actions are {refusal['actions'] or 'drop'}"
                )
                warn_once(self._first)
                return

    def _new_lines(self) -> tuple[str, int]:
        """The whole lines that have yet to be looked at, and where in the log they end."""
        with self._log.open("rb") as log:
            # A log that has become shorter has been rotated.
            if log.seek(0, os.SEEK_END) < self._read_to:
                self._read_to = 0
            log.seek(self._read_to)
            whole_lines, ending, _ = log.read().rpartition(b"\n")
        return whole_lines.decode(errors="replace"), self._read_to + len(whole_lines + ending)

    def _interfaces(self) -> dict[str, str]:
        """The bridge's interfaces, by their numbers in the datapath, which all bridges share."""
        shown = appctl.ask(self._run_directory, "dpif/show")
        own = re.search(rf"^  {re.escape(self._bridge)}:\n((?:    .*\n)*)", shown, re.MULTILINE)
        ports = re.findall(r"^    (\S+) \d+/(\d+):", own[1] if own else "", re.MULTILINE)
        return {number: name for name, number in ports}
