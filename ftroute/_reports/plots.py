"""The plot of any kind of result."""

import os
from collections.abc import Mapping
from itertools import product
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ftroute._arguments import look_up
from ftroute._drills.results import Drill
from ftroute._errors import ParameterError
from ftroute._reports.drill_plots import DISTRIBUTIONS, DRILL_PLOTS
from ftroute._reports.figures import (
    StyledFigure,
    legible,
    make_logarithmic,
    plot_format,
    save_figure,
    styled,
)
from ftroute._reports.results import Plottable, named_drills, sweep_rows
from ftroute._reports.sweep_plot import draw_sweep
from ftroute._reports.timeline_plot import timeline
from ftroute._scenarios.check import ScenarioResult

SCENARIO_PLOTS = {"timeline": timeline}

_SIZE = (3.7, 2.8)


def plot(
    results: Plottable,
    kind: str | None = None,
    *,
    against: str | None = None,
    pool: bool | None = None,
    log: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw a matplotlib figure at a paper's size, for you to show, change or save.

    Parameters
    ----------
    results
        What `drill`, `compare`, `run_scenario` or `sweep` returned. Or a sweep's rows as a list, a
        DataFrame, or the name of its .csv or .jsonl file. A list of results is drawn as one sweep.
        In a dict of sweeps, each gets lines of its own.
    kind
        For drills, the distribution of "stretch" (the default), "header" bytes or "table" bytes, or
        each one's "mean_stretch" or "delivery". For a scenario, "timeline". For a sweep, "cdf" is
        the distribution of stretch. Any figure of its rows will do too, such as "max_header_bytes";
        "stretch" (the default), "delivery", "header", "table" and "state" are short for the usual.
    against
        For a sweep: a setting such as "k", "failures" or "model", or "nodes". By default the
        first that varies.
    pool
        Whether a sweep's topologies share one panel. By default they do in a CDF, in an `ax`, or if
        there are more than 12.
    log
        The axes to make logarithmic: "x", "y" or "xy".
    ax
        A matplotlib Axes of your own to draw in. Its figure is returned.

    Examples
    --------
    >>> import ftroute
    >>> rows = ftroute.sweep(["torus:4x4", "grid:4x4"], k=[1, 2], packets=50)
    >>> figure = ftroute.plot(rows, "stretch", against="k")
    >>> [axes.get_title() for axes in figure.axes]
    ['torus:4x4', 'grid:4x4']
    """
    if log not in (None, "x", "y", "xy"):
        raise ParameterError(f'log must be "x", "y" or "xy", not {log!r}')
    if ax is not None and not isinstance(ax, Axes):
        raise ParameterError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    rows = sweep_rows(results)
    if rows is None and (against is not None or pool is not None):
        raise ParameterError("only a sweep's rows can be pooled or plotted against a setting")
    if isinstance(results, ScenarioResult):
        if ax or log:
            raise ParameterError("a scenario's timeline has several panels, and takes no ax or log")
        return look_up("plot", kind or "timeline", SCENARIO_PLOTS)(results)
    with styled():
        figure: Any = ax.figure if ax else StyledFigure(_SIZE, layout="constrained")
        if rows is not None:
            drawn = draw_sweep(ax or figure, rows, kind, against, pool)
        else:
            drawn = [_draw_drills(ax, figure, named_drills(results), kind or "stretch")]
        for axes, which in product(drawn, log or ""):
            make_logarithmic(axes, which)
    return cast(Figure, figure)


def write_plot(
    results: Plottable,
    path: str | os.PathLike[str],
    kind: str | None = None,
    *,
    against: str | None = None,
    pool: bool | None = None,
    log: str | None = None,
) -> None:
    """Save what `plot` draws, in a file whose name ends in .svg, .pdf or .png.

    Examples
    --------
    >>> import ftroute
    >>> network = ftroute.build_network(ftroute.load_topology("torus:4x4"))
    >>> ftroute.write_plot(ftroute.drill(network, packets=100), "stretch.pdf")
    """
    plot_format(path)
    save_figure(plot(results, kind, against=against, pool=pool, log=log), path, dpi=200)


@styled()
def plot_without_legend(drills: Mapping[str, Drill], kind: str) -> Figure:
    """For a report, whose plots share one legend."""
    figure = StyledFigure(_SIZE, layout="constrained")
    DRILL_PLOTS[kind](figure.subplots(), drills)
    return figure


def _draw_drills(ax: Axes | None, figure: Figure, drills: Mapping[str, Drill], kind: str) -> Axes:
    axes = ax or figure.subplots()
    look_up("plot", kind, DRILL_PLOTS)(axes, drills)
    if len(drills) > 1 and kind in (*DISTRIBUTIONS, "cdf"):
        if ax:
            ax.legend()
        else:
            figure.set_figwidth(5.2)
            figure.legend(axes.lines, list(map(legible, drills)), loc="outside right center")
    return axes
