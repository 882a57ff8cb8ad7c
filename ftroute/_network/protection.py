"""How soon a network's packets take a node to be dead. docs/internals/switch.md has the rules."""

import numpy as np

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph
from ftroute._labels.labeling import SYNDROMES
from ftroute._network.parts import PROTECTIONS
from ftroute._network.settings import Settings
from ftroute._tables.hubs import LEAST_ROWS
from ftroute._tables.table import Presume

_EVEN_SPREAD, _SPREAD_AMONG_HUBS = 2, 10
_MOST_HOPS_ROUND = 4.5


def when_to_presume(settings: Settings, graph: IndexedGraph) -> Presume:
    presume = PROTECTIONS[settings.protect]
    if presume != Presume.AT_SECOND_LINK or not graph.degree.any():
        return presume
    if not SYNDROMES[settings.syndromes]:
        return Presume.PAST_BUDGET
    is_cheap_to_go_round = _has_even_costs(graph) and _hops_round_hub(graph) <= _MOST_HOPS_ROUND
    return Presume.READILY if is_cheap_to_go_round else presume


def _has_even_costs(graph: IndexedGraph) -> bool:
    """More spread is allowed among hubs, since going round one saves trying its many links."""
    cheap, dear = np.quantile(graph.weight, [0.1, 0.9], method="lower")
    spread = _SPREAD_AMONG_HUBS if graph.degree.max() > LEAST_ROWS else _EVEN_SPREAD
    return bool(dear <= spread * cheap)


def _hops_round_hub(graph: IndexedGraph) -> float:
    """Without the busiest node, the mean hops from its busiest neighbour to the others.

    In a wheel that is a quarter of the rim, so there it is far cheaper to try another spoke.
    """
    hub = int(graph.degree.argmax())
    at_hub = (graph.u == hub) | (graph.v == hub)
    neighbours = np.setdiff1d(np.concatenate((graph.u[at_hub], graph.v[at_hub])), [hub])
    start = neighbours[[graph.degree[neighbours].argmax()]]
    u, v = graph.u[~at_hub], graph.v[~at_hub]
    without_hub = _kernel.Graph(len(graph.nodes), u, v, np.ones(len(u)))
    reached, _, hops = without_hub.grow(start.astype(u.dtype), np.inf, np.inf)
    return float(hops[np.isin(reached, neighbours)].mean())
