"""Which (router, destination) pairs a fast reroute protects, and where the gaps are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ftroute._arguments import Progress
from ftroute._graph.indexed import Link, Node
from ftroute._results.table import Table, Tabular, link_name, table_of
from ftroute._rivals.repaired import RepairEngine
from ftroute._workers.runner import Workers, shares_of

_KINDS = ("link", "router")


@dataclass(frozen=True)
class Gap:
    """A failure next to a router, under which some of its traffic for a destination is lost."""

    router: Node
    """The router whose traffic is lost."""
    destination: Node
    """Where that traffic is going."""
    failed_link: Link | None
    """The link that fails, or None if a router does."""
    failed_node: Node | None
    """The next router, if that is what fails and not a link."""
    has_path: bool
    """False if the failure cuts the two apart, so that no repair could do better."""

    @property
    def kind(self) -> str:
        """What fails: "link" or "router"."""
        return "link" if self.failed_link else "router"


@dataclass(frozen=True)
class Protection:
    """How many pairs are protected against one kind of failure."""

    pairs: int
    """How many pairs have a route; against a router's failure, one with a router on the way."""
    protected: int
    """How many of them are protected."""
    unprotectable: int
    """How many of them such a failure can cut apart."""

    @property
    def share(self) -> float | None:
        """`protected / pairs`, or None if there is no pair."""
        return self.protected / self.pairs if self.pairs else None


@dataclass(frozen=True)
class Coverage(Tabular):
    """What a fast reroute protects. `to_frame` gives a row for each gap.

    A pair is protected against a link's failure if, whichever link to one of the router's next
    hops fails, all its traffic arrives. For a router's failure, a next hop fails instead.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> coverage = ftroute.verify(ftroute.build_router("lfa", nx.cycle_graph(5)), 1).coverage
    >>> coverage.link.share, coverage.gaps[0]
    (0.5, Gap(router=0, destination=1, failed_link=(0, 1, 0), failed_node=None, has_path=True))
    """

    link: Protection
    """The protection against the failure of a link."""
    router: Protection
    """The protection against the failure of a router."""
    gaps: tuple[Gap, ...]
    """Every failure that leaves a pair unprotected. Those that leave it a path come first."""

    def summary(self) -> dict[str, Any]:
        """The figures and gaps as plain values."""
        kinds = zip(_KINDS, (self.link, self.router), strict=True)
        shares: dict[str, Any] = {kind: vars(x) | {"share": x.share} for kind, x in kinds}
        return shares | {"gaps": self._records()}

    def _records(self) -> list[dict[str, Any]]:
        return [dict(vars(gap)) for gap in self.gaps]

    def _overview(self) -> list[Table]:
        return coverage_tables(self, most=50)


def _percent(share: float | None) -> str | None:
    """A share with a gap is never rounded up to 100%."""
    if share is None:
        return None
    return f"{share if share == 1 else min(share, 0.999):.1%}"


def coverage_tables(coverage: Coverage, most: int) -> list[Table]:
    """The shares, and up to `most` of the gaps that a better repair could close."""
    shares = [
        {
            "against the failure of": f"a {kind}",
            "pairs": x.pairs,
            "protected": x.protected,
            "share": _percent(x.share),
            "cut apart by it": x.unprotectable,
        }
        for kind, x in zip(_KINDS, (coverage.link, coverage.router), strict=True)
    ]
    tables = [table_of("Coverage of (router, destination) pairs", shares)]
    if gaps := [gap for gap in coverage.gaps if gap.has_path]:
        rows = [
            [
                str(gap.router),
                str(gap.destination),
                link_name(gap.failed_link) if gap.failed_link else f"the router {gap.failed_node}",
            ]
            for gap in gaps[:most]
        ]
        title = "Gaps where there is a path"
        if len(gaps) > most:
            title += f": {most} of {len(gaps):,}, and --json lists all"
        tables.append(Table(title, ["router", "destination", "loses traffic without"], rows))
    return tables


def find_coverage(
    engine: RepairEngine,
    sources: Sequence[int],
    targets: Sequence[int],
    workers: Workers,
    progress: Progress | None,
) -> Coverage:
    pairs, gaps = dict.fromkeys(_KINDS, 0), []
    tasks = [targets[share.start : share.stop] for share in shares_of(len(targets))]
    for done, (counts, found) in enumerate(workers.in_order(_GapSearch(engine, sources), tasks), 1):
        pairs = {kind: pairs[kind] + counts[kind] for kind in _KINDS}
        gaps += found
        if progress:
            progress("Finding the coverage", done, len(tasks))

    def protection(kind: str) -> Protection:
        own = [gap for gap in gaps if gap.kind == kind]
        exposed = {(gap.router, gap.destination) for gap in own}
        apart = {(gap.router, gap.destination) for gap in own if not gap.has_path}
        return Protection(pairs[kind], pairs[kind] - len(exposed), len(apart))

    number = engine.graph.index
    gaps.sort(key=lambda x: (not x.has_path, x.kind, number[x.router], number[x.destination]))
    return Coverage(protection("link"), protection("router"), tuple(gaps))


@dataclass
class _GapSearch:
    """A task is some targets. It gives how many pairs there are of each kind, and their gaps."""

    engine: RepairEngine
    sources: Sequence[int]

    def __call__(self, targets: Sequence[int]) -> tuple[dict[str, int], list[Gap]]:
        pairs = dict.fromkeys(_KINDS, 0)
        gaps: list[Gap] = []
        for target in targets:
            for at in self.sources:
                hops = self.engine.graph.igp.hops(at, target, ())
                links = {arc // 2 for hop in hops for arc in (hop.arc, hop.onward) if arc >= 0}
                routers = {hop.head for hop in hops} - {target}
                pairs["link"] += bool(links)
                pairs["router"] += bool(routers)
                gaps += self._gaps(at, target, sorted(links), sorted(routers))
        return pairs, gaps

    def _gaps(self, at: int, target: int, links: list[int], routers: list[int]) -> Iterator[Gap]:
        engine, graph = self.engine, self.engine.graph
        failures: list[tuple[list[int], Link | None, Node | None]] = [
            *(([link], graph.links[link], None) for link in links),
            *(([wire[2] for wire in graph.wiring[x]], None, graph.nodes[x]) for x in routers),
        ]
        for failed, link, node in failures:
            if engine.loses(at, target, failed):
                path = engine.traits.metric(graph).shortest_path(at, target, failed)
                yield Gap(graph.nodes[at], graph.nodes[target], link, node, path is not None)
