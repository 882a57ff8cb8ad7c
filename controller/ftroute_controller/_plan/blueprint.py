"""All that a lab is made of, as plain values."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ftroute import Network
from ftroute._internal.networks import Link, Node, numbered
from ftroute_controller._limits import check_network
from ftroute_controller._plan.delays import Outlet, delays_for
from ftroute_controller._plan.fabric import Fabric, fabric_of
from ftroute_controller._plan.rates import LinkRate, Mbits, link_rates
from ftroute_controller._plan.wiring import Cable, End, Wiring


class PlannedHost(NamedTuple):
    """A host: its name in Mininet, the node that it stands for, and its switch's port."""

    name: str
    node: Node
    end: End


@dataclass(frozen=True)
class Blueprint:
    """Switches go by datapath ID, and hosts by numbers from 1."""

    wiring: Wiring
    switch_names: Mapping[int, str]
    hosts: Mapping[int, PlannedHost]
    rates: Mapping[Cable | int, Mbits] = field(default_factory=dict)
    """In Mbit/s, for a cable from its near end, or a host's link from the host."""
    notices: tuple[str, ...] = ()
    topo: Any = None
    """The user's own Mininet `Topo`, if that is what it comes from."""
    delays: Mapping[Outlet, float] = field(default_factory=dict)
    """In seconds, for each port whose link takes any time."""

    def switch_of(self, host: int) -> int:
        return self.hosts[host].end.switch

    @property
    def longest_round_trip(self) -> float:
        """The seconds that links may add, if a packet and its answer each go round a whole tree."""
        steps = 2 * (len(self.switch_names) + 1)
        return 2 * sum(sorted(self.delays.values())[-steps:])


def blueprint_of(
    network: Network,
    link_rate: LinkRate = None,
    delay: str | None = None,
    *,
    kinds: bool = True,
    own_delays: Mapping[Link, float] | None = None,
) -> Blueprint:
    """The i-th switch is si and the i-th host hi. Hosts have the ports after a switch's links.

    If no node is of kind "host", or without `kinds`, each node is a switch with one host. A `delay`
    of "auto" takes `own_delays`, if there are any, in place of the topology's.
    """
    if not kinds:
        check_network(network)
    fabric = fabric_of(network) if kinds else Fabric(network, ())
    wiring = Wiring(fabric.network)
    homes = [link[:2] for link in fabric.access] or [(node, node) for node in network.nodes]
    ports = Counter({number: len(ends) for number, ends in wiring.ends.items()})
    hosts = {}
    for number, (node, home) in enumerate(homes, 1):
        switch = wiring.numbers[home]
        ports[switch] += 1
        hosts[number] = PlannedHost(f"h{number}", node, End(switch, ports[switch]))
    # Each link starts at its cable's near end, or at its host.
    links: dict[Cable | int, Link] = dict([*wiring.links.items(), *enumerate(fabric.access, 1)])
    attributes = {key: network.graph.edges[link] for key, link in links.items()}
    rates, notices = link_rates(attributes, link_rate, {key: x[:2] for key, x in links.items()})
    graph = numbered(network)
    if graph.lans or graph.overloaded or not graph.is_symmetric:
        notices.append(
            "in the lab a LAN is a switch like any other, and every method but lfa and OSPF goes "
            "by each link's mean cost and does not heed the overload bit"
        )
    if graph.areas.are_several:
        notices.append(f"in the lab only lfa keeps to {graph.areas.word}s, and OSPF has one area")
    names = {number: f"s{number}" for number in wiring.nodes}
    seconds, delay_notices = delays_for(network, delay, own_delays)
    delays: dict[Outlet, float] = {}
    for key, link in links.items():
        if isinstance(key, Cable):
            outlets = [(names[end.switch], end.port) for end in key]
        else:
            name, _, end = hosts[key]
            outlets = [(names[end.switch], end.port), (name, 0)]
        if seconds.get(link):
            delays |= dict.fromkeys(outlets, seconds[link])
    all_notices = *fabric.notices, *notices, *delay_notices
    return Blueprint(wiring, names, hosts, rates, all_notices, delays=delays)
