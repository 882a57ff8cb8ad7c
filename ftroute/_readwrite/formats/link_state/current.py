"""Which of a dump's advertisements a router would use."""

from ftroute._readwrite.formats.link_state.database import (
    Advertisement,
    Database,
    Scope,
)
from ftroute._wording import examples, quoted


def of_one_network(database: Database) -> list[Advertisement]:
    """The advertisements of one VRF and one version of the protocol, by choice the default VRF."""
    routers = (x.scope for x in database.advertisements if x.has_body and not x.is_lan)
    networks = list(dict.fromkeys((scope.protocol, scope.vrf) for scope in routers))
    chosen = min(networks, key=lambda network: network[1] != "default")
    if others := [" in the VRF ".join(network) for network in networks if network != chosen]:
        database.draft.notices.append(
            f"read {chosen[0]} in the VRF {quoted(chosen[1])}, and left out {examples(others)}; "
            "print another alone to read it"
        )
    return [x for x in database.advertisements if (x.scope.protocol, x.scope.vrf) == chosen]


def current(advertisements: list[Advertisement]) -> list[Advertisement]:
    """The newest of each advertisement, unless withdrawn. A summary may add the overload bit."""
    newest: dict[tuple[Scope, str, str], Advertisement] = {}
    overloaded = set()
    for each in advertisements:
        key = each.scope, each.node, each.fragment
        if each.is_overloaded:
            overloaded.add((key, each.sequence))
        if each.has_body or each.is_withdrawn:
            newest[key] = max(each, newest.get(key, each), key=_freshness)
    for key, each in newest.items():
        each.is_overloaded = (key, each.sequence) in overloaded
    return [each for each in newest.values() if not each.is_withdrawn]


def _freshness(each: Advertisement) -> tuple[int, bool, bool, int]:
    return each.sequence, each.is_withdrawn, each.is_whole, len(each.adjacencies)
