"""Listen on a switch's trunks for the controller's probes.

They are heard on the wire and not through a flow, so another application's flows cannot keep a
link from being found. A firewall that starts by dropping everything is one such.
"""

import select
import socket
from collections.abc import Iterator, Mapping
from contextlib import suppress

from ftroute_controller._wire import frames, sockets
from ftroute_controller._wire.messages import ProbeArrival


class TrunkListener:
    def __init__(self) -> None:
        self._poller = select.epoll()
        self._wires: dict[int, tuple[socket.socket, int]] = {}
        """By descriptor: each socket, and its port."""

    def fileno(self) -> int:
        """Readable when `read` has something to do."""
        return self._poller.fileno()

    def listen_on(self, trunks: Mapping[int, str]) -> None:
        """Listen on just these ports, which come with their interfaces' names."""
        lacking = dict(trunks)
        for descriptor, (wire, port) in list(self._wires.items()):
            # A socket whose interface was deleted has no name, even if another has taken that.
            if wire.getsockname()[0] == trunks.get(port):
                del lacking[port]
            else:
                del self._wires[descriptor]
                wire.close()
        for port, interface in lacking.items():
            # If the interface has gone, the bridge is about to say so.
            with suppress(OSError):
                wire = sockets.listener_for(frames.LLDP, interface)
                self._wires[wire.fileno()] = wire, port
                self._poller.register(wire, select.EPOLLIN)

    def read(self) -> Iterator[ProbeArrival]:
        for descriptor, _ in self._poller.poll(0):
            wire, port = self._wires[descriptor]
            try:
                arrival = sockets.receive_timed(wire)
            except OSError:
                # The interface went down.
                continue
            if arrival and frames.is_probe(arrival[0]):
                yield ProbeArrival(port, probe=arrival[0], time=arrival[2])
