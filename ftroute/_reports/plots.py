"""The plot of any kind of result."""

import os
from collections.abc import Mapping
from itertools import product
from typing import Any, cast

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ftroute._arguments import look_up
from ftroute._drills.results import Drill
from ftroute._errors import ParameterError
from ftroute._reports.drill_plots import DISTRIBUTIONS, DRILL_PLOTS
from ftroute._reports.figures import (
    StyledFigure,
    make_logarithmic,
    plot_format,
    save_figure,
    styled,
)
from ftroute._reports.loss_plots import LOSS_PLOTS, draw_timer
from ftroute._reports.results import (
    Plottable,
    ScenarioResults,
    named_drills,
    named_scenarios,
    sweep_rows,
)
from ftroute._reports.sweep_plot import draw_sweep
from ftroute._reports.timeline_plot import timeline
from ftroute._scenarios.check import ScenarioResult
from ftroute._scenarios.comparison import TimerSweep

SCENARIO_PLOTS = dict.fromkeys(["timeline", *LOSS_PLOTS, "timer"])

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
        What `drill`, `compare`, `run_scenario`, `compare_scenario`, `sweep_scenario` or `sweep`
        returned. Or a sweep's rows as a list, a DataFrame, or the name of its .csv or .jsonl file.
        A list of results is drawn as one sweep. In a dict of sweeps, each gets lines of its own.
    kind
        For drills, the distribution of "stretch" (the default), "header" bytes or "table" bytes, or
        each one's "mean_stretch" or "delivery". For a sweep, "cdf" is the distribution of stretch.
        Any figure of its rows will do too, such as "max_header_bytes"; "stretch" (the default),
        "additive", "delivery", "header", "label", "table" and "state" are short for the usual.

        For a scenario, the "timeline" of its flows (the default for one scheme), all flows' "loss"
        over time (the default for several), their "cumulative" loss, or the distribution of
        "outages". What `sweep_scenario` returned is drawn as loss against its "timer".
    against
        For a sweep: a setting such as "k", "failures" or "model", or "nodes". By default the
        first that varies.
    pool
        Whether a sweep's topologies share one panel. By default they do in a CDF, in an `ax`, or if
        there are more than 12.
    log
        The axes to make logarithmic: "x", "y" or "xy". A point at 0 keeps a place on such an axis.
    ax
        A matplotlib Axes of your own to draw in.

    Returns
    -------
    A new figure, or the one that `ax` is in.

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
    rows = None if isinstance(results, ScenarioResults) else sweep_rows(results)
    if rows is None and (against is not None or pool is not None):
        raise ParameterError("only a sweep's rows can be pooled or plotted against a setting")
    if isinstance(results, ScenarioResult) and kind in (None, "timeline"):
        if ax or log:
            raise ParameterError("a scenario's timeline has several panels, and takes no ax or log")
        return timeline(results)
    with styled():
        figure: Any = ax.figure if ax else StyledFigure(_SIZE, layout="constrained")
        if rows is not None:
            drawn = draw_sweep(ax or figure, rows, kind, against, pool)
        elif isinstance(results, ScenarioResults):
            drawn = [_draw_scenarios(ax, figure, results, kind)]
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


@styled()
def plot_for_phone(results: ScenarioResults, kind: str) -> Figure:
    """A narrow one, with its legend below."""
    figure = StyledFigure((3.4, 3.4), layout="constrained")
    axes = figure.subplots()
    _draw_scenarios(axes, figure, results, kind)
    axes.legend(loc="upper center", bbox_to_anchor=(0.45, -0.22), ncols=3, columnspacing=1)
    return figure


def _draw_drills(ax: Axes | None, figure: Figure, drills: Mapping[str, Drill], kind: str) -> Axes:
    axes = ax or figure.subplots()
    look_up("plot", kind, DRILL_PLOTS)(axes, drills)
    if len(drills) > 1 and kind in (*DISTRIBUTIONS, "cdf"):
        _add_legend(axes, is_users=ax is not None)
    return axes


def _draw_scenarios(
    ax: Axes | None, figure: Figure, results: ScenarioResults, kind: str | None
) -> Axes:
    axes = ax or figure.subplots()
    if isinstance(results, TimerSweep):
        look_up("plot", kind or "timer", {"timer": draw_timer})(axes, results)
    else:
        look_up("plot", kind or "loss", LOSS_PLOTS)(axes, named_scenarios(results))
    _add_legend(axes, is_users=ax is not None)
    return axes


def _add_legend(axes: Axes, is_users: bool) -> None:
    """Inside a user's own axes, and otherwise beside ours."""
    if is_users:
        axes.legend()
        return
    marks = [x for x in axes.collections if not str(x.get_label()).startswith("_child")]
    keys: list[Artist] = [*axes.lines, *marks]
    figure = cast(Figure, axes.figure)
    figure.set_figwidth(5.2)
    figure.legend(keys, [str(key.get_label()) for key in keys], loc="outside right center")
