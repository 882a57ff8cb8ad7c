"""Each scheme's colour and dashes, which are the same in every plot and page."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any, NamedTuple


class Style(NamedTuple):
    colour: str
    dashes: Any
    """A matplotlib line style, which tells lines apart in black and white."""

    @property
    def dark_colour(self) -> str:
        """What stands for `colour` on a dark page."""
        return _IN_THE_DARK.get(self.colour, self.colour)


_LONG, _DOTS, _MIXED = (0, (5, 1.5)), (0, (1, 1.2)), (0, (4, 1.2, 1, 1.2))

# Okabe and Ito's palette for colour-blind readers, extended.
_SCHEMES = {
    "cover": Style("#0072b2", "-"),
    "balanced": Style("#56b4e9", _LONG),
    "shortest": Style("#e69f00", "-"),
    "dory-parter": Style("#7f7f7f", _DOTS),
    "fcp": Style("#222222", _MIXED),
    "arborescences": Style("#cc79a7", "-"),
    "ti-lfa": Style("#009e73", _LONG),
    "lfa": Style("#d55e00", "-"),
    "none": Style("#7b4fb5", _DOTS),
    "ecmp": Style("#8c6d31", _MIXED),
    "fcp-presuming": Style("#5d6d7e", _LONG),
    "max-dag": Style("#882255", _DOTS),
    "ti-lfa-node": Style("#117733", _DOTS),
    "fcp-rounded": Style("#332288", _DOTS),
    "thorup-zwick": Style("#44aa99", _MIXED),
    "igp-labels": Style("#aa4499", _DOTS),
}
PALETTE = tuple(style.colour for style in _SCHEMES.values())
_LIVE_BASELINES = {
    "ospf": Style("#e69f00", _MIXED),
    "ospf-fast": Style("#009e73", _LONG),
    "fast-failover": Style("#d55e00", _DOTS),
    "reactive": Style("#cc79a7", "-"),
}
_OTHERS = ("#b3122b", "#00a6a6", "#6b8e23", "#f781bf", "#1f3b73", "#bcbd22", "#a6761d", "#999ee0")

# Lighter shades of the colours that would be hard to see on a dark page. All the others have a
# contrast of over 4 to 1 with it as they are.
_IN_THE_DARK = {
    "#0072b2": "#1f8ad6",
    "#222222": "#bdbdbd",
    "#7b4fb5": "#a47ae0",
    "#8c6d31": "#b99a5b",
    "#5d6d7e": "#8fa5bc",
    "#882255": "#e0508c",
    "#117733": "#4cc24c",
    "#332288": "#7f7bff",
    "#aa4499": "#d95fd0",
    "#b3122b": "#f2555a",
    "#1f3b73": "#6c8fd1",
}

EVENTS = {"fail": ("failure", "#d7263d"), "repair": ("repair", "#55606e")}
"""The name in a legend, and the colour, of each action's vertical line on a time axis."""


def styles(schemes: Mapping[str, object]) -> dict[str, Style]:
    """Each run's style, from its scheme. A user's scheme, or a repeated one, gets a spare style."""
    unused = _SCHEMES | _LIVE_BASELINES
    chosen = {name: unused.pop(name) for name in schemes if name in unused}
    others = map(Style, cycle(_OTHERS), cycle(("-", _LONG, _DOTS)))
    for name, scheme in schemes.items():
        if name not in chosen:
            chosen[name] = unused.pop(str(scheme)) if scheme in unused else next(others)
    return {name: chosen[name] for name in schemes}
