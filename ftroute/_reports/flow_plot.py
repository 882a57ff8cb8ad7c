"""Real flows through failures: throughput, loss and reordering over time."""

from collections.abc import Sequence
from typing import Protocol

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ftroute._reports.colours import EVENTS
from ftroute._reports.figures import StyledFigure, legible, styled
from ftroute._tables.schemes import SCHEMES

_COLOUR = "#0072b2"
_LOSS = {"udp": "Datagrams lost", "tcp": "Segments resent"}


class MeasuredFlow(Protocol):
    """A flow of live traffic. Each list has an entry for each interval of `interval_s` seconds."""

    @property
    def name(self) -> str: ...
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


@styled()
def plot_flows(
    flows: Sequence[MeasuredFlow], events: Sequence[tuple[str, float]], scheme: str, title: str
) -> Figure:
    """A column for each flow. An event is "fail" or "repair", and its time in seconds."""
    figure = StyledFigure((max(7, 4.5 * len(flows)), 4.8), layout="constrained")
    grid = figure.subplots(3, len(flows), sharex=True, squeeze=False, height_ratios=(3, 2, 2))
    keys = {}
    for column, flow in zip(grid.T, flows, strict=True):
        rows: dict[str, Sequence[float]] = {
            "Throughput (Mbit/s)": flow.throughput_mbits,
            _LOSS[flow.protocol]: flow.lost,
            "Reordered": flow.reordered,
        }
        edges = [flow.interval_s * i for i in range(len(flow.lost) + 1)]
        for axes, (label, values) in zip(column, rows.items(), strict=True):
            is_count = axes is not column[0]
            axes.stairs(values, edges, baseline=0 if is_count else None, color=_COLOUR, lw=1)
            if is_count:
                axes.stairs(values, edges, fill=True, color=_COLOUR)
                axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
            for action, at in events:
                name, shade = EVENTS[action]
                keys[name] = axes.axvline(at, color=shade, ls=":", lw=1, zorder=0.9)
            axes.set(ylabel=label, xlim=(0, edges[-1]), ylim=(0, 1.1 * (max(values) or 1)))
        column[0].set_title(flow.name, loc="left", fontsize=9, fontweight="bold")
        column[-1].set_xlabel(f"Time (s), in intervals of {1000 * flow.interval_s:g} ms")
    figure.align_ylabels()
    name = f"ftroute ({scheme})" if scheme in SCHEMES else scheme
    figure.suptitle(f"{name}: {legible(title)}", x=0.01, ha="left", fontsize=9)
    if keys:
        figure.legend(list(keys.values()), list(keys), loc="upper right", ncols=2)
    return figure
