"""The forbidden sets that a script has asked for. Each is for two hosts, wherever they move."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from ftroute_controller._agent.setup import AddressedSet
from ftroute_controller._mininet.hosts import addresses_of, mac_of
from ftroute_controller._wire.messages import Members


class ForbiddenSets:
    """One switch's view of its network's sets. `on_change` passes them to the switch's agent."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self.asked: dict[tuple[Any, Any, int | None], Members] = {}
        """By Mininet's two hosts, and the DSCP. Switches share it, so it is changed in place."""
        self.addresses: dict[Any, set[bytes]] = defaultdict(set)
        self.on_change = on_change

    def share_with(self, everyone: list["ForbiddenSets"]) -> None:
        """Merge the sets of all a network's switches, and tell each switch of the result."""
        for other in everyone:
            if other.asked is not self.asked:
                self.asked.update(other.asked | self.asked)
                self.addresses.update(other.addresses)
                other.asked, other.addresses = self.asked, self.addresses
        for other in everyone:
            other.on_change()

    def addressed(self) -> tuple[AddressedSet, ...]:
        return tuple(
            AddressedSet(self._addresses_of(source), self._addresses_of(target), dscp, members)
            for (source, target, dscp), members in self.asked.items()
        )

    def _addresses_of(self, host: Any) -> frozenset[bytes]:
        """Every address that a host has ever had, since it has none while it is unplugged."""
        seen = self.addresses[host]
        for intf in host.intfList():
            seen.update(addresses_of(intf))
            if intf.MAC():
                seen.add(mac_of(intf))
        return frozenset(seen)
