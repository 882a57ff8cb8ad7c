"""A bridge's flows and groups. Pure: a switch's share of a build follows from its table alone.

0        sends on what no other application's flow has matched. Ahead of those flows, it also takes
         the controller's probes, and any frame by which a host imitates a switch
arrival  stamps a trunk's labelled frames with their port. A host's IP goes to `checks`, and all
         else to the agent, so no host can put a header of its own, or LLDP, on a link
hops     counts down the frame's hops, so that none circles for ever, whatever the tables
trees    forwards by generation and destination MAC, through fast-failover groups; their last
         bucket, and a heading that is in none of the switch's routes, need the agent's decision
checks   and `actions` hold the agent's flow cache (_agent/flow_mods.py). The groups output by way
         of `actions` too
handover gives the agent the frames that miss the cache, and says where each came from
counters counts the frames that hit the cache

No flow has the priority 1, which Ryu's sample monitor takes to mean that it is a learning switch's.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from ftroute import Route, Switch
from ftroute._internal.switching import ANY_SWITCH
from ftroute_controller._control.rules import ALLOW_U_TURN, Bits, FlowRule, Rules
from ftroute_controller._wire import frames, inet, neighbours, tables
from ftroute_controller._wire.messages import CONTROL
from ftroute_controller._wire.openflow import CONTROLLER, LOCAL, Fields, FlowSelection
from ftroute_controller._wire.tables import ACTIONS, ARRIVAL, CHECKS, HANDOVER, HOPS, TREES

_MISS, _LOW, _MIDDLE, _HIGH, _GUARD = 0, 10, 20, 30, 0xFFFF
_WHOLE_TREE, _RANGE, _RESERVED = _LOW, _MIDDLE, _HIGH

# A group's number is this byte, its generation, and its place in the generation (2 bytes).
_GROUPS = 0xF7

_PORT_BITS = 16
_ALL_BUT_PORT = b"\xff" * 4 + bytes(2)
_HOSTS_PORT = Bits("in_port", _PORT_BITS)

# OpenFlow sets this bit in the VLAN of any frame that has a tag.
_HAS_TAG = b"\x10\x00"


def base_rules() -> Rules:
    """What every bridge holds, whatever its ports and builds."""
    any_switch = ANY_SWITCH.to_bytes(6)
    result, by_tree = tables.RESULT_REGISTER, tables.BY_TREE.to_bytes(4)
    to_host: Fields = {"in_port": LOCAL, "eth_src": (frames.TO_HOST + bytes(2), _ALL_BUT_PORT)}
    flows = [
        FlowRule(0, _MISS, {}, goto=ARRIVAL),
        # A probe goes no further than a trunk, where the agent hears it on the wire.
        FlowRule(0, _GUARD, {"eth_type": frames.LLDP, "eth_src": frames.SWITCH_MAC}, goto=ARRIVAL),
        FlowRule(0, _GUARD, {"eth_dst": frames.ANY_MARK}, goto=ARRIVAL),
        *_from_hosts(),
        FlowRule(ARRIVAL, _LOW, to_host, output=Bits("eth_src", _PORT_BITS)),
        FlowRule(ARRIVAL, _MIDDLE, {"in_port": LOCAL, "eth_type": CONTROL}, output=CONTROLLER),
        *_countdown(),
        FlowRule(HOPS, _MISS, {}, output=LOCAL),
        FlowRule(TREES, _MISS, {}, goto=CHECKS),
        FlowRule(TREES, _RESERVED, {"eth_dst": (any_switch, any_switch)}, goto=CHECKS),
        FlowRule(ACTIONS, _LOW, {result: (by_tree, by_tree)}, output=Bits(result, _PORT_BITS)),
        *_handover(),
    ]
    return _replacing(tables.BASE_COOKIE, flows)


def _from_hosts() -> Iterator[FlowRule]:
    """Only untagged IP is looked up in the flow cache, and neighbour discovery never is."""
    yield _to_agent(ARRIVAL, _MISS, {})
    for ethertype in (inet.IPV4, inet.IPV6):
        yield FlowRule(ARRIVAL, _MISS + 2, {"eth_type": ethertype}, goto=CHECKS)
    for kind in neighbours.DISCOVERY_TYPES:
        discovery = {"eth_type": inet.IPV6, "ip_proto": inet.ICMPV6, "icmpv6_type": kind}
        yield _to_agent(ARRIVAL, _MISS + 3, discovery)
    yield _to_agent(ARRIVAL, _MISS + 4, {"in_port": LOCAL})
    yield _to_agent(ARRIVAL, _MISS + 5, {"vlan_vid": (_HAS_TAG, _HAS_TAG)}, frames.FROM_VLAN)
    # A tag of VLAN 0 gives only a priority, and the frame counts as untagged (IEEE 802.1Q).
    yield _to_agent(ARRIVAL, _MISS + 6, {"vlan_vid": _HAS_TAG})


def _handover() -> Iterator[FlowRule]:
    yield FlowRule(CHECKS, _MISS, {}, goto=HANDOVER)
    yield FlowRule(ACTIONS, _MISS, {}, goto=HANDOVER)
    yield _to_agent(HANDOVER, _MISS, {})
    for ethertype in frames.WITH_LABELS:
        yield FlowRule(HANDOVER, _LOW, {"eth_type": ethertype}, output=LOCAL)
    ttl = Bits(tables.TTL_REGISTER, _PORT_BITS)
    unwrapped = _to_agent(HANDOVER, _MIDDLE, {"in_port": LOCAL}, frames.UNWRAPPED, ttl)
    yield replace(unwrapped, rewrite={**unwrapped.rewrite, **ALLOW_U_TURN})


def _to_agent(
    table: int,
    priority: int,
    match: Fields,
    mark: bytes = frames.FROM_HOST,
    number: Bits = _HOSTS_PORT,
) -> FlowRule:
    # The local port is also an interface of the machine, whose own stack must ignore the frame.
    return FlowRule(
        table,
        priority,
        match,
        copies=((Bits("eth_dst", 48), "eth_src"), (number, "eth_dst")),
        rewrite={"eth_dst": (mark + bytes(2), _ALL_BUT_PORT)},
        output=LOCAL,
    )


def _countdown() -> Iterator[FlowRule]:
    """Flows that take one from the hops. OpenFlow cannot subtract, so each turns 10…0 into 01…1."""
    for zeros in range(16):
        lowest_one = 1 << zeros
        mask = ((2 * lowest_one - 1) << _PORT_BITS).to_bytes(6)
        before, after = ((x << _PORT_BITS).to_bytes(6) for x in (lowest_one, lowest_one - 1))
        yield FlowRule(
            HOPS, _LOW, {"eth_src": (before, mask)}, {"eth_src": (after, mask)}, goto=TREES
        )
    whole = (0xFFFF << _PORT_BITS).to_bytes(6)
    last, none = (((x << _PORT_BITS).to_bytes(6), whole) for x in (1, 0))
    yield FlowRule(HOPS, _MIDDLE, {"eth_src": last}, {"eth_src": none}, output=LOCAL)


def counter_rules() -> Rules:
    """Flows that only count. A new controller writes over them, which keeps their counts."""
    flows = [
        FlowRule(tables.COUNTERS, _LOW, {tables.RESULT_REGISTER: x}, cookie=tables.COUNTER_COOKIE)
        for x in tables.COUNTER_NAMES
    ]
    return Rules(flows, selection=FlowSelection(tables.COUNTER_COOKIE))


def port_rules(trunks: Iterable[int], edges: Iterable[int] = ()) -> Rules:
    """The flows that tell trunks, which lead to other switches, from the ports of hosts."""
    flows = [
        FlowRule(0, _GUARD, {"in_port": port, "eth_type": ethertype}, goto=ARRIVAL)
        for port in edges
        for ethertype in frames.WITH_LABELS
    ]
    for port in trunks:
        stamp: Fields = {"eth_src": (port.to_bytes(6), (0xFFFF).to_bytes(6))}
        for ethertype in frames.WITH_LABELS:
            match = {"in_port": port, "eth_type": ethertype}
            flows.append(FlowRule(ARRIVAL, _MIDDLE, match, {**stamp, **ALLOW_U_TURN}, goto=HOPS))
        flows.append(FlowRule(ARRIVAL, _LOW, {"in_port": port}))
    return _replacing(tables.PORTS_COOKIE, flows)


def _replacing(cookie: int, flows: list[FlowRule]) -> Rules:
    marked = [replace(flow, cookie=cookie) for flow in flows]
    return Rules(marked, stale_cookie=cookie, selection=FlowSelection(cookie))


def tree_rules(
    generation: int, table: bytes, ports: Sequence[int], present: Collection[int] = ()
) -> Rules:
    """One build's share of a bridge, in place of any of that generation among the `present` groups.

    `ports` has the OpenFlow number of each of the table's ports, or 0 if its link is not there.
    """
    in_generation = generation.to_bytes(2) + bytes(4), (0xFF).to_bytes(2) + bytes(4)
    first_group = _GROUPS << 24 | generation << 16
    flows = []
    groups: dict[tuple[int, ...], int] = {}
    routes = sorted(Switch(table).routes(), key=lambda route: (route.tree, route.first))
    for tree, in_tree in groupby(routes, key=lambda route: route.tree):
        for priority, waypoint, free_bits, own_ports in _prefixes(list(in_tree)):
            heading = frames.heading_mac(tree, waypoint), frames.heading_mask(free_bits)
            buckets = *filter(None, (ports[own - 1] for own in own_ports)), LOCAL
            group = groups.setdefault(buckets, first_group + len(groups))
            match = {"eth_src": in_generation, "eth_dst": heading}
            flows.append(FlowRule(TREES, priority, match, group=group))
    stale = [group for group in present if generation_of(group) == generation]
    return Rules(
        flows,
        {group: buckets for buckets, group in groups.items()},
        stale_groups=stale,
        selection=FlowSelection(tables.COOKIE, {"eth_src": in_generation}),
    )


def retiring_rules(generation: int, present: Collection[int]) -> Rules:
    """The change that removes every other build from a bridge that has the `present` groups."""
    stale = [group for group in present if generation_of(group) not in (None, generation)]
    return Rules([], stale_groups=stale)


def generation_of(group: int) -> int | None:
    """The generation that a group belongs to, or None if it is another application's."""
    return group >> 16 & 0xFF if group >> 24 == _GROUPS else None


def _prefixes(routes: list[Route]) -> Iterator[tuple[int, int, int, tuple[int, ...]]]:
    """One tree's routes, in order, as priority, first waypoint, free bits and ports.

    The way up the tree runs to the last waypoint, which would take forty prefixes to spell out.
    It becomes the whole tree's default instead, and the rest, gaps included, are exceptions.
    """
    default = routes[-1].ports if routes[-1].last == ANY_SWITCH - 1 else ()
    if default:
        yield _WHOLE_TREE, 0, frames.WAYPOINT_BITS, default
    covered = 0
    for route in routes:
        for first, last, ports in (
            (covered, route.first - 1, ()),
            (route.first, route.last, route.ports),
        ):
            if ports != default:
                for waypoint, free_bits in aligned_blocks(first, last):
                    yield _RANGE, waypoint, free_bits, ports
        covered = route.last + 1


def aligned_blocks(first: int, last: int) -> Iterator[tuple[int, int]]:
    """The fewest prefixes that make up `first` to `last`, each as its start and its free bits."""
    while first <= last:
        free_bits = (last - first + 1).bit_length() - 1
        if first:
            free_bits = min(free_bits, (first & -first).bit_length() - 1)
        yield first, free_bits
        first += 1 << free_bits
