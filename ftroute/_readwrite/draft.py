"""What a source says, before names, weights and directions are settled. Every reader fills one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ftroute._errors import TopologyError
from ftroute._limits import MAX_DEMANDS, MAX_LINKS, MAX_NODES, MAX_WEIGHT, check_limit
from ftroute._notation.rates import Rate, read_rate
from ftroute._wording import counted, place, quoted

Attributes = dict[str, Any]


@dataclass(frozen=True)
class Dialect:
    """What the user said about a table. None leaves it to be detected."""

    delimiter: str | None = None
    decimal: str | None = None
    columns: str | None = None
    header: bool | None = None
    ports: str | None = None
    is_traffic: bool = False
    """Whether the rows are demands, in which nothing is a port or a cable."""

    @property
    def names_columns(self) -> bool:
        """Whether the user said what an edge list's columns are, and so that this is one."""
        return self.columns is not None or self.header is not None


class Listing(NamedTuple):
    """One mention of a link. A directed one may be half of a link that is listed both ways."""

    source: str
    target: str
    attributes: Attributes
    line: int = 0
    directed: bool = False


class Demand(NamedTuple):
    source: str
    target: str
    volume: Rate
    moment: str = ""
    """Which of the file's matrices it belongs to, if there are several."""


def ports_of(source: str, source_port: object, target_port: object) -> Attributes:
    """A link's ports as attributes. "source_device" names the end that has "source_port"."""
    ports = {"source_port": source_port, "target_port": target_port}
    known = {name: str(port) for name, port in ports.items() if port not in (None, "")}
    return {"source_device": source, **known} if known else {}


@dataclass
class Draft:
    """Nodes by the source's own IDs, and links as they are listed."""

    origin: str
    dialect: Dialect = field(default_factory=Dialect)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    listings: list[Listing] = field(default_factory=list)
    demands: list[Demand] = field(default_factory=list)
    # The bits a second that the volumes' heading names, if it does. Set it before adding any.
    demand_unit: float | None = None
    # The bits a second that a capacity without a unit counts in, if the file declares it.
    capacity_unit: float | None = None
    # Each moment of a series, in order, though it may have no demands.
    moments: dict[str, None] = field(default_factory=dict)
    # The line on which the demands first mention each node.
    demand_ends: dict[str, int] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    # The names of attributes that were left out because they hold nested data.
    nested: dict[str, None] = field(default_factory=dict)
    name: str = ""
    # Whether the nodes' "pos" is longitude and latitude.
    geographic: bool = False
    format: str = ""
    # The attribute that this format means as the weight, if its name does not say so.
    usual_weight: str | None = None
    # Set where every link has a direction whether it is meant or not, as in yEd's drawings.
    arrows_are_incidental: bool = False
    # The nodes that a reader guesses to be hosts.
    likely_hosts: list[str] = field(default_factory=list)
    # Set for a routing protocol's database, whose LANs are marked and whose links are paired.
    is_link_state: bool = False
    # Phrases for what a database shows that changes real routes, and that the graph cannot hold.
    unmodelled: list[str] = field(default_factory=list)

    def where(self, line: int = 0) -> str:
        return place(self.origin, line)

    def error(self, line: int, message: str) -> TopologyError:
        """An error that names the source and, if it is known, the line."""
        return TopologyError(f"{self.where(line)}: {message}")

    def declare_node(self, node: str, attributes: Attributes, line: int = 0) -> None:
        """Add a node whose ID must be new, since links could not tell two such nodes apart."""
        if node in self.nodes:
            raise self.error(line, f"two nodes have the ID {quoted(node)}; give each its own")
        self.nodes[node] = attributes
        check_limit(self.origin, len(self.nodes), MAX_NODES, "nodes")

    def declare_numbered(self, count: int, first: int, line: int = 0) -> None:
        """Add those of `count` nodes, numbered from `first`, that are not there yet."""
        check_limit(self.where(line), count, MAX_NODES, "nodes")
        for number in range(first, first + count):
            self.nodes.setdefault(str(number), {})

    def check_ends(self, ends: Iterable[str], line: int) -> None:
        """Refuse a link's ends unless they are declared, as some formats demand."""
        for end in ends:
            if end not in self.nodes:
                raise self.error(line, f"there is no node number {quoted(end)}")

    def check_count(self, promised: int, found: int, noun: str, line: int) -> None:
        """Refuse a file that has more or fewer of something than `line` says."""
        if promised != found:
            hint = "is the file cut off?" if found < promised else "mend the count"
            raise self.error(line, f"promises {counted(promised, noun)} but has {found:,}; {hint}")

    def add_link(
        self, source: str, target: str, attributes: Attributes, line: int, directed: bool
    ) -> None:
        """Add a listing. Its ends may be declared later."""
        self.listings.append(Listing(source, target, attributes, line, directed))
        check_limit(self.origin, len(self.listings), MAX_LINKS, "links")

    def add_demand(
        self, source: str, target: str, volume: object, line: int = 0, moment: str = ""
    ) -> None:
        """Add traffic between two nodes. `volume` may still be text, with a unit such as 2G."""
        rate = read_rate(volume, self.demand_unit)
        if rate is None or rate.amount > MAX_WEIGHT:
            raise self.error(
                line,
                f"the demand from {quoted(source)} to {quoted(target)} must be a number from 0 to "
                f"{MAX_WEIGHT:g}, not {quoted(volume)}",
            )
        self.demands.append(Demand(source, target, rate, moment))
        self.moments.setdefault(moment)
        self.demand_ends.setdefault(source, line)
        self.demand_ends.setdefault(target, line)
        check_limit(self.origin, len(self.demands), MAX_DEMANDS, "demands")

    def count_in(self, unit: float) -> None:
        """Give a unit to the bare capacities, and to the bare demands that were added."""
        self.demand_unit = self.capacity_unit = unit
        self.demands = [
            x if x.volume.has_unit else x._replace(volume=Rate(x.volume.amount * unit, True))
            for x in self.demands
        ]

    def scalars(self, members: Attributes) -> Attributes:
        """The members that are not nested. A list, as of shared-risk groups, is joined with ";"."""
        flat = {}
        for name, value in members.items():
            if type(value) is list and not any(type(each) in (dict, list, tuple) for each in value):
                flat[name] = ";".join(map(str, value))
            elif type(value) in (dict, list):
                self.nested[name] = None
            elif value is not None:
                flat[name] = value
        return flat

    def link_attributes(self) -> list[str]:
        """The names of the listings' attributes, in the order in which they first come."""
        return list(dict.fromkeys(name for link in self.listings for name in link.attributes))

    def links_miss_nodes(self) -> bool:
        """Whether there are nodes and links, and no link mentions any of those nodes."""
        ends = (end for listing in self.listings for end in listing[:2])
        return bool(self.nodes and self.listings) and not any(end in self.nodes for end in ends)

    def declare_link_ends(self) -> list[str]:
        """Add, and return, the nodes that only links mention."""
        ends = dict.fromkeys(end for listing in self.listings for end in listing[:2])
        missing = [end for end in ends if end not in self.nodes]
        check_limit(self.origin, len(self.nodes) + len(missing), MAX_NODES, "nodes")
        self.nodes.update((end, {}) for end in missing)
        return missing
