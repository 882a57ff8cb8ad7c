"""Start a lab from outside it. Mininet is imported only once it is known to be installed."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, TypeVar

from ftroute import Network
from ftroute_controller._frr.costs import OspfCosts
from ftroute_controller._frr.limits import check_fits_ospf
from ftroute_controller._lab.delay_lines import check_lines, line_notices
from ftroute_controller._lab.isolation import isolate
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.settings import LabSettings
from ftroute_controller._plan.blueprint import Blueprint, blueprint_of
from ftroute_controller._plan.custom import blueprint_of_topo
from ftroute_controller._plan.rates import LinkRate
from ftroute_controller._prerequisites import require_lab

Result = TypeVar("Result")


def blueprint_for(
    network: Network, topo: Any, link_rate: LinkRate, delay: str | None = None
) -> Blueprint:
    """From the user's Mininet `Topo` if there is one, and otherwise from the network."""
    if topo is None:
        return blueprint_of(network, link_rate, delay)
    return blueprint_of_topo(network, topo, link_rate, delay)


def lab_notices(blueprint: Blueprint, settings: LabSettings) -> list[str]:
    """What was guessed in planning a lab, and where it will depart from its topology."""
    require_lab()
    costs = OspfCosts(blueprint.wiring).notices if settings.runs_ospf else []
    return [*blueprint.notices, *line_notices(blueprint.delays), *costs]


def run_lab(
    blueprint: Blueprint,
    body: Callable[[Lab], Result],
    settings: LabSettings,
    log: Callable[[str], None] | None = None,
    *,
    interactive: bool = False,
) -> Result:
    """Start a lab in namespaces of its own, call `body` there, and return its result."""
    if settings.runs_ospf:
        check_fits_ospf(blueprint)
    notices = lab_notices(blueprint, settings)
    if log:
        for text in notices:
            log(f"notice: {text}")
        log(f"starting {len(blueprint.switch_names)} switches and {len(blueprint.hosts)} hosts")

    def inside() -> Result:
        from ftroute_controller._lab.openflow import OpenFlowLab
        from ftroute_controller._lab.ospf import OspfLab
        from ftroute_controller._lab.recorder import recording

        lab = (OspfLab if settings.runs_ospf else OpenFlowLab)(blueprint, settings)
        with nullcontext() if settings.pcap is None else recording(settings.pcap, lab):
            result = body(lab)
        check_lines()
        lab.check_flows()
        return result

    return isolate(inside, interactive)
