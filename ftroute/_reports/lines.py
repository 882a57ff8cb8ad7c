"""How lines are drawn so that equal ones all show. No point is ever moved to that end."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftroute._reports.colours import Style

_MARKERS = "osD^vPX*"
_MOST_STEPS = 500


def curve_styles(looks: Mapping[str, Style], thinnest: float = 1.2) -> dict[str, dict[str, Any]]:
    """Keywords for each curve. Dashes lie on solid lines, and thin lines on wide ones.

    Curves with the same dashes differ in width, which also puts their dashes out of step.
    """
    has_dashes = any(look.dashes != "-" for look in looks.values())
    styles = {}
    for name, look in looks.items():
        alike = [other for other in looks if looks[other].dashes == look.dashes]
        is_solid = look.dashes == "-"
        width = thinnest + _margin(alike.index(name), len(alike), step=0.7, most=1.1)
        styles[name] = {
            "color": look.colour,
            "ls": look.dashes,
            "lw": width + 0.4 * (is_solid and has_dashes),
            "zorder": 3 if is_solid else 4,
        }
    return styles


def point_styles(looks: Mapping[str, Style]) -> dict[str, dict[str, Any]]:
    """Keywords for curves with marked points. Each marker is hollow, and fits in the one before."""
    return {
        name: {
            "color": look.colour,
            "ls": look.dashes,
            "lw": 1 + _margin(place, len(looks), step=0.3, most=0.7),
            "marker": _MARKERS[place % len(_MARKERS)],
            "ms": 4 + _margin(place, len(looks), step=2.5, most=5),
            "mfc": "none",
        }
        for place, (name, look) in enumerate(looks.items())
    }


def bar_styles(looks: Mapping[str, Style]) -> dict[str, dict[str, Any]]:
    """The same for `Axes.errorbar`. Each bar's caps are narrower than those that they may cover."""
    styles = point_styles(looks)
    for place, style in enumerate(styles.values()):
        style["capsize"] = 2 + _margin(place, len(looks), step=2, most=5)
    return styles


def _margin(place: int, count: int, step: float, most: float) -> float:
    """How much larger than the last of `count` marks the one at `place` is."""
    return (count - 1 - place) * min(step, most / max(count - 1, 1))


def steps_to_draw(shares: NDArray[Any]) -> NDArray[Any]:
    """The places of a cumulative distribution's steps. Of many, only the smallest are left out."""
    if len(shares) <= _MOST_STEPS:
        return np.arange(len(shares))
    by_height = np.searchsorted(shares, np.linspace(shares[0], shares[-1], _MOST_STEPS // 2))
    # A long tail has little height, but takes up much of the axis.
    by_place = np.linspace(0, len(shares) - 1, _MOST_STEPS // 2).round().astype(int)
    return np.union1d(by_height, by_place)
