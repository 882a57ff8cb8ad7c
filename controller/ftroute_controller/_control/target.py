"""The build that the controller wants in use, and each switch's share of it."""

import hashlib
from collections.abc import Iterable

from ftroute._internal.networks import Link, Node
from ftroute_controller._plan.wiring import End, Wiring
from ftroute_controller._wire.frames import GENERATIONS
from ftroute_controller._wire.messages import PathConstraint, Provision, Report


class TargetBuild:
    """A build, and the generation number that tells it from the others that switches hold.

    The number is a hash of the build, so a controller that starts afresh on the same network takes
    up the build that it finds there.
    """

    def __init__(self, wiring: Wiring) -> None:
        network = wiring.network
        self.wiring = wiring
        digest = hashlib.blake2b(repr(wiring.ends).encode(), digest_size=8)
        for node in network.nodes:
            digest.update(network.table(node))
        self.name = digest.digest()
        self.generation = GENERATIONS[int.from_bytes(self.name) % len(GENERATIONS)]
        self._provisions: dict[int, tuple[object, Provision]] = {}

    def avoid_clashes(self, reports: Iterable[Report]) -> None:
        """Move on to another generation if an agent holds a different build under this one."""
        taken = {held for report in reports for held, name, _ in report.builds if name != self.name}
        if self.generation in taken:
            self.generation = next((x for x in GENERATIONS if x not in taken), self.generation)

    def table(self, switch: int) -> bytes:
        return self.wiring.network.table(self.wiring.nodes[switch])

    def provision(
        self,
        switch: int,
        ports: tuple[int, ...],
        constraints: tuple[PathConstraint, ...],
        expected: dict[End, End],
    ) -> Provision:
        """`expected` is `Cabling.expected`."""
        forbidden = [self._elements(constraint, expected) for constraint in constraints]
        key = self.generation, ports, constraints, forbidden
        if switch not in self._provisions or self._provisions[switch][0] != key:
            network, nodes = self.wiring.network, self.wiring.nodes
            labels = (tuple(network.set_labels(nodes[switch], *elements)) for elements in forbidden)
            avoiding = sorted({target for (_, target, *_), *_ in constraints} & set(nodes))
            provision = Provision(
                self.generation,
                self.name,
                switch,
                self.table(switch),
                ports,
                targets=tuple(nodes),
                directory=network.directory(nodes[switch], nodes.values()),
                forbidden=tuple(zip(constraints, labels, strict=True)),
                addresses=tuple((x, network.address(nodes[x])) for x in avoiding),
            )
            self._provisions[switch] = key, provision
        return self._provisions[switch][1]

    def _elements(
        self, constraint: PathConstraint, expected: dict[End, End]
    ) -> tuple[list[Link], list[Node]]:
        """A constraint's links and switches that are in this build. No packet can touch others."""
        wiring = self.wiring
        _, links, switches = constraint
        ends = [expected.get(End(*end), End(*end)) for end in links]
        return (
            [wiring.links[wiring.cable_at(end)] for end in ends if end in wiring.peers],
            [wiring.nodes[switch] for switch in switches if switch in wiring.nodes],
        )
