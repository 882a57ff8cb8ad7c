"""The packet header as a value. kernel/packets/header.cpp writes and reads its bits.

Its heading says which tree to follow and how far, which is all that a switch in transit reads. The
rest has the trees still to try and, after a failure, the labels and the plan.
docs/internals/switch.md defines the words.
"""

from dataclasses import dataclass

from ftroute import _kernel
from ftroute._tables.address import Address, Directions
from ftroute._tables.routing_label import Loan
from ftroute._tuning import switch as tuning

ANY_SWITCH = 2**24 - 1
"""The waypoint that no tree holds: the next switch must read the whole header."""

FRESH_HOPS = 2**24
"""More than any hop field holds. Each new leg starts with its field full."""


# Every plan makes places and steps, and frozen ones would take three times as long to make.
@dataclass(slots=True, unsafe_hash=True)
class Place:
    """A node within one tree."""

    number: int
    directions: Directions = ()


@dataclass(slots=True)
class Step:
    """Follow the tree to `near`, then cross the recovery link; by `port`, unless that is 0.

    `label` is the start of the link's label, which is enough to name it.
    """

    near: Place
    port: int
    label: bytes


@dataclass(slots=True)
class Fallback:
    """A tree to try if the present one is cut."""

    tree: int
    turn: int
    target: Place


NOWHERE = Place(0)


@dataclass(slots=True)
class Presumption:
    """The part of a header that is there while nodes are presumed dead."""

    records: tuple[bytes, ...] = ()
    """An escape record for each."""
    keeper: Place | None = None
    """Where the packet is going in order to learn more ways round them."""
    credit: int = 0
    """The legs that it may still take before it meets another failure."""


@dataclass(slots=True)
class Masking:
    """What a header knows of a forbidden set whose labels it does not all carry."""

    mask: bytes
    """A short description of the set within this tree: kernel/packets/mask.cpp."""
    labels: tuple[bytes, ...] = ()
    """The labels of those links of the set that a repair is the likeliest to need."""
    repaired: bool = False
    """Whether a switch has replaced the source's plan."""


@dataclass(slots=True)
class Forbidding:
    """The part of a header that is there if the source was given a forbidden set."""

    carried: bool
    """Whether the header's labels include all of the set that is in this tree."""
    trail: tuple[int, ...] = ()
    """The port that the packet came in by at each switch, and so its way back."""
    loans: tuple[Loan, ...] = ()
    masking: Masking | None = None

    @property
    def lacks_set(self) -> bool:
        """Whether nothing in the header says what is forbidden."""
        return not (self.carried or self.masking)

    @property
    def is_repaired(self) -> bool:
        """Whether its plan may be another than the source's."""
        return self.masking.repaired if self.masking else self.carried

    def lent(self, hub: int, port: int) -> bytes | None:
        return next((x.label for x in self.loans if (x.hub, x.port) == (hub, port)), None)


@dataclass(slots=True)
class Header:
    """A header, unpacked. A switch changes its own copy as it works out what to do."""

    epoch: int
    """The low bits of the build's name."""
    width: int = 1
    """The bits in a preorder number of the tree."""
    hops_left: int = FRESH_HOPS
    tree: int = 0
    target: Place = NOWHERE
    source: Place = NOWHERE
    turn: int = 0
    """The depth at which the failure-free path turns, which helps to rank recovery links."""
    fallbacks: tuple[Fallback, ...] = ()
    has_slack: bool = False
    """Whether its trees are so small that the stretch bound leaves room to presume."""
    labels: tuple[bytes, ...] = ()
    steps: tuple[Step, ...] = ()
    suspect: int | None = None
    """The node beyond the last dead link."""
    protects_nodes: bool = False
    """Whether it takes any dead link for a dead node. Once set, this stays so in every tree."""
    fetch: int = 0
    """The port, at the switch before, of a failed link whose label the next switch holds."""
    returning: bool = False
    """Whether the packet is going back to its source."""
    outcome: str | None = None
    presumption: Presumption | None = None
    forbidding: Forbidding | None = None
    version: int = 2
    """The `header_version` of the source's table."""

    @property
    def keeper(self) -> Place | None:
        return self.presumption.keeper if self.presumption else None

    @property
    def lacks_set(self) -> bool:
        return self.forbidding is not None and self.forbidding.lacks_set

    @property
    def masking(self) -> Masking | None:
        return self.forbidding.masking if self.forbidding else None

    @property
    def goal(self) -> Place:
        """Where the plan ends."""
        return self.keeper or (self.source if self.returning else self.target)

    @property
    def waypoint(self) -> Place:
        """Where this leg ends."""
        return self.steps[0].near if self.steps else self.goal

    @property
    def tree_of_labels(self) -> int:
        """It is the listed tree while a packet with a forbidden set goes back to its source."""
        if self.forbidding and self.returning and self.fallbacks:
            return self.fallbacks[0].tree
        return self.tree

    def pack(self) -> bytes:
        return _kernel.write_header(self)

    @staticmethod
    def unpack(data: bytes) -> "Header":
        header: Header = _kernel.read_header(data)
        return header


# The kernel finds these classes, and reads and fills their fields, by name.
_kernel.use_header_classes(globals())


def way_in(target: Address, choice: _kernel.Choice) -> Fallback:
    place = Place(choice.number, target.directions.get(choice.tree, ()))
    return Fallback(choice.tree, choice.turn, place)


def epoch_of(build: int) -> int:
    return build % (1 << _kernel.EPOCH_BITS)


def longest_header(labels: int, label: int, recovery_label: int, trees: int, ports: int) -> int:
    """The most bytes in a header with so many labels, trees to try and ports in a place."""
    place = 4 + (2 + 6 * ports if ports else 0)
    steps = max(labels, _kernel.MOST_BYPASS_STEPS)
    # A record has links, and a range for each end of those and of the plan's.
    links = tuning.MOST_LINKS_CARRIED
    record = 80 + links * (2 + recovery_label) + 2 * (links + _kernel.MOST_BYPASS_STEPS) * 12
    plan = steps * (9 + place + recovery_label) + tuning.MOST_PRESUMED * record
    return 48 + 3 * place + trees * (7 + place) + labels * (4 + label) + plan
