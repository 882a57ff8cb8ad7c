"""One query as the reference decoder works it, in the topology's own names."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ftroute._graph.indexed import Link
from ftroute._labels.narration import DecodingStep, Narrator
from ftroute._labels.reference import Attempt, Decoder


@dataclass(frozen=True)
class Explanation:
    """How the paper's decoder settles one query. `str` gives it in words, and `summary` as data."""

    source: Hashable
    """The first node of the query."""
    target: Hashable
    """The second node of the query."""
    connected: bool | None
    """The answer. None if the labels do not settle it, which takes more than f failures."""
    _steps: Sequence[DecodingStep]
    _width: int = 0
    _fragments: Sequence[list[Hashable]] = ()
    _attempts: Sequence[tuple[Attempt, list[tuple[Hashable, Hashable]]]] = ()

    def summary(self) -> dict[str, Any]:
        """The steps in words, the fragments' nodes, and what each level that was tried gave."""
        attempts = [
            {
                "fragments": attempt.group,
                "level": attempt.level,
                "stored_as": "list" if attempt.from_lists else "syndrome",
                "syndrome": attempt.syndrome,
                "polynomial": attempt.polynomial,
                "ids": attempt.ids,
                "links": links,
            }
            for attempt, links in self._attempts
        ]
        return {
            "source": self.source,
            "target": self.target,
            "connected": self.connected,
            "field_bits": self._width,
            "fragments": list(self._fragments),
            "levels": attempts,
            "steps": [step.text for step in self._steps],
        }

    def __str__(self) -> str:
        return "\n".join(lines_of(self))


def lines_of(explanation: Explanation) -> Iterator[str]:
    for number, step in enumerate(explanation._steps, 1):  # noqa: SLF001
        yield f"{number}. {step.text}"
        yield from (f"   {line}" for line in step.details)


def explain(
    shape: int, failed: Mapping[bytes, Link | None], nodes: Sequence[Hashable], s: int, t: int
) -> Explanation:
    """`failed` has each label's link. `s` and `t` are places among the `nodes`, in preorder."""
    decoder = Decoder(shape, failed)
    connected = decoder.connected(s, t)
    narrator = Narrator(decoder, failed, nodes)
    fragments: list[list[Hashable]] = [[] for _ in range(len(decoder.cuts) + 1)]
    for number, node in enumerate(nodes):
        fragments[decoder.fragment(number)].append(node)
    attempts = [
        (x, [(narrator.name(u), narrator.name(v)) for u, v in map(decoder.ends, x.ids or ())])
        for x in decoder.attempts
    ]
    steps = narrator.steps(s, t, connected)
    return Explanation(nodes[s], nodes[t], connected, steps, decoder.width, fragments, attempts)


def explain_apart(s: Hashable, t: Hashable) -> Explanation:
    step = DecodingStep(f"{s} and {t} are in different trees, so they were never joined.")
    return Explanation(s, t, connected=False, _steps=[step])
