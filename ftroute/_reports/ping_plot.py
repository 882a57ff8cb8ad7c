"""When real pings stopped and resumed at each failure, under each method."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ftroute._reports.colours import EVENTS, styles
from ftroute._reports.figures import StyledFigure, legible, styled
from ftroute._reports.flow_plot import add_caption

_LANE = 0.8
_LEAST_SPAN_MS = 10
_MOST_INCHES = 100


class TimedFailure(Protocol):
    """One repeat of a failure. Its gaps count from the failure, and one may have no end."""

    @property
    def outcome(self) -> str: ...
    @property
    def outage_ms(self) -> float | None: ...
    @property
    def gaps_ms(self) -> Sequence[tuple[float, float | None]]: ...


@styled()
def plot_pings(
    trials: Mapping[str, Sequence[Sequence[TimedFailure]]],
    failures: Sequence[str],
    schemes: Mapping[str, str],
    remarks: Sequence[str] = (),
) -> Figure:
    """A row for each failure, a lane in it for each method, and a bar in that for each repeat."""
    pitch, looks = len(trials) + 1, styles(schemes)
    height = min(1.5 + 0.2 * pitch * len(failures), _MOST_INCHES)
    figure = StyledFigure((7, height), layout="constrained")
    axes = figure.subplots()
    left, right = _span([x for each in trials.values() for repeats in each for x in repeats])
    for lane, (name, each) in enumerate(trials.items()):
        for row, repeats in enumerate(each):
            _draw_lane(axes, repeats, row * pitch + lane, right, looks[name].colour)
    axes.axvline(0, color=EVENTS["fail"][1], ls=":", lw=1)
    for row in range(1, len(failures)):
        axes.axhline(row * pitch - 1, color="#c9ced6", lw=0.6)
    middles = [row * pitch + (len(trials) - 1) / 2 for row in range(len(failures))]
    axes.set_yticks(middles, list(map(legible, failures)))
    axes.set(xlim=(left, right), ylim=(len(failures) * pitch - 1, -1))
    axes.set_xlabel("Time since the failure (ms)")
    axes.grid(False, axis="y")
    if len(trials) > 1:
        keys = [Patch(color=look.colour, label=name) for name, look in looks.items()]
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    count = max(len(repeats) for each in trials.values() for repeats in each)
    about = "Bars are gaps between pings, and a dark one is the outage"
    add_caption(figure, schemes, [about, f"{count} repeats" * (count > 1), *remarks])
    return figure


def _span(trials: Sequence[TimedFailure]) -> tuple[float, float]:
    """The times that hold each trial's longest gap, and the start of each that has no end."""
    times = [0.0]
    for trial in trials:
        times += [start for start, stop in trial.gaps_ms if stop is None]
        times += _longest_gap(trial) or ()
    right = max(*times, _LEAST_SPAN_MS)
    return min(times) - 0.03 * right, 1.1 * right


def _longest_gap(trial: TimedFailure) -> tuple[float, float] | None:
    """The one that is the outage, if that ended."""
    ended = [(start, stop) for start, stop in trial.gaps_ms if stop is not None]
    return max(ended, key=lambda gap: gap[1] - gap[0]) if ended and trial.outage_ms else None


def _draw_lane(
    axes: Axes, repeats: Sequence[TimedFailure], middle: float, right: float, colour: str
) -> None:
    """Beside the lane stands its mean outage, or why it has none."""
    for place, trial in enumerate(repeats):
        height = _LANE / len(repeats)
        extent, longest = (middle - _LANE / 2 + place * height, height), _longest_gap(trial)
        others = [gap for gap in trial.gaps_ms if gap != longest]
        for gaps, alpha in ((others, 0.3), ([longest] if longest else [], 1)):
            bars = [(start, (right if stop is None else stop) - start) for start, stop in gaps]
            axes.broken_barh(bars, extent, color=colour, lw=0, alpha=alpha)
    outages = [trial.outage_ms for trial in repeats if trial.outage_ms is not None]
    words = dict.fromkeys(x.outcome.replace("-", " ") for x in repeats if x.outage_ms is None)
    text = ", ".join(words) or (f"{sum(outages) / len(outages):,.1f} ms" if outages else "no path")
    axes.text(1.01, middle, text, transform=axes.get_yaxis_transform(), va="center", fontsize=8)
