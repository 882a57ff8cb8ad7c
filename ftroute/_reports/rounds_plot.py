"""The plot of the distributed construction's rounds."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from ftroute._reports.colours import PALETTE
from ftroute._reports.figures import save_figure


def plot_rounds(runs: Sequence[Mapping[str, Any]], path: str | os.PathLike[str]) -> None:
    """Each run's rounds against sqrt(m) D + f^2, with a series for each kind of topology."""
    figure = Figure((6.4, 4), layout="constrained")
    axes = figure.subplots()
    series: dict[str, list[tuple[float, float]]] = {}
    for run in runs:
        kind = os.path.basename(run["topology"].split(":")[0])
        name = "".join(letter if letter.isprintable() else " " for letter in kind)[:30]
        series.setdefault(name, []).append((run["bound"], run["rounds"]))
    for i, points in enumerate(series.values()):
        colour = PALETTE[i % len(PALETTE)]
        axes.plot(*zip(*points, strict=True), "os^Dv"[i % 5], color=colour, ms=5, mfc="none")
    bounds = [bound for points in series.values() for bound, _ in points]
    span = min(bounds) / 1.5, max(bounds) * 1.5
    axes.plot(span, span, color="0.5", lw=1)
    scale = "log" if all(run["bound"] and run["rounds"] for run in runs) else "symlog"
    axes.set(xscale=scale, yscale=scale, xlabel=r"$\sqrt{m}\,D + f^2$", ylabel="Rounds")
    axes.grid(color="0.92")
    legend = figure.legend(axes.lines, [*series, "equal"], loc="outside right upper", frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    save_figure(figure, path)
