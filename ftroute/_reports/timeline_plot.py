"""A scenario's flows over time."""

import math

from matplotlib.figure import Figure

from ftroute._reports.colours import EVENTS, styles
from ftroute._reports.figures import StyledFigure, legible, styled
from ftroute._scenarios.check import ScenarioResult

_OUTCOME_COLOURS = {"unreachable": "#17212f", "gave-up": "#cc79a7", "lost": "#d7263d"}
_MOST_POINTS = 2000
_MOST_FLOWS = 8


@styled()
def timeline(result: ScenarioResult, is_narrow: bool = False) -> Figure:
    """Each flow's latency over time, with undelivered packets along the bottom."""
    scenario = result.scenario
    flows = scenario.flows[:_MOST_FLOWS]
    figure = StyledFigure((3.4 if is_narrow else 9, 0.9 + 1.3 * len(flows)), layout="constrained")
    scheme = str(result.parameters.get("scheme"))
    own_colour = styles({scheme: scheme})[scheme].colour
    keys = {}
    rows = figure.subplots(len(flows), sharex=True, squeeze=False)[:, 0]
    for axes, flow in zip(rows, flows, strict=True):
        packets = result.observations.get(flow.name, ())
        latencies = [math.nan if x.latency is None else x.latency * 1000 for x in packets]
        (keys["delivered"],) = axes.step(
            [packet.sent for packet in packets], latencies, where="post", color=own_colour
        )
        for outcome, colour in _OUTCOME_COLOURS.items():
            if times := [packet.sent for packet in packets if packet.outcome == outcome]:
                times = times[:: len(times) // _MOST_POINTS + 1]
                (keys[outcome],) = axes.plot(
                    times, [0] * len(times), "|", color=colour, ms=9, mew=1.6, clip_on=False
                )
        for event in scenario.events[:200]:
            name, colour = EVENTS[event.action]
            keys[name] = axes.axvline(event.at, color=colour, ls=":", lw=1)
        top = max((x for x in latencies if x > 0), default=1)
        axes.set(ylabel="Latency (ms)", xlim=(0, scenario.duration), ylim=(0, 1.15 * top))
        axes.set_title(legible(flow.name), loc="left", fontsize=9, fontweight="bold")
    more = f", for the first {len(flows)} flows" if len(scenario.flows) > len(flows) else ""
    rows[-1].set_xlabel(f"Time sent (s){more}")
    columns = 3 if is_narrow else len(keys)
    figure.legend(list(keys.values()), list(keys), loc="outside upper right", ncols=columns)
    return figure
