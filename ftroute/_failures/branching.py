"""Every set of failures, by branching on the few risks that a result depends on.

A result with the risks D down, such as a packet's walk, needs some others c1, c2, ... to be up. It
is then the result under every set that holds D and none of those. Any other set that holds D has a
first ci in it, and belongs to the branch with ci down and the earlier ones up. So each set is in
exactly one branch.

`verify` counts the sets in each branch, availability adds up their chances, and `impact` looks up
the branch of each set.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import Generic, TypeVar

from ftroute._failures.risks import Risks, RiskSet

S = TypeVar("S")
T = TypeVar("T")


@dataclass(slots=True)
class Branch(Generic[S, T]):
    subject: S
    """What the result is of, such as a pair of nodes."""
    down: RiskSet
    result: T
    needs: RiskSet
    """The risks that must stay up for the result to hold."""
    kept: dict[int, Branch[S, T]]
    """The branches with one more risk down that `holding` has kept."""


BranchSets = tuple[Branch[S, T], frozenset[int], list[int]]
"""A branch, the risks that earlier branches have taken, and its other needs. Its sets are those
that have all of its `down` and none of these."""


@dataclass(frozen=True)
class Branching(Generic[S, T]):
    risks: Risks
    work: Callable[[S, Sequence[int], T | None, bool], tuple[T, Iterable[int]]]
    """Gives a subject's result with some links down, and the links that it needs. Its last two
    arguments may save it work, and are as for `Engine.probe`: `before` and `is_leaf`."""

    def branch(
        self, subject: S, down: RiskSet = (), before: T | None = None, is_leaf: bool = False
    ) -> Branch[S, T]:
        result, links = self.work(subject, self.risks.links(down), before, is_leaf)
        return Branch(subject, down, result, () if is_leaf else self.risks.threatening(links), {})

    def fork(self, branch: Branch[S, T], risk: int, last: int = 0) -> Branch[S, T]:
        """The branch with one more risk down. With `last` down it is a leaf, which has no needs."""
        down = (*branch.down, risk)
        return self.branch(branch.subject, down, branch.result, len(down) == last)

    def every(
        self, branch: Branch[S, T], most: int, up: frozenset[int] = frozenset(), last: int = 0
    ) -> Iterator[BranchSets[S, T]]:
        """The branches for all sets of up to `most` with this one's risks and none of `up`."""
        own = [risk for risk in branch.needs if risk not in up and risk not in branch.down]
        yield branch, up, own
        if len(branch.down) < most:
            for place in reversed(range(len(own))):
                fork = self.fork(branch, own[place], last)
                yield from self.every(fork, most, up.union(own[:place]), last)

    def descent(
        self, branch: Branch[S, T], most: int, rng: Random, up: frozenset[int] = frozenset()
    ) -> Iterator[tuple[Branch[S, T], int]]:
        """One random branch of `every` for each size, and how many it stands for (Knuth, 1975)."""
        alike = 1
        while True:
            yield branch, alike
            own = [risk for risk in branch.needs if risk not in up and risk not in branch.down]
            if len(branch.down) == most or not own:
                return
            place = rng.randrange(len(own))
            branch, up = self.fork(branch, own[place]), up.union(own[:place])
            alike *= len(own)

    def holding(self, branch: Branch[S, T], failed: RiskSet, kept: int) -> Branch[S, T]:
        """The branch that has the set `failed`. Branches with up to `kept` down are cached."""
        while True:
            for risk in branch.needs:
                if risk in failed:
                    break
            else:
                return branch
            following = branch.kept.get(risk)
            if following is None:
                following = self.fork(branch, risk, last=len(failed) if len(failed) > kept else 0)
                if len(following.down) <= kept:
                    branch.kept[risk] = following
            branch = following
