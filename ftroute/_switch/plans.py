"""From the kernel's plans to a header's steps."""

from collections.abc import Iterable
from typing import NamedTuple

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._kernel import Means, Verdict
from ftroute._switch.header import Header, Place, Step
from ftroute._tables.entry import Entry
from ftroute._tables.payload import near_end

_WORDS: dict[Means, str] = {x: x.name.lower() for x in Means if x != Means.RANGES}
ESCAPE = "escape"
MEANS = (*_WORDS.values(), ESCAPE)
"""In a switch's log: what settled a plan."""
RECOVERY = "recovery"
"""In a switch's log: the packet leaves by a recovery link."""


class Plan(NamedTuple):
    verdict: Verdict
    steps: tuple[Step, ...]
    means: str | None = None
    """One of `MEANS`, or None if the failures do not part the two ends."""
    cost: int = 0
    """An estimate in depth units, less the depths of the two ends."""


class SetView(NamedTuple):
    """What the kernel is told of a header's forbidden set."""

    mask: bytes
    labels: tuple[bytes, ...]
    planned: tuple[bytes, ...]
    """The names of the links that the present plan has still to cross."""


def view_of(header: Header) -> SetView | None:
    if not (masking := header.masking):
        return None
    return SetView(masking.mask, masking.labels, tuple([step.label for step in header.steps]))


def make_plan(
    entry: Entry,
    labels: tuple[bytes, ...],
    goal: int,
    turn: int,
    at_source: bool = False,
    view: SetView | None = None,
) -> Plan:
    """Decode the labels into steps from the entry's switch to `goal`."""
    found = _kernel.plan(
        entry.shape, labels, entry.number, goal, turn, entry.label_above, at_source, view
    )
    steps = make_steps(entry, found.crossings)
    if steps is None:
        return Plan(Verdict.UNDECIDED, ())
    return Plan(found.verdict, steps, _WORDS.get(found.means), found.cost)


def make_steps(entry: Entry, crossings: Iterable[_kernel.Crossing]) -> tuple[Step, ...] | None:
    """None if a link's payload is nonsense, as it can be when decoded past the budget."""
    steps = []
    for link in crossings:
        try:
            end = near_end(entry.shape, link.label, link.near) if link.has_payload else ((), 0)
        except FormatError:
            return None
        directions, port = end
        steps.append(Step(Place(link.near, directions), port, link.label))
    return tuple(steps)


def ending(verdict: Verdict, entry: Entry) -> str:
    """Only a cut in a tree that has all its component's links proves that there is no way."""
    return "unreachable" if verdict == Verdict.CUT and entry.complete else "gave-up"
