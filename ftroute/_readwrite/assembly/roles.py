"""Decide which nodes of a draft are hosts, LANs or overloaded routers."""

from collections.abc import Mapping

from ftroute._errors import ParameterError
from ftroute._graph.roles import is_host, is_lan, is_yes
from ftroute._notation.spelling import plain
from ftroute._readwrite.draft import Draft
from ftroute._wording import counted, examples, quoted

_OVERLOAD_NAMES = ("overloaded", "overload", "overloadbit", "isoverloaded")


def settle_roles(draft: Draft, names: Mapping[str, str], hosts: str | None) -> None:
    """Mark the nodes. Call it once the listings have weights, and before directions are merged."""
    _choose_hosts(draft, names, hosts)
    if draft.is_link_state:
        # Leaving a LAN is free under every rule, so under --weight hops crossing it is one hop.
        for link in draft.listings:
            if is_lan(draft.nodes[link.source]):
                link.attributes["weight"] = 0.0
    else:
        _find_lans(draft, names)
    overloaded = []
    for node, attributes in draft.nodes.items():
        if any(plain(x) in _OVERLOAD_NAMES and is_yes(attributes[x]) for x in attributes):
            attributes["overload"] = True
            overloaded.append(names[node])
    if overloaded:
        draft.notices.append(
            f"the overload bit keeps traffic from passing through "
            f"{counted(len(overloaded), 'router')}: {examples(overloaded)}"
        )
    partly = [
        f"{names[node]} in {attributes['overload_in']}"
        for node, attributes in draft.nodes.items()
        if attributes.get("overload_in", "") != ""
    ]
    if partly:
        draft.notices.append(
            f"the overload bit keeps traffic from passing through {counted(len(partly), 'router')} "
            f"in only some levels or areas: {examples(partly)}"
        )


def _choose_hosts(draft: Draft, names: Mapping[str, str], given: str | None) -> None:
    if given is None:
        if guessed := [names[node] for node in draft.likely_hosts]:
            draft.notices.append(
                f"took {counted(len(guessed), 'plain Linux node')} for hosts: {examples(guessed)}; "
                "--hosts names others, or none"
            )
        hosts = set(guessed)
    else:
        hosts = set() if given == "none" else {name.strip() for name in given.split(",")}
        for name in sorted(hosts.difference(names.values())):
            raise ParameterError(f"--hosts takes nodes' names or none; there is no {quoted(name)}")
        for attributes in draft.nodes.values():
            if is_host(attributes):
                del attributes["kind"]
    for node in draft.nodes if hosts else ():
        if names[node] in hosts:
            draft.nodes[node]["kind"] = "host"


def _find_lans(draft: Draft, names: Mapping[str, str]) -> None:
    """A link-state protocol makes a LAN a node that each member pays to enter, and leaves free."""
    exits: dict[str, set[str]] = {}
    for source, target, attributes, *_ in draft.listings:
        if not attributes["weight"] and "kind" not in draft.nodes[source]:
            exits.setdefault(source, set()).add(target)
    entrances: dict[str, set[str]] = {node: set() for node in exits}
    for source, target, attributes, *_ in draft.listings if exits else ():
        if attributes["weight"]:
            exits.pop(source, None)
            if target in entrances:
                entrances[target].add(source)
    if lans := [node for node, ends in exits.items() if len(ends) > 1 and ends == entrances[node]]:
        for node in lans:
            draft.nodes[node]["kind"] = "lan"
        draft.notices.append(
            f"took {counted(len(lans), 'node')} for a LAN, since entering has a cost and leaving "
            f"has none: {examples(names[node] for node in lans)}"
        )
