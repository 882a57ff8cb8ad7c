"""Which links' failures did the most harm in a drill."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from ftroute._drills.results import Drill
from ftroute._reports.results import forbidden_in
from ftroute._topology.indexed import IndexedGraph

EXPLANATION = (
    "A packet's harm is 1 if it was not delivered, and otherwise the part of its cost that the"
    " shortest path without failures would have saved. It is shared among the failed links on that"
    " path or beside the packet's walk."
)


@dataclass(frozen=True)
class LinkHarm:
    link: int
    share: float
    """Its part of all the harm in the drill."""
    packets: int
    """How many packets its failure stood in the way of."""
    undelivered: int
    crossings: int
    """How often packets crossed it while it was up."""


def harmful_links(drill: Drill, graph: IndexedGraph) -> list[LinkHarm]:
    """Each link that harmed a packet, the worst first."""
    harm: defaultdict[int, float] = defaultdict(float)
    hit, undelivered, crossings = Counter[int](), Counter[int](), Counter[int]()
    barred = graph.failed_links(*forbidden_in(drill.parameters))
    for packet in drill.packets:
        crossings.update(map(graph.link_number, packet.links))
        ends = graph.node_number(packet.source), graph.node_number(packet.target)
        if not packet.failed or (ideal := graph.search.shortest_path(*ends, barred)) is None:
            continue
        visited = {packet.source, *(node for link in packet.links for node in link[:2])}
        blamed = [
            number
            for link in packet.failed
            if (number := graph.link_number(link)) in ideal or not visited.isdisjoint(link[:2])
        ]
        amount = 1.0
        if packet.outcome == "delivered":
            amount = 1 - graph.cost(ideal) / packet.cost if packet.cost else 0
        else:
            undelivered.update(blamed)
        hit.update(blamed)
        for number in blamed:
            harm[number] += amount / len(blamed)
    total = sum(harm.values())
    return [
        LinkHarm(link, harm[link] / total, hit[link], undelivered[link], crossings[link])
        for link in sorted(harm, key=lambda link: (-harm[link], link))
        if harm[link] > 1e-9
    ]
