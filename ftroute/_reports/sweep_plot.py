"""Any figure of a sweep against any of its settings, with 95% error bars; or its stretch CDF."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from ftroute._arguments import look_up
from ftroute._drills.tables import HEADINGS, SET_HEADINGS, heading_of, is_in_cost, is_price
from ftroute._errors import ParameterError
from ftroute._network.router import NOT_TOLD
from ftroute._reports.colours import styles
from ftroute._reports.drill_plots import mark_distribution
from ftroute._reports.figures import legible, make_logarithmic, short_number
from ftroute._reports.lines import bar_styles, curve_styles
from ftroute._reports.pooled_cdf import axis_end, draw_cdf
from ftroute._results.intervals import Interval
from ftroute._sweeps.label_sizes import LABEL_FIGURES
from ftroute._sweeps.pooling import (
    COUNTS,
    Rows,
    draws_sets,
    grouped,
    mixes_units,
    pooled,
    predates,
    range_of,
    varying,
)
from ftroute._sweeps.results import VARIABLES, cost_unit

_SHORT = {
    "cdf": "stretch_counts",
    "stretch": "mean_stretch",
    "additive": "mean_additive_stretch",
    "label": "max_link_label_bytes",
    "delivery": "delivery_rate",
    "header": "mean_header_bytes",
    "table": "median_table_bytes",
    "state": "median_state_bytes",
    "set": "mean_set_bytes",
}
_STRETCHES = ("stretch_bound", "median_stretch", "p90_stretch")
_COSTS = ("mean_repairs", "mean_address_bytes", "max_state_bytes", "max_link_load")
_OTHERS = (*COUNTS, *_STRETCHES, *_COSTS, *LABEL_FIGURES)
SWEEP_FIGURES = _SHORT | {key: key for key in (*HEADINGS, *SET_HEADINGS, *_OTHERS)}

_OF_TOPOLOGY = ("topology", "nodes", "links")
SWEEP_AXES = dict.fromkeys((*VARIABLES, "set_size", "seed", *_OF_TOPOLOGY))
_AXIS_NAMES = {"set_size": "Forbidden nodes and links"}
_LIKELY_AXES = (
    "k",
    "f",
    "failures",
    "landmarks",
    "packets",
    "model",
    "hierarchy",
    "ttl",
    "topology",
)

_MOST_PANELS, _PANELS_ACROSS, _MOST_LINES = 12, 4, 24
# In inches: a column of a two-column paper, and the whole page.
_COLUMN, _PAGE = 3.4, 7.0
_LETTERS_ACROSS_A_PAGE, _LONGEST_WHOLE_NAME = 72, 16


def draw_sweep(
    canvas: Figure | Axes, rows: Rows, kind: str | None, against: str | None, pool: bool | None
) -> list[Axes]:
    """A panel for each topology, and in it a line for each combination of the other settings."""
    figures = SWEEP_FIGURES | {key: key for row in rows for key in row if is_price(key)}
    key, is_cdf = look_up("figure", kind or "stretch", figures), kind == "cdf"
    rows = _without_shared_folder([row for row in rows if not row.get("error")])
    if any(predates(row, key) for row in rows):
        raise ParameterError(
            f"some rows are from a release that kept no {key}; run the sweep into a new file"
        )
    if all(row.get(key) is None for row in rows):
        raise ParameterError(f"no row of the sweep has a {key} to plot")
    if is_cdf and any(row.get(key) is None for row in rows):
        raise ParameterError("some rows are from a release that kept no CDF; run the sweep again")
    if is_cdf and against:
        raise ParameterError("a CDF has stretch along its axis, and is not drawn against a setting")
    if not is_cdf:
        likely = ["set_size"] * draws_sets(rows) + list(_LIKELY_AXES)
        against = against or next(iter(varying(rows, likely)), "scheme")
        look_up("setting", against, SWEEP_AXES)
    if against == "set_size" and any(row.get(against) is None for row in rows):
        raise ParameterError("some rows are from a release that kept no size; run the sweep again")
    # In a plot against the forbidden set's size, sets of the same size make one point.
    along = (against, "set") if against == "set_size" else (against,)
    others = [name for name in varying(rows, ("result", *VARIABLES)) if name not in along]
    if len(lines := grouped(rows, others)) > _MOST_LINES:
        raise ParameterError(
            f"this plot would have {len(lines)} lines, for {' and '.join(others)}; plot fewer rows"
        )
    names = {setting: _line_name(others, setting, group[0]) for setting, group in lines.items()}
    looks = styles({names[setting]: group[0]["scheme"] for setting, group in lines.items()})
    if isinstance(canvas, Axes) and pool is False and varying(rows, ["topology"]):
        raise ParameterError("one ax has room for one panel; give it one topology's rows, or pool")
    pool = (is_cdf or isinstance(canvas, Axes)) if pool is None else pool
    panels = _panels(rows, against, pool)
    if is_in_cost(key) and against != "topology" and any(map(mixes_units, panels.values())):
        raise ParameterError(
            "additive stretch counts in the links' cost, whose unit may differ between these"
            f" networks; give at most {_MOST_PANELS} of them a panel each, or sweep with"
            " --weight hops"
        )
    x_axis = _XAxis(against, rows) if against else None
    keywords = (bar_styles if x_axis else curve_styles)(looks)

    handles, (all_axes, across) = {}, _lay_out(canvas, len(panels))
    for place, (axes, (title, panel)) in enumerate(zip(all_axes, panels.items(), strict=True)):
        in_panel = grouped(panel, others)
        for setting, name in names.items():
            if not (line := in_panel.get(setting)):
                continue
            if x_axis:
                if drawn := _line(axes, line, key, x_axis, keywords[name]):
                    handles[name] = drawn
            else:
                handles[name] = draw_cdf(axes, line, keywords[name], axis_end(panel))
        if x_axis:
            x_axis.mark(axes)
            _mark_y_axis(axes, key, panel)
        else:
            mark_distribution(axes, 1.0, axis_end(panel), "Stretch", "Deliverable packets")
        if place % across:
            axes.set_ylabel("")
        room = int(_LETTERS_ACROSS_A_PAGE / max(2, across))
        axes.set_title(textwrap.fill(legible(str(title)), room), fontsize=9)
    if x_axis and isinstance(canvas, Figure):
        x_axis.make_room(canvas, down=math.ceil(len(panels) / across))
    if others and handles:
        in_order = {name: handles[name] for name in looks if name in handles}
        _add_legend(canvas, in_order, is_inside=is_cdf and len(panels) == 1)
    if isinstance(canvas, Figure):
        _add_footnote(canvas, rows)
    return all_axes


def _without_shared_folder(rows: Rows) -> Rows:
    """Drop the folder that long topology names share, so that the part that differs shows."""
    names = {str(row.get("topology")) for row in rows}
    folders = {name.rpartition("/")[0] for name in names}
    if len(folders) != 1 or max(map(len, names)) <= _LONGEST_WHOLE_NAME:
        return rows
    return [{**row, "topology": str(row["topology"]).rpartition("/")[2]} for row in rows]


def _panels(rows: Rows, against: str | None, pool: bool) -> Mapping[Any, Rows]:
    panels = {x: group for (x,), group in grouped(rows, ["topology"]).items()}
    if against in _OF_TOPOLOGY:
        return {"": rows}
    if len(panels) > (1 if pool else _MOST_PANELS):
        return {f"{len(panels)} networks": rows}
    return panels


def _lay_out(canvas: Figure | Axes, count: int) -> tuple[list[Axes], int]:
    """The panels' axes, and how many stand side by side."""
    if isinstance(canvas, Axes):
        return [canvas], 1
    across = 3 if count in (5, 6, 9) else min(count, _PANELS_ACROSS)
    down = math.ceil(count / across)
    canvas.set_size_inches(_COLUMN if across == 1 else _PAGE, 0.6 + 1.9 * down)
    return [canvas.add_subplot(down, across, place + 1) for place in range(count)], across


def _mark_y_axis(axes: Axes, key: str, rows: Rows) -> None:
    unit = cost_unit(rows) if is_in_cost(key) else "bytes" * key.endswith("bytes")
    title = legible(heading_of(key).capitalize()) + (unit and f" ({unit})")
    axes.set_ylabel(textwrap.fill(title, 24))
    # Round a flat line, matplotlib would show values that the figure cannot have.
    (bottom, top), (least, most) = axes.get_ylim(), range_of(rows, key)
    if least <= axes.dataLim.ymin == axes.dataLim.ymax <= most:
        margin = 0.03 * (top - bottom)
        axes.set_ylim(max(bottom, least - margin), min(top, most + margin), auto=None)
    if key in ("delivery_rate", "max_link_share"):
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    elif key.endswith("bytes"):
        axes.yaxis.set_major_formatter(FuncFormatter(short_number))
    else:
        axes.ticklabel_format(axis="y", useOffset=False)


def _add_legend(canvas: Figure | Axes, handles: Mapping[str, Any], is_inside: bool) -> None:
    drawn, names = list(handles.values()), list(map(legible, handles))
    if isinstance(canvas, Axes):
        canvas.legend(drawn, names)
    elif is_inside and len(names) <= 4:
        canvas.axes[0].legend(drawn, names, loc="lower right", frameon=True, edgecolor="none")
    else:
        widest = max(map(len, names))
        columns = max(1, min(len(names), int(canvas.get_figwidth() * 15 / (widest + 10))))
        canvas.set_figheight(canvas.get_figheight() + 0.2 * math.ceil(len(names) / columns))
        canvas.legend(drawn, names, loc="outside upper center", ncols=columns)


def _add_footnote(figure: Figure, rows: Rows) -> None:
    """Name the schemes that could not be told the forbidden set, as a curve does not show it."""
    names = {str(row["scheme"]): None for row in rows if NOT_TOLD in str(row.get("notices"))}
    if names:
        text = (
            f"Not told what to avoid, and so met it as failures: {', '.join(map(legible, names))}."
        )
        width = int(17 * figure.get_figwidth())
        figure.supxlabel(textwrap.fill(text, width, break_on_hyphens=False), fontsize=7)


def _line(axes: Axes, rows: Rows, key: str, x_axis: _XAxis, style: Mapping[str, Any]) -> Any:
    """Give its key for the legend, or None if no row has the figure."""
    at: dict[float, list[Mapping[str, Any]]] = {}
    for row in rows:
        at.setdefault(x_axis.place(row), []).append(row)
    found = {x: each for x in sorted(at) if (each := pooled(at[x], key))}
    if not found:
        return None
    points = {x: each.interval or Interval(*[each.value] * 3) for x, each in found.items()}
    values = [point.value for point in points.values()]
    below = [max(0, point.value - point.low) for point in points.values()]
    above = [max(0, point.high - point.value) for point in points.values()]
    reach = (below, above) if any(below + above) else None
    joined: dict[str, Any] = {} if x_axis.is_numeric else {"ls": ""}
    return axes.errorbar(list(points), values, reach, **{**style, **joined})


class _XAxis:
    """The horizontal axis, along which one setting varies. Its values are numbers or names."""

    def __init__(self, setting: str, rows: Rows) -> None:
        self._label = _AXIS_NAMES.get(setting, setting)
        self._column = "failures_drawn" if setting == "failures" else setting
        self._values: list[Any] = list(dict.fromkeys(row.get(self._column) for row in rows))
        self._names = ["default" if x is None else legible(str(x)) for x in self._values]
        self.is_numeric = all(isinstance(value, Real) for value in self._values)
        self._is_slanted = not self.is_numeric and sum(map(len, self._names)) > 20

    def place(self, row: Mapping[str, Any]) -> float:
        value: Any = row.get(self._column)
        return float(value if self.is_numeric else self._values.index(value))

    def make_room(self, figure: Figure, down: int) -> None:
        """Enlarge the figure, to fit slanted names under each of `down` rows of panels."""
        if self._is_slanted:
            longest, (width, height) = max(map(len, self._names)), figure.get_size_inches()
            is_crowded = len(self._names) > 10 or longest > 24
            figure.set_size_inches(_PAGE if is_crowded else width, height + 0.04 * longest * down)

    def mark(self, axes: Axes) -> None:
        axes.set_xlabel(self._label)
        if not self.is_numeric:
            slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
            axes.set_xticks(
                range(len(self._names)), self._names, **slant if self._is_slanted else {}
            )
            axes.set_xlim(-0.5, len(self._names) - 0.5)
            return
        # The axis covers every value that was run, even one at which no row has the figure.
        axes.update_datalim([(value, 0) for value in self._values], updatey=False)
        axes.autoscale_view(scaley=False)
        if max(self._values) > 30 * min(self._values) > 0:
            make_logarithmic(axes, "x")
        elif self._has_room_for_each():
            axes.set_xticks(sorted(self._values))
        else:
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))

    def _has_room_for_each(self) -> bool:
        """Whether every value can have a tick, without one's digits running into the next's."""
        values = sorted(self._values)
        span = values[-1] - values[0]
        gaps = ((b - a) / len(f"{b:g}") for a, b in pairwise(values))
        return len(values) <= 8 and all(gap > 0.045 * span for gap in gaps)


def _line_name(settings: Sequence[str], values: Sequence[Any], row: Mapping[str, Any]) -> str:
    words = [
        str(value)
        if name in ("result", "scheme", "model", "set")
        else f"{name} = {'default' if value is None else value}"
        for name, value in zip(settings, values, strict=True)
    ]
    return ", ".join(words) or str(row["scheme"])
