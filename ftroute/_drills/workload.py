"""A drill's packets and failures.

They depend on the graph, the arguments and the seed alone, unless the model watches the router.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from random import Random
from typing import Any

import networkx as nx

from ftroute._arguments import whole_number
from ftroute._errors import ParameterError
from ftroute._failures.models import Model, failure_model, model_name
from ftroute._graph.indexed import IndexedGraph, Link, LinkName, Node
from ftroute._graph.price import Pricing
from ftroute._traffic.pairs import Demands, Every, Weighted, choose_pairs

MAX_PACKETS = 20_000_000
USUAL_TARGETS = 100

# Each batch has its own generator, so results do not depend on how batches are shared out.
_BATCH = 250


class Workload:
    """The arguments after `f` are those of `drill`."""

    def __init__(
        self,
        graph: IndexedGraph,
        topology: nx.MultiGraph[Any],
        f: int,
        failures: int | None,
        packets: int | None,
        model: Model,
        pairs: str | Demands,
        seed: int,
        *,
        failed: Iterable[LinkName] = (),
        failed_nodes: Iterable[Node] = (),
        forbidden: Iterable[LinkName] = (),
        forbidden_nodes: Iterable[Node] = (),
        targets: int | None = None,
        ttl: int | None = None,
        prices: Iterable[str] = (),
    ) -> None:
        self.graph, self.pricing = graph, Pricing(graph, topology, prices)
        self.ttl = None if ttl is None else whole_number("ttl", ttl, 1)
        dead, down, dead_named = self._fixed(failed, failed_nodes, "failed")
        barred, self.forbidden, barred_named = self._fixed(forbidden, forbidden_nodes, "forbidden")
        self._out = list(dict.fromkeys(self.forbidden + down))
        absent = dead | barred
        working = [node for node in range(len(graph.nodes)) if node not in absent]
        self._pairs = choose_pairs(pairs, graph, working, topology.graph)
        self.demands = self._pairs.demands if isinstance(self._pairs, Weighted) else None
        self._model_for, usual = failure_model(model, graph, topology, f)
        if failures is None:
            failures = 0 if (absent or self._out) and not callable(model) else usual
        self._failures = whole_number("failures", failures, 0, max(1000, f, len(graph.keys)))
        self.seed, self.packets = whole_number("seed", seed), self._count(packets)
        self.batches = -(-self.packets // _BATCH)
        targets = USUAL_TARGETS if targets is None else whole_number("targets", targets)
        self.parameters = {
            "topology": topology.graph.get("name"),
            "failures": self._failures,
            "packets": self.packets,
            "model": model_name(model),
            "pairs": self._pairs.name,
            # Not "failed": in a file's rows, that column has each packet's own failures.
            "failed_links": dead_named,
            "failed_nodes": [graph.nodes[node] for node in sorted(dead)],
            "forbidden": barred_named,
            "forbidden_nodes": [graph.nodes[node] for node in sorted(barred)],
            "targets": min(targets, len(graph.nodes) - 1),
            "ttl": self.ttl,
            "seed": self.seed,
        }

    def _fixed(
        self, links: Iterable[LinkName], nodes: Iterable[Node], how: str
    ) -> tuple[set[int], list[int], list[Link]]:
        """The nodes' numbers; the numbers of `links` and of the nodes' links; and `links` keyed."""
        graph = self.graph
        if isinstance(nodes, Iterable) and not isinstance(nodes, str):
            nodes = list(nodes)
        named = graph.named(graph.failed_links(links, (), how))
        every = graph.failed_links(named, nodes, how)
        return set(map(graph.node_number, nodes)), every, named

    def _count(self, packets: int | None) -> int:
        if not isinstance(self._pairs, Every):
            return whole_number("packets", 1000 if packets is None else packets, 1, MAX_PACKETS)
        pairs = len(self._pairs)
        packets = whole_number("packets", pairs if packets is None else packets, 1, MAX_PACKETS)
        if packets < pairs:
            raise ParameterError(f"{packets:,} packets are too few for all {pairs:,} pairs")
        return -(-packets // pairs) * pairs

    def numbers(self, batch: int) -> range:
        """The numbers of a batch's packets."""
        return range(batch * _BATCH, min((batch + 1) * _BATCH, self.packets))

    def batch(
        self, number: int, probe: Callable[[int, int, int, list[int]], list[int]]
    ) -> Iterator[tuple[int, int, list[int]]]:
        """Each packet's source, target and failed links, without those that are forbidden.

        `probe` is a `Probe` that is given the packet's number first.
        """
        rng, barred = Random(f"{self.seed}/{number}"), len(self.forbidden)

        def probe_this_packet(source: int, target: int, out: list[int]) -> list[int]:
            return probe(packet, source, target, out[barred:])

        draw = self._model_for(probe_this_packet)
        for packet in self.numbers(number):
            source, target = self._pairs(rng, packet)
            yield source, target, draw(rng, source, target, self._failures, self._out)[barred:]
