"""A bridge's ports, as the agent's logic knows them."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field

from ftroute_controller._wire.addressing import HOST_MTU

Output = tuple[int, bytes]
"""A port, and the frame to send on it."""


@dataclass(frozen=True)
class Ports:
    """Ports go by their OpenFlow numbers."""

    names: Mapping[int, str] = field(default_factory=dict)
    live: Set[int] = frozenset()
    mtu_of: Callable[[int, int], int] = lambda port, size: HOST_MTU
    """The MTU of a port's link, for a packet of the given size."""
    needs_agent: Callable[[int], bool] = lambda port: False
    """Whether a port's packets must not be cached. The agent must finish their checksums, or
    notice from their absence that a host behind another bridge has changed its MAC."""

    def read_ahead(self) -> None:
        """Look up every link's MTU in advance, since the kernel answers slowly during a failure."""
        for port in self.names:
            self.mtu_of(port, 0)

    def named(self, interfaces: Set[str]) -> frozenset[int]:
        """The ports of these interfaces."""
        return frozenset(port for port, name in self.names.items() if name in interfaces)
