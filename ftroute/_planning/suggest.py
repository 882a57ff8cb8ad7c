"""`suggest`: the links to add and the capacities to raise, so that limits hold under failures.

Links are added only where traffic would otherwise be cut off. Routes do not depend on capacities,
so with the new links in place each link's worst load is known, and its capacity follows.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from functools import partial
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

from ftroute._arguments import Progress, whole_number
from ftroute._drills.pairs import Demands
from ftroute._errors import ParameterError
from ftroute._impact.analysis import impact, window_of
from ftroute._impact.attributes import Setting, capacities
from ftroute._impact.limits import SLACK, Limit, Limits, read_limits
from ftroute._impact.model import SetImpact
from ftroute._impact.results import Impact
from ftroute._impact.traffic import as_matrix
from ftroute._impact.wording import all_down
from ftroute._network.router import USUAL_FAILURES, Router
from ftroute._planning.augment import Cut, cover, cuts_under
from ftroute._planning.candidates import Candidate, Candidates, Offers
from ftroute._planning.editor import Editor
from ftroute._planning.suggestion import NewLink, Suggestion, Upgrade
from ftroute._rivals import build_router
from ftroute._rivals.ecmp import Converged
from ftroute._topology.indexed import IndexedGraph, Link, LinkName, Node
from ftroute._topology.traffic.matrix import peaks_of

_MOST_ROUNDS = 60
_SETS_A_ROUND = 2_000

_Analyse = Callable[[Router], Impact]


def suggest(
    graph: nx.Graph[Any],
    demands: Demands | str | None = None,
    failures: int = 1,
    *,
    failed: Iterable[LinkName] = (),
    failed_nodes: Iterable[Node] = (),
    max_utilization: Limit = None,
    max_loss: Limit = None,
    model: str = "links",
    capacity: Setting = None,
    candidates: Offers | None = None,
    scheme: str | type[Router] = "ecmp",
    limit: bool = True,
    jobs: int | None = 1,
    progress: Progress | None = None,
    **settings: Any,
) -> Suggestion:
    """Find links to add and capacities to raise, so that the limits hold under every failure set.

    It looks for the fewest links, and among those for the cheapest, but does not promise that no
    better plan exists. The advice is checked with `impact`.

    Parameters
    ----------
    graph
        Any networkx graph or multigraph. It is not changed.
    demands, failures, failed, failed_nodes, model, capacity, limit, jobs, progress
        As for `impact`.
    max_utilization
        Such as 0.8 or "80%". By default a link may be full.
    max_loss
        Such as 0, "2G" or "1%". By default none, but for the traffic of a router that has failed.
    candidates
        The links that may be added: a graph, or a list of `(u, v)` or `(u, v, attributes)`. One may
        have a "weight", a "capacity" and a "price". By default any two routers may be joined, and
        the price is the distance between them.
    scheme, settings
        The routing, as for `build_router`.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> advice = ftroute.suggest(nx.path_graph(4), {(0, 3): 9}, capacity=10, max_utilization=0.75)
    >>> [x.link for x in advice.new_links], advice.graph.edges[0, 1, 0]["capacity"]
    ([(0, 3, 0)], 12.0)
    >>> advice.meets_limits
    True
    """
    limits, failures = read_limits(max_utilization, max_loss), whole_number("failures", failures)
    if not limits.utilization:
        raise ParameterError("--max-utilization must be above zero")
    indexed = IndexedGraph(graph)
    editor = Editor(graph, capacity)
    if max_utilization is not None and editor.capacities.arcs is None:
        raise ParameterError("--max-utilization needs capacities; give --capacity")
    offers = Candidates(editor, indexed, candidates)
    demands, notices = _at_their_peaks(graph, demands)
    # With their keys, the window's links cannot be taken for new ones beside them.
    down_links, down_nodes = window_of(indexed, failed, failed_nodes).named(indexed)
    analyse = partial(
        impact,
        demands=demands,
        failures=failures,
        failed=down_links,
        failed_nodes=down_nodes,
        model=model,
        capacity=False if capacity is False else None,
        availability=False,
        limit=limit,
        jobs=jobs,
        progress=progress,
    )
    settings.setdefault("f", max(failures, USUAL_FAILURES))

    def check() -> Impact:
        return analyse(build_router(scheme, editor.graph, **settings))

    before = check()
    search = _Search(editor.graph, indexed, offers, limits, before)
    chosen = search.run(analyse)
    links = [each.add_to(editor, indexed) for each in chosen]
    after = check() if links else before
    upgrades = (
        _raise_capacities(editor, after, limits) if after.calm.max_utilization is not None else []
    )
    after = check() if upgrades else after

    new = {x for u, v, key in links for x in ((u, v, key), (v, u, key))}
    final = {each.link: each.capacity for each in after.links}
    new_links = [
        NewLink(
            link=link,
            cost=editor.cost(link),
            length=editor.length(*link[:2]),
            price=offer.price if offer.is_priced else None,
            capacity=final[link],
            cuts=cuts,
            protected_traffic=volume,
        )
        for link, offer, (cuts, volume) in zip(links, chosen, search.gains(chosen), strict=True)
    ]
    return Suggestion(
        new_links=tuple(sorted(new_links, key=lambda x: (-x.protected_traffic, -x.cuts))),
        upgrades=tuple(each for each in upgrades if each.link not in new),
        unmet=tuple(_unmet(after, limits, has_candidates=candidates is not None)),
        notices=(*notices, *before.notices, *search.notices(chosen, editor)),
        graph=editor.graph,
        before=before,
        after=after,
    )


def _at_their_peaks(
    graph: nx.Graph[Any], demands: Demands | str | None
) -> tuple[Demands | str | None, list[str]]:
    """Loads and losses grow with each demand, so what the peaks pass, every moment passes."""
    given: Any = graph.graph.get("demands") if demands is None else demands
    if not (moments := getattr(given, "moments", None)):
        return demands, []
    peaks = peaks_of(moments.values())
    peaks.unit = as_matrix(given, graph.graph).unit
    return peaks, [f"planned for each demand's peak over all {len(moments):,} moments"]


class _Search:
    """For new links. It tries them under `ecmp`, which loses only what has no path."""

    def __init__(
        self,
        graph: nx.MultiGraph[Any],
        indexed: IndexedGraph,
        offers: Candidates,
        limits: Limits,
        before: Impact,
    ) -> None:
        self._graph, self._indexed, self._offers, self._before = graph, indexed, offers, before
        self._limits = replace(limits, utilization=math.inf)
        self._failures: int = before.parameters["failures"]
        self._cuts: dict[frozenset[bytes], Cut] = {}

    def run(self, analyse: _Analyse) -> list[Candidate]:
        chosen: list[Candidate] = []
        is_ecmp = isinstance(self._before._model.router, Converged)
        result = self._before if is_ecmp else analyse(self._with(chosen))
        for _ in range(_MOST_ROUNDS):
            if not self._learn_cuts(result):
                break
            chosen = self._choose()
            result = analyse(self._with(chosen))
        return chosen

    def _with(self, chosen: list[Candidate]) -> Router:
        editor = Editor(self._graph, False)
        for each in chosen:
            replace(each, capacity=None).add_to(editor, self._indexed)
        if not self._before._model.router._scheme_traits.routes_as_igp:
            for _, attributes in editor.graph.nodes(data=True):
                attributes.pop("overload", None)
        return Converged(editor.graph, self._failures)

    def _learn_cuts(self, result: Impact) -> bool:
        """Whether any were new."""
        model, known = result._model, len(self._cuts)
        sets: Iterator[SetImpact] = result._breaking(self._limits)
        if self._limits.loses(model, result.calm):
            self._learn_from(result, result.calm)
        while len(self._cuts) == known and (some := list(islice(sets, _SETS_A_ROUND))):
            for failed in some:
                self._learn_from(result, failed)
        return len(self._cuts) > known

    def _learn_from(self, result: Impact, failed: SetImpact) -> None:
        # Where some loss is allowed, mending the worst cut may be enough.
        for cut in cuts_under(result._model, failed)[: 1 if self._limits.loss else None]:
            self._cuts.setdefault(cut.key, cut)

    def _need(self, cut: Cut) -> int:
        """New links can fail too, unless it is routers or groups that do."""
        if self._before.parameters["model"] != "links":
            return 1
        crossing = cut.crossed_by(self._indexed.u, self._indexed.v)
        crossing[list(self._before._model.window.links)] = False
        return self._failures + 1 - int(crossing.sum())

    def _choose(self) -> list[Candidate]:
        cuts = list(self._cuts.values())
        pool, needs = self._offers.for_cuts(cuts), list(map(self._need, cuts))
        pairs, prices = [x.ends for x in pool], [x.price for x in pool]
        chosen = [pool[place] for place in cover(cuts, needs, pairs, prices, copies=1)]
        if self._offers.offered is None and any(self._spare(cut, chosen) < 0 for cut in cuts):
            # A tiny network has too few pairs, and needs several new links between two nodes.
            chosen = [pool[place] for place in cover(cuts, needs, pairs, prices, max(needs))]
        return chosen

    def _spare(self, cut: Cut, chosen: list[Candidate]) -> int:
        u, v = np.array([each.ends for each in chosen], int).reshape(-1, 2).T
        return int(cut.crossed_by(u, v).sum()) - self._need(cut)

    def gains(self, chosen: list[Candidate]) -> Iterator[tuple[int, float]]:
        """For each link, the cuts that could not spare it, and the most traffic at one of them."""
        tight = [cut for cut in self._cuts.values() if self._spare(cut, chosen) <= 0]
        for each in chosen:
            volumes = [cut.volume for cut in tight if cut.crossed_by(*np.array(each.ends))]
            yield len(volumes), max(volumes, default=0.0)

    def notices(self, chosen: list[Candidate], editor: Editor) -> list[str]:
        offered = self._offers.offered or []
        if 0 < (priced := sum(each.is_priced for each in offered)) < len(offered):
            return [
                f"only {priced:,} of the {len(offered):,} candidates have a price, so the others'"
                " costs or lengths were taken for theirs"
            ]
        nodes = self._indexed.nodes
        lengths = [editor.length(*(nodes[end] for end in each.ends)) for each in chosen]
        if self._offers.offered is not None or None not in lengths:
            return []
        return [
            "some nodes have no coordinates, so their new links may be long, and got the median"
            " cost; other costs may need other capacities, so give the real ones with --candidates"
        ]


def _raise_capacities(editor: Editor, result: Impact, limits: Limits) -> list[Upgrade]:
    """To the next figure of two digits that keeps the worst load within the limit."""
    model = result._model
    written = capacities(model.graph, editor.graph, None).arcs
    assert written is not None
    own: dict[Link, float] = {model.arc(arc): x for arc, x in enumerate(written.tolist())}
    upgrades = []
    done: set[Link] = set()
    raised_already: set[Link] = set()
    for each in result.links:
        if not each.capacity or each.link in done:
            continue
        utilization = each.worst_load / each.capacity
        if utilization <= limits.utilization * SLACK:
            break
        (u, v, key), old = each.link, own[each.link]
        back = v, u, key
        needed = f"{old * utilization / limits.utilization:.11g}"
        new = float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(needed))
        if math.isnan(own[back]) or (own[back] == old and back not in raised_already):
            own[back] = new
            done.add(back)
        raised_already.add(each.link)
        own[each.link] = new
        editor.set_capacity(each.link, editor.spelt(new), editor.spelt(own[back]))
        raised = float(f"{each.capacity * new / old:.12g}")
        upgrades.append(
            Upgrade(each.link, each.capacity, raised, each.worst_load, utilization, each.failed)
        )
    return upgrades


def _unmet(after: Impact, limits: Limits, has_candidates: bool) -> Iterator[str]:
    model = after._model
    is_calm_at_fault = limits.faults(model, after.calm)
    if not (worst := after.calm if is_calm_at_fault else next(after._breaking(limits), None)):
        return
    if not limits.loses(model, worst):
        why = "check that the demands and the capacities are in one unit"
    elif worst.lost_pairs > worst.cut_pairs:
        why = f"{model.router.name} does not find the paths that there are"
    elif not cuts_under(model, worst):
        why = "no link can save the traffic from and to a failed router"
    elif has_candidates:
        why = "the candidates are not enough"
    else:
        why = "the search found no links that mend it"
    faults = " and ".join(limits.faults(model, worst))
    yield f"with {all_down(model, worst)} down, {faults}: {why}"
