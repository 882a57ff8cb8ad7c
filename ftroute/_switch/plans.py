"""From the kernel's plans to a header's steps."""

from collections.abc import Iterable
from typing import NamedTuple

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._switch.header import Place, Step
from ftroute._tables.entry import Entry
from ftroute._tables.payload import near_end

CONNECTED, CUT, UNDECIDED = range(3)

MEANS = ("hint", "list", "syndrome", "escape")
"""What can settle a plan."""
RECOVERY = "recovery"
"""In a switch's log: the packet leaves by a recovery link."""


class Plan(NamedTuple):
    verdict: int
    steps: list[Step]
    means: str | None = None
    """One of `MEANS`, or None if the failures do not part the two ends."""
    cost: int = 0
    """An estimate in depth units, less the depths of the two ends."""


def make_plan(
    entry: Entry, labels: tuple[bytes, ...], goal: int, turn: int, at_source: bool = False
) -> Plan:
    """Decode the labels into steps from the entry's switch to `goal`."""
    verdict, found, means, cost = _kernel.plan(
        entry.shape, labels, entry.number, goal, turn, at_source
    )
    steps = make_steps(entry, found)
    if steps is None:
        return Plan(UNDECIDED, [])
    return Plan(verdict, steps, MEANS[means - 1] if means else None, cost)


def make_steps(entry: Entry, found: Iterable[tuple[int, bytes, bool]]) -> list[Step] | None:
    """None if a link's payload is nonsense, as it can be when decoded past the budget."""
    steps = []
    for near, label, has_payload in found:
        try:
            directions, port = near_end(entry.shape, label, near) if has_payload else ((), 0)
        except FormatError:
            return None
        steps.append(Step(Place(near, directions), port, label))
    return steps


def ending(verdict: int, entry: Entry) -> str:
    """Only a cut in a tree that has all its component's links proves that there is no way."""
    return "unreachable" if verdict == CUT and entry.complete else "gave-up"
