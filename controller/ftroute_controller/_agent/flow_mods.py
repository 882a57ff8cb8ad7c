"""Flow cache entries as OpenFlow messages.

An entry is two flows, since a flow cannot branch. The one in `CHECKS` matches the frames, and
puts the first live port and a test of the length in a register. The one in `ACTIONS` matches only
the result that the decision needs. So the bridge stops using an entry at the moment when its
fast-failover groups change over, however late the agent is, and even if it is dead.

The same actions serve both datapaths. The kernel's checks them against the frame as it was looked
up, and not as earlier actions have left it. So it takes an NSH only off a frame that came with one,
and after a test of the length it writes MACs only in a frame that came with an Ethernet header.
"""

from ftroute_controller._agent.cache_entries import (
    ArrivalMatch,
    CacheEntry,
    Deliver,
    Eviction,
    Forward,
    LinkMatch,
    Match,
    Unwrap,
)
from ftroute_controller._agent.flow_cache import IDLE_SECONDS, LIFE_SECONDS
from ftroute_controller._wire import frames, inet, labelled, tables
from ftroute_controller._wire import openflow as of
from ftroute_controller._wire.tables import CACHE_COOKIE

EVICT_ALL = of.flow_mod(of.DELETE, CACHE_COOKIE, of.ALL_TABLES, {})

_SERIAL, _RESULT, _TTL = tables.SERIAL_REGISTER, tables.RESULT_REGISTER, tables.TTL_REGISTER
_FROM_AGENT = {"short_in_port": of.LOCAL & 0xFFFF}
_LONGEST_FRAME = 0xFFFF
_TIMEOUTS = IDLE_SECONDS, LIFE_SECONDS

_BARE_ETHERTYPES = {labelled.IPV4: inet.IPV4, labelled.IPV6: inet.IPV6}

# Open vSwitch counts the frames of its datapath's cache late, against whichever flows they would
# match by then. The count is exact only after a recirculation, which removing an NSH also causes.
_COUNT = {
    name: of.set_fields({_RESULT: value}) + of.resubmit(tables.COUNTERS)
    for value, name in tables.COUNTER_NAMES.items()
}


def messages(change: CacheEntry | Eviction) -> bytes:
    """The flow mods that add an entry to a bridge, or remove it."""
    entry = change.entry if isinstance(change, Eviction) else change
    result = {_SERIAL: entry.serial, _RESULT: entry.action.port or of.NO_PORT}
    # A flow may write the TTL only if its own match says that the packet is IP.
    result["eth_type"] = _ethertype_of(entry.match)
    places = (tables.ACTIONS, result), (tables.CHECKS, _match(entry.match))
    if isinstance(change, Eviction):
        return b"".join(of.flow_mod(of.DELETE_STRICT, CACHE_COOKIE, *x) for x in places)
    return b"".join(
        of.flow_mod(of.ADD, CACHE_COOKIE, *place, actions, timeouts=_TIMEOUTS)
        for place, actions in zip(places, (_actions(entry), _checks(entry)), strict=True)
    )


def diversion(port: int, command: int) -> bytes:
    """Add or delete the flow that gives the agent all that the bridge would send out of a port."""
    match = {_RESULT: (port.to_bytes(4), (0xFFFF).to_bytes(4))}
    actions = [of.resubmit(tables.HANDOVER)] if command == of.ADD else []
    # It expires by itself if the agent is stopped.
    return of.flow_mod(
        command, CACHE_COOKIE, tables.ACTIONS, match, actions, priority=20, timeouts=(0, 1)
    )


def _ethertype_of(match: Match) -> int:
    if isinstance(match, LinkMatch):
        return frames.NSH
    return inet.IPV4 if len(match.destination) == 4 else inet.IPV6


def _match(match: Match) -> of.Fields:
    ethertype = _ethertype_of(match)
    if isinstance(match, LinkMatch):
        start: of.Fields = {"eth_type": ethertype, "eth_src": match.stamp}
        return {**start, "nsh_next": match.next_protocol, **_tag(match.tag)}
    ip = "ipv4" if ethertype == inet.IPV4 else "ipv6"
    target: of.Fields = {"eth_type": ethertype, f"{ip}_dst": match.destination}
    if isinstance(match, ArrivalMatch):
        return {"in_port": of.LOCAL, "eth_dst": match.router or bytes(6), **target, _TTL: match.ttl}
    sender: of.Fields = {"in_port": match.port, "eth_dst": match.next_hop}
    mark = {} if match.dscp is None else {"ip_dscp": match.dscp}
    return {**sender, **target, f"{ip}_src": match.source, "ttl": match.ttl, **mark}


def _tag(tag: int) -> of.Fields:
    return {"nsh_path": tag >> 8, "nsh_index": tag & 0xFF}


def _checks(entry: CacheEntry) -> list[bytes]:
    serial, match, action = entry
    actions = [of.set_fields({_SERIAL: serial, _RESULT: of.NO_PORT})]
    if ports := [*action.dead_ports, *filter(None, [action.port])]:
        actions.append(of.first_live(ports, _RESULT))
    if not isinstance(action, Unwrap):
        longest = min(match.overhead + action.room, _LONGEST_FRAME)
        actions.append(of.check_length(longest, _RESULT))
    return [*actions, of.resubmit(tables.ACTIONS)]


def _actions(entry: CacheEntry) -> list[bytes]:
    _, match, action = entry
    match action:
        case Forward():
            return _forward(match, action)
        case Deliver():
            return _deliver(match, action)
        case Unwrap():
            assert isinstance(match, LinkMatch)
            return _unwrap(match, action)


def _strip(match: LinkMatch) -> bytes:
    """Remove the Ethernet header and the NSH."""
    if match.next_protocol != labelled.ETHERNET:
        return of.decap() + of.decap()
    # Before 2.16, Open vSwitch copies the outer MACs over the inner ones, unless they are zero.
    return of.set_fields({"eth_dst": bytes(6), "eth_src": bytes(6)}) + of.decap() + of.decap()


def _unwrap(match: LinkMatch, unwrap: Unwrap) -> list[bytes]:
    actions = [_strip(match)]
    if ethertype := _BARE_ETHERTYPES.get(match.next_protocol):
        actions.append(of.encap(of.ETHERNET_PACKET) + of.recirculate(ethertype))
    return [*actions, of.set_fields({**_FROM_AGENT, _TTL: unwrap.ttl}), of.resubmit(tables.CHECKS)]


def _forward(match: Match, forward: Forward) -> list[bytes]:
    if isinstance(match, LinkMatch):
        strip = _strip(match)
    elif forward.is_for_router:
        strip = of.set_fields({"eth_src": bytes(6)}) + of.recirculate(_ethertype_of(match))
    else:
        strip = of.recirculate(_ethertype_of(match)) + of.decap()
    items = [(labelled.CLASS, labelled.TYPE, piece) for piece in labelled.pieces(forward.header)]
    return [
        strip,
        of.encap(of.NSH_PACKET, of.nsh_properties(labelled.METADATA_TYPE, items)),
        of.set_fields(_tag(forward.tag)),
        of.encap(of.ETHERNET_PACKET),
        of.set_fields({"eth_dst": forward.heading, "eth_src": forward.stamp}),
        _COUNT["forwarded"],
        of.output(forward.port),
    ]


def _deliver(match: Match, deliver: Deliver) -> list[bytes]:
    """The frame enters table 0 just as it would from the agent."""
    macs = {"eth_dst": deliver.mac, "eth_src": frames.TO_HOST + deliver.port.to_bytes(2)}
    return [
        of.set_fields({**macs, "ttl": deliver.ttl} if deliver.ttl else macs),
        of.recirculate(_ethertype_of(match)),
        _COUNT["delivered"],
        of.set_fields({**_FROM_AGENT, _SERIAL: 0, _RESULT: 0, _TTL: 0}),
        of.resubmit(0),
    ]
