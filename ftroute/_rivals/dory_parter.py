"""Dory and Parter's routing (PODC 2021): at each failure, the packet returns to its source.

The source then plans round all the failures that are known so far. The tables, the plans and the
forwarding are ftroute's own, so the comparison shows what the return costs and nothing else.
"""

from collections.abc import Iterable

from ftroute._graph.indexed import LinkName, Node
from ftroute._network.flight import Pilot
from ftroute._network.network import Network, NetworkEngine
from ftroute._network.router import Router, Traits, engine_of
from ftroute._network.walk import Walk
from ftroute._rivals.rival import Metered, MeteredEngine


class DoryParter(Router):
    name = "dory-parter"

    def __init__(self, network: Network) -> None:
        self._network, self._indexed = network, engine_of(network).graph
        self.graph, self.f = network.graph, network.f

    def route(self, source: Node, target: Node, failed: Iterable[LinkName] = ()) -> Walk:
        return self._make_engine().walk(source, target, failed)

    def table_sizes(self) -> list[int]:
        return self._network.table_sizes()

    def address_sizes(self) -> list[int]:
        return self._network.address_sizes()

    def stretch_bound(self, failures: int) -> float:
        """Every attempt is a forbidden-set route, and all but the last are also walked back."""
        attempts = [self._network.stretch_bound(found, known=True) for found in range(failures + 1)]
        return 2 * sum(attempts[:-1]) + attempts[-1]

    def _make_engine(self) -> MeteredEngine:
        return _Retrying(self, engine_of(self._network))


class _Retrying(MeteredEngine):
    traits = Traits(can_be_told=True, avoids_any_set=True, needs_only_its_walk=True, repeats=True)

    def __init__(self, router: DoryParter, network: NetworkEngine) -> None:
        super().__init__(router, network.graph, network.settings)
        self._network, self.build_notices = network, network.build_notices

    def pilot(self, flight: Metered) -> Pilot:
        network, ends = self._network, (flight.at, flight.target)
        held = network.set_labels(flight.at, flight.told)
        flight.set_bits = 8 * sum(map(len, held))
        found: list[int] = []
        while True:
            # No switch repairs, so the header has no use for a mask.
            attempt = network.send(ends, [], [*flight.told, *found], held, is_masked=False)
            flight.plans = [*flight.plans, *attempt.plans]
            flight.header_bits = max(flight.header_bits, 8 * attempt.max_header_bytes)
            flight.repair_bytes += attempt.repair_bytes
            start = len(flight.links)
            dead = yield from flight.follow(self.graph.link_numbers(attempt.links))
            if dead is None:
                flight.outcome = attempt.outcome
                return
            # It gives up if its way back has failed behind it.
            is_stranded = (yield from flight.follow(flight.links[start:][::-1])) is not None
            if is_stranded or dead in found:
                return
            found.append(dead)
            flight.repairs += 1
            held.append(network.catalogue.link_label(dead))
