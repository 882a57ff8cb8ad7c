"""A network as a Mininet topology."""

from collections.abc import Hashable
from typing import Any

from mininet.topo import Topo

from ftroute import Network, UnknownNodeError
from ftroute_controller._mininet.hosts import EdgeHost, ShapedIntf
from ftroute_controller._mininet.switch import FtrouteSwitch
from ftroute_controller._plan.blueprint import Blueprint, blueprint_of
from ftroute_controller._plan.rates import LinkRate, Mbits
from ftroute_controller._wire import addressing
from ftroute_controller._wire.inet import ntop


class FtrouteTopo(Topo):  # type: ignore[misc]
    """A switch and a host for each node, wired as the network's tables expect.

    The i-th of `network.nodes` becomes the switch si and the host hi, at 10.0.0.i. If some nodes
    are of kind "host", those are the hosts and the rest are the switches. Nodes' own names never
    reach Mininet, which would pass them to a shell.

    Parameters
    ----------
    network
        The same network that the controller serves.
    link_rate
        For every link of the topology: Mbit/s, text such as "10M", or "none". By default, a link
        that has a capacity runs at that.
    **switch_options
        Passed to each `FtrouteSwitch`, such as `bfd=100`, or `cls=` a subclass of it.

    Examples
    --------
    >>> import ftroute, ftroute_controller
    >>> network = ftroute.build_network(ftroute.load_topology("topozoo/Abilene"))
    >>> topo = ftroute_controller.FtrouteTopo(network)
    >>> topo.switch_of(network.nodes[0]), topo.host_of(network.nodes[0])
    ('s1', 'h1')
    """

    def __init__(
        self, network: Network, *, link_rate: LinkRate = None, **switch_options: Any
    ) -> None:
        super().__init__()
        self._blueprint = blueprint_of(network, link_rate)
        lay_out(self, self._blueprint, switch_options)

    def switch_of(self, node: Hashable) -> str:
        """The name that Mininet has for a node's switch."""
        blueprint = self._blueprint
        homes = {host.node: host.end.switch for host in blueprint.hosts.values()}
        if (number := blueprint.wiring.numbers.get(node) or homes.get(node)) is None:
            raise UnknownNodeError(f"no node named {node!r}")
        return blueprint.switch_names[number]

    def host_of(self, node: Hashable) -> str:
        """The name that Mininet has for a node's host; for a switch with several, the first's."""
        switch = self.switch_of(node)
        for host in self._blueprint.hosts.values():
            if node in (host.node, self._blueprint.wiring.nodes[host.end.switch]):
                return host.name
        raise UnknownNodeError(f"{node!r}, which is {switch}, has no host")


def lay_out(topo: Topo, blueprint: Blueprint, switch_options: dict[str, Any]) -> None:
    """Add a blueprint's switches, hosts and links to an empty `Topo`, with the lab's addresses."""
    names, wiring = blueprint.switch_names, blueprint.wiring
    mtu = addressing.HOST_MTU + wiring.network.header_limit
    for number, name in names.items():
        ip = addressing.switch_ip(number)
        addresses = ntop(ip), ntop(addressing.ipv6_of(ip))
        options = {"cls": FtrouteSwitch, "mtu": mtu, "addresses": addresses, "knows_hosts": True}
        topo.addSwitch(name, **options | switch_options)
    for number, (name, _, end) in blueprint.hosts.items():
        ip = addressing.host_ip(number)
        topo.addHost(
            name,
            cls=EdgeHost,
            ip=f"{ntop(ip)}/8",
            ip6=f"{ntop(addressing.ipv6_of(ip))}/64",
            mac=addressing.mac_of(ip).hex(":"),
            gateway=ntop(addressing.switch_ip(end.switch)),
        )
        options = {"cls1": ShapedIntf, **shaping(blueprint.rates.get(number))}
        topo.addLink(name, names[end.switch], 0, end.port, **options)
    for cable in wiring.links:
        (near, far), options = cable, shaping(blueprint.rates.get(cable))
        topo.addLink(names[near.switch], names[far.switch], near.port, far.port, **options)


def shaping(mbits: Mbits | None) -> dict[str, Any]:
    """The options of a link of this rate. An interface shapes what it sends."""
    if isinstance(mbits, tuple):
        first, second = ({"bw": each} if each else {} for each in mbits)
        return {"cls1": ShapedIntf, "cls2": ShapedIntf, "params1": first, "params2": second}
    return {"cls1": ShapedIntf, "cls2": ShapedIntf, "bw": mbits} if mbits else {}
