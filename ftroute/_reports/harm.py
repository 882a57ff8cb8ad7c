"""The links whose failure does the most harm: exactly if that is quick, and else from a drill."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ftroute._drills.results import Drill, demands_of
from ftroute._graph.indexed import IndexedGraph
from ftroute._impact.analysis import impact
from ftroute._impact.sizing import fit
from ftroute._impact.wording import percent
from ftroute._network.repeating import UnrepeatableError
from ftroute._network.router import Router
from ftroute._reports.results import forbidden_in
from ftroute._results.table import Table, link_name
from ftroute._traffic.pairs import Demands

_TITLE = "The links that matter most"
_LISTED = 10
_EXACT_SECONDS = 10.0

_SAMPLED = (
    "This is from the drill's own packets, so another seed may rank them otherwise; ftroute impact"
    " is exact, unless the router draws at random or keeps state."
    " A packet's harm is 1 if it was not delivered, and otherwise the part of its cost"
    " that the shortest path without failures would have saved. It is shared among the failed"
    " links on that path or beside the packet's walk."
)


class Ranking(NamedTuple):
    table: Table
    heats: list[tuple[int, float]]
    """Each link that does any harm, the worst first, with its harm as a share of the greatest."""


def rank_links(drill: Drill, name: str, graph: IndexedGraph, router: Router | None) -> Ranking:
    """Rank the links by harm. Without the drill's `router`, the ranking cannot be exact."""
    fixed = ("failed_links", "failed_nodes", "forbidden", "forbidden_nodes", "known")
    if router and len(graph.nodes) > 1 and not any(map(drill.parameters.get, fixed)):
        # From a series of matrices, keep only the one that the packets were drawn from.
        demands = dict(demands_of(drill) or {}) or "uniform"
        # Nothing is exact for a router that draws at random or keeps state.
        with suppress(UnrepeatableError):
            if not fit(router, demands, 1, "links", _EXACT_SECONDS):
                return _exact(router, demands, name, graph)
    harms = harmful_links(drill, graph)
    rows = [
        (link_name(graph.links[x.link]), f"{x.share:.1%}", x.packets, x.undelivered, x.crossings)
        for x in harms[:_LISTED]
    ]
    columns = ("link", "share of harm", "packets hit", "not delivered", "crossings while up")
    table = Table(f"{_TITLE} (sampled)", columns, rows, f"Under {name}. {_SAMPLED}")
    return Ranking(table, [(harm.link, harm.share / harms[0].share) for harm in harms])


def _exact(router: Router, demands: Demands | str, name: str, graph: IndexedGraph) -> Ranking:
    result = impact(router, demands, capacity=False, availability=False)
    calm, traffic, cost = result.calm, result.total_traffic, result.total_cost or 1.0
    harms = [
        (each, (each.lost_traffic - calm.lost_traffic) / traffic, each.added_cost / cost)
        for each in result.ranked("loss", None)
        if each.lost_traffic > calm.lost_traffic or each.added_cost > 0
    ]
    rows = [
        (link_name(each.failed[0]), percent(lost), each.cut_pairs - calm.cut_pairs, percent(added))
        for each, lost, added in harms[:_LISTED]
    ]
    whose = "uniform traffic" if isinstance(demands, str) else "the drill's traffic matrix"
    note = f"Exact, under {name}: each link fails alone, with {whose}. By loss, and then by cost."
    table = Table(_TITLE, ("link", "traffic lost", "pairs cut off", "added cost"), rows, note)
    heats = [(graph.link_number(x.failed[0]), lost + max(added, 0)) for x, lost, added in harms]
    hottest = max((heat for _, heat in heats), default=1.0)
    return Ranking(table, [(link, heat / hottest) for link, heat in heats])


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
        if not packet.failed or (ideal := graph.routed.shortest_path(*ends, barred)) is None:
            continue
        visited = {packet.source, *(node for link in packet.links for node in link[:2])}
        blamed = [
            number
            for link in packet.failed
            if (number := graph.link_number(link)) in ideal or not visited.isdisjoint(link[:2])
        ]
        amount = 1.0
        if packet.outcome == "delivered":
            best = graph.routed.cost(ends[0], ideal)
            amount = 1 - best / packet.cost if packet.cost > best else 0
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
