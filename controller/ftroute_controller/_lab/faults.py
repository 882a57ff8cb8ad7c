"""The ways to break a running lab, and the record of what is broken."""

from collections.abc import Collection
from typing import Any

from ftroute_controller import _linux as linux
from ftroute_controller._mininet.links import far_end, number_of
from ftroute_controller._plan.wiring import Cable, End, cable_between
from ftroute_controller._programs import run

# A filter that swallows every frame and leaves the interface's own queueing discipline alone. Its
# program is one instruction: return "stolen".
_SWALLOW = "bpf", "direct-action", "bytecode", "1,6 0 0 4"


class FaultInjector:
    """Switches go by datapath ID. Links that were added since the start can be broken too."""

    def __init__(self, net: Any) -> None:
        self.net = net
        self._switches: dict[int, Any] = {}
        # Each failure, and whether it is silent.
        self._failed_cables: dict[Cable, bool] = {}
        self.failed_switches: dict[int, bool] = {}
        self._black_holes: set[Any] = set()

    def switch(self, number: int) -> Any:
        """Mininet's switch."""
        if number not in self._switches:
            self._switches = {number_of(switch): switch for switch in self.net.switches}
        return self._switches[number]

    def cables_of(self, number: int) -> list[Cable]:
        """The cables between a switch and others, as Mininet has them now."""
        ends = ((intf, far_end(intf)) for intf in self.switch(number).trunks())
        return [cable_between(end_of(near), end_of(far)) for near, far in ends if far]

    @property
    def down(self) -> set[Cable]:
        """The cables that carry nothing now, for whatever reason."""
        return self.failed(silent=False) | self.failed(silent=True)

    def failed(self, silent: bool) -> set[Cable]:
        """The cables that have failed in one way, by themselves or with a switch."""
        cables = {cable for cable, how in self._failed_cables.items() if how == silent}
        switches = [number for number, how in self.failed_switches.items() if how == silent]
        if not silent:
            switches += [number_of(switch) for switch in self.net.switches if not switch.is_running]
        return cables.union(*map(self.cables_of, switches))

    def cut(self, cables: Collection[Cable]) -> None:
        """Take the carrier from links, as Mininet's `link s1 s2 down` does."""
        self._failed_cables |= dict.fromkeys(cables, False)
        self.rewire(cables)

    def silence(self, cables: Collection[Cable]) -> None:
        """Have links lose every frame, both ways, while their carrier stays up."""
        self._failed_cables |= dict.fromkeys(cables, True)
        self.rewire(cables)

    def repair(self, cables: Collection[Cable]) -> None:
        """Undo `cut` and `silence`. A link to a failed switch stays down."""
        for cable in cables:
            self._failed_cables.pop(cable, None)
        self.rewire(cables)

    def fail_switch(self, number: int, silent: bool = False) -> None:
        """Fail all of a switch's links, and cut off its hosts."""
        self.failed_switches[number] = silent
        self._set_host_ports(number, up=False)
        self.rewire(self.cables_of(number))

    def repair_switch(self, number: int) -> None:
        """Undo `fail_switch`."""
        self.failed_switches.pop(number, None)
        self.rewire(self.cables_of(number))
        self._set_host_ports(number, up=self.switch(number).is_running)

    def _set_host_ports(self, number: int, up: bool) -> None:
        switch = self.switch(number)
        trunks = switch.trunks()
        with linux.network_of(switch.pid):
            for port, intf in switch.intfs.items():
                if port and intf not in trunks:
                    linux.set_interface(intf.name, up)

    def rewire(self, cables: Collection[Cable]) -> None:
        """Make the cables' interfaces agree with the record of failures."""
        cut, silent = self.failed(silent=False), self.failed(silent=True)
        for cable in cables:
            for end in cable:
                intf = self.switch(end.switch).intfs[end.port]
                with linux.network_of(intf.node.pid):
                    self._set_silent(intf, cable in silent)
                    linux.set_interface(intf.name, up=cable not in cut)

    def _set_silent(self, intf: Any, silent: bool) -> None:
        place = "dev", intf.name, "egress", "pref", "1"
        if silent and intf not in self._black_holes:
            run("tc", "qdisc", "replace", "dev", intf.name, "clsact")
            run("tc", "filter", "add", *place, *_SWALLOW)
            self._black_holes.add(intf)
        elif intf in self._black_holes and not silent:
            run("tc", "filter", "delete", *place)
            self._black_holes.discard(intf)


def end_of(intf: Any) -> End:
    return End(number_of(intf.node), intf.node.ports[intf])
