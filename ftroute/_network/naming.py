"""The links and nodes that a captured header names, in the network that it was captured on."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._graph.indexed import Link, Node
from ftroute._network.network import Network
from ftroute._network.router import engine_of
from ftroute._switch.header import Header, epoch_of
from ftroute._switch.legacy import headers as version1
from ftroute._switch.legacy.names import OldNames
from ftroute._tables.address import Address
from ftroute._tables.envelope import version_of

_ANOTHER_BUILD = (
    "the capture comes from another build: give the TOPOLOGY and options that the lab had"
)


class Namer:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._version = version_of(network.table(network.nodes[0]))
        self._build = Address.unpack(network.address(network.nodes[0])).build
        self._old_names = cache(partial(OldNames, network))

    def names(self, data: bytes) -> dict[str, Any]:
        """The failed links, the recovery links and the nodes presumed dead."""
        network = self._network
        if data[0] == version1.VERSION:
            header, build, shape = version1.read_header(data)
            version, width, is_own = 1, None, build == self._build
            may_fit = not shape or _kernel.read_shape(shape).f == network.f
        else:
            header, may_fit = Header.unpack(data), True
            version, width = header.version, header.width
            is_own = version == max(2, self._version) and header.epoch == epoch_of(self._build)
        if is_own:
            return _named(header, network.link_of, engine_of(network).catalogue.presumed(header)[0])
        # Today's build of the same topology has another name, so only the header's fields can tell.
        if version < self._version and may_fit:
            old = self._old_names(version)
            if old.has_tree(header.tree, width):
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
