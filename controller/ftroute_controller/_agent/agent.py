"""An agent, with no I/O: its builds, its reports to the controller, and its timers."""

from collections.abc import Set

from ftroute import FtrouteError
from ftroute_controller._agent.build import Build
from ftroute_controller._agent.forwarder import Forwarder
from ftroute_controller._agent.memory import Memory
from ftroute_controller._agent.ports import Output, Ports
from ftroute_controller._agent.setup import AgentStatus, Setup
from ftroute_controller._wire import frames, messages
from ftroute_controller._wire.openflow import CONTROLLER

# A report is repeated until it is acknowledged, but not for ever: a new controller asks for one.
_REPEAT_SECONDS, _REPEATS = 1.0, 4


class Agent:
    """Give it frames and changes, then call `tick`, then send `outbox` and `flow_changes`."""

    def __init__(self, setup: Setup) -> None:
        self.outbox: list[Output] = []
        self._forwarder = Forwarder(self.outbox, self.tell)
        self._edge, self.counters = self._forwarder.edge, self._forwarder.counters
        self._cache, self._sets = self._forwarder.cache, self._forwarder.sets
        self.flow_changes = self._cache.changes
        self._revalidated: object = None
        self._last_live: Set[int] = frozenset()
        self._reassembler = messages.Reassembler()
        self._setup, self._ports = Setup(), Ports()
        self._trunks: frozenset[int] = frozenset()
        self._host_table: messages.HostTable | None = None
        self._bindings: tuple[messages.Binding, ...] = ()
        self._fault = ""
        self._sequence = self._repeats_left = 0
        self._reported: object = None
        self._report_at: float | None = None
        self.configure(setup)

    def configure(self, setup: Setup) -> None:
        self._edge.hosts.add(set(setup.bindings) - set(self._setup.bindings))
        self._setup = setup
        self._sets.configure(setup)
        self._edge.gateways, self._forwarder.icmp_rate = setup.gateways, setup.icmp_rate
        self.set_ports(self._ports)

    def memory(self) -> Memory:
        provisions = tuple(build.provision for build in self._forwarder.builds.values())
        return Memory(provisions, self._forwarder.using, self._host_table, self._bindings)

    def recall(self, memory: Memory, now: float) -> None:
        """Take up where an agent of the same switch left off."""
        self._edge.hosts.add(memory.hosts)
        for message in (*memory.provisions, memory.host_table, messages.Orders(memory.using)):
            self._handle_message(message, now)

    def set_ports(self, ports: Ports) -> None:
        is_first, self._ports = not self._ports.names, ports
        if is_first and self._forwarder.builds:
            ports.read_ahead()
        self._trunks = ports.named(self._setup.trunks)
        self._edge.set_ports(ports, self._trunks, ports.named(self._setup.routers))
        for build in self._forwarder.builds.values():
            build.set_live_ports(ports.live & self._trunks)

    def links_changed(self, interfaces: Set[str], now: float) -> None:
        """Take note that these interfaces' MTUs, or their hosts' MACs or offloads, may be new."""
        if ports := self._ports.named(interfaces):
            self._cache.evict_ports(ports)
            for port in ports & self._edge.live:
                self._edge.refresh(self._edge.hosts.at(port), port, now)

    def trunks(self) -> dict[int, str]:
        """The ports that lead to other switches, with their interfaces' names."""
        return {port: self._ports.names[port] for port in self._trunks}

    def handle(self, frame: bytes, now: float) -> None:
        """Take a frame from the bridge. Never raises on bad bytes."""
        forwarder = self._forwarder
        forwarder.now = now
        try:
            if frame[0] and frames.ethertype_of(frame) in frames.WITH_LABELS:
                forwarder.from_link(frame)
            elif frame.startswith(frames.UNWRAPPED):
                forwarder.from_bridge(frame)
            elif frame[frames.MARK] not in (frames.FROM_HOST, frames.FROM_VLAN):
                # A flood reaches the local port too, without passing ftroute's flows.
                self.counters["flooded"] += 1
            elif not (port := int.from_bytes(frame[frames.HOST_PORT])):
                self._handle_message(self._reassembler.add(frame), now)
            elif port in self._trunks:
                # The bridge has yet to be told that this port leads to a switch.
                self.counters["no_table"] += 1
            else:
                forwarder.from_host(frame, port)
        except FtrouteError:
            self.counters["malformed"] += 1

    def tick(self, now: float) -> float | None:
        """Run the timers that are due, and return the time at which the next one is."""
        hosts, resolutions = self._edge.hosts, self._edge.resolutions
        if hosts.unconfirmed:
            hosts.forget_overdue(now)
        if resolutions.deadline is not None:
            self._forwarder.now = now
            for port, held in resolutions.end(hosts.known, now):
                if port:
                    self.handle(held, now)
                else:
                    self._forwarder.send_own(held)
        self._revalidate()
        state = self._ports.names, self._trunks, hosts.changes, self._sets.wanted
        if state != self._reported:
            self._reported, self._sequence = state, self._sequence + 1
            self._report_at, self._repeats_left = now, _REPEATS
            self._bindings = hosts.bindings()
        if self._report_at is not None and self._report_at <= now:
            self.tell(self._report())
            self._report_at = now + _REPEAT_SECONDS if self._repeats_left else None
            self._repeats_left = max(0, self._repeats_left - 1)
        times = self._report_at, resolutions.deadline, *hosts.unconfirmed.values()
        return min((time for time in times if time is not None), default=None)

    def _revalidate(self) -> None:
        forwarder = self._forwarder
        builds = forwarder.using, *forwarder.builds.values()
        # This takes long, so the failure of a trunk, on which nothing here depends, is left out.
        state = self._ports.names, self._edge.live, self._setup, self._edge.hosts.revision, builds
        if state != self._revalidated:
            self._revalidated = state
            self._cache.evict_outdated()
        if self._ports.live != self._last_live:
            self._last_live = self._ports.live
            self._cache.evict_unused(self._ports.live)

    def status(self) -> AgentStatus:
        builds, using = self._forwarder.builds, self._forwarder.using
        provision = builds[using].provision if using else None
        ports = sorted(filter(None, provision.ports)) if provision else []
        return AgentStatus(
            has_table=bool(using),
            down_ports=[port for port in ports if port not in self._ports.live],
            counters=dict(self.counters),
            ports=ports,
            generation=using,
            generations=sorted(builds),
            fault=self._fault,
            avoidances=[constraint for constraint, _ in provision.forbidden] if provision else [],
            set_bytes=builds[using].set_bytes if using else 0,
        )

    def _handle_message(self, message: messages.Message | None, now: float) -> None:
        forwarder = self._forwarder
        match message:
            case None:
                return
            case messages.AddressQuery():
                self._edge.ask(message, now)
                return
            case messages.AddressConflict():
                self._edge.report_conflict(message, now)
                return
            case messages.Ack(sequence) if sequence == self._sequence:
                self._repeats_left = 0
                if self._report_at is not None and self._report_at > now:
                    self._report_at = None
                return
            case messages.Provision():
                live = self._ports.live & self._trunks
                forwarder.builds[message.generation] = Build(message, live, now)
                self.counters["tables"] += 1
                self._ports.read_ahead()
            case messages.HostTable() if forwarder.builds:
                own_switch = next(iter(forwarder.builds.values())).provision.switch
                self._edge.hosts.set_host_table(message, own_switch)
                self._host_table = message
            case messages.Orders(use, retire, fault):
                self._fault = fault
                if use in forwarder.builds:
                    forwarder.using = use
                    if retire:
                        forwarder.builds = {use: forwarder.builds[use]}
        self._report_at = now

    def _report(self) -> messages.Report:
        provisions = [build.provision for _, build in sorted(self._forwarder.builds.items())]
        return messages.Report(
            sequence=self._sequence,
            trunks=tuple(sorted(self._trunks)),
            edges=tuple(sorted(self._ports.names.keys() - self._trunks)),
            hosts=self._bindings,
            constraints=self._sets.wanted,
            builds=tuple((each.generation, each.name, each.digest) for each in provisions),
            using=self._forwarder.using,
            host_table=self._host_table.digest if self._host_table else b"",
            fault=self._fault,
        )

    def tell(self, message: messages.Message) -> None:
        """Send the controller a message."""
        self.outbox += [(CONTROLLER, frame) for frame in message.frames()]
