"""The distribution of stretch over several networks, from a sweep's rows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ftroute._reports.lines import steps_to_draw
from ftroute._results.intervals import rate_interval
from ftroute._sweeps.pooling import Rows, pooled


def axis_end(rows: Rows) -> float:
    """A little past the worst stretch of any row."""
    return 1.04 * max([1.1, *(float(x) for row in rows for x, _ in row["stretch_counts"])])


def draw_cdf(axes: Axes, rows: Rows, style: Mapping[str, Any], end: float) -> Any:
    """Draw the mean of the networks' CDFs, each out of its packets that could be delivered.

    So a scheme that drops packets never reaches 100%. The band is the 95% interval at each point.
    """
    rows = [row for row in rows if row["connected"]]
    steps = np.unique([1.0, *(x for row in rows for x, _ in row["stretch_counts"])])
    heights = sum((_within(x, steps) / x["connected"] for x in rows), np.zeros(len(steps)))
    steps = np.append(steps[steps_to_draw(heights)], end)
    columns = zip(*(_shares(row, steps) for row in rows), strict=True)
    points = [point for column in columns if (point := pooled(column, "share"))]
    shares = [point.value for point in points]
    (line,) = axes.step(steps[: len(points)], shares, where="post", **style)
    if ends := [point.interval[1:] if point.interval else (np.nan,) * 2 for point in points]:
        below, above = np.array(ends).T
        colour = style["color"]
        axes.fill_between(steps, below, above, step="post", color=colour, alpha=0.15, lw=0)
    return line


def _within(row: Any, steps: Any) -> Any:
    """For each stretch in `steps`, how many of the row's packets had at most that."""
    stretches, counts = np.array(row["stretch_counts"]).reshape(-1, 2).T
    return np.append(0, counts.cumsum())[np.searchsorted(stretches, steps, side="right")]


def _shares(row: Any, steps: Any) -> list[dict[str, Any]]:
    """For each stretch in `steps`, a row with the share of packets that had at most that."""
    within = _within(row, steps)
    names = ("topology", "fingerprint", "seed", "connected", "set_is_random", "set_size")
    kept = {name: row.get(name) for name in names}
    intervals = filter(None, (rate_interval(hits, row["connected"]) for hits in within.tolist()))
    return [kept | {"share": each.value, "share_ci": each[1:]} for each in intervals]
