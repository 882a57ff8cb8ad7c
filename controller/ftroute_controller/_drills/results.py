"""What a live drill found, and the figures drawn from it."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from ftroute import Network, ParameterError, Table
from ftroute._internal.results import Tabular, counted, mean_interval, table_of
from ftroute_controller._drills.flows import FlowEvent, FlowResult, FlowRun, summed
from ftroute_controller._drills.pairs import PairResult
from ftroute_controller._drills.trials import FailureResult, estimate, overall

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Of more flows than these, a table or a plot shows only the sum of each that was asked for.
_MOST_LISTED, _MOST_PLOTTED = 12, 3


@dataclass(frozen=True)
class LiveDrill(Tabular):
    """The result of `live_drill`. Every pair is pinged before, during and after the failures.

    `to_frame` gives a row for each pair during them.
    """

    parameters: Mapping[str, Any]
    """The settings of the network, the lab and the drill, by name."""
    failures: Sequence[FailureResult]
    """Each failure in order, with the outage that it caused."""
    before: Sequence[PairResult] = field(repr=False)
    """Each pair's ping before the failures."""
    during: Sequence[PairResult] = field(repr=False)
    """Each pair's ping with every failure in place."""
    after: Sequence[PairResult] = field(repr=False)
    """Each pair's ping after the repairs."""
    packet_ins: int
    """Packets sent to the controller between the first failure and the last repair."""
    counters: Mapping[str, int]
    """The agents' counters, added up."""
    table_sizes: Sequence[int] = field(repr=False)
    """The bytes in each of ftroute's tables. Under OSPF there are none."""
    directory_bytes: int | None
    """The size of the largest directory, which a switch with hosts holds beside its table."""
    network: Network | None = field(default=None, repr=False, compare=False)
    """The network that ran. It is the one given, unless that has nodes of kind "host"."""
    flows: Sequence[FlowResult] = field(default=(), repr=False)
    """Each flow between each of its pairs, in the first repeat."""
    flow_events: Sequence[FlowEvent] = field(default=(), repr=False)
    """When the failures and the repair came, in the first repeat of the flows."""
    later_flow_runs: Sequence[FlowRun] = field(default=(), repr=False)
    """The repeats of the flows after the first."""
    plan_notices: Sequence[str] = field(default=(), repr=False)
    """What was scaled, sampled or left out before the lab started."""

    @property
    def flow_runs(self) -> list[FlowRun]:
        """Every repeat of the flows, the first included."""
        return [FlowRun(self.flows, self.flow_events), *self.later_flow_runs] if self.flows else []

    @property
    def notices(self) -> list[str]:
        """What happened in the lab that bears on the figures, though it is no fault."""
        notices = [
            f"in {count} of {counted(len(failure.trials), 'repeat')}, the watched pings did not"
            f" cross {failure.name}, so there was no outage to time"
            for failure in self.failures
            if (count := sum(trial.outcome == "off-path" for trial in failure.trials))
        ]
        if retried := self._retried:
            notices.append(
                f"{counted(retried, 'pair')} failed a check and got a second try, since BFD is on"
            )
        flows = (flow for run in self.flow_runs for flow in summed(run.flows))
        slow = dict.fromkeys(flow.name for flow in flows if flow.fell_behind)
        return notices + [f"this machine was too slow to send {name}" for name in slow]

    @property
    def _retried(self) -> int:
        pairs = *self.before, *self.during, *self.after
        return len({(pair.source, pair.target) for pair in pairs if pair.first_fault})

    def faults(self) -> list[str]:
        """Each thing that went wrong, in words. Empty if the drill passed."""
        faults = [
            f"{pair.source} to {pair.target}, {when}: {fault}"
            for when, pairs in (
                ("before the failures", self.before),
                ("under the failures", self.during),
                ("after the repairs", self.after),
            )
            for pair in pairs
            if (fault := pair.fault)
        ]
        return faults + [
            f"{first.source} to {first.target} did not return to its first path"
            for first, last in zip(self.before, self.after, strict=True)
            if first.links != last.links and not (first.fault or last.fault)
        ]

    def summary(self) -> dict[str, Any]:
        """The drill's figures, as `ftroute live --json` prints them.

        The counts of ordered pairs, the stretch and the header are from the pings under the
        failures. `connected_pairs` had a path, `lost_pairs` got no answer to three pings, and
        `restored_pairs` went back to their first path after the repairs. `wrong` counts the failed
        checks of all three rounds, and `retried_pairs` those that got a second try in any.
        `failures` and `flows` have the fields of their results.

        A failure's `outage_ms` and `lost` are means over its `trials`, one for each repeat.
        `mean_outage_ms` and `mean_lost` are over the `timed_failures`: those that were on the
        watched path and left it a way. Both are None if traffic `never_resumed` in any such trial.
        `flows` is of the first repeat, and `flow_means` of all. A key that ends in `_ci` has a 95%
        interval, whose sample is the repeats.

        `max_table_bytes` and `directory_bytes` are always of ftroute's tables, and never of a
        baseline's. Under OSPF they are None.
        """
        pairs = self.during
        outcomes = Counter(pair.outcome for pair in pairs)
        stretches = [p.stretch for p in pairs if p.stretch is not None and p.stretch < math.inf]
        outages = [one.outage_ms for one in self.failures if one.outage_ms is not None]
        interval = mean_interval(stretches)
        return {
            "pairs": len(pairs),
            "connected_pairs": sum(pair.connected for pair in pairs),
            "reached_pairs": outcomes["delivered"],
            "unreachable_pairs": outcomes["unreachable"],
            "gave_up_pairs": outcomes["gave-up"],
            "lost_pairs": outcomes["lost"],
            "restored_pairs": sum(
                first.links == last.links and first.outcome == last.outcome
                for first, last in zip(self.before, self.after, strict=True)
            ),
            "wrong": len(self.faults()),
            "retried_pairs": self._retried,
            "packet_ins": self.packet_ins,
            "mean_stretch": statistics.fmean(stretches) if stretches else None,
            "mean_stretch_ci": list(interval.within(1)[1:]) if interval else None,
            "max_stretch": max(stretches, default=None),
            "median_outage_ms": statistics.median(outages) if outages else None,
            **overall(self.failures),
            "max_header_bytes": max((pair.max_header_bytes for pair in pairs), default=0),
            "max_table_bytes": max(self.table_sizes, default=None),
            "directory_bytes": self.directory_bytes,
            "failures": [failure.summary() for failure in self.failures],
            "counters": dict(self.counters),
            "flows": [flow.summary() for flow in self.flows],
            "flow_events": [event._asdict() for event in self.flow_events],
            "flow_means": self._flow_means(),
            "notices": [*self.plan_notices, *self.notices],
        }

    def _flow_means(self) -> list[dict[str, Any]]:
        means = []
        for repeats in zip(*(summed(x.flows, _MOST_LISTED) for x in self.flow_runs), strict=True):
            totals = [flow.totals() for flow in repeats]
            figures = {"name": repeats[0].name, "hosts": repeats[0].hosts, "repeats": totals}
            for key in totals[0]:
                figures |= estimate(key, [each[key] for each in totals])
            means.append(figures)
        return means

    def plot_flows(self) -> Figure:
        """Draw each flow's throughput, loss and reordering against time.

        Returns
        -------
        A matplotlib figure, for you to show, change or save.
        """
        return flow_figure({self.parameters["scheme"]: self})

    def plot_pings(self) -> Figure:
        """Draw when the watched pings stopped and resumed at each failure.

        Returns
        -------
        A matplotlib figure, for you to show, change or save.
        """
        return ping_figure({self.parameters["scheme"]: self})

    def _records(self) -> list[dict[str, Any]]:
        return [asdict(pair) for pair in self.during]

    def _overview(self) -> list[Table]:
        figures = {key: x for key, x in self.summary().items() if not isinstance(x, list | dict)}
        return [table_of("Live drill", [figures])]


def delay_in_words(parameters: Mapping[str, Any]) -> str:
    """Such as "links delayed by 5 ms", or nothing if none is."""
    if not (ends := parameters.get("link_delays_ms")):
        return ""
    return f"links delayed by {' to '.join(dict.fromkeys(f'{x:.4g}' for x in ends))} ms"


def flow_figure(drills: Mapping[str, LiveDrill]) -> Figure:
    """The first repeat of the flows of drills that had one plan, by the methods' names."""
    from ftroute._internal.plots import plot_flows

    first = next(iter(drills.values()))
    if not first.flows:
        raise ParameterError("this drill ran no flows")
    runs = {
        name: (summed(drill.flows, _MOST_PLOTTED), [event.at for event in drill.flow_events])
        for name, drill in drills.items()
    }
    repeat = first.parameters["repeat"]
    remarks = [delay_in_words(first.parameters), f"the first of {repeat} repeats" * (repeat > 1)]
    return plot_flows(runs, [failure.name for failure in first.failures], _schemes(drills), remarks)


def ping_figure(drills: Mapping[str, LiveDrill]) -> Figure:
    """The pings round each failure of drills that had one plan, by the methods' names."""
    from ftroute._internal.plots import plot_pings

    first = next(iter(drills.values()))
    if not first.failures:
        raise ParameterError("this drill had no failures, so it timed no pings")
    trials = {name: [x.trials for x in drill.failures] for name, drill in drills.items()}
    names = [failure.name for failure in first.failures]
    return plot_pings(trials, names, _schemes(drills), [delay_in_words(first.parameters)])


def _schemes(drills: Mapping[str, LiveDrill]) -> dict[str, str]:
    return {name: drill.parameters["scheme"] for name, drill in drills.items()}
