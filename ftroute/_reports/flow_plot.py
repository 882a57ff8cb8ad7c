"""Real flows through failures: throughput, loss and reordering over time, under each method."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any, Protocol

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ftroute._reports.colours import EVENTS, styles
from ftroute._reports.figures import StyledFigure, legible, styled
from ftroute._reports.lines import curve_styles
from ftroute._tables.schemes import SCHEMES

_LOSS = {"udp": "Datagrams lost", "tcp": "Segments resent"}


class MeasuredFlow(Protocol):
    """A flow of live traffic. Each list has an entry for each interval of `interval_s` seconds."""

    @property
    def name(self) -> str: ...
    @property
    def hosts(self) -> str: ...
    @property
    def protocol(self) -> str: ...
    @property
    def interval_s(self) -> float: ...
    @property
    def throughput_mbits(self) -> Sequence[float]: ...
    @property
    def lost(self) -> Sequence[int]: ...
    @property
    def reordered(self) -> Sequence[int]: ...


Run = tuple[Sequence[MeasuredFlow], Sequence[float]]
"""One method's flows, and the seconds at which each failure came, and then the repair of all."""


def add_caption(figure: Figure, schemes: Mapping[str, str], remarks: Iterable[str]) -> None:
    """One method is named here, since it has no key in a legend."""
    names = [f"ftroute ({x})" if x in SCHEMES else x for x in schemes.values() if len(schemes) == 1]
    if text := "; ".join(filter(None, [*names, *remarks])):
        figure.suptitle(text, x=0.01, ha="left", fontsize=9, wrap=True)


@styled()
def plot_flows(
    runs: Mapping[str, Run],
    failures: Sequence[str],
    schemes: Mapping[str, str],
    remarks: Sequence[str] = (),
) -> Figure:
    """A column for each flow, with a line for each method.

    Methods take different times to converge, so each run is cut at its events and the pieces are
    lined up. None is stretched or shortened, and a line has a gap where its piece has ended.
    """
    flows, _ = next(iter(runs.values()))
    figure = StyledFigure((max(7, 4.5 * len(flows)), 5.4), layout="constrained")
    grid = figure.subplots(3, len(flows), sharex=True, squeeze=False, height_ratios=(3, 2, 2))
    step = flows[0].interval_s
    cuts = {name: [0, *times, step * len(own[0].lost)] for name, (own, times) in runs.items()}
    lengths = ([stop - start for start, stop in pairwise(each)] for each in cuts.values())
    starts = list(accumulate(map(max, zip(*lengths, strict=True)), initial=0.0))
    looks, keys = curve_styles(styles(schemes), thinnest=1), {}
    for place, column in enumerate(grid.T):
        for name, (own, _) in runs.items():
            series = own[place].throughput_mbits, own[place].lost, own[place].reordered
            for axes, values in zip(column, series, strict=True):
                keys[name] = _draw(axes, _steps(values, step, cuts[name], starts), looks[name])
        labels = "Throughput (Mbit/s)", _LOSS[flows[place].protocol], "Reordered"
        for axes, label in zip(column, labels, strict=True):
            top = 1.1 * (axes.dataLim.ymax or 1)
            axes.set(ylabel=label, xlim=(0, starts[-1]), ylim=(0, top))
            if axes is not column[0]:
                axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
        _mark_events(column, starts[1:-1], failures)
        title = f"{flows[place].name}, {legible(flows[place].hosts)}"
        column[0].set_title(title, loc="left", fontsize=9, fontweight="bold")
        column[-1].set_xlabel(f"Time (s), in intervals of {1000 * step:g} ms")
    figure.align_ylabels()
    if len(runs) > 1:
        figure.legend(list(keys.values()), list(keys), loc="outside lower center", ncols=len(keys))
        if failures:
            remarks = ["Lined up at each event: a line stops once its method has settled", *remarks]
    add_caption(figure, schemes, remarks)
    return figure


def _steps(
    values: Sequence[float], step: float, cuts: Sequence[float], starts: Sequence[float]
) -> list[tuple[float, float]]:
    """The corners of a stepped line, with the piece from each of `cuts` moved to its start.

    An interval that holds an event goes whole with the piece after it, as its losses should.
    """
    points: list[tuple[float, float]] = []
    shift = 0.0
    for place, value in enumerate(values):
        piece = bisect_left(cuts, (place + 1) * step, hi=len(cuts) - 1) - 1
        before, shift = shift, starts[piece] - cuts[piece]
        if shift > before + 1e-9:
            points.append((place * step + before, math.nan))
        points += [(place * step + shift, value), ((place + 1) * step + shift, value)]
    return points


def _draw(axes: Axes, points: list[tuple[float, float]], look: Mapping[str, Any]) -> Line2D:
    times, values = zip(*points, strict=True)
    return axes.plot(times, values, clip_on=False, **look)[0]


def _mark_events(column: Sequence[Axes], times: Sequence[float], failures: Sequence[str]) -> None:
    events = [("fail", legible(name)) for name in failures] + [("repair", "repair")] * bool(times)
    for axes in column:
        for (action, _), at in zip(events, times, strict=True):
            axes.axvline(at, color=EVENTS[action][1], ls=":", lw=1, zorder=0.9)
    top = column[0].secondary_xaxis("top")
    top.spines["top"].set_visible(False)
    names = [name for _, name in events]
    top.set_xticks(times, names, rotation=20 if len(times) < 8 else 90, ha="left", fontsize=8)
    for label, (action, _) in zip(top.get_xticklabels(), events, strict=True):
        label.set_color(EVENTS[action][1])
