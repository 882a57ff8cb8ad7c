"""Listen on every link between switches, with one socket in each switch's namespace."""

import select
import socket
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from ftroute_controller import _linux as linux
from ftroute_controller._lab.faults import end_of
from ftroute_controller._plan.wiring import End
from ftroute_controller._wire import sockets

# Room for some seconds of a flood. The kernel allocates only what is used.
_QUEUE_BYTES = 512 * 2**20

# Frames from one socket in a round, so that a flood on one link does not hide the others.
_BURST = 20_000


class Arrival(NamedTuple):
    """A frame as it reached a port. The time is in nanoseconds since 1970."""

    time: int
    end: End
    frame: bytes


class Taps:
    def __init__(self, switches: list[Any]) -> None:
        self._poller = select.epoll()
        self._wires: dict[int, tuple[socket.socket, dict[str, End]]] = {}
        for switch in switches:
            ends = {intf.name: end_of(intf) for intf in switch.trunks()}
            with linux.network_of(switch.pid):
                others = [index for index, name in socket.if_nameindex() if name not in ends]
                wire = sockets.listener(None, _QUEUE_BYTES)
            sockets.ignore_interfaces(wire, others)
            sockets.ask_for_times(wire)
            self._wires[wire.fileno()] = wire, ends
            self._poller.register(wire, select.EPOLLIN)

    def read(self) -> list[Arrival]:
        """What has arrived, in order of time for each switch."""
        arrivals = []
        for descriptor, _ in self._poller.poll(0):
            wire, ends = self._wires[descriptor]
            for _ in range(_BURST):
                if not (received := sockets.receive_timed(wire)):
                    break
                frame, interface, time = received
                if interface in ends:
                    arrivals.append(Arrival(time, ends[interface], frame))
        return arrivals

    def take_drops(self) -> int:
        """The frames that came faster than they were read."""
        return sum(sockets.take_drops(wire) for wire, _ in self._wires.values())

    def close(self) -> None:
        self._poller.close()
        # Closing a packet socket waits some milliseconds for the kernel.
        with ThreadPoolExecutor(32) as pool:
            list(pool.map(socket.socket.close, [wire for wire, _ in self._wires.values()]))
