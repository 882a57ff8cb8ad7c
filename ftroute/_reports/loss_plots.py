"""A scenario's loss, with a curve for each scheme: over time, by outage, and against a timer."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from ftroute._drills.tables import interval_of
from ftroute._graph.indexed import Reals
from ftroute._reports.colours import EVENTS, Style, styles
from ftroute._reports.drill_plots import mark_distribution
from ftroute._reports.figures import legible, make_logarithmic, short_number
from ftroute._reports.lines import curve_styles, point_styles
from ftroute._scenarios.check import ScenarioResult, flow_runs
from ftroute._scenarios.comparison import TimerSweep
from ftroute._scenarios.figures import flow_figures
from ftroute._scenarios.model import Scenario
from ftroute._scenarios.tables import TIMER_NAMES, lost_with_a_way, timers_in_words
from ftroute._wording import counted

Results = Mapping[str, ScenarioResult]

# With more events than this, lines across the plot would hide the curves.
_MOST_LINES = 12
# An axis whose values differ by this factor is logarithmic.
_WIDE = 20


def _lines(
    results: Results,
    styles_of: Callable[[Mapping[str, Style]], dict[str, dict[str, Any]]] = curve_styles,
) -> dict[str, dict[str, Any]]:
    looks = styles({name: result.parameters.get("scheme") for name, result in results.items()})
    return {name: style | {"label": legible(name)} for name, style in styles_of(looks).items()}


def _state_timers(axes: Axes, results: Results, varied: str | None = None) -> None:
    words = timers_in_words(next(iter(results.values())).parameters, varied)
    axes.set_title(words[:1].upper() + words[1:], loc="left", fontsize=7.5, color="#55606e")


def _rates(result: ScenarioResult) -> tuple[Reals, Reals, Reals]:
    """The moments at which they change, and from each on, the packets a second sent and lost.

    A packet stands for its flow's traffic until the next is sent, so nothing is binned or sampled.
    """
    steps = [(0.0, 0.0, 0.0)]
    for flow, runs in flow_runs(result):
        rate = 1 / flow.interval
        for packet, size in runs:
            missed = rate * (packet.outcome != "delivered")
            steps += (packet.sent, rate, missed), (packet.sent + size / rate, -rate, -missed)
    moments, sent_steps, lost_steps = np.array(steps).T
    times, places = np.unique(moments.round(9), return_inverse=True)
    sent, lost = (np.bincount(places, x).cumsum().round(6) for x in (sent_steps, lost_steps))
    return times, sent, lost


def _share_lost(result: ScenarioResult) -> tuple[Reals, Reals]:
    times, sent, lost = _rates(result)
    shares = np.divide(lost, sent, out=np.zeros_like(lost), where=sent > 0)
    # Each level is drawn from its own moment to the next.
    return times.repeat(2)[1:], shares.repeat(2)[:-1]


def _total_lost(result: ScenarioResult) -> tuple[Reals, Reals]:
    times, _, lost = _rates(result)
    return times, np.append(0, (lost[:-1] * np.diff(times)).cumsum())


def mark_events(axes: Axes, scenario: Scenario) -> dict[str, Artist]:
    """A line for each failure and repair, or a tick along the top. Give the keys for a legend."""
    moments = {x: sorted({each.at for each in scenario.events if each.action == x}) for x in EVENTS}
    is_crowded = sum(map(len, moments.values())) > _MOST_LINES
    keys: dict[str, Artist] = {}
    for action, (name, colour) in EVENTS.items():
        if times := moments[action]:
            style: Any = {"ls": "-", "lw": 0.8} if is_crowded else {"ls": ":", "lw": 1}
            low, across = 0.96 if is_crowded else 0, axes.get_xaxis_transform()
            keys[name] = axes.vlines(
                times, low, 1, color=colour, transform=across, label=name, **style
            )
    return keys


def draw_loss(axes: Axes, results: Results) -> None:
    """The share of all flows' traffic that is being lost."""
    _over_time(axes, results, _share_lost, "Packets lost")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}%"))


def draw_total(axes: Axes, results: Results) -> None:
    """The packets lost so far. It tells schemes apart where outages are too brief to see."""
    _over_time(axes, results, _total_lost, "Packets lost so far")
    axes.yaxis.set_major_formatter(FuncFormatter(short_number))


def _over_time(
    axes: Axes,
    results: Results,
    curve_of: Callable[[ScenarioResult], tuple[Reals, Reals]],
    label: str,
) -> None:
    """The axis covers only the time of the events and the losses."""
    scenario, top = next(iter(results.values())).scenario, 0.0
    moments = [event.at for event in scenario.events]
    for line, result in zip(_lines(results).values(), results.values(), strict=True):
        times, values = curve_of(result)
        is_moving = np.diff(values) != 0
        is_corner = np.append(True, is_moving) | np.append(is_moving, True)
        axes.plot(times[is_corner], values[is_corner], **line)
        moments += [*times[:-1][is_moving], *times[1:][is_moving]]
        top = max(top, values.max())
    mark_events(axes, scenario)
    first, last = min(moments, default=0), max(moments, default=0)
    margin, top = 0.1 * (last - first) or scenario.duration, top or 1
    axes.set(xlim=(max(first - margin, 0), min(last + margin, scenario.duration)))
    axes.set(xlabel="Time sent (s)", ylabel=label, ylim=(-0.02 * top, 1.1 * top))
    axes.ticklabel_format(axis="x", useOffset=False)
    _state_timers(axes, results)


def draw_outages(axes: Axes, results: Results) -> None:
    """Each flow's longest outage. Every curve is of the flows that any scheme interrupts."""
    outages = 1000 * np.array(
        [[flow_figures(*each)["outage"] for each in flow_runs(x)] for x in results.values()]
    )
    is_hit = outages.any(axis=0)
    hit = outages[:, is_hit] if is_hit.any() else outages
    least = hit[hit > 0].min(initial=np.inf) if hit.any() else 1.0
    high = 1.08 * max(hit.max(), least)
    # On a logarithmic axis, a flow with no outage is in the height at which a curve starts.
    low = 0.7 * least if high > _WIDE * least else 0.0
    for line, own in zip(_lines(results).values(), hit, strict=True):
        across = np.unique([low, *own[own > low], high])
        shares = np.searchsorted(np.sort(own), across, "right") / len(own)
        axes.step(across, shares, where="post", **line)
    flows = f"{counted(hit.shape[1], 'flow')} hit" if is_hit.any() else "Flows"
    mark_distribution(axes, low, high, "A flow's longest outage (ms)", flows)
    _state_timers(axes, results)


def draw_timer(axes: Axes, sweep: TimerSweep) -> None:
    """Over drawn failures it is the loss for each, with bars for its 95% interval."""
    first, across = next(iter(sweep.values())), [1000 * value for value in sweep]
    is_drawn = bool(next(iter(first.values())).scenario.drawn)
    has_cuts = False
    for name, line in _lines(first, point_styles).items():
        totals = [comparison[name].summary()["totals"] for comparison in sweep.values()]
        has_cuts |= any(each["cut_off"] for each in totals)
        losses = [x["lost_per_failure"] if is_drawn else lost_with_a_way(x) for x in totals]
        axes.plot(across, losses, **line)
        bar = {"color": line["color"], "lw": line["lw"], "alpha": 0.6}
        for value, each in zip(across, totals, strict=True):
            if found := interval_of(each, "lost_per_failure"):
                axes.vlines(value, found.low, found.high, **bar)
    what = "Packets lost" + " for each failure" * is_drawn + "\n(of those with a way)" * has_cuts
    label = TIMER_NAMES[sweep.timer]
    axes.set(xlabel=f"{label[0].upper()}{label[1:]} (ms)", ylabel=what)
    axes.yaxis.set_major_formatter(FuncFormatter(short_number))
    if 0 < _WIDE * across[0] <= across[-1]:
        make_logarithmic(axes, "x")
    low, high = axes.yaxis.get_data_interval()
    if 0 < _WIDE * low <= high:
        make_logarithmic(axes, "y")
    else:
        axes.set_ylim(0, 1.05 * high or 1)
    _state_timers(axes, first, sweep.timer)


LOSS_PLOTS: dict[str, Callable[[Axes, Results], None]] = {
    "loss": draw_loss,
    "cumulative": draw_total,
    "outages": draw_outages,
}
