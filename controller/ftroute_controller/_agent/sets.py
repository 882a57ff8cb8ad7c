"""Which forbidden set applies to a packet, with no I/O.

A set is for two hosts, wherever they are. An agent knows them by their ports, which Mininet gives,
and also by their addresses, for a host that is behind a bridge or a router.
"""

from ftroute_controller._agent.hosts import Host, Hosts
from ftroute_controller._agent.setup import Setup
from ftroute_controller._wire.messages import Members, PathConstraint


class Sets:
    def __init__(self, hosts: Hosts) -> None:
        self._hosts, self._setup = hosts, Setup()
        self._by_ports: dict[object, Members] = {}
        self.wanted: tuple[PathConstraint, ...] = ()
        """The constraints whose labels the agent asks the controller for."""
        self.has_marks = False
        """Whether a packet's DSCP can make a difference."""

    def configure(self, setup: Setup) -> None:
        old, self._setup = self._setup, setup
        if (old.constraints, old.addressed) == (setup.constraints, setup.addressed):
            return
        self.wanted = setup.constraints
        self._by_ports = {constraint[0]: constraint[1:] for constraint in setup.constraints}
        marks = [x[0][3] for x in setup.constraints] + [x.dscp for x in setup.addressed]
        self.has_marks = any(mark is not None for mark in marks)

    def constraint_on(
        self, port: int, target: Host, ends: tuple[bytes, bytes], dscp: int | None
    ) -> PathConstraint | None:
        """What a packet from a port to `target` must avoid. `target` may be only its next hop.

        A pair's set for this DSCP takes the place of its set for all. If the packet fits the sets
        of several pairs, it must avoid them all.
        """
        by_pair: dict[object, Members] = {}
        for mark in (None, dscp):
            if members := self._by_ports.get((port, target.switch, target.port, mark)):
                by_pair["ports"] = members
            for each in self._setup.addressed:
                pair = each.source, each.target
                if each.dscp == mark and all(map(self._is_of, ends, pair)):
                    by_pair[pair] = each.members
        if not by_pair:
            return None
        links = dict.fromkeys(end for links, _ in by_pair.values() for end in links)
        switches = dict.fromkeys(x for _, switches in by_pair.values() for x in switches)
        return (port, target.switch, target.port, dscp), tuple(links), tuple(switches)

    def want(self, constraint: PathConstraint) -> None:
        """Ask for the labels of a constraint that the setup did not list."""
        if constraint not in self.wanted:
            self.wanted += (constraint,)

    def _is_of(self, ip: bytes, addresses: frozenset[bytes]) -> bool:
        """Whether an IP address belongs to a host that has any of these addresses or MACs."""
        known = self._hosts.known
        if (host := known.get(ip)) is None:
            return ip in addresses
        return host.mac in addresses or host in map(known.get, addresses)
