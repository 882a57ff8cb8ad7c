"""A scenario's flows over time, one by one."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ftroute._reports.colours import styles
from ftroute._reports.figures import StyledFigure, legible, styled
from ftroute._reports.loss_plots import draw_loss, mark_events
from ftroute._scenarios.check import ScenarioResult, flow_runs
from ftroute._scenarios.model import Flow
from ftroute._scenarios.packets import PacketRun
from ftroute._scenarios.tables import timers_in_words

_OUTCOME_COLOURS = {"unreachable": "#17212f", "gave-up": "#cc79a7", "lost": "#d7263d"}
_MOST_POINTS = 2000
_MOST_FLOWS = 8


@styled()
def timeline(result: ScenarioResult, is_narrow: bool = False) -> Figure:
    """Each flow's latency over time, with undelivered packets along the bottom.

    Of many flows it has those that lose the most, under the loss of them all.
    """
    scenario, flows = result.scenario, list(flow_runs(result))
    if is_crowded := len(flows) > _MOST_FLOWS:
        flows.sort(key=lambda each: -sum(size for x, size in each[1] if x.outcome != "delivered"))
        del flows[_MOST_FLOWS:]
    panels = len(flows) + is_crowded
    figure = StyledFigure((3.4 if is_narrow else 9, 0.9 + 1.3 * panels), layout="constrained")
    rows = figure.subplots(panels, sharex=True, squeeze=False)[:, 0]
    scheme = str(result.parameters.get("scheme"))
    if is_crowded:
        draw_loss(rows[0], {scheme: result})
        rows[0].set_xlabel("")
        title = f"All {len(scenario.flows):,} flows, and below, the {len(flows)} that lose most"
        rows[0].set_title(title, loc="left", fontsize=9, fontweight="bold", color="black")
    colour = styles({scheme: scheme})[scheme].colour
    keys: dict[str, Artist] = {}
    for axes, (flow, runs) in zip(rows[int(is_crowded) :], flows, strict=True):
        keys |= _draw_flow(axes, flow, runs, colour) | mark_events(axes, scenario)
        axes.set_xlim(0, scenario.duration)
    rows[-1].set_xlabel("Time sent (s)")
    columns = 3 if is_narrow else len(keys)
    figure.legend(list(keys.values()), list(keys), loc="outside upper right", ncols=columns)
    if timers := timers_in_words(result.parameters):
        figure.supxlabel(f"With {timers}", fontsize=7.5, color="#55606e")
    return figure


def _draw_flow(axes: Axes, flow: Flow, runs: Sequence[PacketRun], colour: str) -> dict[str, Artist]:
    """Give the keys for the legend."""
    spans = [(packet.sent, packet.sent + (size - 1) * flow.interval) for packet, size in runs]
    latencies = [
        math.nan if packet.latency is None else packet.latency * 1000 for packet, _ in runs
    ]
    (line,) = axes.step(np.ravel(spans), np.repeat(latencies, 2), where="post", color=colour)
    keys: dict[str, Artist] = {"delivered": line}
    # Every run gets a mark, and a long one no more than the page can tell apart.
    stride = math.ceil(sum(size for _, size in runs) / _MOST_POINTS)
    for outcome, own in _OUTCOME_COLOURS.items():
        if times := [
            packet.sent + number * flow.interval
            for packet, size in runs
            if packet.outcome == outcome
            for number in range(0, size, stride)
        ]:
            (keys[outcome],) = axes.plot(
                times, [0] * len(times), "|", color=own, ms=9, mew=1.6, clip_on=False
            )
    top = max((x for x in latencies if x > 0), default=1)
    axes.set(ylabel="Latency (ms)", ylim=(0, 1.15 * top))
    axes.set_title(legible(flow.name), loc="left", fontsize=9, fontweight="bold")
    return keys
