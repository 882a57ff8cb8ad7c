"""Which of a dump's advertisements a router would use."""

from collections import defaultdict

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats.link_state.database import (
    Adjacency,
    Advertisement,
    Database,
    ScopedNode,
    by_number,
)
from ftroute._wording import counted, examples, quoted


def current(database: Database) -> tuple[list[Advertisement], set[ScopedNode]]:
    """Those that count, and the routers and LANs that have some of which none counts."""
    draft = database.draft
    newest = _newest(_genuine(draft, _of_one_network(database)))
    live = [each for each in newest if not each.is_withdrawn]
    # IS-IS reaches a node's other fragments only through its first (ISO 10589, section 7.2.5).
    present = {x.scoped_node for x in live if not x.fragment or x.scope.protocol != "IS-IS"}
    gone = dict.fromkeys(each.scoped_node for each in newest if each.scoped_node not in present)
    withdrawn = {each.scoped_node for each in newest if each.is_withdrawn}
    for is_withdrawn, why in (
        (True, "is withdrawn, as routers do"),
        (False, "lacks fragment 0, as routers do, though the dump may be cut short"),
    ):
        if nodes := dict.fromkeys(x.node for x in gone if (x in withdrawn) == is_withdrawn):
            draft.notices.append(
                f"left out each router or LAN where its advertisement {why}: {examples(nodes)}"
            )
    counting = [each for each in live if each.scoped_node in present]
    return _with_lans_apart(draft, counting), set(gone)


def _of_one_network(database: Database) -> list[Advertisement]:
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


def _genuine(draft: Draft, advertisements: list[Advertisement]) -> list[Advertisement]:
    """Only a router itself can advertise its links."""
    kept, others = [], []
    for each in advertisements:
        if each.is_lan or each.advertiser in ("", each.node):
            kept.append(each)
        else:
            others.append(each.node)
    if others:
        draft.notices.append(
            f"left out {counted(len(others), 'advertisement')} that one router made in another's "
            f"name, as routers do: {examples(others)}"
        )
    return kept


def _newest(advertisements: list[Advertisement]) -> list[Advertisement]:
    """The newest of each advertisement. Its line in a summary may add bits that it hides."""
    copies: defaultdict[tuple[ScopedNode, str, int], list[Advertisement]] = defaultdict(list)
    for each in advertisements:
        copies[each.scoped_node, each.advertiser, each.fragment].append(each)
    newest = []
    for alike in copies.values():
        if full := [each for each in alike if each.has_body or each.is_withdrawn]:
            newest.append(best := max(full, key=_freshness))
            for each in alike:
                if each.sequence == best.sequence:
                    best.is_overloaded |= each.is_overloaded
                    if best.is_attached is None:
                        best.is_attached = each.is_attached
    return newest


def _freshness(each: Advertisement) -> tuple[int, bool, bool, int]:
    return each.sequence, each.is_withdrawn, each.is_whole, len(each.adjacencies)


def _with_lans_apart(draft: Draft, advertisements: list[Advertisement]) -> list[Advertisement]:
    """Settle the LANs that several routers advertise under one name.

    The LAN is split, or its designated router has changed its ID and the old advertisement lingers.
    """
    versions: defaultdict[ScopedNode, list[Advertisement]] = defaultdict(list)
    entrances: defaultdict[ScopedNode, dict[str, list[Adjacency]]] = defaultdict(dict)
    for each in advertisements:
        if each.is_lan and each.advertiser:
            versions[each.scoped_node].append(each)
        for adjacency in each.adjacencies:
            if adjacency.is_lan:
                members = entrances[ScopedNode(each.scope, adjacency.neighbour)]
                members.setdefault(each.node, []).append(adjacency)
    for lan, rivals in versions.items():
        if len(rivals) > 1:
            _share_members(rivals, entrances[lan])
            used = [each.advertiser for each in rivals if not each.is_withdrawn]
            outcome = f"it is {len(used)} LANs, those" if len(used) > 1 else "it is the LAN"
            draft.notices.append(
                f"{len(rivals)} designated routers advertise {quoted(lan.node)}; by the members "
                f"that list it back, {outcome} of {examples(used)}"
            )
    return [each for each in advertisements if not each.is_withdrawn]


def _share_members(rivals: list[Advertisement], entrances: dict[str, list[Adjacency]]) -> None:
    """Each router goes to the fullest LAN that lists it. Any other LAN needs two, or withdraws."""

    def members(lan: Advertisement) -> list[Adjacency]:
        return [member for member in lan.adjacencies if member.neighbour in entrances]

    rivals.sort(key=lambda lan: (-len(members(lan)), by_number(lan.advertiser)))
    parts = []
    for lan in rivals:
        lan.adjacencies = members(lan)
        lan.is_withdrawn = lan is not rivals[0] and len(lan.adjacencies) < 2
        if not lan.is_withdrawn:
            ways_in = [x for member in lan.adjacencies for x in entrances.pop(member.neighbour, ())]
            parts.append((lan, ways_in))
    if len(parts) > 1:
        for lan, ways_in in parts:
            lan.node += f"-{lan.advertiser}"
            for adjacency in ways_in:
                adjacency.neighbour = lan.node
        # A router that no part lists must not be taken for the member of yet another LAN.
        for left_over in entrances.values():
            for adjacency in left_over:
                adjacency.neighbour = rivals[0].node
