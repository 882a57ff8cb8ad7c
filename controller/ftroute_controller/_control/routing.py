"""What passes between the os-ken application, which does the I/O, and a routing method."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ftroute_controller._control.rules import FlowRule, Rules
from ftroute_controller._wire.openflow import FlowSelection


class Port(NamedTuple):
    """A port as OpenFlow describes it."""

    mac: str
    """A new one means a new interface, which may lead somewhere else."""
    has_carrier: bool
    is_live: bool
    """Whether it has a carrier and, if it runs BFD, a session."""


class Install(NamedTuple):
    """Change a switch's rules at one stroke, and call `installed` when it has answered."""

    switch: int
    rules: Rules


class AddFlows(NamedTuple):
    """Add flows as quickly as can be, with no answer."""

    switch: int
    flows: Sequence[FlowRule]


class PacketOut(NamedTuple):
    """Send frames out of a port."""

    switch: int
    port: int
    frames: Sequence[bytes]


class CountFlows(NamedTuple):
    """Ask a switch how many flows it has of each selection, and call `counted` with the answers."""

    switch: int
    selections: Sequence[FlowSelection]


class Announce(NamedTuple):
    """Show the other applications a frame, as a packet-in from a port."""

    switch: int
    port: int
    frame: bytes


Command = Install | AddFlows | PacketOut | CountFlows | Announce


class Routing:
    """Takes events and puts commands in `outbox`. Switches go by datapath ID."""

    def __init__(self) -> None:
        self.outbox: list[Command] = []
        self.now = 0.0
        """In seconds. It is set before each event."""

    def connected(
        self, switch: int, name: str, ports: Mapping[int, Port], groups: Collection[int]
    ) -> None:
        """A switch has connected, perhaps with groups left from before."""

    def disconnected(self, switch: int) -> None:
        """A switch's connection has ended."""

    def port_changed(self, switch: int, number: int, port: Port | None) -> None:
        """A port has come, changed or, with None, gone."""

    def packet_in(self, switch: int, port: int, frame: bytes) -> None:
        """A flow, perhaps another application's, has sent the controller a frame."""

    def installed(self, switch: int, refusal: str) -> None:
        """The answer to an `Install`: why the switch refused it, or nothing."""

    def counted(self, switch: int, counts: Sequence[int]) -> None:
        """The answer to a `CountFlows`."""

    def tick(self) -> None:
        """Called many times a second."""
