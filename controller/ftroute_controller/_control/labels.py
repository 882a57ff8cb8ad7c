"""ftroute's own routing method: find the network, keep a build on it, and say where hosts are.

It takes no part in repair, and reacts to a failure only once the hold-down time has passed.
"""

import logging
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

from ftroute import FormatError, FtrouteError
from ftroute_controller._control import lldp, pipeline
from ftroute_controller._control.cabling import check_cabling
from ftroute_controller._control.reconverge import Reconverger
from ftroute_controller._control.rollout import Phase, Rollout
from ftroute_controller._control.routing import Announce, PacketOut, Port, Routing
from ftroute_controller._control.session import Session
from ftroute_controller._control.target import TargetBuild
from ftroute_controller._control.view import View
from ftroute_controller._plan.wiring import End, Wiring
from ftroute_controller._wire import inet, messages, neighbours
from ftroute_controller._wire.openflow import LOCAL

_PROBE_SECONDS = 1.0

# The longest wait between runs of the timers. Each run looks at every switch.
_IDLE_SECONDS, _IDLE_SECONDS_A_SWITCH = 0.1, 0.005

# An agent that owes an answer for this long is taken to be gone.
_SILENCE_SECONDS = 20.0

# How often each switch's flows are counted. That wakes its daemon, so a large network takes longer.
_AUDIT_SECONDS, _AUDIT_SECONDS_A_SWITCH = 1.0, 0.05

_log = logging.getLogger("ftroute.controller")


class LabelRouting(Routing):
    """Serves `plan`, or with none, whatever it finds.

    With a `hold_down`, in seconds, it builds afresh with `settings` when the network has changed.
    """

    def __init__(
        self,
        plan: Wiring | None,
        hold_down: float | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__()
        self._plan, self._hold_down, self._settings = plan, hold_down, settings or {}
        self._sessions: dict[int, Session] = {}
        self._start_afresh()

    def _start_afresh(self) -> None:
        """Forget all that has been found out about the network."""
        self._view, self._prober = View(), lldp.Prober()
        self._reconverger = None
        self.rollout: Rollout | None = None
        if self._hold_down is not None:
            self._reconverger = Reconverger(self._plan, self._hold_down, self._settings)
        elif self._plan:
            self._roll_out(self._plan)
        self._hosts: dict[int, tuple[messages.Binding, ...]] = {}
        self._host_table: messages.HostTable | None = None
        self._has_settled = False
        self._complaints: set[str] = set()
        self._due = 0.0

    def connected(
        self, switch: int, name: str, ports: Mapping[int, Port], groups: Collection[int]
    ) -> None:
        self._view.connect(switch, name, ports, self.now)
        self._sessions[switch] = Session(switch, groups, self.outbox)
        _log.info("%s has connected", name)
        if self._reconverger and self.rollout and switch not in self.rollout.target.wiring.nodes:
            _log.info("%s is not in the build, and will join in about %g s", name, self._hold_down)
        self._due = 0.0

    def disconnected(self, switch: int) -> None:
        self._view.disconnect(switch)
        del self._sessions[switch]
        _log.info("%s has disconnected", self._view.name(switch))
        self._due = 0.0
        if not self._sessions:
            # The next switches may be another network's, under the same datapath IDs. If they are
            # this one's, their reports say all that is needed, as they would to a new controller.
            _log.info("no switch is left, so the network is forgotten")
            self._start_afresh()

    def port_changed(self, switch: int, number: int, port: Port | None) -> None:
        self._view.set_port(End(switch, number), port, self.now)
        # A failure can wait for the next look at the timers, and leave the processor to the repair.
        if port is None or port.has_carrier:
            self._due = 0.0

    def installed(self, switch: int, refusal: str) -> None:
        self._sessions[switch].answered(refusal, self.now)
        self._due = 0.0

    def counted(self, switch: int, counts: Sequence[int]) -> None:
        if lost := self._sessions[switch].counted(counts):
            name = self._view.name(switch)
            _log.warning("%s has lost %d of its flows; installing them again", name, lost)
            self._due = 0.0

    def packet_in(self, switch: int, port: int, frame: bytes) -> None:
        if port != LOCAL or not messages.is_control(frame):
            return
        try:
            message = self._sessions[switch].reassembler.add(frame)
        except FormatError as error:
            _log.error("from the agent of %s: %s", self._view.name(switch), error)
            return
        match message:
            case messages.Report():
                self._take_report(switch, message)
            case messages.ProbeArrival():
                self._take_probe(switch, message)
            case messages.AddressQuery(ip):
                self._pass_on(switch, message)
                self._release(ip)
            case messages.AddressConflict():
                self._pass_on(switch, message)

    def _take_probe(self, switch: int, arrival: messages.ProbeArrival) -> None:
        view, origin = self._view, self._prober.origin(arrival.probe, arrival.time)
        if origin and view.find_link(origin, End(switch, arrival.port), self.now):
            ends = view.name(origin.switch), origin.port, view.name(switch), arrival.port
            _log.info("found a link: %s port %d - %s port %d", *ends)
            self._due = 0.0

    def _take_report(self, switch: int, report: messages.Report) -> None:
        session, before = self._sessions[switch], self._view.reports.get(switch)
        if before and before.builds and not report.builds:
            session.start_afresh()
        session.asked_at, session.may_have_lost_report = None, False
        if before is None or before == report or before.sequence != report.sequence:
            session.tell(messages.Ack(report.sequence))
        self._view.set_report(switch, report, self.now)
        if report.hosts != (known := self._hosts.get(switch, ())):
            places = {binding[:3] for binding in known}
            for ip, port, mac, is_router in report.hosts:
                if port and (ip, port, mac) not in places:
                    place = inet.ntop(ip), mac.hex(":"), self._view.name(switch), port
                    _log.info("found a host: %s (%s) at %s port %d", *place)
                    frame = neighbours.announcement(ip, mac, is_router)
                    self.outbox.append(Announce(switch, port, frame))
            self._hosts[switch], self._host_table = report.hosts, None
        self._due = 0.0

    def _pass_on(self, sender: int, message: messages.Message) -> None:
        for switch in self._view.reports.keys() - {sender}:
            self._sessions[switch].tell(message)

    def _release(self, ip: bytes) -> None:
        """Forget an address at any switch that has gone, since its host may have moved."""
        for switch in self._hosts.keys() - self._view.reports.keys():
            staying = tuple(binding for binding in self._hosts[switch] if binding[0] != ip)
            if staying != self._hosts[switch]:
                self._hosts[switch], self._host_table = staying, None

    def tick(self) -> None:
        if self.now < self._due:
            return
        self._due = self.now + max(_IDLE_SECONDS, _IDLE_SECONDS_A_SWITCH * len(self._sessions))
        interval = max(_AUDIT_SECONDS, _AUDIT_SECONDS_A_SWITCH * len(self._sessions))
        for switch, session in self._sessions.items():
            session.audit(self.now, interval)
            self._explore(switch)
        is_settled = self._view.is_settled(self.now)
        if is_settled and not self._has_settled:
            self._has_settled = True
            self._log_absences()
        self._reconverge(is_settled)
        faults = {}
        if rollout := self.rollout:
            cabling, phase = check_cabling(rollout.target.wiring, self._view), rollout.phase
            rollout.advance(self._view, self._sessions, cabling, self.now)
            if rollout.phase != phase:
                self._due = 0.0
            # A controller that reconverges builds on what it finds, so nothing is miswired.
            if self._has_settled and not self._reconverger:
                faults = dict(cabling.faults)
        for switch, session in self._sessions.items():
            if session.refusal:
                faults[switch] = f"{self._view.name(switch)} refused its rules: {session.refusal}"
            self._instruct(switch, faults.get(switch, ""))
        self._complain(set(faults.values()))

    def _explore(self, switch: int) -> None:
        """Install the base flows, get the agent's report, and probe the trunks for links."""
        session, view, now = self._sessions[switch], self._view, self.now
        if not session.ensure("base", True, pipeline.base_rules, now):
            return
        session.ensure("counters", True, pipeline.counter_rules, now)
        if session.asked_at is not None and now >= session.asked_at + _SILENCE_SECONDS:
            view.reports.pop(switch, None)
            session.asked_at = float("inf")
            _log.warning("%s has no agent that answers: is it an FtrouteSwitch?", view.name(switch))
        report = view.reports.get(switch)
        if report is None or session.may_have_lost_report:
            # No report has the sequence number 0, so the agent answers with its latest.
            session.request(messages.Ack(0), now)
        if report is None:
            return
        ports = report.trunks, report.edges
        if session.ensure("ports", ports, partial(pipeline.port_rules, *ports), now):
            for end in view.unexplored(switch):
                if now >= session.probed.get(end.port, -_PROBE_SECONDS) + _PROBE_SECONDS:
                    session.probed[end.port] = now
                    self.outbox.append(PacketOut(*end, [self._prober.frame(end)]))

    def _reconverge(self, is_settled: bool) -> None:
        if not self._reconverger:
            return
        view, rollout = self._view, self.rollout
        self._reconverger.observe(view, self.now)
        if is_settled and (not rollout or rollout.phase is Phase.DONE or rollout.is_stuck(view)):
            try:
                if wiring := self._reconverger.rebuild(view, self.now):
                    self._roll_out(wiring)
            except FtrouteError as error:
                _log.error("cannot build on the network as it is: %s", error)

    def _roll_out(self, wiring: Wiring) -> None:
        self.rollout = Rollout(TargetBuild(wiring), needs_all=self._reconverger is not None)
        _log.info(
            "installing a build of %d switches and %d links", len(wiring.nodes), len(wiring.links)
        )

    def _log_absences(self) -> None:
        if plan := self._plan:
            if absent := [node for x, node in plan.nodes.items() if x not in self._view.switches]:
                _log.warning("no switch has connected for: %s", ", ".join(map(repr, absent)))
            if self._reconverger:
                for fault in check_cabling(plan, self._view).faults.values():
                    _log.warning("%s; building on what is there", fault)

    def _instruct(self, switch: int, fault: str) -> None:
        session, report = self._sessions[switch], self._view.reports.get(switch)
        # Until all have reported, the host table would make agents forget hosts that are there.
        if report and report.builds and self._has_settled:
            if self._host_table is None:
                self._host_table = messages.HostTable(tuple(sorted(self._hosts.items())))
            if report.host_table != self._host_table.digest:
                session.request(self._host_table, self.now)
        if report and self.rollout:
            if orders := self.rollout.orders(switch, report, fault):
                session.request(orders, self.now)
        elif fault != (report.fault if report else ""):
            session.request(messages.Orders(fault=fault), self.now)

    def _complain(self, faults: set[str]) -> None:
        for fault in sorted(faults - self._complaints):
            _log.error("not ready: %s", fault)
        self._complaints = faults
