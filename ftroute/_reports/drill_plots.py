"""The plots of one drill or several."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from ftroute._drills.log import rows_of
from ftroute._drills.results import Drill
from ftroute._drills.tables import interval_of
from ftroute._reports.colours import Style, styles
from ftroute._reports.figures import legible, make_logarithmic, short_number
from ftroute._reports.lines import curve_styles, steps_to_draw
from ftroute._results.intervals import rate_interval


def drill_styles(drills: Mapping[str, Drill]) -> dict[str, Style]:
    return styles({name: drill.parameters.get("scheme") for name, drill in drills.items()})


def _stretch(axes: Axes, drills: Mapping[str, Drill]) -> None:
    # Out of all that could be delivered, so that dropping the hard packets flatters nobody.
    series = [(drill.stretches(), drill.summary()["connected"]) for drill in drills.values()]
    _distributions(axes, drills, series, "Stretch", "Deliverable packets")


def _header(axes: Axes, drills: Mapping[str, Drill]) -> None:
    sizes = [rows_of(drill.packets)["header_bytes"].tolist() for drill in drills.values()]
    series = [(each, len(each)) for each in sizes]
    _distributions(axes, drills, series, "Largest header (bytes)", "Packets")


def _table(axes: Axes, drills: Mapping[str, Drill]) -> None:
    sizes = [drill.table_sizes for drill in drills.values()]
    series = [(each, len(each)) for each in sizes]
    _distributions(axes, drills, series, "Table (bytes)", "Switches", is_sample=False)


def _distributions(
    axes: Axes,
    drills: Mapping[str, Drill],
    series: Sequence[tuple[Sequence[float], int]],
    across: str,
    up: str,
    is_sample: bool = True,
) -> None:
    """A cumulative distribution for each list of values, as a share of its total.

    If the values are a sample, a band shows the 95% interval at each point.
    """
    arrays = [np.sort([x for x in values if x < math.inf]) for values, _ in series]
    low = min((values[0] for values in arrays if len(values)), default=1.0)
    high = max((values[-1] for values in arrays if len(values)), default=1.0)
    high = max(high * 1.04, low + 0.1)
    looks = curve_styles(drill_styles(drills))
    for values, (_, total), (name, style) in zip(arrays, series, looks.items(), strict=True):
        steps, counts = np.unique(values, return_counts=True)
        kept = steps_to_draw(reached := counts.cumsum())
        x = [values[0] if len(values) else low, *steps[kept], high]
        y = np.array([0, *reached[kept], len(values)]) / max(total, 1)
        colour = style["color"]
        axes.step(x, y, where="post", label=legible(name), **style)
        if is_sample and total:
            ends = [(rate_interval(round(share * total), total) or (0, 0, 0))[1:] for share in y]
            below, above = np.array(ends).T
            axes.fill_between(x, below, above, step="post", color=colour, alpha=0.15, lw=0)
    mark_distribution(axes, low, high, across, up)


def mark_distribution(axes: Axes, low: float, high: float, across: str, up: str) -> None:
    axes.xaxis.set_major_formatter(FuncFormatter(short_number))
    if low > 0 and high > 6 * low:
        make_logarithmic(axes, "x")
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.margins(x=0.02)
    axes.set(xlabel=across, ylabel=f"{up}, cumulative", ylim=(-0.015, 1.02))


def _means(key: str, title: str, axes: Axes, drills: Mapping[str, Drill]) -> None:
    """One figure of each drill, with its 95% interval."""
    looks = drill_styles(drills)
    for place, (name, drill) in enumerate(drills.items()):
        figures = drill.summary()
        if (value := figures[key]) is not None:
            found = interval_of(figures, key)
            reach = found and [[value - found.low], [found.high - value]]
            axes.errorbar(
                value, place, xerr=reach, fmt="o", ms=4, capsize=3, color=looks[name].colour
            )
    axes.set_yticks(range(len(drills)), list(map(legible, drills)))
    axes.set(xlabel=title, ylim=(len(drills) - 0.5, -0.5))
    if key == "delivery_rate":
        axes.xaxis.set_major_formatter(PercentFormatter(1))


Drawer = Callable[[Axes, Mapping[str, Drill]], None]

DISTRIBUTIONS: dict[str, Drawer] = {"stretch": _stretch, "header": _header, "table": _table}
DRILL_PLOTS: dict[str, Drawer] = {
    **DISTRIBUTIONS,
    "cdf": _stretch,
    "mean_stretch": partial(_means, "mean_stretch", "Mean stretch"),
    "delivery": partial(_means, "delivery_rate", "Deliverable packets that arrived"),
}
