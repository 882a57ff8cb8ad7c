"""A Linux router under FRRouting, in the place of one of the lab's switches."""

import json
from collections.abc import Mapping
from typing import Any

from mininet.node import Switch

from ftroute_controller import _linux as linux
from ftroute_controller._frr.daemons import FrrDaemons
from ftroute_controller._lab.openvswitch import lab_directory
from ftroute_controller._mininet.links import far_end
from ftroute_controller._programs import run

# These belong to the router's own network, and not to the machine.
_SYSCTLS = {
    "ip_forward": 1,
    "icmp_ratelimit": 0,
    "igmp_max_memberships": 1000,
    **{
        f"conf/{where}/{name}": value
        for where in ("all", "default")
        for name, value in (
            ("rp_filter", 0),
            ("send_redirects", 0),
            ("ignore_routes_with_linkdown", 1),
        )
    },
}

# The type of service of OSPF's and BFD's packets, and the handle of Mininet's HTB discipline.
_NETWORK_CONTROL, _HTB = "0xc0", "5:0"


class FrrRouter(Switch):  # type: ignore[misc]
    """To Mininet it is a switch. It forwards nothing until it has been `set_up`."""

    def __init__(self, name: str, **params: Any) -> None:
        super().__init__(name, **params | {"inNamespace": True})
        self.controlIntf = None
        self.is_running = False
        self.daemons = FrrDaemons(lab_directory() / f"{name}.d", self.pid)
        self._configuration: Mapping[str, list[str]] = {}
        with linux.network_of(self.pid):
            linux.set_ipv6("default", disable_ipv6=1)
            linux.set_ipv4(_SYSCTLS)

    def trunks(self) -> list[Any]:
        """The interfaces that lead to other routers."""
        ends = ((intf, far_end(intf)) for intf in self.intfList())
        return [near for near, far in ends if far and isinstance(far.node, FrrRouter)]

    def set_up(
        self, address: str, hosts: Mapping[str, str], configuration: Mapping[str, list[str]]
    ) -> None:
        """Give every interface the one address. `hosts` has that of the host on each other port."""
        self._configuration = configuration
        # Without a route, Linux would say "net unreachable", which here means "gave up".
        lines = ["link set lo up", "route add unreachable default"]
        lines += [f"address add {address}/32 dev {intf}" for intf in self.trunks()]
        lines += [f"address add {address} peer {ip}/32 dev {name}" for name, ip in hosts.items()]
        with linux.network_of(self.pid):
            run("ip", "-batch", "-", feed="\n".join([*lines, ""]))
            for intf in self.trunks():
                if intf.params.get("bw"):
                    _let_control_pass(intf.name)

    def start(self, controllers: Any = ()) -> None:
        """Start the daemons, which know nothing of any earlier run."""
        self.daemons.stop()
        self._set_interfaces(up=True)
        self.daemons.start(*(name for name in self._configuration if name != "zebra"))
        for name, lines in self._configuration.items():
            self.daemons.configure(name, lines)
        self.is_running = True

    def stop(self, deleteIntfs: bool = True) -> None:
        """Kill the daemons. The neighbours lose their carrier, and the kernel its routes."""
        self.is_running = False
        self.daemons.stop()
        self._set_interfaces(up=False)
        super().stop(deleteIntfs)

    def _set_interfaces(self, up: bool) -> None:
        with linux.network_of(self.pid):
            for name in self.intfNames():
                linux.set_interface(name, up)

    def status(self) -> None:
        """It has no agent."""

    def dpctl(self, *words: str) -> str:
        """What Mininet's command of that name prints."""
        return f"a router has no flows; try: {self} vtysh -c 'show ip route'\n"

    def routes(self) -> dict[str, set[int]]:
        """The ports of each route that OSPF has put in the kernel."""
        with linux.network_of(self.pid):
            routes = json.loads(run("ip", "-json", "route", "show", "protocol", "ospf"))
        port = {intf.name: number for number, intf in self.intfs.items()}
        return {x["dst"]: {port[hop["dev"]] for hop in x.get("nexthops", [x])} for x in routes}

    def adjacencies(self) -> dict[int, bool]:
        """Each port with a neighbour, and whether the two have nothing left to tell each other."""
        found = {}
        for words in map(str.split, self.daemons.ask("ospfd", "show ip ospf neighbor").split("\n")):
            # A row ends with the interface and the lengths of three queues.
            if words and words[0][0].isdigit():
                intf = self.intf(words[-4].partition(":")[0])
                found[self.ports[intf]] = words[2].startswith("Full") and words[-3:] == ["0"] * 3
        return found

    def count_bfd_sessions(self) -> int:
        """How many of its BFD sessions are up."""
        peers = json.loads(self.daemons.ask("bfdd", "show bfd peers json"))
        return sum(peer["status"] == "up" for peer in peers)


def _let_control_pass(name: str) -> None:
    """Send OSPF and BFD past a link's shaping, so that a full link is not taken for dead."""
    rule = "u32", "match", "ip", "tos", _NETWORK_CONTROL, "0xfc", "flowid", _HTB
    run("tc", "filter", "add", "dev", name, "parent", _HTB, "protocol", "ip", *rule)
