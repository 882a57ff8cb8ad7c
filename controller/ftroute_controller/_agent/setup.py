"""What an agent and the `FtrouteSwitch` that started it tell each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ftroute_controller._wire.messages import Binding, Members, PathConstraint

DEFAULT_ICMP_RATE = 100


@dataclass(frozen=True)
class AddressedSet:
    """A forbidden set between two hosts, each known by its IP addresses and MACs."""

    source: frozenset[bytes]
    target: frozenset[bytes]
    dscp: int | None
    members: Members


@dataclass(frozen=True)
class Setup:
    """A switch's own configuration, which needs no controller."""

    trunks: frozenset[str] = frozenset()
    """The interfaces that lead to other switches. Every other one leads to hosts."""
    bindings: tuple[Binding, ...] = ()
    """The switch's own addresses, and those of the hosts that it is told of in advance."""
    gateways: frozenset[bytes] = frozenset()
    """The next hops in its hosts' routes. It answers by proxy for those that no host has."""
    routers: frozenset[str] = frozenset()
    """The interfaces that lead to a host with several links, which may send from any address."""
    constraints: tuple[PathConstraint, ...] = ()
    """The forbidden sets of the hosts that are plugged in here."""
    icmp_rate: int = DEFAULT_ICMP_RATE
    has_bfd: bool = False
    far_ends: Mapping[str, tuple[int, str]] = field(default_factory=dict)
    """For each interface that leads straight to a host: a process there, and the host's end."""
    addressed: tuple[AddressedSet, ...] = ()
    """Every host's forbidden sets, since its packets may turn up at any switch."""


@dataclass(frozen=True)
class AgentStatus:
    """What an agent has seen. Ports go by their OpenFlow numbers."""

    has_table: bool
    """Whether the controller has given it a table."""
    down_ports: list[int]
    """Those of `ports` that are not live."""
    counters: dict[str, int]
    """The frames that it or its flow cache dealt with, by what became of them."""
    ports: list[int]
    """The ports of its links, in the build that it sends new packets in."""
    generation: int
    """That build's number."""
    generations: list[int]
    """The numbers of all the builds that it holds: more than one during a swap."""
    fault: str
    """What keeps this switch from being ready, if anything does."""
    avoidances: list[PathConstraint]
    """The forbidden sets that are in force."""
    remembered: int = 0
    """How many flow cache entries its bridge holds."""
    set_bytes: int = 0
    """The size of the forbidden sets' labels, and of their targets' addresses."""
