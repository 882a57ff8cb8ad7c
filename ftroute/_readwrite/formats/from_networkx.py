"""Run one of networkx's readers, and take over the graph that it gives."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import networkx as nx

from ftroute._readwrite.draft import Draft
from ftroute._wording import quoted


def run_reader(draft: Draft, what: str, reader: Callable[[], nx.Graph[str]]) -> nx.Graph[str]:
    """What `reader` returns. It checks little, so any fault in the file may raise anything."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return reader()
    except MemoryError:
        raise
    except Exception as error:
        raise draft.error(0, f"not valid {what}: {quoted(str(error))}") from error


def take_links(draft: Draft, graph: nx.Graph[str], defaults: dict[str, Any]) -> None:
    """Add the links of `graph`, without the IDs and keys that networkx leaves on them."""
    for source, target, values in graph.edges(data=True):
        attributes = draft.scalars(defaults | values)
        for name in ("id", "key", "networkx_key"):
            attributes.pop(name, None)
        draft.add_link(source, target, attributes, 0, graph.is_directed())
