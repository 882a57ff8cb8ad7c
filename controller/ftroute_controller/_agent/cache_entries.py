"""Flow cache entries as plain values: a match on some frames, and the action to take on them.

A `ttl` in an action is what the packet leaves the switches with, or 0 to leave it as it is.
"""

from typing import NamedTuple

from ftroute_controller._wire.frames import ETHERNET_BYTES


class HostMatch(NamedTuple):
    """What a host sends from one address to another."""

    port: int
    next_hop: bytes
    source: bytes
    destination: bytes
    ttl: int
    dscp: int | None
    """None if no forbidden set depends on the DSCP, so that any value matches."""
    overhead: int = ETHERNET_BYTES
    """The bytes before the packet."""


class LinkMatch(NamedTuple):
    """What comes from a link with one tag, and so with one label header."""

    port: int
    stamp: bytes
    tag: int
    next_protocol: int
    overhead: int


class ArrivalMatch(NamedTuple):
    """What the bridge has unwrapped, for one host."""

    port: int
    """The port of the host that the packet is for."""
    router: bytes
    destination: bytes
    ttl: int
    overhead: int = ETHERNET_BYTES


class Forward(NamedTuple):
    """Send the packet on a link, under a new label header."""

    port: int
    dead_ports: tuple[int, ...]
    """The ports that `Switch` found down on the way to its decision."""
    room: int
    """The size of the longest packet that fits the link under that header."""
    heading: bytes
    stamp: bytes
    header: bytes
    tag: int
    is_for_router: bool


class Unwrap(NamedTuple):
    """Remove the label header, since the packet has reached its last switch."""

    dead_ports: tuple[int, ...]
    ttl: int
    port: int = 0


class Deliver(NamedTuple):
    """Send the packet to a host, by way of table 0."""

    port: int
    room: int
    mac: bytes
    ttl: int
    dead_ports: tuple[int, ...] = ()


Match = HostMatch | LinkMatch | ArrivalMatch
Action = Forward | Unwrap | Deliver


class CacheEntry(NamedTuple):
    """It applies only while the action's port is live, its dead ports are not, and there is
    room for the packet. Any other frame goes to the agent as it came."""

    serial: int
    match: Match
    action: Action


class Eviction(NamedTuple):
    entry: CacheEntry
    is_urgent: bool
    """Whether the bridge would go on using the entry, though it is now wrong."""
