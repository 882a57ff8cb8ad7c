"""How soon a network's packets take a node to be dead. docs/internals/switch.md has the rules."""

import numpy as np

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph
from ftroute._labels.labeling import SYNDROMES
from ftroute._network.parts import PROTECTIONS
from ftroute._network.settings import Settings
from ftroute._tables.table import Presume
from ftroute._tuning import build as tuning


def when_to_presume(settings: Settings, graph: IndexedGraph) -> Presume:
    presume = PROTECTIONS[settings.protect]
    if presume != Presume.AT_SECOND_LINK or not graph.degree.any():
        return presume
    if not SYNDROMES[settings.syndromes]:
        return Presume.PAST_BUDGET
    if _has_even_costs(graph) and _hops_round_busiest(graph) <= tuning.MOST_HOPS_ROUND:
        return Presume.READILY
    return presume


def _has_even_costs(graph: IndexedGraph) -> bool:
    cheap, dear = np.quantile(graph.weight, tuning.EVEN_PERCENTILES, method="lower")
    has_hub = graph.degree.max() > tuning.HUB_LINKS
    return bool(dear <= cheap * (tuning.EVEN_SPREAD_WITH_HUB if has_hub else tuning.EVEN_SPREAD))


def _hops_round_busiest(graph: IndexedGraph) -> float:
    """Without the busiest node, the mean hops from its busiest neighbour to its neighbours.

    In a wheel that is a quarter of the rim, so there it is far cheaper to try another spoke.
    """
    busiest = int(graph.degree.argmax())
    is_its = (graph.u == busiest) | (graph.v == busiest)
    neighbours = np.setdiff1d(np.concatenate((graph.u[is_its], graph.v[is_its])), [busiest])
    start = neighbours[[graph.degree[neighbours].argmax()]]
    u, v = graph.u[~is_its], graph.v[~is_its]
    without = _kernel.Graph(len(graph.nodes), u, v, np.ones(len(u)))
    reached, _, hops = without.grow(start.astype(u.dtype), np.inf, np.inf)
    return float(hops[np.isin(reached, neighbours)].mean())
