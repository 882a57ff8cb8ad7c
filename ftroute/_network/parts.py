"""What a built network consists of."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import networkx as nx

from ftroute._network.catalogue import Catalogue
from ftroute._network.settings import Settings
from ftroute._tables.table import Presume
from ftroute._tuning import build as tuning

PROTECTIONS = {"links": Presume.AT_SECOND_LINK, "nodes": Presume.AT_FIRST_LINK}


@dataclass(frozen=True)
class Parts:
    graph: nx.MultiGraph[Any]
    settings: Settings
    tables: list[bytes]
    catalogue: Catalogue
    header_limit: int
    notices: tuple[str, ...]


def label_limit(f: int) -> int:
    """How many labels a header may gather."""
    return max(tuning.MOST_LABELS, 2 * f)
