"""One drill, or one scenario, under ftroute and then under each of several baselines.

Whatever any method would refuse is refused before the first lab starts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ftroute import Network, ParameterError, Scenario, ScenarioComparison, Table
from ftroute._internal.networks import check_scenario
from ftroute._internal.results import Tabular
from ftroute_controller._drills.drill import bfd_for
from ftroute_controller._drills.methods import LAB_KEYWORDS, method_names, share_out
from ftroute_controller._drills.plan import plan_drill
from ftroute_controller._drills.reporting import comparison_tables
from ftroute_controller._drills.results import LiveDrill, flow_figure, ping_figure
from ftroute_controller._drills.scenario import live_network, live_scenario
from ftroute_controller._drills.script import run_plan
from ftroute_controller._frr.limits import check_fits_ospf
from ftroute_controller._lab.settings import EVERY_ICMP_ERROR, LabSettings
from ftroute_controller._limits import check_node_count
from ftroute_controller._plan.blueprint import Blueprint, blueprint_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class LiveComparison(Tabular, dict[str, LiveDrill]):
    """The result of `compare_live`: a dict of each method's `LiveDrill`, with "ftroute" first.

    `to_frame` gives a row for each repeat of each failure under each method.
    """

    @property
    def notices(self) -> list[str]:
        """The notices from before the labs started, and then what happened in each."""
        shared = dict.fromkeys(text for drill in self.values() for text in drill.plan_notices)
        return [*shared, *(f"{name}: {x}" for name, drill in self.items() for x in drill.notices)]

    def faults(self) -> list[str]:
        """Each thing that went wrong, after its method's name. Empty if every drill passed."""
        return [f"{name}: {fault}" for name, drill in self.items() for fault in drill.faults()]

    def summary(self) -> dict[str, Any]:
        """The figures, as `ftroute live --baseline A,B --json` prints them."""
        methods = {name: x.summary() | {"parameters": x.parameters} for name, x in self.items()}
        return {"methods": methods, "notices": self.notices}

    def plot_flows(self) -> Figure:
        """Draw every method's flows on one time axis, lined up at each failure.

        Returns
        -------
        A matplotlib figure, for you to show, change or save.
        """
        return flow_figure(self)

    def plot_pings(self) -> Figure:
        """Draw when each method's pings stopped and resumed at each failure.

        Returns
        -------
        A matplotlib figure, for you to show, change or save.
        """
        return ping_figure(self)

    def _records(self) -> Iterator[dict[str, Any]]:
        for name, drill in self.items():
            for failure in drill.failures:
                for repeat, trial in enumerate(failure.trials, 1):
                    yield {
                        "method": name,
                        "failure": failure.name,
                        "watched": failure.watched,
                        "repeat": repeat,
                        "outcome": trial.outcome,
                        "lost": trial.lost,
                        "outage_ms": trial.outage_ms,
                    }

    def _overview(self) -> list[Table]:
        return comparison_tables(self)


def compare_live(
    network: Network,
    baselines: Iterable[str],
    failures: int | None = None,
    *,
    log: Callable[[str], None] | None = None,
    **options: Any,
) -> LiveComparison:
    """Run one `live_drill` under ftroute, and then under each baseline. It needs root.

    Every method meets the same failures, is watched between the same hosts, and carries the same
    flows.

    Parameters
    ----------
    baselines
        Names, as for the `baseline` of `live_drill`. "ftroute" may be among them.
    failures, log, options
        As for `live_drill`. `reconverge` applies only to ftroute, and `kill_controller`,
        `control_delay` and `datapath` to all but OSPF. Each method's name is added to that of the
        `pcap`, as in lab-ospf.pcapng.

    Returns
    -------
    A `LiveComparison`, which is a dict from each method's name to its `LiveDrill`.

    Examples
    --------
    >>> network = ftroute.build_network(ftroute.load_topology("sndlib/geant"))  # doctest: +SKIP
    >>> list(ftroute_controller.compare_live(network, ["ospf-fast"], repeat=5))  # doctest: +SKIP
    ['ftroute', 'ospf-fast']
    """
    lab = {key: options.pop(key) for key in LAB_KEYWORDS if key in options}
    lab["bfd"] = bfd_for(options.get("kind"), lab.get("bfd"))
    shares, notices = share_out(method_names(baselines), lab)
    reconverges = lab.get("reconverge") is not None and not lab.get("kill_controller")
    plan = plan_drill(network, failures, reconverges=reconverges, **options)
    plan = replace(plan, notices=plan.notices + notices)
    settings = _checked(shares, plan.blueprint)
    if log:
        for text in plan.notices:
            log(f"notice: {text}")
    return LiveComparison({x: run_plan(plan, settings[x], _log_of(x, log)) for x in shares})


def compare_live_scenario(
    scenario: Scenario,
    baselines: Iterable[str],
    network: Network | None = None,
    *,
    log: Callable[[str], None] | None = None,
    **options: Any,
) -> ScenarioComparison:
    """Play one `live_scenario` under ftroute, and then under each baseline. It needs root.

    Parameters
    ----------
    baselines
        As for `compare_live`, which also says what options apply to which methods.
    network, log, options
        As for `live_scenario`.

    Returns
    -------
    A `ScenarioComparison`, which is a dict from each method's name to its `ScenarioResult`.

    Examples
    --------
    >>> scenario = ftroute.load_scenario("topologies/nordic-cuts.toml")  # doctest: +SKIP
    >>> list(ftroute_controller.compare_live_scenario(scenario, ["reactive"]))  # doctest: +SKIP
    ['ftroute', 'reactive']
    """
    check_scenario(scenario)
    check_node_count(len(scenario.graph))
    lab = {key: options.pop(key) for key in LAB_KEYWORDS if key in options}
    shares, notices = share_out(method_names(baselines), lab)
    if len(shares) > 1 and scenario.has_forbidden_sets:
        raise ParameterError("the scenario has forbidden sets, which only ftroute can keep to")
    network = live_network(scenario) if network is None else network
    _checked(shares, blueprint_of(network, "none", kinds=False))
    results = ScenarioComparison()
    for name, share in shares.items():
        result = live_scenario(scenario, network, log=_log_of(name, log), **share, **options)
        results[name] = replace(result, notices=(*result.notices, *notices))
    return results


def _checked(shares: Mapping[str, dict[str, Any]], blueprint: Blueprint) -> dict[str, LabSettings]:
    settings = {name: LabSettings(icmp_rate=EVERY_ICMP_ERROR, **x) for name, x in shares.items()}
    if any(each.runs_ospf for each in settings.values()):
        check_fits_ospf(blueprint)
    return settings


def _log_of(method: str, log: Callable[[str], None] | None) -> Callable[[str], None]:
    return lambda stage: log(f"{method}: {stage}") if log else None
