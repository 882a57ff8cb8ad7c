"""The steps by which labels settle each of a packet's plans, in the terms of the page's map."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ftroute._graph.indexed import IndexedGraph, Link
from ftroute._labels.narration import DecodingStep, Narrator
from ftroute._labels.reference import Decoder
from ftroute._network.trace import PlanQuery

MOST_REPAIRS = 12
"""How many of one walk's plans a page can show in steps."""
_MOST_LIT = 300

Places = Callable[[Iterable[Link]], list[int]]


def repair(query: PlanQuery, graph: IndexedGraph, places: Places) -> dict[str, Any]:
    """The decoder's steps, and the preorder range below each failed tree link.

    `places` gives the map's numbers for links.
    """
    decoder = Decoder(query.shape, query.failed, quick=True)
    connected = decoder.connected(query.start, query.goal)

    def lit(ids: Sequence[int]) -> Iterator[tuple[int, int]]:
        """The places to highlight, each with its ID. An ID covers all links between two nodes."""
        for link_id in ids[:_MOST_LIT]:
            if max(ends := decoder.ends(link_id)) < len(query.nodes):
                between = graph.links_between(*(query.nodes[end] for end in ends))
                yield from ((place, link_id) for place in places(graph.named(between)))

    def shown(step: DecodingStep) -> dict[str, Any]:
        parts = {
            "text": step.text,
            "details": step.details,
            "label": places([step.label_of] if step.label_of else []),
            "spans": [[span.start, span.stop] for span in step.spans],
            "listed": list(lit(step.listed)),
            "cancelled": list(lit(step.cancelled)),
            "recovery": list(lit(step.recovery)),
        }
        return {name: part for name, part in parts.items() if part}

    steps = Narrator(decoder, query.failed, query.nodes).steps(query.start, query.goal, connected)
    cuts = [[low, high + 1] for low, high in decoder.cuts]
    return {"steps": list(map(shown, steps)), "cuts": cuts}
