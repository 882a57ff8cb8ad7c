"""The plots of Table 1's measurements."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ftroute._reports.colours import PALETTE, Style
from ftroute._reports.figures import save_figure
from ftroute._reports.lines import point_styles
from ftroute._table1.measurement import Measurement
from ftroute._table1.rows import AXES, FIGURES, ROWS

# A row with the paper's constants, or with per-query support, is its partner's colour, dashed.
_FAMILIES = "certified", "loglog", "netfind", "cycle-space", "random", "sketch"


def plot_table(
    series: Mapping[str, Sequence[Measurement]],
    titles: Mapping[str, str],
    path: str | os.PathLike[str],
) -> None:
    """A column for each axis, with its measurements and its title."""
    figure = Figure((10, 9), layout="constrained")
    grid = figure.subplots(
        len(FIGURES), len(AXES), sharex="col", sharey="row", height_ratios=[3, 3, 3, 1]
    )
    measured_rows = {measured.row for each in series.values() for measured in each}
    looks = point_styles({row: _style(row) for row in ROWS if row in measured_rows})
    for column, (axis, symbol) in zip(grid.T, AXES.items(), strict=True):
        column[0].set_title(titles[axis], fontsize=10)
        column[-1].set_xlabel(symbol)
        for axes, name in zip(column, FIGURES, strict=True):
            _panel(axes, series[axis], axis, name, looks)
    for axes, title in zip(grid[:, 0], FIGURES.values(), strict=True):
        axes.set_ylabel(title, fontsize=9)
    most_wrong = max((measured.wrong for each in series.values() for measured in each), default=0)
    grid[-1, 0].set_ylim(-0.3, 1.1 * max(1, most_wrong))
    grid[-1, 0].yaxis.set_major_locator(MaxNLocator(3, integer=True))
    lines = {line.get_label(): line for axes in grid[0] for line in axes.lines}
    figure.legend(
        lines.values(), lines, loc="outside right upper", frameon=False, fontsize=9, handlelength=4
    )
    save_figure(figure, path)


def _style(row: str) -> Style:
    family = row.removeprefix("paper-").removesuffix("-per-query")
    return Style(PALETTE[_FAMILIES.index(family)], "-" if row == family else "--")


def _panel(
    axes: Axes, series: Sequence[Measurement], axis: str, name: str, looks: Mapping[str, Any]
) -> None:
    for row, look in looks.items():
        if points := [(getattr(m, axis), getattr(m, name)) for m in series if m.row == row]:
            axes.plot(*zip(*points, strict=True), label=row, **look)
    values = sorted({getattr(measured, axis) for measured in series})
    axes.set(xscale="log", yscale="linear" if name == "wrong" else "log")
    axes.set_xticks(values, [f"{value:,}" for value in values])
    axes.minorticks_off()
    axes.grid(color="0.92")
