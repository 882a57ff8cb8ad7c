"""Count the scenarios that each branch stands for, exactly, and keep the worst of them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from ftroute._drills.judge import broken_promise
from ftroute._drills.promise import Promise
from ftroute._failures.branching import Branch, Branching, BranchSets
from ftroute._failures.risks import Risks, RiskSet, subsets
from ftroute._network.router import Way
from ftroute._network.walk import stretch
from ftroute._traffic.sampling import Pair

MOST_EXAMPLES = 20


class Found(NamedTuple):
    ends: Pair
    down: RiskSet
    outcome: str
    links: list[int]
    max_header_bytes: int
    stretch: float | None
    fault: str | None


@dataclass
class Tally:
    walks: int = 0
    outcomes: Counter[str] = field(default_factory=Counter)
    wrong: int = 0
    longest: Found | None = None
    largest: Found | None = None
    examples: list[Found] = field(default_factory=list)

    def merge(self, other: Tally) -> None:
        self.walks += other.walks
        self.wrong += other.wrong
        self.outcomes.update(other.outcomes)
        self.examples = _simplest(self.examples + other.examples)
        for found in (other.longest, other.largest):
            if found:
                self.consider(found)

    def consider(self, found: Found) -> None:
        if found.stretch is not None and self.is_longest(found.stretch, found.down):
            self.longest = found
        if self.is_largest(found.max_header_bytes, found.down):
            self.largest = found

    # Of equally bad cases, the one with the fewest failures is kept.

    def is_longest(self, stretch: float, down: RiskSet) -> bool:
        worst = self.longest
        return not worst or (stretch, -len(down)) > (worst.stretch, -len(worst.down))

    def is_largest(self, header_bytes: int, down: RiskSet) -> bool:
        worst = self.largest
        return not worst or (header_bytes, -len(down)) > (worst.max_header_bytes, -len(worst.down))


@dataclass(frozen=True)
class Counting:
    promise: Promise
    risks: Risks
    most: int
    """The most risks in a set."""

    def add(self, tally: Tally, ends: Pair, branches: Iterable[BranchSets[Pair, Way]]) -> None:
        """Count the sets in each of one pair's branches, and judge its walk."""
        count, calm_distance = len(self.risks), self.promise.measured.distance(*ends)
        for branch, earlier, own in branches:
            down, way = branch.down, branch.result
            sets = subsets(count - len(down) - len(earlier) - len(own), self.most - len(down))
            tally.walks += 1
            tally.outcomes[way.outcome] += sets
            if self._is_ordinary(tally, branch, calm_distance):
                continue
            # More failures only lengthen the shortest path and loosen the promises, so a branch is
            # at its worst on its own set.
            ratio, fault = self._assess(ends, way, self.risks.links(down))
            found = Found(ends, down, way.outcome, way.links, way.max_header_bytes, ratio, fault)
            tally.consider(found)
            if fault:
                tally.wrong += sets if way.fault else self._wrong(branch, earlier.union(own))
                tally.examples = _simplest([*tally.examples, found])

    def _is_ordinary(self, tally: Tally, branch: Branch[Pair, Way], calm_distance: float) -> bool:
        """Whether a walk can be seen to be right, and no worst case, without a search.

        Failures never shorten a distance, so the distance with nothing down bounds the stretch.
        """
        promise, down, way = self.promise, branch.down, branch.result
        metric = promise.measured
        if way.fault or way.outcome != "delivered" or metric is not promise.proven or metric.barred:
            return False
        at_most = stretch(metric.cost(branch.subject[0], way.links), calm_distance)
        if tally.is_longest(at_most, down) or tally.is_largest(way.max_header_bytes, down):
            return False
        return at_most <= promise.bound(len(self.risks.links(down)))

    def _assess(
        self, ends: Pair, way: Way, failed: Sequence[int]
    ) -> tuple[float | None, str | None]:
        """A walk's stretch, and its fault."""
        if way.fault:
            return None, way.fault
        proven, measured = self.promise.proven, self.promise.measured
        cost, shortest = proven.cost(ends[0], way.links), proven.distance(*ends, failed)
        fault = broken_promise(self.promise, ends, way.outcome, way.links, cost, shortest, failed)
        if way.outcome != "delivered":
            return None, fault
        if measured is not proven:
            cost, shortest = measured.cost(ends[0], way.links), measured.distance(*ends, failed)
        return stretch(cost, shortest), fault

    def _wrong(self, branch: Branch[Pair, Way], up: frozenset[int]) -> int:
        """For how many of a branch's sets its walk is wrong.

        The walk is the same under them all, but the true distance is not. So they are branched
        again, on the links of the shortest path.
        """
        metric, risks, way, ends = self.promise.proven, self.risks, branch.result, branch.subject
        walk = ends, way.outcome, way.links, metric.cost(ends[0], way.links)

        def truth(ends: Pair, failed: Sequence[int], *_: object) -> tuple[float | None, list[int]]:
            """The true distance, or None if the walk is right, which more failures cannot undo."""
            path = metric.shortest_path(*ends, failed)
            shortest = math.inf if path is None else metric.cost(ends[0], path)
            if broken_promise(self.promise, *walk, shortest, failed):
                return shortest, path or []
            return None, []

        def is_wrong(shortest: float, *down: int) -> bool:
            return bool(broken_promise(self.promise, *walk, shortest, risks.links(down)))

        truths, wrong = Branching(risks, truth), 0
        first = truths.branch(branch.subject, branch.down)
        for each, earlier, own in truths.every(first, self.most, up):
            if (shortest := each.result) is None:
                continue
            free = sorted(set(range(len(risks))).difference(earlier, own, each.down))
            for size in range(min(self.most - len(each.down), len(free)) + 1):
                # Within the budget only the number of links matters. Past it, the walk is still
                # held to a promise if they are all one router's, so each set is tried.
                is_within = self.promise.covers_links(len(each.down) + size)
                if (risks.kind == "links" and is_within) or way.outcome == "unreachable":
                    alike = math.comb(len(free), size)
                    wrong += alike * is_wrong(shortest, *each.down, *free[:size])
                else:
                    wrong += sum(
                        is_wrong(shortest, *each.down, *x) for x in combinations(free, size)
                    )
        return wrong


def _simplest(examples: list[Found]) -> list[Found]:
    return sorted(examples, key=lambda found: len(found.down))[:MOST_EXAMPLES]
