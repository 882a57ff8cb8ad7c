"""Join the two listings of a link that a file gives once per direction."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

from ftroute._graph.capacities import capacity_names, capacity_of
from ftroute._graph.roles import is_lan
from ftroute._graph.two_way import FORWARD_FROM, joined
from ftroute._readwrite.assembly.areas import agree_on_areas, area_columns, areas_of
from ftroute._readwrite.assembly.names import between
from ftroute._readwrite.draft import Draft, Listing
from ftroute._wording import counted, quoted

_Likeness = Callable[[Listing], Hashable]


def _endpoints(link: Listing) -> tuple[Hashable, Hashable]:
    """A link's ends, with their ports if both are known. Gi0/1 is GigabitEthernet0/1."""
    if (device := link.attributes.get("source_device")) is not None:
        sides = ("source_port" if end == device else "target_port" for end in link[:2])
        ports = [str(link.attributes.get(side, "")) for side in sides]
        if all(ports):
            first, second = (re.findall(r"[0-9]+", port) or [port.casefold()] for port in ports)
            return (link.source, *first), (link.target, *second)
    return link.source, link.target


def _cost_and_capacity(link: Listing) -> Hashable:
    capacity = capacity_of(link.attributes)
    return link.attributes.get("weight"), capacity and capacity[1]


def _pair_opposites(
    listings: Sequence[Listing], by_port: bool, likenesses: Iterable[_Likeness] = ()
) -> dict[int, int]:
    """Map the index of each listing that repeats an earlier one backwards to that one's index.

    Among parallel links, listings pair first if they are alike in the first of `likenesses`.
    """
    arcs = Counter(link[:2] for link in listings if link.directed)
    candidates = [
        index
        for index, link in enumerate(listings)
        if link.directed and link.source != link.target and (link.target, link.source) in arcs
    ]
    has_parallels = len(arcs) < arcs.total()
    pairs: dict[int, int] = {}
    for likeness in (*(likenesses if has_parallels else ()), None):
        waiting: defaultdict[tuple[Hashable, Hashable, Hashable], deque[int]] = defaultdict(deque)
        for index in candidates:
            link = listings[index]
            source, target = _endpoints(link) if by_port else link[:2]
            kind = likeness and likeness(link)
            if opposites := waiting.get((target, source, kind)):
                pairs[index] = opposites.popleft()
                if not opposites:
                    del waiting[target, source, kind]
            else:
                waiting[source, target, kind].append(index)
        candidates = sorted(index for queue in waiting.values() for index in queue)
    return pairs


def count_links(listings: Iterable[Listing]) -> int:
    """How many links the listings are, if those that go opposite ways are merged."""
    some = list(listings)
    return len(some) - len(_pair_opposites(some, by_port=True))


def settle_directions(
    draft: Draft, names: Mapping[str, str], directions: str | None, reverses: dict[int, int]
) -> None:
    """Merge the listings that are one link. Each has its "weight" by now.

    `reverses` are what `add_reverse_listings` added. One is ignored if the file lists that way too.
    """
    listings = draft.listings
    listed = listings[: len(listings) - len(reverses)]
    pairs = _choose_pairs(draft, listed, names, directions)
    paired = {*pairs, *pairs.values()}
    pairs |= {later: earlier for later, earlier in reverses.items() if earlier not in paired}
    _tell_of_lone_capacities(draft, names, pairs)
    agree_on_areas(draft, names, pairs)
    for later, earlier in pairs.items():
        source, _, attributes, *_ = listings[earlier]
        attributes.update(joined(attributes, listings[later].attributes, names[source]))
    draft.listings = [link for index, link in enumerate(listed) if index not in pairs]
    if pairs:
        _tell_of_differences(draft, names)


def _choose_pairs(
    draft: Draft, listings: list[Listing], names: Mapping[str, str], directions: str | None
) -> dict[int, int]:
    if directions == "keep" or draft.is_link_state:
        return {}
    if directions == "merge":
        listings = [link._replace(directed=True) for link in listings]
    pairs = _pair_opposites(listings, directions is None, _likenesses(draft))
    if not pairs:
        if _all_both_ways(listings):
            cabled = "source_device" in listings[0].attributes
            why = "gives them different ports" if cabled else "is undirected"
            draft.notices.append(
                f"the file lists every link both ways yet {why}, so each is two parallel "
                "links; --directions merge makes them one"
            )
        return {}
    if directions is None and draft.arrows_are_incidental and not _all_both_ways(listings):
        draft.notices.append(
            f"kept {counted(len(pairs), 'pair')} of opposite links as parallel links, since other "
            "links are listed only once; --directions merge makes each pair one link"
        )
        return {}
    draft.notices.append(
        f"merged {counted(len(pairs), 'link')} listed once per direction; "
        "--directions keep makes them parallel links"
    )
    paired = {*pairs, *pairs.values()}
    lone = [x for index, x in enumerate(listings) if index not in paired and x.source != x.target]
    if 0 < len(lone) <= len(pairs):
        draft.notices.append(
            f"took {counted(len(lone), 'link')} listed one way only, unlike the rest, to work both "
            f"ways: {', '.join(between(link, names) for link in lone[:3])}"
            + (", ..." if len(lone) > 3 else "")
        )
    return pairs


def _likenesses(draft: Draft) -> list[_Likeness]:
    """What shows two listings to be one of several parallel links, the surest first."""
    amounts: list[_Likeness] = [_cost_and_capacity, lambda link: link.attributes["weight"]]
    if not (columns := area_columns(draft)):
        return amounts

    def in_one_area(likeness: _Likeness) -> _Likeness:
        return lambda link: (areas_of(link, columns), likeness(link))

    return [*map(in_one_area, [*amounts, lambda link: None]), *amounts]


def _all_both_ways(listings: Sequence[Listing]) -> bool:
    arcs = Counter(link[:2] for link in listings if link.source != link.target)
    return bool(arcs) and all(arcs[v, u] == count for (u, v), count in arcs.items())


def _tell_of_lone_capacities(draft: Draft, names: Mapping[str, str], pairs: dict[int, int]) -> None:
    listings = draft.listings
    known = draft.link_attributes() if pairs else ()
    for name in capacity_names(known)[:1]:
        lone = [
            listings[earlier]
            for later, earlier in pairs.items()
            if (name in listings[later].attributes) != (name in listings[earlier].attributes)
        ]
        if lone:
            draft.notices.append(
                f"used one direction's {quoted(name)} for both on {counted(len(lone), 'link')} "
                f"where the other has none, such as {between(lone[0], names)}"
            )


def _tell_of_differences(draft: Draft, names: Mapping[str, str]) -> None:
    """Tell of links whose directions differ. A LAN's always do, so they are not mentioned."""
    uneven = [
        link
        for link in draft.listings
        if FORWARD_FROM in link.attributes and not any(is_lan(draft.nodes[x]) for x in link[:2])
    ]
    capacities = capacity_names(dict.fromkeys(name for link in uneven for name in link.attributes))
    for noun, name in (("weights", "weight"), *(("capacities", name) for name in capacities[:1])):
        if some := [link for link in uneven if f"reverse_{name}" in link.attributes]:
            values = (some[0].attributes.get(f"{way}_{name}") for way in ("forward", "reverse"))
            there, back = (f"{x:.10g}" if isinstance(x, float) else quoted(x) for x in values)
            draft.notices.append(
                f"kept both directions of {counted(len(some), 'link')} with unequal {noun}, "
                f"such as {between(some[0], names)} ({there}, and {back} back)"
            )
