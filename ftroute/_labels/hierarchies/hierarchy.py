"""What a hierarchy is: E(0) > E(1) > ..., with a threshold for each level.

A link's level is the last set that holds it. The promise to the decoder: if j <= f failed links
cross a cut, every crossing tree link among them, and no working link of a higher level crosses it,
then at most `units[i] * j` working links of level i do, or `units[i] * j * (j + 1)` if `quadratic`.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ftroute import _kernel
from ftroute._graph.indexed import Ints


@dataclass(frozen=True)
class Request:
    """The links to arrange, by their ends' preorder numbers, in ascending order."""

    forest: _kernel.Forest
    nodes: int
    low: Ints
    high: Ints
    f: int
    seed: int = 0
    threshold: int | None = None
    """The syndrome length that the user asked for, if any."""
    lists: bool = True
    """Whether a set that is no longer than its syndrome is stored as a list."""

    def needs_none_above(self, low: Ints, high: Ints, unit: int) -> bool:
        """Whether a level of these links decodes for every cut: because all its labels are plain
        lists, or else because no tree link has more than its share of the syndrome."""
        return bool(self.forest.crossings(low, high).max() <= unit * (self.f if self.lists else 1))


@dataclass(frozen=True)
class Hierarchy:
    level: Ints
    units: tuple[int, ...]
    quadratic: bool
    name: str
    """The method that made it, which is not always the one that was asked for."""


Builder = Callable[[Request], Hierarchy]
