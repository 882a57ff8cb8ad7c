"""The one forwarding implementation. Drills and the live network both run it.

A switch is its table's bytes, the packet's header and the state of its own ports.
"""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import pairwise

from ftroute import _kernel
from ftroute._errors import FormatError, ParameterError
from ftroute._switch.cache import EntryCache
from ftroute._switch.directory import DirectoryEntry, choose
from ftroute._switch.forbidding import plan_round, read_set
from ftroute._switch.header import ANY_SWITCH, Header, epoch_of
from ftroute._switch.legacy.headers import upgrade
from ftroute._switch.legacy.tables import read_address
from ftroute._switch.steering import Steering
from ftroute._tables.envelope import as_bytes


@dataclass(frozen=True, slots=True)
class Decision:
    """What a switch does with a packet."""

    action: str
    """"forward", or the packet's outcome: "delivered", "unreachable" or "gave-up"."""
    port: int | None
    """The port to send it out of, or None unless it is forwarded."""
    header: bytes
    """The header that the packet has from here on."""


# The kernel makes one in a quarter of the time of `__init__`, which would be much of a hop's.
_kernel.use_decision_class(Decision)
_decide = _kernel.decision

# A source sends to the same few targets again and again.
_read_address = lru_cache(4096)(read_address)


@cache
def _port_range(count: int) -> range:
    return range(1, count + 1)


@dataclass(frozen=True, slots=True)
class Route:
    """One forwarding rule of a switch, in the form that an OpenFlow table can hold.

    A packet that needs no repair follows a tree towards a node, its *waypoint*. Within a tree the
    nodes are numbered so that those behind one port form a range. So a rule says: if the header
    names this tree, and a waypoint in this range, send it out of this port. `Switch.routes` gives
    a switch's rules, and `Switch.forward` handles whatever they do not.

    A rule changes nothing in the header but its hop limit. It does not apply to a packet that has
    a forbidden set.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> middle = ftroute.Switch(ftroute.build_network(nx.path_graph(3)).table(1))
    >>> sorted({route.ports for route in middle.routes()})
    [(1,), (2,)]
    """

    tree: int
    """The number of the tree."""
    first: int
    """The first waypoint of the range."""
    last: int
    """The last waypoint of the range, which is included."""
    ports: tuple[int, ...]
    """The ports in order of preference. The packet leaves by the first that is up."""


class Switch:
    """One switch, made from its table's bytes alone.

    Parameters
    ----------
    table
        From `Network.table`.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> network = ftroute.build_network(nx.cycle_graph(5), f=1)
    >>> switch = ftroute.Switch(network.table(0))
    >>> header = switch.originate(network.address(1))
    >>> switch.forward(header).port, switch.forward(header, down_ports={1}).port
    (1, 2)
    """

    def __init__(self, table: bytes) -> None:
        self._cache = EntryCache(table)
        self._bytes, self._table = table, self._cache.table
        self._transit, self._ports = self._cache.transit, _port_range(self._table.ports)

    def __reduce__(self) -> tuple[type["Switch"], tuple[bytes]]:
        return type(self), (bytes(self._bytes),)

    @cached_property
    def address(self) -> bytes:
        """This switch's own address."""
        return self._table.own_address()

    @property
    def port_count(self) -> int:
        """How many ports it has. They are numbered from 1."""
        return self._table.ports

    def originate(
        self,
        address: bytes | DirectoryEntry,
        forbidden: Iterable[bytes] | None = None,
        log: list[str] | None = None,
    ) -> bytes:
        """The header of a new packet for `address`, to be passed to `forward` at this switch.

        An entry of this switch's `Directory` serves as well, if there is no forbidden set.
        `forbidden` holds the labels of any number of links and nodes that the packet must not
        touch: `Network.set_labels`, or a `Network.link_label` or `Network.node_label` for each.
        `log` is as for `forward`.
        """
        table = self._table
        header = Header(epoch_of(table.build), version=table.header_version)
        avoided = read_set(table, forbidden)
        if isinstance(address, DirectoryEntry):
            entry = self._checked(address, forbidden)
        else:
            target = _read_address(as_bytes(address, "an address"), table.build)
            if avoided and target.node != table.address.node:
                plan_round(self._cache, header, target, avoided, [] if log is None else log)
                return header.pack()
            entry = choose(table, target, known=forbidden is not None)
        header.has_slack, header.fallbacks = entry.has_slack, entry.trees
        if entry.is_here:
            header.outcome = "delivered"
        elif not self._cache.enter_next_tree(header):
            header.outcome = "unreachable"
        return header.pack()

    def _checked(self, entry: DirectoryEntry, forbidden: object) -> DirectoryEntry:
        if entry.build != self._table.build:
            raise FormatError("the directory and this switch's table come from different builds")
        if entry.source != self._table.address.node:
            raise FormatError("the directory is another switch's: each source has its own")
        if forbidden is not None:
            raise ParameterError(
                "a forbidden set needs the target's address, not a directory entry"
            )
        return entry

    def forward(
        self,
        header: bytes,
        in_port: int | None = None,
        down_ports: Container[int] = (),
        forbidden: Iterable[bytes] | None = None,
        log: list[str] | None = None,
    ) -> Decision:
        """Decide what to do with a packet.

        Parameters
        ----------
        header
            The packet's header, from `originate` or from the last switch's `Decision`.
        in_port
            The port that it came in by, or None at its source.
        down_ports
            Its own ports that are down. Any container will do, since only `in` is used.
        forbidden
            At the packet's source alone, each time that it is there: what `originate` was given.
            A packet that cannot repair on the spot then comes back to be planned again.
        log
            A list that gets what settled each plan ("hint", "list", "syndrome" or "escape"), and
            "recovery" if the packet leaves by a recovery link.

        Returns
        -------
        A `Decision`: the port to send it out of and its new header, or else its outcome.
        """
        if type(header) is not bytes:
            header = as_bytes(header, "a header")
        if in_port is not None and in_port not in self._ports:
            raise ParameterError(
                f"in_port is {in_port!r}, but the ports are 1 to {self.port_count}"
            )
        tree, ports, onward = self._transit.pass_on(header)
        if onward is None and tree not in self._cache.entries:
            header = self._prepare(header, tree)
            _, ports, onward = self._transit.pass_on(header)
        try:
            if onward:
                for port in ports:
                    if port not in down_ports:
                        return _decide("forward", port, onward)
                if not ports:
                    return _decide("delivered", None, onward)
            return self._steer(Header.unpack(header), in_port, down_ports, forbidden, log)
        except TypeError:
            if isinstance(down_ports, Container) and not isinstance(down_ports, str):
                raise
            raise ParameterError(f"down_ports must be a set of ports, not {down_ports!r}") from None

    def routes(self) -> list[Route]:
        """The rules for packets in transit, as ranges for a flow table. They do not overlap."""
        routes = []
        for tree in self._cache.packed:
            self._cache.entry(tree)
            ranges = *self._transit.ranges(tree), (ANY_SWITCH, ())
            for (first, ports), (past, _) in pairwise(ranges):
                last = min(past, ANY_SWITCH) - 1
                if ports and first <= last:
                    routes.append(Route(tree, first, last, ports))
        return routes

    def _prepare(self, header: bytes, tree: int) -> bytes:
        """Unpack the entry that a header needs. The tree is -1 if the header is of version 1."""
        if tree < 0:
            header = upgrade(header, self._table)
            tree, _, _ = _kernel.read_heading(header)
        if tree in self._cache.packed:
            self._cache.entry(tree)
        return header

    def _steer(
        self,
        header: Header,
        in_port: int | None,
        down: Container[int],
        forbidden: Iterable[bytes] | None,
        log: list[str] | None,
    ) -> Decision:
        at_source = read_set(self._table, forbidden)
        steering = Steering(self._cache, header, down, at_source, [] if log is None else log)
        port = steering.run(in_port)
        return _decide(header.outcome or "forward", port, header.pack())
