"""The lab with a bridge of Open vSwitch for each switch, under a controller."""

import logging
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ftroute._internal.networks import settings_of
from ftroute_controller._control.baselines import BASELINES, Baseline, StaticHost
from ftroute_controller._control.labels import LabelRouting
from ftroute_controller._control.serve import serve
from ftroute_controller._errors import LabError
from ftroute_controller._lab import relay
from ftroute_controller._lab.assemble import assemble
from ftroute_controller._lab.background import fork
from ftroute_controller._lab.delay_lines import largest_mtu
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.nodes import LabController, LabSwitch
from ftroute_controller._lab.openvswitch import lab_directory, management_path
from ftroute_controller._mininet.hosts import mac_of
from ftroute_controller._plan.wiring import Cable
from ftroute_controller._programs import PATIENCE_SECONDS, wait_until
from ftroute_controller._wire import addressing, management
from ftroute_controller._wire.inet import ntop
from ftroute_controller._wire.openflow import FlowSelection
from ftroute_controller._wire.tables import COOKIE


class OpenFlowLab(Lab):
    """Bridges of Open vSwitch under a controller: ftroute's, or a baseline's."""

    def _assemble(self) -> Any:
        settings = self.settings
        server = relay.listen(lab_directory())
        self._relay = fork(partial(relay.relay, server, settings.control_delay / 1000))
        mtu = addressing.HOST_MTU + self.network.header_limit
        options = {
            "bfd": settings.bfd,
            "datapath": settings.datapath,
            "agent": settings.baseline is None,
            "icmp_rate": settings.icmp_rate,
            "mtu": min(mtu, largest_mtu(self.blueprint.delays)),
            "knows_hosts": True,
        }
        return assemble(self.blueprint, LabSwitch, options, LabController)

    def _start(self) -> None:
        self.start_controller()
        self.net.start()
        if self.settings.baseline:
            self._tell_hosts_their_neighbours()
        self.wait_until_installed()

    def start_controller(self) -> None:
        """Start the controller, as a process of its own."""
        self._controller = fork(self._control)

    def kill_controller(self) -> None:
        """Kill the controller, with no chance to say goodbye."""
        self._controller.kill()
        self._controller.join()

    @property
    def has_controller(self) -> bool:
        return self._controller.is_alive()

    def _control(self) -> None:
        logging.disable(logging.INFO)
        routing = self._baseline() or LabelRouting(
            self.wiring, self.settings.reconverge, settings_of(self.network)
        )
        serve(routing, addressing.LOOPBACK, addressing.OPENFLOW_PORT)

    def _baseline(self, down: Iterable[Cable] = ()) -> Baseline | None:
        """The lab's baseline, if it has one, as it is once it has heard that these are down."""
        if not self.settings.baseline:
            return None
        hosts = [
            StaticHost(host.end, self.address(x), mac_of(self.host(x)))
            for x, host in self.blueprint.hosts.items()
        ]
        baseline = BASELINES[self.settings.baseline](self.wiring, hosts)
        for cable in down:
            baseline.port_changed(*cable.near, None)
        return baseline

    def _tell_hosts_their_neighbours(self) -> None:
        """A baseline has no agents to answer ARP."""
        if self.blueprint.topo:
            self.net.staticArp()
            return
        for number in self.blueprint.hosts:
            host, ip = self.host(number), addressing.switch_ip(self.blueprint.switch_of(number))
            mac = addressing.mac_of(ip).hex(":")
            host.cmd("ip neigh replace", ntop(ip), "lladdr", mac, "dev", host.defaultIntf())

    def wait_until_installed(self) -> None:
        """Wait until every bridge has its flows and every agent its table."""
        self._wait_for_each(self._is_installed, "the controller to install every switch")

    def _is_installed(self, number: int) -> bool:
        switch = self.switch(number)
        if not self.has_controller:
            raise LabError("the controller has ended")
        if self.settings.baseline:
            (counts,) = management.count_flows(management_path(switch.name), FlowSelection(COOKIE))
            return counts.flows > 0 or not self.blueprint.hosts
        if switch.agent_pid is None:
            raise LabError(f"the agent of {switch.name} has ended")
        status = switch.status()
        if status and status.fault:
            raise LabError(status.fault)
        # An agent gets its table once its bridge has confirmed its flows.
        return bool(status and status.has_table)

    def repairers(self) -> list[int]:
        folders = (switch.daemons.directory for switch in self.net.switches)
        bridges = [
            int(x.read_text()) for folder in folders for x in folder.glob("ovs-vswitchd.pid")
        ]
        control = (self._controller, self._relay) if self.settings.baseline else ()
        return bridges + [process.pid for process in control if process.pid and process.is_alive()]

    def settle(self) -> None:
        down = self._noticeable()
        baseline = self._baseline(down)

        def has_noticed(number: int) -> bool:
            switch, due = self.switch(number), self._ports(number, down)
            if baseline:
                live = management.live_ports(management_path(switch.name)) & self._ports(number)
                return live == due and self._follows(number, baseline)
            status = switch.status()
            return bool(status) and set(status.down_ports) == set(status.ports) - due

        self._wait_for_each(has_noticed, "the switches to notice the state of their links")
        self.check_flows()

    def check_flows(self) -> None:
        for switch in self.net.switches:
            if refusal := switch.refused_flow():
                raise LabError(refusal)

    def _follows(self, number: int, baseline: Baseline) -> bool:
        """Whether a bridge forwards as the baseline says. A dead controller is not waited for."""
        switch, flows = self.switch(number), baseline.rules(number).flows
        outputs = [(flow.match, flow.output) for flow in flows if isinstance(flow.output, int)]
        wanted = (FlowSelection(COOKIE, match, out_port=port) for match, port in outputs)
        counts = management.count_flows(management_path(switch.name), *wanted)
        # The datapath would follow the ports and the flows only some milliseconds later.
        switch.daemons.run("ovs-appctl", "revalidator/purge")
        return all(each.flows for each in counts) or not self.has_controller

    def converge(self) -> None:
        """Settle; and if the controller reconverges, wait for one build on the live links."""
        self.settle()
        down = self._noticeable()

        def has_converged() -> bool:
            statuses = {number: self.switch(number).status() for number in self._running()}
            return (
                all(x and set(x.ports) == self._ports(at, down) for at, x in statuses.items())
                and len({held for x in statuses.values() for held in x.generations}) == 1
            )

        if self.reconverges:
            patience = PATIENCE_SECONDS + (self.settings.reconverge or 0)
            wait_until(has_converged, "the controller to reconverge", patience)

    def _noticeable(self) -> set[Cable]:
        return self.down if self.settings.bfd else self.failed(silent=False)

    def _wait_for_each(self, is_ready: Callable[[int], bool], what: str) -> None:
        waiting = self._running()

        def all_ready() -> bool:
            while waiting and is_ready(waiting[-1]):
                waiting.pop()
            return not waiting

        wait_until(all_ready, what)

    def packet_ins(self) -> int:
        """The packets that switches have sent towards the controller since they were installed."""
        switches = map(self.switch, self._running())
        return sum(switch.daemons.count_packet_ins(switch.name) for switch in switches)
