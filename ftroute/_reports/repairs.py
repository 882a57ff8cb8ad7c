"""The steps by which labels settle each of a packet's plans, in the terms of the page's map.

The steps are those of the paper's decoder. A switch may find another way than it does, so a repair
ends with what the packet did.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ftroute._graph.indexed import IndexedGraph, Link
from ftroute._labels.narration import DecodingStep, Narrator
from ftroute._labels.reference import Decoder
from ftroute._network.trace import Hop, PlanQuery, Trace, journey_of
from ftroute._results.table import link_name
from ftroute._switch.plans import ESCAPE

MOST_REPAIRS = 12
"""How many of one walk's plans a page can show in steps."""
_MOST_LIT = 300

Places = Callable[[Iterable[Link]], list[int]]


def repairing_hops(trace: Trace) -> list[int | None]:
    """For each hop, the index of the hop that plans with its header's labels, if any does.

    That is this hop or an earlier one, unless the packet has a forbidden set and is taking a label
    back to its source.
    """
    hops, has_set = trace.hops, bool(journey_of(trace).forbidden)
    repairing: list[int | None] = []
    current = None
    for i, hop in enumerate(hops):
        if _starts_afresh(hops, i):
            current = i if hop.plans or hop.carried else None
        repairing.append(current)
        if not hop.carried and not has_set:
            # The plan found its tree cut, and the packet goes on in another without the labels.
            current = None
    if has_set:
        at_source = None
        for i in reversed(range(len(hops))):
            if hops[i].returning:
                repairing[i] = at_source
            at_source = repairing[i]
    return repairing


def _starts_afresh(hops: Sequence[Hop], i: int) -> bool:
    """Whether the plan that the packet came with ends at this hop."""
    if i == 0 or hops[i].plans:
        return True
    before, now = ((hop.tree, hop.carried, hop.returning) for hop in hops[i - 1 : i + 1])
    return before != now


def repair(
    query: PlanQuery, hops: Sequence[Hop], graph: IndexedGraph, places: Places
) -> dict[str, Any]:
    """The steps of a repair, and the preorder range below each failed tree link.

    `hops` are the packet's, from the one that made the `query` onward. `places` gives the map's
    numbers for links.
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

    narrator = Narrator(decoder, query.failed, query.nodes)
    *steps, verdict = map(shown, narrator.steps(query.start, query.goal, connected))
    cuts = [[low, high + 1] for low, high in decoder.cuts]
    return {"steps": [*steps, *_ending(verdict, hops, places)], "cuts": cuts}


def _ending(verdict: dict[str, Any], hops: Sequence[Hop], places: Places) -> list[dict[str, Any]]:
    """The decoder's verdict, and one more step if the packet did otherwise.

    The last has the recovery links that are "taken" and "untaken", and the "hops" that the plan
    lasts for.
    """
    length = next((i for i in range(1, len(hops)) if _starts_afresh(hops, i)), len(hops) - 1)
    crossed = set(places(hop.link for hop in hops if hop.link))
    planned = hops[0].recovery
    missed = [link for link in planned if crossed.isdisjoint(places([link]))]
    # A switch on the way may know a shortcut, and a later plan may keep a link of this one.
    used = [hop.link for hop in hops[:length] if hop.link and hop.recovery[:1] == (hop.link,)]
    taken = list(dict.fromkeys([*used, *(link for link in planned if link not in missed)]))
    decoded = [place for place, _ in verdict.get("recovery", ())]
    untaken = [place for place in dict.fromkeys(decoded + places(missed)) if place not in crossed]
    deed = {"taken": places(taken), "untaken": untaken, "hops": length}
    if set(decoded) == set(places(taken)) and not missed:
        return [verdict | deed | {"details": ["The packet takes that way."] * bool(taken)}]

    details = []
    if set(places(planned)) != set(decoded):
        details.append(_own_plan(hops[0]))
    if missed and (stop := hops[length]).met:
        down = " and ".join(map(link_name, stop.met))
        details.append(f"At {stop.node} it finds {down} down, and never crosses {_way(missed)}.")
    elif missed:
        details.append(f"It finds another way on, and never crosses {_way(missed)}.")
    text = f"The packet takes {_way(taken) or 'no recovery link of this plan'}."
    return [
        verdict | {"details": ["The next step shows what the packet does."]},
        deed | {"text": text, "details": details},
    ]


def _own_plan(hop: Hop) -> str:
    """Why a switch's plan is not the decoder's."""
    if not hop.recovery:
        return f"{hop.node} plans no way round in this tree."
    if hop.returning:
        why = "to send the packet back to its source"
    elif ESCAPE in hop.plans or hop.presumed:
        why = "to go round a router that may be dead"
    else:
        why = "since a switch also reads the labels' hints and knows what links cost"
    return f"{hop.node} plans {_way(hop.recovery)}, {why}."


def _way(links: Iterable[Link]) -> str:
    return ", then ".join(map(link_name, links))
