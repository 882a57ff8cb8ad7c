"""The network as the controller has found it: switches, their agents' reports, and links."""

from collections.abc import Iterator, Mapping

from ftroute_controller._control.routing import Port
from ftroute_controller._plan.wiring import Cable, End, cable_between
from ftroute_controller._wire.messages import Report

# How long after its last discovery the controller waits for missing links and agents.
PATIENCE_SECONDS = 5.0


class View:
    """A link is found once, and stands until either of its interfaces goes."""

    def __init__(self) -> None:
        self.switches: dict[int, dict[int, Port]] = {}
        """The connected switches, each with its ports."""
        self.reports: dict[int, Report] = {}
        """Of the switches that can take a build: connected, and with an agent that answers."""
        self.peers: dict[End, End] = {}
        self.names: dict[int, str] = {}
        self._macs: dict[End, str] = {}
        self._been_live: set[End] = set()
        self._last_find = 0.0

    def name(self, switch: int) -> str:
        return self.names.get(switch) or f"datapath {switch:x}"

    def connect(self, switch: int, name: str, ports: Mapping[int, Port], now: float) -> None:
        self.switches[switch], self.names[switch] = {}, name
        self.reports.pop(switch, None)
        for number in {*ports, *(end.port for end in self._macs if end.switch == switch)}:
            self.set_port(End(switch, number), ports.get(number), now)
        self._last_find = now

    def disconnect(self, switch: int) -> None:
        del self.switches[switch]
        self.reports.pop(switch, None)

    def set_port(self, end: End, port: Port | None, now: float) -> None:
        ports = self.switches[end.switch]
        if port is None or self._macs.get(end) != port.mac:
            self._unplug(end)
            self._been_live.discard(end)
            self._last_find = now
        if port is None:
            ports.pop(end.port, None)
            self._macs.pop(end, None)
            return
        ports[end.port], self._macs[end] = port, port.mac
        if port.is_live:
            self._been_live.add(end)

    def set_report(self, switch: int, report: Report, now: float) -> None:
        if switch not in self.reports or self.reports[switch].trunks != report.trunks:
            self._last_find = now
        self.reports[switch] = report
        for port in report.edges:
            self._unplug(End(switch, port))

    def find_link(self, one: End, other: End, now: float) -> bool:
        """A probe has gone from one port to the other. Returns whether that is news."""
        if self.peers.get(one) == other or not (self.is_trunk(one) and self.is_trunk(other)):
            return False
        self._unplug(one)
        self._unplug(other)
        self.peers |= {one: other, other: one}
        self._last_find = now
        return True

    def _unplug(self, end: End) -> None:
        if peer := self.peers.pop(end, None):
            self.peers.pop(peer, None)

    def is_trunk(self, end: End) -> bool:
        return end.switch in self.reports and end.port in self.reports[end.switch].trunks

    def is_edge(self, end: End) -> bool:
        return end.switch in self.reports and end.port in self.reports[end.switch].edges

    def cables(self) -> set[Cable]:
        """Every link found, but for any from a switch to itself."""
        return {cable_between(*ends) for ends in self.peers.items() if ends[0][0] != ends[1][0]}

    def live_cables(self) -> set[Cable]:
        return {cable for cable in self.cables() if all(map(self._is_live, cable))}

    def _is_live(self, end: End) -> bool:
        port = self.switches[end.switch].get(end.port) if self.is_trunk(end) else None
        return port is not None and port.is_live

    def unexplored(self, switch: int) -> Iterator[End]:
        """A switch's trunks that have a carrier and no known far end."""
        for number, port in self.switches[switch].items():
            end = End(switch, number)
            if end not in self.peers and port.has_carrier and self.is_trunk(end):
                yield end

    def is_settled(self, now: float) -> bool:
        """Whether all is accounted for, so that a build would not leave out what is only late."""
        if not self.reports:
            return False
        return now >= self._last_find + PATIENCE_SECONDS or all(map(self._is_known, self.switches))

    def _is_known(self, switch: int) -> bool:
        if switch not in self.reports:
            return False
        edges = set(self.reports[switch].edges)
        return all(
            # BFD takes a second or two to trust a new link.
            (End(switch, number) in self.peers and End(switch, number) in self._been_live)
            for number, port in self.switches[switch].items()
            if port.has_carrier and number not in edges
        )
