"""Bring one build into use without losing a packet (Reitblatt et al., SIGCOMM 2012).

    install   every switch gets the build beside those that it has: flows, then the agent's table
    switch    once all have confirmed, sources send new packets in it
    drain     packets of the other builds finish their walks
    retire    the other builds are removed

Each phase only adds to what the one before made safe, so the network works wherever it stops. The
phase is worked out from the agents' reports, so a new controller carries on from there.
"""

import logging
from collections.abc import Mapping
from enum import IntEnum
from functools import partial

from ftroute_controller._control import pipeline
from ftroute_controller._control.cabling import Cabling
from ftroute_controller._control.session import Session
from ftroute_controller._control.target import TargetBuild
from ftroute_controller._control.view import View
from ftroute_controller._wire.messages import Orders, Report

# Mininet's usual queue of a thousand packets takes 1.2 s to empty at 10 Mbit/s.
DRAIN_SECONDS = 2.0

_log = logging.getLogger("ftroute.controller")


class Phase(IntEnum):
    INSTALL = 0
    SWITCH = 1
    DRAIN = 2
    RETIRE = 3
    DONE = 4


class Rollout:
    """With `needs_all`, it waits for every switch of the build, and not only those connected."""

    def __init__(self, target: TargetBuild, needs_all: bool) -> None:
        self.target, self.phase = target, Phase.INSTALL
        self._needs_all, self._generation = needs_all, target.generation
        self._switches = target.wiring.nodes.keys()
        self._drained_at = 0.0
        self._holding: set[int] = set()

    def is_stuck(self, view: View) -> bool:
        """Whether it waits for a switch that has gone."""
        return self.phase is Phase.INSTALL and not view.reports.keys() >= self._switches

    def advance(
        self, view: View, sessions: Mapping[int, Session], cabling: Cabling, now: float
    ) -> None:
        """Send whatever rules and tables are lacking, and start the next phase if that is safe."""
        target = self.target
        reports = {x: view.reports[x] for x in self._switches if x in view.reports}
        target.avoid_clashes(reports.values())
        if target.generation != self._generation:
            self.phase, self._generation = Phase.INSTALL, target.generation
        self._holding = {
            switch
            for switch, report in reports.items()
            if self._supply(switch, sessions[switch], report, cabling, now)
        }
        if self.phase is Phase.INSTALL:
            awaited = self._switches if self._needs_all else reports.keys()
            # Where no build is in use there is nothing to lose, and a refusal need not stop all.
            if not any(report.using for report in reports.values()):
                awaited = {x: None for x in reports if not sessions[x].refusal}.keys()
            if awaited and self._holding >= awaited and view.is_settled(now):
                self._enter(Phase.SWITCH)
        elif self.phase is Phase.SWITCH:
            sources = (reports[x] for x in reports if reports[x].using or x in self._holding)
            if all(report.using == target.generation for report in sources):
                has_others = any(len(report.builds) > 1 for report in reports.values())
                self._drained_at = now + DRAIN_SECONDS * has_others
                self._enter(Phase.DRAIN)
        elif self.phase is Phase.DRAIN and now >= self._drained_at:
            self._enter(Phase.RETIRE)
        if self.phase >= Phase.RETIRE:
            retired = [self._retire(sessions[x], reports[x], now) for x in self._holding]
            if all(retired) and self.phase is Phase.RETIRE:
                self._enter(Phase.DONE)

    def orders(self, switch: int, report: Report, fault: str) -> Orders | None:
        """What the agent has yet to be told, if anything."""
        use = self._generation if self.phase > Phase.INSTALL and switch in self._holding else 0
        retire = bool(use) and self.phase >= Phase.RETIRE
        is_behind = (use and report.using != use) or (retire and len(report.builds) > 1)
        return Orders(use, retire, fault) if is_behind or report.fault != fault else None

    def _supply(
        self, switch: int, session: Session, report: Report, cabling: Cabling, now: float
    ) -> bool:
        """Whether the switch holds its share of the build."""
        target, generation = self.target, self._generation
        ports = cabling.ports(target.wiring, switch)
        rules = partial(
            pipeline.tree_rules, generation, target.table(switch), ports, session.groups
        )
        if not session.ensure("trees", (generation, target.name, ports), rules, now):
            return False
        provision = target.provision(switch, ports, report.constraints, cabling.expected)
        if (generation, target.name, provision.digest) in report.builds:
            return True
        session.request(provision, now)
        return False

    def _retire(self, session: Session, report: Report, now: float) -> bool:
        """Whether the switch holds no other build. Its agent is told by `orders`."""
        rules = pipeline.retiring_rules(self._generation, session.groups)
        if rules.stale_groups and report.using == self._generation:
            # A fresh version forces the change to be sent. It is done when the groups have gone.
            session.ensure("retiring", object(), lambda: rules, now)
        return not rules.stale_groups and len(report.builds) == 1

    def _enter(self, phase: Phase) -> None:
        self.phase = phase
        if phase is Phase.DRAIN:
            _log.info("build %d is in use", self._generation)
