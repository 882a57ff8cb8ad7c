"""One build as an agent holds it: a `Switch`, whose ports it translates to OpenFlow's numbers.

Every routing decision is `Switch.forward`'s. A decision depends only on the header, the port of
arrival, the ports that are down and a source's forbidden set, so it is cached until one changes.
"""

from collections.abc import Set
from typing import NamedTuple

from ftroute import Directory, Switch
from ftroute._internal.switching import heading
from ftroute_controller._agent.tags import Tags
from ftroute_controller._wire import frames
from ftroute_controller._wire.messages import PathConstraint, Provision

_CACHE_ENTRIES = 4096

Labels = tuple[bytes, ...] | None
"""The labels of a forbidden set, or None for a packet that has no set."""


class ForwardingDecision(NamedTuple):
    """What `Switch` decided, with the port and the destination MAC that the frame leaves with."""

    action: str
    dead_ports: tuple[int, ...] = ()
    """The decision holds while these are down and `port` is up, whatever the other ports do."""
    port: int = 0
    heading: bytes = b""
    header: bytes = b""


class _Down:
    """The table's ports that are down. It records which of them `Switch` has looked up."""

    def __init__(self, ports: Set[int]) -> None:
        self._ports = ports
        self.found: set[int] = set()

    def __contains__(self, port: object) -> bool:
        if not (isinstance(port, int) and port in self._ports):
            return False
        self.found.add(port)
        return True


class Build:
    def __init__(self, provision: Provision, live_ports: Set[int], now: float) -> None:
        self.provision, switches = provision, provision.targets
        self.hops = frames.Hops(frames.hop_limit(len(switches)))
        self.tags = Tags(switches.index(provision.switch), len(switches), now)
        self._switch = Switch(provision.table)
        self._entries = dict(zip(provision.targets, Directory(provision.directory), strict=True))
        self._addresses = dict(provision.addresses)
        self._own_ports = {port: own for own, port in enumerate(provision.ports, 1) if port}
        self.forbidden = {constraint[1:]: labels for constraint, labels in provision.forbidden}
        """Each set's labels, by its members, so that they still serve if a host changes port."""
        self._steps: dict[object, ForwardingDecision] = {}
        self.set_live_ports(live_ports)

    def set_live_ports(self, live: Set[int]) -> None:
        """Take every port not among `live` to be down."""
        self._down = {own for own, port in enumerate(self.provision.ports, 1) if port not in live}
        self._steps.clear()

    def labels_for(self, constraint: PathConstraint) -> Labels:
        """A set's labels, or None until they have come. A set that is out of reach has none."""
        target = constraint[0][1]
        is_addressed = target in self._addresses or target not in self._entries
        return self.forbidden.get(constraint[1:]) if is_addressed else None

    @property
    def set_bytes(self) -> int:
        labels = [label for labels in self.forbidden.values() for label in labels]
        return sum(map(len, [*labels, *self._addresses.values()]))

    def first_step(self, target: int, labels: Labels) -> ForwardingDecision:
        """The decision for a new packet to the switch `target`."""
        step = self._steps.get(key := (target, labels))
        if step is None:
            if target not in self._entries:
                return ForwardingDecision("unreachable")
            where = self._addresses[target] if labels else self._entries[target]
            header = self._switch.originate(where, labels or None)
            step = self._decide(key, header, None, labels)
        return step

    def next_step(self, header: bytes, in_port: int, labels: Labels) -> ForwardingDecision:
        """The decision for a packet from a link. `labels` are given only at its source."""
        step = self._steps.get(key := (header, in_port, labels))
        if step is None:
            if in_port not in self._own_ports:
                return ForwardingDecision("miswired")
            step = self._decide(key, header, self._own_ports[in_port], labels)
        return step

    def _decide(
        self, key: object, header: bytes, in_port: int | None, labels: Labels
    ) -> ForwardingDecision:
        down, ports = _Down(self._down), self.provision.ports
        decision = self._switch.forward(header, in_port, down, labels)
        dead_ports = tuple(filter(None, (ports[own - 1] for own in sorted(down.found))))
        if decision.port is None:
            step = ForwardingDecision(decision.action, dead_ports)
        else:
            mac = frames.heading_mac(*heading(decision.header))
            step = ForwardingDecision(
                "forwarded", dead_ports, ports[decision.port - 1], mac, decision.header
            )
        if len(self._steps) >= _CACHE_ENTRIES:
            self._steps.clear()
        self._steps[key] = step
        return step
