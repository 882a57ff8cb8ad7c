"""`suggest`: the links to add and the capacities to raise, so that limits hold under failures.

Links are added only where traffic would otherwise be cut off. Routes do not depend on capacities,
so with the new links in place each link's worst load is known, and its capacity follows.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from itertools import groupby, islice
from typing import Any

import networkx as nx
import numpy as np

from ftroute._arguments import Progress, whole_number
from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph, Link, LinkName, Node, either_way
from ftroute._impact.analysis import impact, window_of
from ftroute._impact.attributes import LinkValue, capacities
from ftroute._impact.breaches import BreachSearch
from ftroute._impact.limits import LOSS, UTILIZATION, Limit, read_limits
from ftroute._impact.links import overloaded_links
from ftroute._impact.refusal import TooMuchWork
from ftroute._impact.results import Impact, model_of, survey_of
from ftroute._impact.verdict import SAFE
from ftroute._impact.wording import down_and_fault
from ftroute._network.router import USUAL_FAILURES, Router
from ftroute._network.settings import reusable
from ftroute._planning.augment import Cut, cover_cuts, cuts_under
from ftroute._planning.candidates import Candidate, Candidates, Offers
from ftroute._planning.editor import Editor
from ftroute._planning.study import Side
from ftroute._planning.suggestion import NewLink, Suggestion, Upgrade
from ftroute._rivals import build_router
from ftroute._rivals.ecmp import Converged
from ftroute._traffic.pairs import Demands

_MOST_ROUNDS = 60
_SETS_A_ROUND = 2_000
_TWO_DIGITS_UP = Context(prec=2, rounding=ROUND_CEILING)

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
    capacity: LinkValue = None,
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
        Of a series of matrices, every moment is held to the limits.
    candidates
        The links that may be added: a graph, or a list of `(u, v)` or `(u, v, attributes)`. One may
        have a "weight", a "capacity" and a "price". By default any two routers may be joined, and
        the price is the distance between them.
    scheme, settings
        The routing, as for `build_router`.

    Returns
    -------
    A `Suggestion`, with the changes to make, and the network's impact before and after them.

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
    if not limits.ceiling:
        raise ParameterError("--max-utilization must be above zero")
    indexed = IndexedGraph(graph)
    editor = Editor(graph, capacity, demands)
    limits.check_against(editor.capacities)
    side = Side(graph, demands, capacity).edited(editor)
    offers = Candidates(editor, indexed, candidates)
    # With their keys, the window's links cannot be taken for new ones beside them.
    down_links, down_nodes = window_of(indexed, failed, failed_nodes).named(indexed)

    def analyse(router: Router) -> Impact:
        try:
            return impact(
                router,
                side.demands,
                failures,
                failed=down_links,
                failed_nodes=down_nodes,
                model=model,
                capacity=side.capacity,
                availability=False,
                max_utilization=max_utilization,
                max_loss=max_loss,
                limit=limit,
                jobs=jobs,
                progress=progress,
            )
        except TooMuchWork as refusal:
            raise refusal.without_sampling() from None

    settings = reusable(settings)
    settings.setdefault("f", max(failures, USUAL_FAILURES))

    def check() -> Impact:
        return analyse(build_router(scheme, editor.graph, **settings))

    before = check()
    search = _LinkSearch(editor.graph, indexed, offers, before)
    chosen = search.run(analyse)
    links = [each.add_to(editor, indexed) for each in chosen]
    after = check() if links else before
    upgrades = _raise_capacities(editor, survey_of(after).search(progress))
    after = check() if upgrades else after

    of_areas = model_of(after).graph.areas.notices
    new = set(map(either_way, links))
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
        upgrades=tuple(each for each in upgrades if either_way(each.link) not in new),
        unmet=tuple(_unmet(after, has_candidates=candidates is not None)),
        notices=tuple(dict.fromkeys((*before.notices, *offers.notices(chosen), *of_areas))),
        graph=editor.graph,
        before=before,
        after=after,
    )


class _LinkSearch:
    """Chooses new links. It tries them under `ecmp`, which loses only what has no path."""

    def __init__(
        self, graph: nx.MultiGraph[Any], indexed: IndexedGraph, offers: Candidates, before: Impact
    ) -> None:
        self._graph, self._indexed, self._offers, self._before = graph, indexed, offers, before
        model = model_of(before)
        self._risks, self._traits = model.risks, model.engine.traits
        self._failures = survey_of(before).failures
        self._cuts: dict[frozenset[bytes], Cut] = {}

    def run(self, analyse: _Analyse) -> list[Candidate]:
        chosen: list[Candidate] = []
        result = self._before if self._traits.has_converged else analyse(self._with(chosen))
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
        if not self._traits.routes_as_igp:
            for _, attributes in editor.graph.nodes(data=True):
                attributes.pop("overload", None)
        return Converged(editor.graph, self._failures)

    def _learn_cuts(self, result: Impact) -> bool:
        """Note the cuts at which a result loses traffic, and say whether any were new."""
        search, known = survey_of(result).search(), len(self._cuts)
        # Where some loss is allowed, mending the worst cut may be enough.
        most_cuts = 1 if search.gauge.limits.loss else None
        # What is cut off with only the window down is mended first.
        for _, breaches in groupby(search.every(LOSS), key=lambda breach: bool(breach.risks)):
            while len(self._cuts) == known and (some := list(islice(breaches, _SETS_A_ROUND))):
                for breach in some:
                    for cut in cuts_under(search.model, breach)[:most_cuts]:
                        self._cuts.setdefault(cut.key, cut)
            if len(self._cuts) > known:
                return True
        return False

    def _need(self, cut: Cut) -> int:
        """How many new links must cross a cut. Where links fail, the new ones can fail too."""
        if self._risks.kind != "links":
            return 1
        crossing = cut.crossed_by(self._indexed.u, self._indexed.v)
        crossing[list(self._risks.window.links)] = False
        return self._failures + 1 - int(crossing.sum())

    def _choose(self) -> list[Candidate]:
        cuts = list(self._cuts.values())
        pool, needs = self._offers.for_cuts(cuts), list(map(self._need, cuts))
        pairs, prices = [x.ends for x in pool], [x.price for x in pool]
        chosen = [pool[place] for place in cover_cuts(cuts, needs, pairs, prices, copies=1)]
        if self._offers.offered is None and any(self._spare(cut, chosen) < 0 for cut in cuts):
            # A tiny network has too few pairs, and needs several new links between two nodes.
            chosen = [pool[place] for place in cover_cuts(cuts, needs, pairs, prices, max(needs))]
        return chosen

    def _spare(self, cut: Cut, chosen: list[Candidate]) -> int:
        u, v = np.array([each.ends for each in chosen], int).reshape(-1, 2).T
        return int(cut.crossed_by(u, v).sum()) - self._need(cut)

    def gains(self, chosen: list[Candidate]) -> Iterator[tuple[int, float]]:
        """For each link, how many cuts need it, and the most traffic that one of them loses."""
        tight = [cut for cut in self._cuts.values() if self._spare(cut, chosen) <= 0]
        for each in chosen:
            volumes = [cut.volume for cut in tight if cut.crossed_by(*np.array(each.ends))]
            yield len(volumes), max(volumes, default=0.0)


def _raise_capacities(editor: Editor, search: BreachSearch) -> list[Upgrade]:
    """Raise each overloaded link's capacity to what its worst load needs, rounded up."""
    model, ceiling = search.model, search.gauge.limits.ceiling
    if not (overloaded := overloaded_links(search)):
        return []
    written = capacities(model.graph, editor.graph, None).arcs
    assert written is not None
    old = {model.arc(arc): x for arc, x in enumerate(written.tolist())}
    raised: dict[Link, float] = {}
    upgrades = []
    for each in overloaded:
        if each.link in raised:
            continue
        u, v, key = each.link
        back = v, u, key
        needed = f"{each.worst_load / model.scale.factor / ceiling:.11g}"
        new = raised[each.link] = float(_TWO_DIGITS_UP.create_decimal(needed))
        if math.isnan(old[back]) or old[back] == old[each.link]:
            raised[back] = new
        editor.write_capacity(each.link, new, raised.get(back, old[back]))
        upgrades.append(
            Upgrade(
                link=each.link,
                old_capacity=each.capacity or 0.0,
                capacity=float(f"{new * model.scale.factor:.12g}"),
                worst_load=each.worst_load,
                old_utilization=each.worst_utilization or 0.0,
                failed=each.failed,
            )
        )
    return upgrades


def _unmet(after: Impact, has_candidates: bool) -> Iterator[str]:
    if after.verdict().status == SAFE:
        return
    search = survey_of(after).search()
    model, units = search.model, "check that the demands and the capacities are in one unit"
    if not (worst := search.worst(LOSS) or search.worst(UTILIZATION)):
        yield f"the units are in doubt: {units}"
        return
    if worst.kind != LOSS:
        why = units
    elif worst.row["lost_pairs"] > worst.row["cut_pairs"]:
        why = f"{model.router.name} does not find the paths that there are"
    elif not cuts_under(model, worst):
        why = "no link can save the traffic from and to a failed router"
    elif has_candidates:
        why = "the candidates are not enough"
    else:
        why = "the search found no links that mend it"
    yield f"with {down_and_fault(model, worst)}: {why}"
