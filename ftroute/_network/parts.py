"""What a built network consists of."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import networkx as nx

from ftroute._network.catalogue import Catalogue
from ftroute._tables.table import Presume

SETTINGS = ("scheme", "f", "k", "hierarchy", "landmarks", "protect", "syndromes")
"""What a network is built with, besides the seed."""

PROTECTIONS = {"links": Presume.AT_SECOND_LINK, "nodes": Presume.AT_FIRST_LINK}


@dataclass(frozen=True)
class Recipe:
    """The arguments that a network was built with, and what came of them."""

    scheme: str
    hierarchy: str
    f: int
    k: int
    landmarks: int | None
    seed: int
    header_limit: int
    notices: tuple[str, ...]
    protect: str = "links"
    syndromes: str = "auto"


@dataclass(frozen=True)
class Parts:
    graph: nx.MultiGraph[Any]
    recipe: Recipe
    tables: list[bytes]
    catalogue: Catalogue


def label_limit(f: int) -> int:
    """How many labels a header may gather. Past f they still decode more often than not."""
    return max(48, 2 * f)
