"""A link's OSPF area or IS-IS level, which is a name and never an amount."""

from collections import defaultdict
from collections.abc import Hashable, Mapping

from ftroute._graph.igp import LEVEL_2_METRIC, is_area, is_level, parse_areas
from ftroute._readwrite.assembly.names import between
from ftroute._readwrite.draft import Draft, Listing
from ftroute._wording import counted, quoted


def area_columns(draft: Draft) -> list[str]:
    """A database has none that needs settling, since its reader has done so."""
    return [] if draft.is_link_state else list(filter(is_area, draft.link_attributes()))


def areas_of(link: Listing, columns: list[str]) -> tuple[Hashable, ...]:
    """A key that is the same for 1 and 0.0.0.1, or for L1 and level-1."""
    return tuple(_meaning(name, link.attributes.get(name, "")) for name in columns)


def _meaning(name: str, value: object) -> Hashable:
    return parse_areas(str(value), is_level(name)) or value


def agree_on_areas(draft: Draft, names: Mapping[str, str], pairs: dict[int, int]) -> None:
    """Leave one area for the two listings of each link: the earlier's, if they disagree."""
    for name in area_columns(draft) if pairs else ():
        disputes = []
        for later, earlier in pairs.items():
            link, back = draft.listings[earlier], draft.listings[later].attributes.pop(name, "")
            if back != "" and link.attributes.get(name, "") == "":
                link.attributes[name] = back
            elif back != "" and _meaning(name, link.attributes[name]) != _meaning(name, back):
                values = f"{quoted(link.attributes[name])}, and {quoted(back)} back"
                disputes.append(f"{between(link, names)} ({values})")
        if disputes:
            draft.notices.append(
                f"took the first {quoted(name)} for {counted(len(disputes), 'link')} whose two "
                f"directions disagree, such as {disputes[0]}; --directions keep makes two links"
            )


def tell_of_areas(draft: Draft, names: Mapping[str, str]) -> None:
    """A table cannot show whether rows at two levels are one wire, which is no spare for itself."""
    for name in area_columns(draft):
        given = {
            parse_areas(str(x.attributes.get(name, "")), is_level(name)) for x in draft.listings
        }
        if None not in given and len(given - {()}) > 1:
            kind = "IS-IS levels" if is_level(name) else "OSPF areas"
            draft.notices.append(
                f"took {quoted(name)} for the links' {kind}, which ecmp and its repairs keep to"
            )
        bundles: defaultdict[frozenset[str], dict[Hashable, Listing]] = defaultdict(dict)
        for link in draft.listings:
            if link.attributes.get(name, "") != "":
                bundles[frozenset(link[:2])].setdefault(_meaning(name, link.attributes[name]), link)
        if mixed := [next(iter(each.values())) for each in bundles.values() if len(each) > 1]:
            draft.notices.append(
                f"kept links that differ in {quoted(name)} as parallel links, which fail apart, "
                f"between {counted(len(mixed), 'pair')} of nodes, such as "
                f"{between(mixed[0], names)}; if they are one wire, list it once, as 1+2"
            )


def settle_level2_metrics(draft: Draft, names: Mapping[str, str], chosen: str | None) -> None:
    """A weight that the user has `chosen` in place of the metric holds at both levels."""
    links = [link for link in draft.listings if LEVEL_2_METRIC in link.attributes]
    if not links:
        return
    if chosen in (None, "metric", "weight"):
        draft.notices.append(
            f"level 2 has another metric on {counted(len(links), 'link')}, such as "
            f"{between(links[0], names)}; level-2 routes are chosen by it, but the costs shown "
            "are level 1's"
        )
        return
    for link in links:
        for way in ("", "forward_", "reverse_"):
            link.attributes.pop(way + LEVEL_2_METRIC, None)
    draft.notices.append(
        f"dropped level 2's own metric on {counted(len(links), 'link')}, since --weight holds at "
        "both levels"
    )
