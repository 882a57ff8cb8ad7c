"""Mininet's switch, with an agent beside it."""

import ipaddress
import os
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from mininet.link import OVSIntf
from mininet.log import warn
from mininet.node import OVSSwitch, Switch

from ftroute import ParameterError
from ftroute._internal.switching import whole_number
from ftroute_controller import _linux as linux
from ftroute_controller._agent import queues
from ftroute_controller._agent.process import AgentProcess
from ftroute_controller._agent.setup import DEFAULT_ICMP_RATE, AgentStatus, Setup
from ftroute_controller._control import pipeline
from ftroute_controller._errors import LabError
from ftroute_controller._limits import check_interface_name
from ftroute_controller._mininet import controllers, hosts, ports, sets
from ftroute_controller._mininet.cache_counters import CacheCounters
from ftroute_controller._mininet.links import far_end, nodes_joined_to, number_of, peers_of
from ftroute_controller._mininet.ports import ROOMY_MTU
from ftroute_controller._mininet.refusals import RefusalWatch
from ftroute_controller._programs import wait_until
from ftroute_controller._wire import management
from ftroute_controller._wire.addressing import mac_of
from ftroute_controller._wire.messages import Binding, PathConstraint
from ftroute_controller._wire.openflow import FlowSelection
from ftroute_controller._wire.tables import BASE_COOKIE, PORTS_COOKIE

_FORBID_SECONDS = 15.0
_RESTORE_SECONDS = 10.0

controllers.offer_remote_by_default()


class FtrouteSwitch(OVSSwitch):  # type: ignore[misc]
    """An Open vSwitch bridge, and the agent process beside it. Use it in any Mininet network.

    A port that leads to another `FtrouteSwitch` is a trunk, and every other leads to hosts.
    Starting or stopping the switch starts or stops its agent. An agent that dies is replaced.

    Parameters
    ----------
    name
        The bridge's name.
    bfd
        Milliseconds between BFD packets on each trunk, or None for no BFD. A link that loses
        three in a row is down.
    datapath
        "user", the default, or "kernel". If the kernel refuses a flow, the switch warns of it.
    icmp_rate
        The most ICMP errors that it sends one host in a second.
    mtu
        The MTU of its trunks.
    links
        Ports from 1 to this are trunks, whatever Mininet knows of their far ends.
    addresses
        Its own IP addresses, which answer ping and sign its ICMP errors.
    knows_hosts
        Take its hosts' addresses from Mininet, rather than learn them from their ARP.
    agent
        False for a bridge alone, under a controller that needs no agents.
    **params
        Passed to Mininet's `OVSSwitch`.

    Examples
    --------
    >>> net = Mininet(MyTopo(), switch=FtrouteSwitch, controller=RemoteController)  # doctest: +SKIP
    >>> net.start()  # doctest: +SKIP
    >>> net["s1"].status().counters  # doctest: +SKIP
    {'tables': 1, 'arp_replies': 1, 'forwarded': 3, 'decisions': 3, 'delivered': 3, 'recalled': 4}
    """

    def __init__(
        self,
        name: str,
        *,
        links: int = 0,
        mtu: int = ROOMY_MTU,
        bfd: int | None = None,
        datapath: str | None = None,
        agent: bool = True,
        icmp_rate: int = DEFAULT_ICMP_RATE,
        addresses: Iterable[str] = (),
        knows_hosts: bool = False,
        **params: Any,
    ) -> None:
        check_interface_name(name, 0, name)
        self._links, self._mtu, self._bfd, self._has_agent = links, mtu, bfd, agent
        self._local_mtu = max(mtu, ROOMY_MTU) if agent else mtu
        self._icmp_rate, self._knows_hosts = whole_number("icmp_rate", icmp_rate, 1), knows_hosts
        self._addresses = [ipaddress.ip_address(text).packed for text in addresses]
        self._agent: AgentProcess | None = None
        self._cache_counters: CacheCounters | None = None
        self._refusals: RefusalWatch | None = None
        self._sets = sets.ForbiddenSets(self._configure_agent)
        self._attached: set[Any] = set()
        self._switched_off: list[str] = []
        self._last_fault = ""
        self.is_running = False
        # ovs-ofctl speaks version 1.0 unless it is told otherwise.
        versions = [*(params.get("protocols") or "OpenFlow10").split(","), "OpenFlow13"]
        params["protocols"] = ",".join(dict.fromkeys(versions))
        super().__init__(name, datapath=datapath or "user", **params)

    @property
    def run_directory(self) -> str:
        """The folder of its Open vSwitch's sockets."""
        return os.environ.get("OVS_RUNDIR", "/var/run/openvswitch")

    @property
    def _log_directory(self) -> str:
        return os.environ.get("OVS_LOGDIR", "/var/log/openvswitch")

    @property
    def _management_path(self) -> str:
        return f"{self.run_directory}/{self.name}.mgmt"

    def defaultDpid(self, dpid: str | None = None) -> str:
        """Mininet's hook. It refuses a name with no number, and Open vSwitch ignores a zero.

        Returns
        -------
        The datapath ID, in hexadecimal.
        """
        spelt = dpid or next(iter(re.findall(r"\d+", self.name)), "0")
        if not spelt.strip("0:"):
            dpid = f"f7{zlib.crc32(self.name.encode()):08x}"
        return str(super().defaultDpid(dpid))

    def trunks(self) -> list[Any]:
        """The interfaces that lead to other switches."""
        return [intf for intf in self._data_intfs() if self._is_trunk(intf)]

    def _data_intfs(self) -> list[Any]:
        return [intf for port, intf in sorted(self.intfs.items()) if port]

    def _is_trunk(self, intf: Any) -> bool:
        peer = far_end(intf)
        leads_to_switch = peer is not None and isinstance(peer.node, FtrouteSwitch)
        return leads_to_switch or self.ports[intf] <= self._links

    def _host_intfs(self) -> Iterator[tuple[int, Any]]:
        """The far end of each port that is no trunk. It may be a plain bridge with hosts behind."""
        for intf in self._data_intfs():
            if (peer := far_end(intf)) and not self._is_trunk(intf):
                yield self.ports[intf], peer

    def intfOpts(self, intf: Any) -> str:
        """The arguments of ovs-vsctl that set up a port. This is Mininet's hook."""
        if isinstance(intf, OVSIntf):
            raise LabError(f"{intf} is a patch port, which an agent cannot send on; use veth links")
        options: str = super().intfOpts(intf)
        if self._is_trunk(intf):
            options += f" mtu_request={self._mtu:d}"
            if self._bfd:
                options += f" bfd:enable=true bfd:min_tx={self._bfd:d} bfd:min_rx={self._bfd:d}"
        return options

    def bridgeOpts(self) -> str:
        """The bridge's settings, for Mininet. Its local port must pass any port's frames."""
        local_port = f"-- set Interface {self.name} mtu_request={self._local_mtu:d}"
        return f"{super().bridgeOpts()} {local_port}"

    def vsctl(self, *words: Any) -> Any:
        """Run ovs-vsctl. Not in the node's shell, whose lines are too short for a large switch.

        Returns
        -------
        What it printed, or None if the command waits for a batch.
        """
        if self.batch:
            return super().vsctl(*words)
        output, errors, _ = self.pexec(["sh", "-c", " ".join(["ovs-vsctl", *map(str, words)])])
        return output + errors

    def dpctl(self, command: str, *arguments: str) -> Any:
        """Run ovs-ofctl on this bridge, in the version of OpenFlow that its rules are in.

        If that deletes flows without which ftroute cannot forward, it waits for their return.

        Returns
        -------
        What it printed.
        """
        fixed = BASE_COOKIE, PORTS_COOKIE  # The flows that belong to no build.
        before = self._count_flows(*fixed) if command.startswith("del-") else 0
        output = super().dpctl(f"-O OpenFlow13 {command}", *arguments)
        try:
            what = f"the controller to restore the flows of {self}"
            wait_until(
                lambda: not before or self._count_flows(*fixed) >= before, what, _RESTORE_SECONDS
            )
        except LabError as error:
            warn(f"*** {error}\n")
        return output

    def _count_flows(self, *cookies: int) -> int:
        """The bridge's flows that have any of these cookies, or 0 if it does not answer."""
        with suppress(LabError):
            counts = management.count_flows(self._management_path, *map(FlowSelection, cookies))
            return sum(each.flows for each in counts)
        return 0

    def _prepare(self, intfs: list[Any]) -> None:
        """Get interfaces ready to be the bridge's ports."""
        ports.silence_ipv6(self.pid, *(intf.name for intf in intfs))
        for intf in intfs:
            if self._has_agent and far_end(intf) and not self._is_trunk(intf):
                self._local_mtu = max(self._local_mtu, ports.admit_long_frames(intf))

    def start(self, controllers: list[Any]) -> None:
        """Start the bridge and its agent."""
        self._prepare(self._data_intfs())
        super().start(controllers)
        if not self.batch:
            self.finish_starting()

    @classmethod
    def batchStartup(cls, switches: Any, **options: Any) -> Any:
        """Mininet's hook: make all the bridges in one transaction, then start their agents.

        Returns
        -------
        The switches.
        """
        waiting = [switch for switch in switches if switch.batch]
        if waiting:
            super().batchStartup(waiting, **options)
        for switch in waiting:
            switch.finish_starting()
        return switches

    def finish_starting(self) -> None:
        """Once the bridge exists, prepare its hosts and ports, and start its agent."""
        self.is_running, self._attached = True, set(self._data_intfs())
        for _, peer in self._host_intfs():
            hosts.stop_offloading(peer)
        self._switch_on()
        if self.datapath != "user":
            self._stop_watching()
            log = Path(self._log_directory, "ovs-vswitchd.log")
            self._refusals = RefusalWatch(self.name, self.run_directory, log)
        if self._has_agent:
            self._open_local_port()
            self._follow_hosts()
            self.start_agent()
        else:
            self._widen_receivers()

    def _widen_receivers(self) -> None:
        """What an agent does for its bridge, so that other methods lose no more frames."""
        with (
            suppress(OSError),
            management.ManagementSocket(self._management_path) as bridge,
            linux.network_of(self.pid),
        ):
            queues.DaemonSockets(bridge).widen_receivers({x.name for x in self._data_intfs()})

    def _switch_on(self) -> None:
        self._set_interfaces(self._switched_off, up=True)
        self._switched_off = []

    def _switch_off(self) -> None:
        self._switched_off += self._set_interfaces([x.name for x in self._data_intfs()], up=False)

    def _open_local_port(self) -> None:
        """Bring up the port that the agent listens on, and warn of any capability it will lack."""
        if not os.path.exists(self._management_path):
            raise LabError(
                f"Open vSwitch made no {self._management_path}, and its log should say why. "
                "If its sockets are in another folder, set OVS_RUNDIR"
            )
        ports.silence_ipv6(self.pid, self.name)
        with linux.network_of(self.pid):
            linux.set_interface(self.name, up=True, arp=False)
        if self.datapath == "user" and (why := queues.obstacle_to_widening(self._management_path)):
            ports.warn_once(f"one full link may stall the others: {why}")

    def stop(self, deleteIntfs: bool = True) -> None:
        """Stop the agent and delete the bridge. Its neighbours lose their carrier."""
        self._switch_off()
        self.is_running = False
        self.stop_agent()
        self._stop_watching()
        super().stop(deleteIntfs)

    @classmethod
    def batchShutdown(cls, switches: Any, **options: Any) -> Any:
        """Mininet's hook: delete all the bridges in one transaction.

        Returns
        -------
        The switches.
        """
        for switch in switches:
            cls._stop_watching(switch)
        return super().batchShutdown(switches, **options)

    def terminate(self) -> None:
        """Mininet's hook: end the switch's processes."""
        self.is_running = False
        self.stop_agent()
        self._stop_watching()
        super().terminate()

    def _stop_watching(self) -> None:
        if self._refusals:
            self._refusals.close()

    def refused_flow(self) -> str:
        """The first flow that the kernel's datapath has refused since the start, if any."""
        return self._refusals.first() if self._refusals else ""

    def _set_interfaces(self, names: list[str], up: bool) -> list[str]:
        """Bring interfaces up or down, and return those that this changed."""
        changed = []
        for name in names:
            with suppress(OSError), linux.network_of(self.pid):
                changed += [name] * linux.set_interface(name, up)
        return changed

    def attach(self, intf: Any) -> None:
        """Plug an interface into the running switch, and its far end too if that is a trunk."""
        intf = self.intf(intf)
        if intf in self._attached:
            return
        self._attached.add(intf)
        self._prepare([intf])
        self._follow_hosts()
        self._configure_agent()
        self.vsctl(f"--if-exists del-port {intf} -- add-port {self} {intf}{self.intfOpts(intf)}")
        self._set_interfaces([intf.name], up=True)
        self.TCReapply(intf)
        if (peer := far_end(intf)) and not self._is_trunk(intf):
            hosts.stop_offloading(peer)
        elif peer and isinstance(peer.node, FtrouteSwitch) and peer.node.is_running:
            peer.node.attach(peer)

    def detach(self, intf: Any) -> None:
        """Unplug an interface. Its far end loses its carrier, and so does not go on sending."""
        intf = self.intf(intf)
        self._attached.discard(intf)
        self._set_interfaces([intf.name], up=False)
        self.vsctl(f"--if-exists del-port {intf}")

    def delIntf(self, intf: Any) -> None:
        """Mininet's hook. Open vSwitch would plug in the next interface of the same name."""
        super().delIntf(intf)
        if self.is_running and intf in self._attached:
            self._attached.discard(intf)
            self.vsctl(f"--no-wait --if-exists del-port {intf}")

    def _setup(self) -> Setup:
        bindings: list[Binding] = [(ip, 0, mac_of(ip), True) for ip in self._addresses]
        gateways: set[bytes] = set()
        routers: set[str] = set()
        far_ends: dict[str, tuple[int, str]] = {}
        for port, peer in self._host_intfs():
            gateways |= hosts.next_hops_of(peer)
            if ports.is_multihomed(peer.node):
                routers.add(self.intfs[port].name)
            if not isinstance(peer.node, Switch):
                far_ends[self.intfs[port].name] = peer.node.pid, peer.name
            if self._knows_hosts and peer.MAC():
                mac = hosts.mac_of(peer)
                bindings += [(ip, port, mac, False) for ip in hosts.addresses_of(peer)]
        return Setup(
            trunks=frozenset(intf.name for intf in self.trunks()),
            bindings=tuple(bindings),
            gateways=frozenset(gateways),
            routers=frozenset(routers),
            constraints=self._constraints(),
            icmp_rate=self._icmp_rate,
            has_bfd=bool(self._bfd),
            far_ends=far_ends,
            addressed=self._sets.addressed(),
        )

    def _constraints(self) -> tuple[PathConstraint, ...]:
        """The forbidden sets of the hosts that are plugged in here, by the ports of both hosts."""
        return tuple(
            ((port, *place, dscp), *members)
            for (source, target, dscp), members in self._sets.asked.items()
            for port, peer in self._host_intfs()
            if peer.node is source
            for place in _places_of(target)
        )

    def _configure_agent(self) -> None:
        if self._agent:
            self._agent.ask(self._setup())

    def _follow_hosts(self) -> None:
        """Share the forbidden sets again, before a newly attached host or switch can send."""
        nearby = [self, *(peer.node for peer in peers_of(self))]
        if any(each.asked for each in _sets_of(nearby)):
            self._spread_sets()

    def _spread_sets(self) -> None:
        """Give all the network's agents the same sets, with their hosts as they are now."""
        self._sets.share_with(_sets_of(nodes_joined_to(self)))

    def start_agent(self) -> None:
        """Start the agent afresh. It asks the controller for its table."""
        self.stop_agent()
        is_new = self._cache_counters is None
        self._cache_counters = CacheCounters(self._management_path, is_new)
        self._agent = AgentProcess(
            self.name, self.run_directory, self.pid, self._setup(), self._agent_died
        )
        if self.is_running:
            self._switch_on()

    def _agent_died(self, is_replaced: bool) -> None:
        if is_replaced:
            warn(f"*** the agent of {self} died, and another has taken its place\n")
        else:
            # A bridge with no agent would go on drawing packets that it cannot decide for.
            self._switch_off()
            warn(
                f"*** the agents of {self} keep dying, so its ports are down until start_agent()\n"
            )

    def stop_agent(self) -> None:
        """Kill the agent. The bridge goes on forwarding by its trees and its flow cache."""
        if self._agent:
            self._agent.kill()
            self._agent = None

    @property
    def agent_pid(self) -> int | None:
        """The agent's process ID, or None if it is not running."""
        return self._agent.pid if self._agent and not self._agent.has_ended else None

    def status(self) -> AgentStatus | None:
        """The state of the switch's agent, or None if that is stopped.

        If the agent knows of no fault, `fault` is the `refused_flow()`.
        """
        status = self._agent.ask() if self._agent else None
        if status and not status.fault:
            status = replace(status, fault=self.refused_flow())
        if not (status and self._cache_counters and status.counters.get("decisions")):
            return status
        entries, recalled = self._cache_counters.read()
        counters = Counter(status.counters) + recalled + Counter(recalled=recalled.total())
        return replace(status, counters=dict(counters), remembered=entries)

    def connected(self) -> bool:
        """Whether the switch is ready, which is what `Mininet.waitConnected` waits for."""
        if not self._has_agent:
            return bool(super().connected())
        status = self._agent.ask() if self._agent else None
        if status and status.fault != self._last_fault:
            self._last_fault = status.fault
            warn(f"*** {self} is not ready: {status.fault}\n" if status.fault else "")
        if status is None or status.fault or not status.has_table:
            return False
        return self._count_flows(BASE_COOKIE) >= len(pipeline.base_rules().flows)

    def forbid(
        self,
        source: Any,
        target: Any,
        links: Iterable[Any] = (),
        nodes: Iterable[Any] = (),
        dscp: int | None = None,
    ) -> None:
        """Keep the packets from one of this switch's hosts to another host off links and switches.

        It replaces any earlier set, so with none the pair is free again. It needs the controller,
        which makes the labels, and returns once they are in use. They then outlast the controller.

        The set follows both hosts, to any port of any switch. A packet is never sent without it:
        while a switch waits for new labels, it refuses the packet and counts it as "withheld".

        Parameters
        ----------
        source, target, links, nodes
            Mininet's hosts, links and switches.
        dscp
            Only the packets that bear this mark.
        """
        for host in (source, target):
            if not _places_of(host):
                raise ParameterError(f"{host} is not a host of an FtrouteSwitch")
        if not self._agent or all(peer.node is not self for peer in peers_of(source)):
            raise ParameterError(f"{source} is not a host of {self}, or {self} has no agent")
        key = source, target, None if dscp is None else whole_number("dscp", dscp, 0, 63)
        ends = tuple({_end_of(link.intf1): None for link in links})
        members = ends, tuple({number_of(node): None for node in nodes})
        before, outdated = self._sets.asked.copy(), set(self._constraints())
        self._sets.asked.pop(key, None)
        if any(members):
            self._sets.asked[key] = members
        self._spread_sets()
        wanted = set(self._constraints())

        def has_labels() -> bool:
            status = self.status()
            return status is not None and set(status.avoidances) & (wanted | outdated) == wanted

        try:
            wait_until(has_labels, "the controller to make the labels", _FORBID_SECONDS)
        except LabError:
            self._sets.asked.pop(key, None)
            self._sets.asked.update(before)
            self._spread_sets()
            raise


def _sets_of(nodes: Iterable[Any]) -> list[sets.ForbiddenSets]:
    return [node._sets for node in nodes if isinstance(node, FtrouteSwitch)]  # noqa: SLF001


def _end_of(intf: Any) -> tuple[int, int]:
    if not (isinstance(intf.node, FtrouteSwitch) and intf in intf.node.trunks()):
        raise ParameterError(f"{intf.link} is not a link between switches")
    return number_of(intf.node), intf.node.ports[intf]


def _places_of(host: Any) -> list[tuple[int, int]]:
    """The switch and the port of each of a host's links to an `FtrouteSwitch`."""
    return [
        (number_of(peer.node), peer.node.ports[peer])
        for peer in peers_of(host)
        if isinstance(peer.node, FtrouteSwitch) and not isinstance(host, Switch)
    ]
