"""Links that are listed once and yet describe both directions, as in "metric, reverse_metric"."""

import re

from ftroute._graph.capacities import is_capacity
from ftroute._graph.two_way import FORWARD_FROM, each_way
from ftroute._notation.rates import unit_in, unit_name
from ftroute._notation.spelling import subject
from ftroute._readwrite.assembly.weights import is_cost
from ftroute._readwrite.draft import Attributes, Draft, Listing
from ftroute._wording import examples

# What stands before or after a name, for the way from source to target and for the way back.
_MARKS = [
    *(("forward", back) for back in ("reverse", "backward", "back", "return")),
    *(("fwd", back) for back in ("rev", "bwd")),
]
# These mean a direction only if both columns are there.
_PAIRED_MARKS = [
    *(("ab", "ba"), ("az", "za"), ("atob", "btoa"), ("atoz", "ztoa"), ("a2b", "b2a")),
    *(("a", "b"), ("a", "z"), ("aend", "bend"), ("aend", "zend"), ("sidea", "sideb")),
    *(("source", "target"), ("src", "dst"), ("local", "remote")),
]
# networkx reads these, and does not keep which end of an undirected link came first.
_ENDS_IN_ANY_ORDER = ("gexf", "adjacency-json")


def add_reverse_listings(draft: Draft, weight: str | None) -> dict[int, int]:
    """Append a listing for each such link's way back. Maps its index to that of the way there.

    A column that the user has named as the `weight` stands for both directions.
    """
    names = draft.link_attributes()
    columns = {
        name: both
        for name, both in _directed_columns(names).items()
        if (weight or "").lower() not in {column.lower() for column in both if column != name}
    }
    if not columns and FORWARD_FROM not in names:
        return {}
    is_unordered = draft.format in _ENDS_IN_ANY_ORDER and not draft.listings[0].directed
    if is_unordered and FORWARD_FROM not in names:
        draft.notices.append(
            f"ignored {examples(back for _, back in columns.values())}, since this format does "
            "not say which way is back; make the graph directed, or write it as an edge list"
        )
        return {}
    pairs = {}
    for index, link in enumerate(draft.listings.copy()):
        if FORWARD_FROM in link.attributes:
            back = _take_as_exported(link)
        else:
            back = _take_columns(link.attributes, columns)
        if back and link.source != link.target:
            pairs[len(draft.listings)] = index
            draft.listings.append(
                Listing(link.target, link.source, link.attributes | back, link.line)
            )
    return pairs


def _directed_columns(names: list[str]) -> dict[str, tuple[str, str]]:
    """For each cost or capacity that is given by direction, its forward and its reverse column."""
    by_subject = {_subject_and_way(name): name for name in reversed(names)}
    columns = {}
    for spelt, name in by_subject.items():
        for forward, back in (*_MARKS, *_PAIRED_MARKS):
            for stem, opposite in (
                (spelt.removeprefix(back), forward + spelt.removeprefix(back)),
                (spelt.removesuffix(back), spelt.removesuffix(back) + forward),
            ):
                if stem in (spelt, "") or not (is_cost(stem) or is_capacity(stem)):
                    continue
                if opposite in by_subject:
                    base = by_subject.get(stem) or _with_unit_of(name, stem)
                    columns[base] = by_subject[opposite], name
                elif stem in by_subject and (forward, back) in _MARKS:
                    columns[by_subject[stem]] = by_subject[stem], name
    return columns


def _subject_and_way(name: str) -> str:
    """Brackets may hold the direction, as in "Cost (A-Z)", where they hold no unit."""
    return subject(name if unit_in(name) else re.sub(r"[(\[]", " ", name))


def _with_unit_of(name: str, stem: str) -> str:
    unit = unit_in(name)
    return f"{stem} ({unit_name(unit)})" if unit else stem


def _take_columns(attributes: Attributes, columns: dict[str, tuple[str, str]]) -> Attributes:
    """Leave the forward values under the plain names, and return those of the way back."""
    back = {}
    for name, (forward, reverse) in columns.items():
        if (value := attributes.get(forward, "")) != "":
            attributes[name] = value
        if (value := attributes.get(reverse, "")) != "":
            back[name] = value
        for column in {forward, reverse} - {name}:
            if subject(column) == subject(name):
                # "cost (a-z)" would be taken for the cost itself.
                attributes.pop(column, None)
        _forget_directions(attributes, name)
    return back


def _take_as_exported(link: Listing) -> Attributes:
    """`_take_columns` for a link that ftroute wrote, whose ends may be in either order."""
    attributes, back = link.attributes, {}
    origin = attributes[FORWARD_FROM] = str(attributes[FORWARD_FROM])
    if origin not in link[:2]:
        return {}
    for name in [name for name in attributes if f"reverse_{name}" in attributes]:
        if name in attributes:
            attributes[name], back[name] = each_way(attributes, name, link.source, link.target)
            _forget_directions(attributes, name)
    del attributes[FORWARD_FROM]
    return back


def _forget_directions(attributes: Attributes, name: str) -> None:
    """Drop the values by direction. Joining the two listings writes them again if they differ."""
    for way in ("forward", "reverse"):
        attributes.pop(f"{way}_{name}", None)
