"""`assess`: a network, its traffic and any change to it, judged under several schemes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx

from ftroute._arguments import Progress
from ftroute._drills.experiments import Experiments
from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph, Link, LinkName, Node, check_kind
from ftroute._graph.selection import Finder, Selection
from ftroute._impact.analysis import impact, window_of
from ftroute._impact.attributes import LinkValue, capacities
from ftroute._impact.limits import LOSS, UTILIZATION, Limit, read_limits
from ftroute._impact.results import Impact, survey_of
from ftroute._impact.sizing import fit
from ftroute._network.router import Router, engine_of, own_copy
from ftroute._network.settings import reusable, takes_settings
from ftroute._planning.assessment import Assessment
from ftroute._planning.changes import Changes, apply_changes
from ftroute._planning.delta import GONE
from ftroute._planning.difference import difference
from ftroute._planning.editor import Editor
from ftroute._planning.regression import judge_change
from ftroute._planning.successor import Successor
from ftroute._results.table import link_name
from ftroute._rivals import build_router
from ftroute._traffic.matrix import TrafficMatrix, as_matrix
from ftroute._traffic.pairs import Demands


@takes_settings
def assess(
    graph: nx.Graph[Any],
    demands: Demands | str | None = None,
    failures: int = 1,
    *,
    schemes: Iterable[str | type[Router]] = ("cover", "ecmp"),
    failed: Iterable[LinkName] = (),
    failed_nodes: Iterable[Node] = (),
    against: nx.Graph[Any] | None = None,
    changes: Changes | None = None,
    max_utilization: Limit = None,
    max_loss: Limit = None,
    model: str = "links",
    capacity: LinkValue = None,
    sample: int | None = None,
    pairs: int | None = None,
    limit: bool = True,
    jobs: int | None = 1,
    progress: Progress | None = None,
    **settings: Any,
) -> Assessment:
    """Say whether a network is safe under each scheme, and whether a change makes it worse.

    This is the judgement that `ftroute impact`, its report and the map show.

    Parameters
    ----------
    graph
        Any networkx graph or multigraph. It is not changed.
    demands, failures, failed, failed_nodes, model, capacity, sample, pairs, limit, jobs, progress
        As for `impact`.
    schemes
        Each as for `build_router`. The settings from `f` on are for building them.
    against
        A later topology to compare `graph` with.
        The traffic of a router that it lacks counts as lost.
    changes
        A `Changes`, to make on top of that.
    max_utilization, max_loss
        As for `Impact.verdict`.
    settings

    Returns
    -------
    An `Assessment`, with each scheme's `Impact` and verdict, and with a change, its `Difference`.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> line, link = nx.path_graph(3), ftroute.Changes(added=[(0, 2)])
    >>> ftroute.assess(line, {(0, 2): 5}, capacity=10).verdicts["ecmp"].status
    'safe unless'
    >>> ftroute.assess(line, {(0, 2): 5}, capacity=10, changes=link).verdicts["ecmp"].status
    'safe'
    """
    if isinstance(schemes, str) or not (schemes := list(schemes)):
        raise ParameterError("schemes must come as a list of one or more")
    if not isinstance(changes, Changes | None):
        raise ParameterError(f"changes must be a Changes, not {type(changes).__name__}")
    check_kind(graph)
    study = Study(graph, demands, capacity, against=against, changes=changes)
    study.check_limits(max_utilization, max_loss)
    down = Experiments(failed, failed_nodes)
    window = Finder(study.both).find(down.failed, down.failed_nodes, "(u, v, key)")
    settings = reusable(settings)
    routers = [
        by_name((str(x), build_router(x, side.graph, **settings)) for x in schemes)
        for side in study.sides
    ]
    return study.assess(
        routers,
        window,
        failures=failures,
        max_utilization=max_utilization,
        max_loss=max_loss,
        model=model,
        availability=False,
        sample=sample,
        pairs=pairs,
        seed=settings.get("seed", 0),
        limit=limit,
        jobs=jobs,
        progress=progress,
    )


def by_name(routers: Iterable[tuple[str, Router]]) -> dict[str, Router]:
    """Key routers by their own names, or where two share one, by the name that the user typed."""
    named: dict[str, Router] = {}
    for asked, router in routers:
        named[asked if router.name in named else router.name] = router
    return named


@dataclass(frozen=True)
class Side:
    """The network before or after, with the `demands` and `capacity` that `impact` takes."""

    graph: nx.Graph[Any]
    demands: Demands | str | None
    capacity: LinkValue

    @property
    def matrix(self) -> TrafficMatrix[Node] | None:
        """Its traffic, unless that is uniform."""
        demands = self.graph.graph.get("demands") if self.demands is None else self.demands
        return as_matrix(demands, self.graph.graph) if isinstance(demands, Mapping) else None

    def edited(self, editor: Editor) -> Side:
        """This side on the editor's graph, which has the capacities written into its links."""
        is_asked_for = self.demands is None and not self.matrix and self.capacity is not None
        demands = "uniform" if is_asked_for else self.demands
        return Side(editor.graph, demands, False if self.capacity is False else None)

    def has(self, node: Node) -> bool:
        return node in self.graph and node not in self.graph.graph.get(GONE, ())


class Study:
    """The networks to be judged: one `Side`, or with a change, the sides before and after.

    The side after is `against` with its own `against_demands`, if given, and then the `changes`.
    """

    def __init__(
        self,
        graph: nx.Graph[Any],
        demands: Demands | str | None,
        capacity: LinkValue,
        *,
        against: nx.Graph[Any] | None = None,
        against_demands: Demands | str | None = None,
        changes: Changes | None = None,
    ) -> None:
        self._notices: list[str] = []
        self.done: list[str] = []
        """The changes in words."""
        self.added: list[Link] = []
        self._against = against
        before = after = Side(graph, demands, capacity)
        if against is not None:
            after = self._successor(before, Side(against, against_demands or demands, capacity))
        if changes:
            editor = Editor(after.graph, capacity, after.demands)
            self.done, self.added = apply_changes(changes, editor), editor.added
            after = after.edited(editor)
        self.sides = [before] if after is before else [before, after]

    def _successor(self, before: Side, after: Side) -> Side:
        check_kind(after.graph)
        successor = Successor(before.graph, after.graph, self._notices.append)
        demands = after.demands
        if demands is None and not after.matrix and before.matrix:
            self._notices.append("the network after has no demands, so it gets those from before")
            demands = before.matrix
        elif (demands is None or demands is not before.demands) and after.matrix:
            is_same = successor.graph is after.graph
            demands = demands if is_same else successor.traffic(after.matrix, before.matrix)
        return Side(successor.graph, demands, after.capacity)

    @property
    def both(self) -> nx.Graph[Any]:
        """A graph with the nodes and links of both sides, since a window may name any of them."""
        if len(self.sides) == 1:
            return self.sides[0].graph
        return nx.compose(*(own_copy(side.graph) for side in self.sides))

    def check_limits(self, max_utilization: Limit, max_loss: Limit) -> None:
        """Refuse limits that are malformed or need capacities, before the long work starts."""
        limits, last = read_limits(max_utilization, max_loss), self.sides[-1]
        if limits.utilization is not None:
            graph = own_copy(last.graph)
            limits.check_against(capacities(IndexedGraph(graph), graph, last.capacity))

    def assess(
        self,
        routers: Sequence[Mapping[str, Router]],
        window: Selection,
        *,
        seconds: float | None = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> Assessment:
        """Analyse each side under its own `routers`, and compare. `options` are `impact`'s.

        Given `seconds`, each analysis takes a sample if it would not fit in them.
        """
        notices = list(self._notices)
        for place, own in enumerate(routers):
            notices += self._missing_from(place, next(iter(own.values())).graph, window)
        sides = [
            {
                name: analyse(side, router, window, seconds, progress=progress, **options)
                for name, router in own.items()
            }
            for side, own in zip(self.sides, routers, strict=True)
        ]
        # Judge now, while there is someone to tell of the progress.
        for survey in map(survey_of, sides[-1].values()):
            survey.judge(survey.limits, progress)
        differences = {}
        for name, result in sides[-1].items() if len(sides) > 1 else ():
            verdict = judge_change(sides[0][name], result, progress)
            differences[name] = replace(difference(sides[0][name], result), _judged=verdict)
        before, after = (next(iter(side.values())) for side in (sides[0], sides[-1]))
        notices += [text for result in sides[-1].values() for text in result.notices]
        notices += [f"before, {text}" for text in before.notices if text not in after.notices]
        if abs(before.total_traffic - after.total_traffic) > 1e-9 * after.total_traffic:
            notices.append("the traffic is not the same before and after")
        notices += _on_given_limits(after)
        return Assessment(sides[-1], differences, tuple(self.done), tuple(dict.fromkeys(notices)))

    def _missing_from(self, place: int, graph: nx.MultiGraph[Any], window: Selection) -> list[str]:
        """A notice for each link or node of the window that a side lacks, which counts as down.

        It is an error if the side may have it under another name.
        """
        when, side, other = ("before", "after")[place], self.sides[place], self.sides[place - 1]
        links = [link for link in window.links if not graph.has_edge(*link)]
        nodes = [node for node in window.nodes if not side.has(node)]
        lacked = [*nodes, *(end for link in links for end in link[:2] if not side.has(end))]
        if lacked and (strangers := [x for x in side.graph if side.has(x) and not other.has(x)]):
            raise ParameterError(
                f"the network {when} has no {lacked[0]!r} to take down, and may call it"
                f" {strangers[0]!r}; give it one name in both"
            )
        # A file numbers its parallel links in order, so the one that is left may be this one.
        for link in links if when == "after" and self._against else ():
            if graph.has_edge(*link[:2]):
                raise ParameterError(
                    f"the network after has no {link_name(link)} to take down, but has another"
                    " link between them, which may be the same; check the two networks apart"
                )
        names = *map(link_name, links), *nodes
        return [f"the network {when} has no {name} to take down" for name in names]


def analyse(
    side: Side, router: Router, window: Selection, seconds: float | None, **options: Any
) -> Impact:
    """Run `impact` on one side, taking down as much of the window as that side has."""
    links = [link for link in window.links if router.graph.has_edge(*link)]
    nodes = [node for node in window.nodes if side.has(node)]
    if seconds is not None:
        down = window_of(engine_of(router).graph, links, nodes)
        options |= fit(router, side.demands, options["failures"], options["model"], seconds, down)
    return impact(
        router, side.demands, failed=links, failed_nodes=nodes, capacity=side.capacity, **options
    )


def _on_given_limits(result: Impact) -> list[str]:
    """If the limits that were given hold, notices on how far that can be trusted."""
    survey, verdict = survey_of(result), result.verdict()
    limits = survey.limits
    if verdict.broken or not limits.given:
        return []
    highest, notices = {name: high for name, (_, high) in result.intervals.items()}, []
    may_break = {
        UTILIZATION: survey.gauge.overloads(highest.get("max_utilization", 0)),
        LOSS: survey.loses_too_much((), highest.get("lost_traffic", 0)),
    }
    for kind in filter(may_break.get, limits.given):
        notices.append(
            f"the limit on {kind} holds for the sample, which cannot show it for all the demands"
        )
    if (moments := survey.peak_model.traffic.moments) and not verdict.in_doubt:
        notices.append(f"the limits that were given hold at all {len(moments):,} moments")
    return notices
