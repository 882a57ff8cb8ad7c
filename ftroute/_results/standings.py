"""Who wins on what. A scheme wins only if it beats every other by more than a sample's noise."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ftroute._results.intervals import mean_interval
from ftroute._wording import listed

# If so many pairs differ and all the same way, chance would do that under 5% of the time.
_FEWEST_FOR_SIGNS = 6


@dataclass(frozen=True)
class Standing:
    """How some schemes did on one figure."""

    title: str
    """What it is to win, such as "smallest header"."""
    heading: str
    """The heading of the figure's column."""
    leaders: Sequence[str]
    """The best scheme, and those that it does not clearly beat."""
    contenders: int
    remark: str = ""

    @property
    def is_decided(self) -> bool:
        """Whether any scheme was left behind."""
        return 0 < len(self.leaders) < self.contenders

    @property
    def verdict(self) -> str:
        if self.contenders < 2:
            return "No contest."
        if not self.is_decided:
            return "No clear difference."
        return f"{wins_or_ties(self.leaders)}."


@dataclass(frozen=True)
class Standings:
    TITLE = "Who wins on what"

    figures: Sequence[Standing]
    note: str
    """What counts as a win here, and who was left out."""


def wins_or_ties(leaders: Sequence[str]) -> str:
    return f"{named(leaders)} {'wins' if len(leaders) == 1 else 'tie'}"


def named(schemes: Sequence[str]) -> str:
    """Schemes in a sentence, where a bare "none" would be read as nobody."""
    return listed('"none"' if name == "none" else name for name in schemes)


def leaders_by(
    values: Mapping[str, float], beats: Callable[[str, str], bool] | None = None
) -> list[str]:
    """The scheme with the lowest value, and those that it does not clearly beat.

    Without `beats`, the values are exact. With it they only say whom to try first, since a scheme
    may be behind on its own packets and ahead on those that it shares with another.
    """
    if not values:
        return []
    best, *others = sorted(values, key=values.__getitem__)
    if beats is None:
        return [name for name in values if round(values[name] - values[best], 9) == 0]
    for name in others:
        if beats(name, best):
            best = name
    return [name for name in values if name == best or not beats(best, name)]


def is_clearly_negative(differences: Any, is_exact: bool = False) -> bool:
    """Whether the mean of paired differences is below zero, with 95% confidence."""
    import numpy as np

    differences = np.round(np.asarray(differences, dtype=float), 9)
    if is_exact:
        return bool(differences.sum() < -1e-9)
    if interval := mean_interval(differences):
        return interval.high < 0
    # Nearly all are the same, which gives no interval, so go by their signs.
    are_enough = np.count_nonzero(differences < 0) >= _FEWEST_FOR_SIGNS
    return bool(are_enough and not np.any(differences > 0))


def but_delivered_fewer(leaders: Sequence[str], droppers: Container[str]) -> str:
    """The remark on any leaders that did not deliver as much as another scheme."""
    names = [name for name in leaders if name in droppers]
    who = named(names) if len(names) < len(leaders) else "it" if len(names) == 1 else "they"
    return f"But {who} delivered fewer packets than the best." if names else ""
