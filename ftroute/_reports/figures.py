"""Figures at a paper's size, with text that stays text. The same results give the same bytes."""

import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FixedLocator,
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    NullLocator,
    PercentFormatter,
)
from numpy.typing import NDArray

from ftroute._errors import ParameterError
from ftroute._files import write_atomically

_UNDATED: dict[str, dict[str, None]] = {
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
    "png": {},
}
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.edgecolor": "#8a94a3",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e8ebf0",
    "legend.fontsize": 8,
    "legend.frameon": False,
    # Long enough to show a line's dashes on both sides of its marker.
    "legend.handlelength": 3.4,
    "pdf.fonttype": 42,
    "svg.hashsalt": "ftroute",
    "text.parse_math": False,
    "text.usetex": False,
}


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A name in a script that the font lacks is no reason to alarm anyone.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class StyledFigure(Figure):
    """A figure that keeps our style when it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with styled():
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, "png", dpi=130)


def figure_bytes(figure: Figure, format: str, dpi: int = 200) -> bytes:
    stream = io.BytesIO()
    # Without a salt, an SVG's ids are random. A figure need not be one of our own style.
    with matplotlib.rc_context({"svg.hashsalt": _STYLE["svg.hashsalt"]}):
        figure.savefig(stream, format=format, dpi=dpi, metadata=_UNDATED[format])
    return stream.getvalue()


def save_figure(figure: Figure, path: str | os.PathLike[str], dpi: int = 100) -> None:
    write_atomically(path, figure_bytes(figure, plot_format(path), dpi))


def plot_format(path: str | os.PathLike[str]) -> str:
    kind = Path(path).suffix.lower()[1:]
    if kind not in _UNDATED:
        raise ParameterError(f"{os.fspath(path)}: a plot's name must end in .svg, .pdf or .png")
    return kind


def legible(name: str) -> str:
    name = re.sub(r"[\0-\x1f\ud800-\udfff]", " ", name)
    return name if len(name) <= 40 else f"{name[:39]}…"


def short_number(value: float, _: object) -> str:
    size, suffix = (1e6, "M") if value >= 1e6 else (1e3, "k") if value >= 1e3 else (1, "")
    return f"{value / size:.4g}{suffix}"


def _marked_points(axes: Axes, which: str) -> NDArray[Any]:
    """Their "x" or "y" values. The caps of error bars are markers too, and do not count."""
    lines = [line for line in axes.lines if line.get_marker() not in ("None", "_", "|")]
    points = np.concatenate([np.empty((0, 2)), *(line.get_xydata() for line in lines)])
    values: NDArray[Any] = points[:, "xy".index(which)]
    return values


def make_logarithmic(axes: Axes, which: str) -> None:
    """Make the "x" or "y" axis logarithmic, with enough ticks, written as plain numbers.

    If a marked point is at 0, the axis is linear from there to the least of the others.
    """
    axis = axes.xaxis if which == "x" else axes.yaxis
    if not np.isfinite(axis.get_data_interval()).all():
        # Nothing is drawn, and matplotlib fails on an empty logarithmic axis.
        return
    kept, points = axis.get_major_formatter(), _marked_points(axes, which)
    if len(points) and not points.any():
        # Points that are all at 0 have no logarithms to show.
        return
    set_scale = axes.set_xscale if which == "x" else axes.set_yscale
    if has_zero := not points.all():
        set_scale("symlog", linthresh=points[points > 0].min(), linscale=0.3)
    else:
        set_scale("log")
    axes.autoscale(axis="x" if which == "x" else "y")
    low, high = axis.get_view_interval()
    low = points[points > 0].min() if has_zero else low
    steps = (1,) if high > 300 * low else (1, 2, 5) if high > 12 * low else (1, 1.5, 2, 3, 5, 7)
    if has_zero:
        ticks = [x for x in LogLocator(subs=steps, numticks=9).tick_values(low, high) if x >= low]
        axis.set_minor_locator(NullLocator())
        axis.set_major_locator(FixedLocator([0, *(ticks if high > 2 * low else [low])]))
    else:
        axis.set_major_locator(LogLocator(subs=steps) if high > 2 * low else MaxNLocator(5))
    is_percent = isinstance(kept, PercentFormatter)
    axis.set_major_formatter(kept if is_percent else FuncFormatter(short_number))
    axis.set_minor_formatter(NullFormatter())
