"""From a blueprint to Mininet's objects, none of them started yet."""

import copy
from functools import partial
from typing import Any

from mininet.link import Link, TCLink, TCULink
from mininet.topo import Topo

from ftroute_controller._errors import LabError
from ftroute_controller._lab.delay_lines import has_netem
from ftroute_controller._lab.nodes import LabLink
from ftroute_controller._mininet.hosts import SHAPING, ShapedIntf
from ftroute_controller._mininet.net import FtrouteNet
from ftroute_controller._mininet.topo import lay_out, shaping
from ftroute_controller._plan.blueprint import Blueprint
from ftroute_controller._plan.wiring import End, cable_between


def assemble(
    blueprint: Blueprint, switch: type, options: dict[str, Any], controller: type | None
) -> FtrouteNet:
    """Make the nodes and links, with these classes. Call it only inside the lab's namespaces."""
    if blueprint.topo is None:
        topo = Topo()
        lay_out(topo, blueprint, {"cls": switch, **options})
    else:
        topo = _adapt(blueprint, {"cls": switch, **options})
    parts = {"link": LabLink, "intf": ShapedIntf, "controller": controller}
    return FtrouteNet(topo, switch=partial(switch, **options), **parts)


def _adapt(blueprint: Blueprint, options: dict[str, Any]) -> Topo:
    """The user's `Topo`, with the lab's switches in place of whichever it names."""
    topo = copy.deepcopy(blueprint.topo)
    numbers = {name: number for number, name in blueprint.switch_names.items()}
    for name, number in numbers.items():
        topo.setNodeInfo(name, {"isSwitch": True, "dpid": f"{number:x}", **options})
    for u, v, info in topo.links(withInfo=True):
        if info.get("cls") in (Link, TCLink, TCULink):
            # The lab's own links are shaped in the same way.
            del info["cls"]
        if u in numbers and v in numbers:
            cable = cable_between(End(numbers[u], info["port1"]), End(numbers[v], info["port2"]))
            info |= shaping(blueprint.rates.get(cable))
        for given in (info, info.get("params1") or {}, info.get("params2") or {}):
            _take_delay(given, f"the link from {u} to {v}")
    return topo


def _take_delay(options: dict[str, Any], link: str) -> None:
    """The blueprint has a steady delay. What else a link asks of netem is left to Mininet."""
    if not options.get("jitter"):
        options.pop("delay", None)
    asked = [name for name in SHAPING if name not in ("bw", "delay") and options.get(name)]
    if asked and not has_netem():
        raise LabError(
            f"{link} has `{asked[0]}`, which needs netem, and this kernel has none. "
            "Run `modprobe sch_netem`, or leave the option out"
        )
