"""Match the links that a build expects with those that were found, and name what does not fit."""

from collections import defaultdict
from dataclasses import dataclass

from ftroute_controller._control.view import View
from ftroute_controller._plan.wiring import Cable, End, Wiring


@dataclass(frozen=True)
class Cabling:
    cables: dict[Cable, Cable]
    """The real cable for each expected one that has, or may yet have, one."""
    faults: dict[int, str]
    """What is miswired, in words, by switch."""
    expected: dict[End, End]
    """For each real end of a link, the end that the wiring has for it."""

    def ports(self, wiring: Wiring, switch: int) -> tuple[int, ...]:
        """The OpenFlow number of each of a table's ports, or 0."""
        real = (self.cables.get(cable, ()) for cable in wiring.cables_of(switch))
        return tuple(next((x.port for x in ends if x.switch == switch), 0) for ends in real)


def check_cabling(wiring: Wiring, view: View) -> Cabling:
    """Match expected links to real ones. Any between the right two switches will do.

    A link that has not been found is taken to be where it is expected, and down, unless one of its
    ports is known to lead elsewhere. So it can come up while there is no controller.
    """
    found = view.cables()
    spares: dict[tuple[int, int], list[Cable]] = defaultdict(list)
    for cable in sorted(found - wiring.links.keys(), reverse=True):
        spares[cable.near.switch, cable.far.switch].append(cable)
    cables = {}
    lacking: dict[int, End] = {}
    for cable in wiring.links:
        if cable in found:
            cables[cable] = cable
        elif spare := spares.get((cable.near.switch, cable.far.switch)):
            cables[cable] = spare.pop()
        elif taken := [end for end in cable if end in view.peers or view.is_edge(end)]:
            lacking |= {end.switch: end for end in taken}
        else:
            cables[cable] = cable
    faults = {}
    for switch, end in lacking.items():
        peer = _expected_peer(wiring, view, end)
        faults[switch] = f"{_leads(view, end)}, where the topology has a link to {peer}"
    for end in (end for spare in spares.values() for cable in spare for end in cable):
        faults[end.switch] = f"{_leads(view, end)}, but the topology has no such link"
        if missed := lacking.get(end.switch):
            faults[end.switch] += f"; it has one to {_expected_peer(wiring, view, missed)}"
    for switch in view.switches.keys() - wiring.nodes.keys():
        faults[switch] = (
            f"{view.name(switch)} has the datapath ID {switch:x}, which is none of the "
            f"topology's {len(wiring.nodes)} switches"
        )
    expected = {real.near: cable.near for cable, real in cables.items()}
    expected |= {real.far: cable.far for cable, real in cables.items()}
    return Cabling(cables, faults, expected)


def _leads(view: View, end: End) -> str:
    beyond = view.name(view.peers[end].switch) if end in view.peers else "a host"
    return f"port {end.port} of {view.name(end.switch)} leads to {beyond}"


def _expected_peer(wiring: Wiring, view: View, end: End) -> str:
    switch = wiring.peers[end].switch
    return f"{view.name(switch)} (node {wiring.nodes[switch]!r})"
