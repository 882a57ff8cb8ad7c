"""Carry out a drill's plan under one method, in a lab of its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from ftroute_controller._drills.flows import FlowRun, run_flows
from ftroute_controller._drills.pairs import ping_and_judge
from ftroute_controller._drills.plan import DrillPlan
from ftroute_controller._drills.results import LiveDrill
from ftroute_controller._drills.trials import FailureResult, OutageTrial, run_trial
from ftroute_controller._drills.watching import Watch
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.launch import lab_notices, run_lab
from ftroute_controller._lab.pinger import Pinger
from ftroute_controller._lab.settings import LabSettings


def run_plan(plan: DrillPlan, settings: LabSettings, log: Callable[[str], None]) -> LiveDrill:
    """The plan's own notices are the caller's to give, since several methods may share them."""
    result = run_lab(plan.blueprint, _Script(plan, log).run, settings, log)
    for text in result.notices:
        log(f"notice: {text}")
    fabric = plan.blueprint.wiring.network
    parameters = settings.describe(fabric) | plan.parameters
    notices = [*plan.notices, *lab_notices(plan.blueprint, settings)]
    return replace(result, parameters=parameters, network=fabric, plan_notices=notices)


@dataclass(frozen=True)
class _Script:
    """The part of a drill that runs inside the lab."""

    plan: DrillPlan
    log: Callable[[str], None]

    def run(self, lab: Lab) -> LiveDrill:
        result = self._ping_through(lab)
        # Beside the pings, flows would lengthen the outages and swamp the listeners on the links.
        runs: list[FlowRun] = []
        for repeat in range(self.plan.repeat if self.plan.flows else 0):
            self.log(f"running the flows through the same failures{self._which(repeat)}")
            runs.append(run_flows(lab, self.plan.flows, self.plan.failures))
        if not runs:
            return result
        first, *later = runs
        return replace(result, flows=first.flows, flow_events=first.events, later_flow_runs=later)

    def _ping_through(self, lab: Lab) -> LiveDrill:
        plan = self.plan
        with Pinger(lab) as pinger:
            self.log(f"pinging {len(plan.pairs):,} pairs")
            before = ping_and_judge(lab, pinger, plan.pairs)
            if lab.settings.kill_controller:
                self.log("killing the controller")
                lab.kill_controller()
            packet_ins = lab.packet_ins()
            repeats = [self._fail(lab, pinger, 0)]
            self.log("pinging under the failures")
            during = ping_and_judge(lab, pinger, plan.pairs)
            for repeat in range(1, plan.repeat if plan.watches else 0):
                self._repair(lab)
                repeats.append(self._fail(lab, pinger, repeat))
            self.log("repairing, and pinging again")
            self._repair(lab)
            after = ping_and_judge(lab, pinger, plan.pairs)
        network, has_tables = lab.network, not lab.settings.runs_ospf
        trials = zip(*repeats, strict=True)
        return LiveDrill(
            {},
            [_result(lab, *each) for each in zip(plan.watches, trials, strict=True)],
            before,
            during,
            after,
            # A switch that has reconnected meanwhile has started its counters afresh.
            max(0, lab.packet_ins() - packet_ins),
            dict(sorted(lab.counters().items())),
            network.table_sizes() if has_tables else [],
            max(len(network.directory(node)) for node in network.nodes) if has_tables else None,
        )

    def _fail(self, lab: Lab, pinger: Pinger, repeat: int) -> list[OutageTrial | None]:
        trials = []
        for count, watch in enumerate(self.plan.watches, 1):
            self.log(f"failure {count} of {len(self.plan.watches)}{self._which(repeat)}")
            trials.append(run_trial(lab, pinger, watch))
        return trials

    def _repair(self, lab: Lab) -> None:
        for failure in self.plan.failures:
            failure.repair(lab)
        lab.converge()

    def _which(self, repeat: int) -> str:
        return f", repeat {repeat + 1} of {self.plan.repeat}" if self.plan.repeat > 1 else ""


def _result(lab: Lab, watch: Watch, trials: tuple[OutageTrial | None, ...]) -> FailureResult:
    failure, pair, hosts = watch.failure, watch.pair, lab.blueprint.hosts
    return FailureResult(
        failure.kind,
        node=lab.wiring.nodes.get(failure.switch),
        links=[lab.wiring.links[cable] for cable in failure.cables],
        watched=pair and (hosts[pair[0]].node, hosts[pair[1]].node),
        trials=list(filter(None, trials)),
    )
