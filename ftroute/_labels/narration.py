"""A decoder's work as the steps of docs/labels.md: ranges, sets, their XOR and recovery links.

`--explain` prints these steps, and the map lights what each one speaks of.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

from ftroute._graph.indexed import Link
from ftroute._kernel import LinkKind
from ftroute._labels.reference import Attempt, Decoder, FailedLabel, field_of
from ftroute._results.table import link_name
from ftroute._wording import counted

_MOST_NAMED = 8


@dataclass(frozen=True)
class DecodingStep:
    """Nodes go by preorder number, and links outside the tree by ID."""

    text: str
    details: Sequence[str] = ()
    label_of: Link | None = None
    """The failed link whose label this step opens."""
    spans: Sequence[range] = ()
    """The nodes that it speaks of."""
    listed: Sequence[int] = ()
    cancelled: Sequence[int] = ()
    recovery: Sequence[int] = ()


class Narrator:
    def __init__(
        self, decoder: Decoder, failed: Mapping[bytes, Link | None], nodes: Sequence[Hashable]
    ) -> None:
        self._decoder, self._failed, self._nodes = decoder, failed, nodes
        self._has_levels = any(len(x.sets) > 1 for x in decoder.failures)

    def steps(self, s: int, t: int, connected: bool | None) -> list[DecodingStep]:
        """For a decoder that has just given this answer."""
        labels = map(self._label, self._decoder.failures)
        sums = (step for attempt in self._decoder.attempts for step in self._attempt(attempt))
        return [*labels, self._fragments(s, t), *sums, self._verdict(s, t, connected)]

    def name(self, number: int) -> Hashable:
        """Past f failures, a syndrome can decode to a node that is not there."""
        return self._nodes[number] if number < len(self._nodes) else "?"

    def _label(self, failure: FailedLabel) -> DecodingStep:
        link = self._failed[failure.label]
        subject = link_name(link) if link else "A failed link"
        if failure.kind == LinkKind.SPARE:
            text = f"{subject} is outside the tree and in no set, so its failure changes nothing."
            return DecodingStep(text, label_of=link)
        if failure.kind == LinkKind.RECOVERY:
            text = f"{subject} is outside the tree, so its label is just its ID, {failure.id}."
            return DecodingStep(text, label_of=link, listed=[failure.id])
        below = range(failure.low, failure.high + 1)
        sets = [
            (f"a syndrome of {counted(len(words), 'word')}" if unit else f"the set {_set(words)}")
            + self._at(level)
            for level, (unit, words) in reversed(list(enumerate(failure.sets)))
            if any(words)
        ]
        listed = sorted(x for unit, words in failure.sets if not unit for x in words)
        text = (
            f"{subject} is a tree link. Its label has the range {failure.low} to {failure.high},"
            f" which is {self._from_top([below])}, and {' and '.join(sets) or 'an empty set'}."
        )
        return DecodingStep(text, self._links_of(listed), link, [below], listed)

    def _fragments(self, s: int, t: int) -> DecodingStep:
        count = len(self._decoder.cuts) + 1
        if count == 1:
            return DecodingStep("No tree link has failed, so the tree is whole.")
        details = []
        for fragment in range(count):
            ends = [x for x in dict.fromkeys((s, t)) if self._decoder.fragment(x) == fragment]
            holds = f" It holds {' and '.join(str(self.name(x)) for x in ends)}." if ends else ""
            details.append(
                f"Fragment {fragment} is {self._from_top(self._spans([fragment]))}.{holds}"
            )
        return DecodingStep(f"The ranges cut the tree into {count} fragments.", details)

    def _attempt(self, attempt: Attempt) -> Iterator[DecodingStep]:
        group, ids = _group(attempt.group), attempt.ids
        spans, uses = self._spans(attempt.group), Counter[int]()
        for term in attempt.terms:
            uses.update(term or ())
        cancelled = sorted(x for x, count in uses.items() if count % 2 == 0)
        terms = " XOR ".join("a syndrome" if x is None else _set(x) for x in attempt.terms)
        leaving = f"links that leave {group}{self._at(attempt.level)}"
        if len(attempt.terms) > 1:
            text = f"The {leaving} are the XOR of the sets on the border: {terms}"
        else:
            text = f"One set gives the {leaving}: {terms or '{}'}"
        if ids is None:
            text += ", which stands for too many links to decode"
        elif not attempt.from_lists:
            text += f", which decodes to {_set(ids)}"
        elif len(attempt.terms) > 1:
            text += f" = {_set(ids)}"
        text += "."
        if cancelled:
            text += f" What comes twice cancels: {_set(cancelled)}."
        yield DecodingStep(text, list(self._arithmetic(attempt)), None, spans, ids or (), cancelled)
        if ids:
            reached = {self._decoder.fragment(end) for x in ids for end in self._decoder.ends(x)}
            beyond = _group(sorted(reached.difference(attempt.group)))
            text = f"An ID names its link's two ends. So a way leads from {group} to {beyond}."
            yield DecodingStep(text, self._links_of(ids), spans=self._spans(reached), listed=ids)

    def _arithmetic(self, attempt: Attempt) -> Iterator[str]:
        width = self._decoder.width
        if attempt.syndrome:
            words = ", ".join(map(str, attempt.syndrome))
            lead = f"The decoder reads {counted(len(attempt.syndrome), 'word')} of this"
            if attempt.from_lists:
                lead = "A list needs no decoding. Without lists, the set would be this"
            yield f"{lead} syndrome in GF(2^{width}): {words}"
        if attempt.polynomial:
            import galois

            polynomial = galois.Poly(attempt.polynomial, field_of(width))
            yield f"The IDs are the roots of its polynomial: {polynomial}"

    def _verdict(self, s: int, t: int, connected: bool | None) -> DecodingStep:
        pair = f"{self.name(s)} and {self.name(t)}"
        if connected is None:
            return DecodingStep("The labels do not settle it, since there are too many failures.")
        if not connected:
            return DecodingStep(f"No link leaves, so this tree cannot join {pair}.")
        decoder = self._decoder
        joins: nx.Graph[int] = nx.empty_graph(len(decoder.cuts) + 1)
        for link in (x for attempt in decoder.attempts for x in attempt.ids or ()):
            joins.add_edge(*map(decoder.fragment, decoder.ends(link)), id=link)
        way = nx.shortest_path(joins, decoder.fragment(s), decoder.fragment(t))
        if not (links := [joins.edges[hop]["id"] for hop in pairwise(way)]):
            return DecodingStep(f"So the tree still joins {pair}, with no need to decode.")
        names = ", then ".join(map(self._link, links))
        noun = "link" if len(links) == 1 else "links"
        text = f"So {pair} are joined. One way is by the recovery {noun} {names}."
        return DecodingStep(text, recovery=links)

    def _at(self, level: int) -> str:
        return f" at level {level}" if self._has_levels else ""

    def _spans(self, fragments: Collection[int]) -> list[range]:
        ends = {x for low, high in self._decoder.cuts for x in (low, high + 1)}
        pieces = (range(*pair) for pair in pairwise(sorted({0, len(self._nodes), *ends})))
        return [piece for piece in pieces if self._decoder.fragment(piece.start) in fragments]

    def _from_top(self, spans: Sequence[range]) -> str:
        size, top = sum(map(len, spans)), self.name(spans[0].start)
        return f"{top} alone" if size == 1 else f"{size:,} nodes, from {top} down"

    def _link(self, link_id: int) -> str:
        return link_name((*map(self.name, self._decoder.ends(link_id)), 0))

    def _links_of(self, ids: Sequence[int]) -> list[str]:
        lines = [
            "{} is the link {}, between {} and {}.".format(x, self._link(x), *self._decoder.ends(x))
            for x in ids[:_MOST_NAMED]
        ]
        return lines + [f"There are {len(ids) - _MOST_NAMED:,} more."] * (len(ids) > _MOST_NAMED)


def _set(ids: Iterable[int]) -> str:
    words = list(map(str, sorted(ids)))
    if len(words) > _MOST_NAMED:
        words[_MOST_NAMED:] = [f"and {len(words) - _MOST_NAMED:,} more"]
    return f"{{{', '.join(words)}}}"


def _group(fragments: Sequence[int]) -> str:
    *others, last = map(str, fragments)
    return f"fragments {', '.join(others)} and {last}" if others else f"fragment {last}"
