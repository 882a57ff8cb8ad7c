"""The links and nodes that a captured header names, in the network that it was captured on."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from ftroute._errors import FormatError
from ftroute._graph.indexed import Link, Node
from ftroute._network.network import Network
from ftroute._network.router import engine_of
from ftroute._switch.header import Header
from ftroute._switch.legacy.names import OldNames, origin_of
from ftroute._switch.legacy.tables import read_table
from ftroute._switch.wire import read_header
from ftroute._tables.envelope import version_of

_ANOTHER_BUILD = (
    "the capture comes from another build: give the TOPOLOGY and options that the lab had"
)


class Namer:
    def __init__(self, network: Network) -> None:
        engine, table = engine_of(network), network.table(network.nodes[0])
        self._catalogue = engine.catalogue
        self._table, self._version = read_table(table), version_of(table)
        # The releases that wrote older headers could not be given landmarks by name.
        self._may_be_old = not isinstance(network.landmarks, list)
        self._old_names = cache(partial(OldNames, engine.graph, engine.settings))

    def names(self, data: bytes) -> dict[str, Any]:
        """The failed links, the recovery links and the nodes presumed dead."""
        header = read_header(data)
        version, is_own = origin_of(data, self._table)
        if is_own:
            return _named(header, self._catalogue.link_of, self._catalogue.presumed(header)[0])
        is_old = self._may_be_old and version < self._version
        if is_old and (old := self._old_names(version)).fits(data):
            records = header.presumption.records if header.presumption else ()
            presumed = tuple(old.node_of(header.tree, record) for record in records)
            names = _named(header, old.link_of, presumed)
            if None not in (*names["failed_links"], *presumed):
                return names
        raise FormatError(_ANOTHER_BUILD)


def _named(
    header: Header, link_of: Callable[[int, bytes], Link | None], presumed: tuple[Node, ...]
) -> dict[str, Any]:
    return {
        "failed_links": [link_of(header.tree_of_labels, label) for label in header.labels],
        "recovery_links": [link_of(header.tree, step.label) for step in header.steps],
        "presumed": presumed,
    }
