"""What every running lab has, whatever forwards its packets. It does not import Mininet."""

import gc
import socket
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ftroute import FtrouteError
from ftroute_controller import _linux as linux
from ftroute_controller._errors import LabError
from ftroute_controller._lab.delay_lines import delay_links
from ftroute_controller._lab.faults import FaultInjector
from ftroute_controller._lab.settings import LabSettings
from ftroute_controller._mininet.links import peers_of
from ftroute_controller._plan.blueprint import Blueprint
from ftroute_controller._plan.wiring import Cable
from ftroute_controller._programs import wait_until
from ftroute_controller._wire import sockets


def _start_timing_arrivals() -> socket.socket:
    """Keep the kernel timestamping packets while this socket is open, to order paths by."""
    wire = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    wire.bind(("127.0.0.1", 0))
    sockets.ask_for_times(wire)
    wait_until(lambda: sockets.notes_arrivals(wire), "the kernel to note when packets arrive")
    return wire


class Lab(FaultInjector, ABC):
    """Made inside the lab's namespaces, and ready to forward. Hosts go by number."""

    def __init__(self, blueprint: Blueprint, settings: LabSettings) -> None:
        self.blueprint, self.settings = blueprint, settings
        self.wiring, self.network = blueprint.wiring, blueprint.wiring.network
        try:
            super().__init__(self._assemble())
            delay_links(self.net, blueprint.delays)
            self._start()
        except FtrouteError:
            raise
        except Exception as error:
            # Mininet raises bare exceptions.
            raise LabError(f"Mininet could not build the network: {error}") from error
        self._timed_socket = _start_timing_arrivals()
        self.settle()
        # Garbage collection over a large lab's objects would stall the pings, like an outage.
        gc.freeze()

    @abstractmethod
    def _assemble(self) -> Any:
        """Mininet's network, not yet started."""

    @abstractmethod
    def _start(self) -> None:
        """Start whatever forwards packets."""

    @abstractmethod
    def settle(self) -> None:
        """Wait until each switch has noticed just those failures that it is able to notice."""

    @abstractmethod
    def repairers(self) -> Iterable[int]:
        """The daemons that packets wait for after a failure, by process ID."""

    def converge(self) -> None:
        """Wait until nothing is left to change."""
        self.settle()

    def host(self, number: int) -> Any:
        """Mininet's host."""
        return self.net[self.blueprint.hosts[number].name]

    def address(self, number: int) -> bytes:
        """A host's IPv4 address."""
        if not (text := self.host(number).IP()):
            raise LabError(f"{self.host(number)} has no IPv4 address")
        return socket.inet_aton(text)

    def socket_at(self, number: int, kind: int, protocol: int = 0) -> socket.socket:
        """An IPv4 socket in a host's own stack."""
        with linux.network_of(self.host(number).pid):
            return socket.socket(socket.AF_INET, kind, protocol)

    def _ports(self, number: int, without: Iterable[Cable] = ()) -> set[int]:
        cables = set(self.cables_of(number)).difference(without)
        return {end.port for cable in cables for end in cable if end.switch == number}

    def _running(self) -> list[int]:
        return [number for number in self.wiring.nodes if self.switch(number).is_running]

    def forbid(
        self,
        pair: tuple[int, int],
        cables: Iterable[Cable],
        switches: Iterable[int],
        dscp: int | None = None,
    ) -> None:
        """Keep the packets from one host to another off these links and switches."""
        if self.settings.baseline or not self.has_controller:
            raise LabError("a forbidden set needs ftroute's controller, which makes its labels")
        links = [self.switch(near.switch).intfs[near.port].link for near, _ in cables]
        source, target = map(self.host, pair)
        # The host may have been moved since the lab was made.
        peers = (peer.node for peer in peers_of(source) if peer.node in self.net.switches)
        switch = next(peers, self.switch(self.blueprint.switch_of(pair[0])))
        switch.forbid(source, target, links, map(self.switch, switches), dscp)

    def counters(self) -> Counter[str]:
        """The agents' counters, added up."""
        statuses = (switch.status() for switch in self.net.switches)
        return sum((Counter(status.counters) for status in statuses if status), Counter())

    @property
    def reconverges(self) -> bool:
        return self.settings.reconverge is not None and self.has_controller

    # What a lab with no controller does.

    @property
    def has_controller(self) -> bool:
        return False

    def kill_controller(self) -> None:
        raise LabError("this lab has no controller")

    def packet_ins(self) -> int:
        return 0

    def check_flows(self) -> None:
        """Raise if a datapath has refused a flow, since packets were then lost with no failure."""
        return
