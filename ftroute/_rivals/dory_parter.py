"""Dory and Parter's routing (PODC 2021): at each failure, the packet returns to its source.

The source then plans round all the failures that are known so far. The tables, the plans and the
forwarding are ftroute's own, so the comparison shows what the return costs and nothing else.
"""

from collections.abc import Iterable

from ftroute._graph.indexed import Link, LinkName, Node
from ftroute._network.network import Network, NetworkEngine
from ftroute._network.router import Engine, Router, Traits, engine_of
from ftroute._network.walk import Walk


class DoryParter(Router):
    name = "dory-parter"

    def __init__(self, network: Network) -> None:
        self._network, self._indexed = network, engine_of(network).graph
        self.graph, self.f = network.graph, network.f

    def route(self, source: Node, target: Node, failed: Iterable[LinkName] = ()) -> Walk:
        down = self._indexed.named(self._indexed.failed_links(failed))
        return self._make_engine().route(source, target, down, [], False)

    def table_sizes(self) -> list[int]:
        return self._network.table_sizes()

    def address_sizes(self) -> list[int]:
        return self._network.address_sizes()

    def stretch_bound(self, failures: int) -> float:
        """Every attempt is a forbidden-set route, and all but the last are also walked back."""
        attempts = [self._network.stretch_bound(found, known=True) for found in range(failures + 1)]
        return 2 * sum(attempts[:-1]) + attempts[-1]

    def _make_engine(self) -> Engine:
        return _Retrying(self, engine_of(self._network))


class _Retrying(Engine):
    traits = Traits(can_be_told=True, avoids_any_set=True, needs_only_its_walk=True, repeats=True)

    def __init__(self, router: DoryParter, network: NetworkEngine) -> None:
        super().__init__(router, network.graph, network.settings)
        self._network, self.build_notices = network, network.build_notices

    def route(
        self, source: Node, target: Node, failed: list[Link], forbidden: list[Link], known: bool
    ) -> Walk:
        graph, network = self.graph, self._network
        ends = graph.node_number(source), graph.node_number(target)
        down = set(graph.failed_links(failed))
        told = graph.failed_links(forbidden + failed if known else forbidden)
        held = network.set_labels(ends[0], told)
        set_bytes = sum(map(len, held))
        found: list[int] = []
        plans: list[str] = []
        walked: list[int] = []
        largest = decoded = 0
        while True:
            # No switch repairs, so the header has no use for a mask.
            attempt = network.send(ends, [], told + found, held, is_masked=False)
            plans += attempt.plans
            largest = max(largest, attempt.max_header_bytes)
            decoded += attempt.repair_bytes
            links = graph.link_numbers(attempt.links)
            hit = next((i for i, link in enumerate(links) if link in down), None)
            walked += links if hit is None else [*links[:hit], *reversed(links[:hit])]
            if hit is None or links[hit] in found:
                outcome = attempt.outcome if hit is None else "gave-up"
                crossed = graph.named(walked)
                return Walk(outcome, crossed, largest, len(found), decoded, plans, set_bytes)
            found.append(links[hit])
            held.append(network.catalogue.link_label(links[hit]))
