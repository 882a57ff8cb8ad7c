"""Gather each node's coordinates, under whatever names a file gives them, into "pos"."""

from collections.abc import Mapping

from ftroute._graph.earth import on_earth
from ftroute._notation.numbers import finite
from ftroute._readwrite.draft import Draft
from ftroute._wording import counted

_GEOGRAPHIC = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))


def from_screen(members: Mapping[str, object]) -> tuple[float, float] | None:
    """The position that "x" and "y" give on a screen, where y grows downwards."""
    x, y = (finite(members.get(axis)) for axis in "xy")
    return None if x is None or y is None else (x, y and -y)


def place_nodes(draft: Draft) -> None:
    """Set "pos" from longitude and latitude if any node has them, or else from a drawing.

    A reader that sets `draft.geographic` claims that its "pos" is longitude and latitude; the
    claim stands only if every position is in range.
    """
    drawn, mapped, unusable = {}, {}, 0
    for node, attributes in draft.nodes.items():
        if not attributes:
            continue
        lowered = {name.lower(): value for name, value in attributes.items()}
        if position := _pair(attributes.pop("pos", None)) or _pair([lowered.get(x) for x in "xy"]):
            drawn[node] = position
        if names := next((pair for pair in _GEOGRAPHIC if lowered.keys() >= set(pair)), None):
            if (position := _pair([lowered[name] for name in names])) and on_earth(position):
                mapped[node] = position
            else:
                unusable += 1
    if unusable:
        draft.notices.append(
            f"ignored the longitude and latitude of {counted(unusable, 'node')}: "
            "not numbers, or out of range"
        )
    # Files without a map often put every node at 0, 0.
    if len(set(drawn.values())) < min(2, len(draft.nodes)):
        drawn = {}
    claimed = draft.geographic and bool(drawn) and all(map(on_earth, drawn.values()))
    draft.geographic = claimed or bool(mapped)
    for node, position in (mapped or drawn).items():
        draft.nodes[node]["pos"] = position


def _pair(value: object) -> tuple[float, float] | None:
    if isinstance(value, str):
        value = value.strip("()[]! ").replace(";", ",").split(",", 2)
    if not isinstance(value, list | tuple) or len(value) < 2:
        return None
    x, y = finite(value[0]), finite(value[1])
    return None if x is None or y is None else (x, y)
