"""The lab with a router under FRRouting for each switch, and waiting for OSPF to converge."""

import itertools
import os
import time
from concurrent.futures import ThreadPoolExecutor

from ftroute_controller import _linux as linux
from ftroute_controller._errors import LabError
from ftroute_controller._frr.config import TIMERS, configuration
from ftroute_controller._frr.costs import OspfCosts
from ftroute_controller._lab.assemble import assemble
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.router import FrrRouter
from ftroute_controller._mininet.hosts import next_hops_of, stop_offloading
from ftroute_controller._mininet.links import far_end
from ftroute_controller._plan.wiring import End
from ftroute_controller._programs import run, wait_until
from ftroute_controller._wire import addressing
from ftroute_controller._wire.inet import ntop


class OspfLab(Lab):
    """It has no controller. Each router has one IPv4 address, and a route to each host."""

    def _assemble(self) -> object:
        return assemble(self.blueprint, FrrRouter, {}, controller=None)

    def _start(self) -> None:
        self._costs = OspfCosts(self.wiring)
        self._timers = TIMERS[str(self.settings.baseline)]
        self._addresses = {number: ntop(self.address(number)) for number in self.blueprint.hosts}
        # From a topology, these are the addresses that ftroute's switches have.
        candidates = (ntop(addressing.switch_ip(number)) for number in itertools.count(1))
        free = (ip for ip in candidates if ip not in self._addresses.values())
        for number, address in zip(self.wiring.nodes, free, strict=False):
            self._set_up_router(number, address)
        for number in self.blueprint.hosts:
            self._set_up_host(number)
        with ThreadPoolExecutor(2 * len(os.sched_getaffinity(0))) as pool:
            list(pool.map(FrrRouter.start, self.net.switches))

    def _set_up_router(self, number: int, address: str) -> None:
        router = self.switch(number)
        hosts = {
            router.intfs[host.end.port].name: self._addresses[x]
            for x, host in self.blueprint.hosts.items()
            if host.end.switch == number
        }
        lines = configuration(
            address,
            {x.name: self._costs.of[End(number, router.ports[x])] for x in router.trunks()},
            hosts,
            self._timers,
            bfd=self.settings.bfd,
            is_overloaded=number in self._costs.overloaded,
        )
        router.set_up(address, hosts, lines)

    def _set_up_host(self, number: int) -> None:
        """Have a host send everything to its router, even if its `Topo` has one subnet for all."""
        intf = self.host(number).defaultIntf()
        stop_offloading(intf)
        neighbours = {ntop(hop) for hop in next_hops_of(intf) if len(hop) == 4}
        if self.blueprint.topo:
            neighbours |= set(self._addresses.values()) - {self._addresses[number]}
        mac = far_end(intf).MAC()
        lines = [f"neigh replace {ip} lladdr {mac} dev {intf}\n" for ip in neighbours]
        with linux.network_of(intf.node.pid):
            linux.set_ipv4({f"conf/{where}/rp_filter": 0 for where in ("all", intf.name)})
            run("ip", "-batch", "-", feed="".join(lines))

    def repairers(self) -> list[int]:
        return [pid for router in self.net.switches for pid in router.daemons.processes()]

    def settle(self) -> None:
        """Wait until the routers agree, have acknowledged it all, and route by shortest paths.

        Hellos find even a silent failure in the end.
        """
        down = self.down
        next_ports = self._costs.next_ports(down)
        routers, lack = self._running(), ""

        def has_converged() -> bool:
            """A router that was ready may hear of a change later, so all must pass in one round."""
            nonlocal lack
            for number in routers:
                if lack := self._lack(number, self._ports(number, down), next_ports[number]):
                    routers.remove(number)
                    routers.insert(0, number)
                    return False
            return True

        try:
            wait_until(has_converged, "OSPF to converge")
        except LabError as error:
            detail = f"; {self.switch(routers[0])} lacked {lack}" if lack else ""
            raise LabError(f"{error}{detail}") from None
        # A failure that came any sooner would meet timers that the last change had set going.
        time.sleep((self._timers.lsa_arrival + self._timers.spf_hold) / 1000)

    def _lack(self, number: int, live_ports: set[int], next_ports: dict[int, set[int]]) -> str:
        """What a router has yet to get, if anything."""
        router, home = self.switch(number), self.blueprint.switch_of
        if router.adjacencies() != dict.fromkeys(live_ports, True):
            return "an adjacency in step on each live link"
        if self.settings.bfd and router.count_bfd_sessions() != len(live_ports):
            return "a BFD session on each live link"
        routes = router.routes()
        for host, ip in self._addresses.items():
            if home(host) != number and routes.get(ip) != next_ports.get(home(host)):
                return f"just the shortest paths to {ip}"
        return ""
