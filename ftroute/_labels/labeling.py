"""Label every link of one tree and its subgraph: certificate, hierarchy, syndromes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ftroute import _kernel
from ftroute._arguments import look_up, whole_number
from ftroute._errors import ParameterError
from ftroute._graph.indexed import Ints, Reals
from ftroute._labels.hierarchies import HIERARCHIES
from ftroute._labels.hierarchies.hierarchy import Hierarchy, Request
from ftroute._limits import MAX_F, MAX_LISTED_LINKS, MAX_THRESHOLD, check_limit
from ftroute._trees.tree import Tree
from ftroute._tuning import build as tuning

Budget = int | Literal["all"]
"""How many failed links labels are built for."""

ONE_LIST = "none"
"""The name of the hierarchy, of one level, that labels for any number of failures have."""

SYNDROMES = {"auto": True, "always": False}
"""Whether a short set may be stored as a list, and a routing label may carry hints."""


@dataclass(frozen=True)
class LabelSettings:
    f: Budget
    hierarchy: str = "certified"
    seed: int = 0
    threshold: int | None = None
    sparse: bool = True
    """Whether to keep only the sparse certificate."""
    syndromes: str = "auto"

    def __post_init__(self) -> None:
        look_up("hierarchy", self.hierarchy, HIERARCHIES)
        look_up("choice of syndromes", self.syndromes, SYNDROMES)
        checked = {"seed": whole_number("seed", self.seed)}
        if not self.exact:
            checked["f"] = whole_number("f", self.f, 0, MAX_F)
        elif self.threshold is not None or not self.lists:
            raise ParameterError(
                "labels for f = all are plain lists, with no syndromes or threshold"
            )
        if self.threshold is not None:
            checked["threshold"] = whole_number("threshold", self.threshold, 1, MAX_THRESHOLD)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def exact(self) -> bool:
        """Whether labels list every link, and so serve any number of failures."""
        return isinstance(self.f, str) and self.f == "all"

    @property
    def lists(self) -> bool:
        return SYNDROMES[self.syndromes]

    @property
    def coded_f(self) -> int:
        """f as a label's shape has it."""
        return _kernel.ANY_FAILURES if isinstance(self.f, str) else self.f

    def counted_f(self, needed_by: str) -> int:
        """f, for something that cannot take "all"."""
        if isinstance(self.f, str):
            raise ParameterError(f"{needed_by} needs a number for f, not all")
        return self.f


@dataclass(frozen=True)
class Hints:
    """How many cheap crossing links each tree link's label names, and the costs to rank them by."""

    count: int
    depth: Reals
    weight: Reals


NO_HINTS = Hints(0, np.empty(0), np.empty(0))


@dataclass(frozen=True)
class TreeLabels:
    shape: int
    tree_links: list[bytes]
    """By the preorder number of the lower end; empty for a root."""
    other_links: list[bytes]
    level: Ints
    """Of each other link; -1 for one outside the certificate."""
    hierarchy: Hierarchy


def certificate(tree: Tree, cost: Reals, settings: LabelSettings) -> Ints:
    """The places in `tree.links` of f successive maximal forests, cheapest links first.

    A cut that loses a link this way keeps f + 1, so connectivity under f failures is unchanged.
    """
    if settings.exact or (not settings.sparse and settings.f):
        return np.flatnonzero(tree.low != tree.high).astype(np.int32)
    order = np.argsort(cost, kind="stable").astype(np.int32)
    kept = tree.forest.certificate(tree.low[order], tree.high[order], settings.coded_f)
    return np.sort(order[kept == 1])


def label_tree(
    tree: Tree,
    kept: Ints,
    settings: LabelSettings,
    hints: Hints = NO_HINTS,
    payloads: tuple[bytes, ...] = (),
    *,
    compact: bool = False,
    hubs: Ints | None = None,
) -> TreeLabels:
    """Labels with `kept` as the certificate. A link's payload is decoded along with its ID.

    Routing labels are `compact`: smaller, and slower to read. The label of a link that leaves one
    of the `hubs` is no more than its name.
    """
    request = Request(
        tree.forest,
        len(tree.nodes),
        tree.low[kept],
        tree.high[kept],
        settings.coded_f,
        settings.seed,
        settings.threshold,
        settings.lists,
    )
    hierarchy = _one_list(request) if settings.exact else HIERARCHIES[settings.hierarchy](request)
    level = np.full(len(tree.links), -1, dtype=np.int32)
    level[kept] = hierarchy.level
    shape, tree_links, other_links = tree.forest.encode(
        tree.low,
        tree.high,
        settings.coded_f,
        level,
        hierarchy.units,
        hierarchy.quadratic,
        compact,
        settings.lists,
        hints.count,
        hints.depth,
        hints.weight,
        payloads,
        kept[:0] if hubs is None else hubs,
        tuning,
    )
    return TreeLabels(shape, tree_links, other_links, level, hierarchy)


def _one_list(request: Request) -> Hierarchy:
    listed = int(request.forest.crossings(request.low, request.high).sum(dtype=np.int64))
    check_limit("labels for any number of failures", listed, MAX_LISTED_LINKS, "listed links")
    return Hierarchy(np.zeros(len(request.low), dtype=np.int32), (1,), False, ONE_LIST)


def fallback_notice(asked: str, used: str, where: str = "") -> str:
    return (
        f"the {asked} hierarchy ran out of search steps{where} and {used} took over:"
        " answers are still exact, but labels are longer"
    )
