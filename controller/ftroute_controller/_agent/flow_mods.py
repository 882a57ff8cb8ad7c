"""Remembered flows as OpenFlow messages.

Each is two flows, since a flow cannot branch. The one in `CHECKS` knows the frames, and looks at
the ports and the frame's length. The one in `ACTIONS` matches only the result that the decision
needs. So the bridge itself stops using a decision at the moment when its fast-failover groups
change over, however late the agent is, and even if it is dead.
"""

from ftroute_controller._agent.cache_entries import (
    ArrivedFrames,
    Deliver,
    Forget,
    Forward,
    Frames,
    HostFrames,
    LinkFrames,
    RememberedFlow,
    Unwrap,
)
from ftroute_controller._agent.flow_cache import IDLE_SECONDS, LIFE_SECONDS
from ftroute_controller._wire import frames, inet, labelled, tables
from ftroute_controller._wire import openflow as of
from ftroute_controller._wire.addressing import LOCAL
from ftroute_controller._wire.tables import REMEMBERED_COOKIE

FORGET_ALL = of.flow_mod(of.DELETE, REMEMBERED_COOKIE, of.ALL_TABLES, {})

_SERIAL, _RESULT, _TTL = (
    f"reg{x}" for x in (tables.SERIAL_REGISTER, tables.RESULT_REGISTER, tables.TTL_REGISTER)
)
_FROM_AGENT = {"short_in_port": LOCAL & 0xFFFF}
_LONGEST_FRAME = 0xFFFF
_TIMEOUTS = IDLE_SECONDS, LIFE_SECONDS

# Open vSwitch credits a cached flow's frames late, to whichever flows they would match by then. But
# taking an NSH off makes it cache what follows apart, so that is counted exactly. So short an NSH
# fits in the room that any label header has left, and the frame need not be copied.
_SHORT_NSH = of.nsh_properties(labelled.METADATA_TYPE, [(labelled.CLASS, labelled.TYPE, bytes(4))])
_CACHE_APART = of.encap(of.NSH_PACKET, _SHORT_NSH) + of.decap()
_TALLY = {
    name: of.set_fields({_RESULT: value}) + of.resubmit(tables.TALLIES)
    for value, name in tables.TALLY_NAMES.items()
}


def messages(change: RememberedFlow | Forget) -> bytes:
    """What makes the change in a bridge."""
    flow = change.flow if isinstance(change, Forget) else change
    result = {_SERIAL: flow.serial, _RESULT: flow.treatment.port or of.NO_PORT}
    places = (tables.ACTIONS, result), (tables.CHECKS, _match(flow.frames))
    if isinstance(change, Forget):
        return b"".join(of.flow_mod(of.DELETE_STRICT, REMEMBERED_COOKIE, *x) for x in places)
    return b"".join(
        of.flow_mod(of.ADD, REMEMBERED_COOKIE, *place, actions, timeouts=_TIMEOUTS)
        for place, actions in zip(places, (_actions(flow), _checks(flow)), strict=True)
    )


def _match(these: Frames) -> of.Fields:
    if isinstance(these, LinkFrames):
        start: of.Fields = {"eth_type": frames.NSH, "eth_src": these.stamp}
        return {**start, "nsh_next": these.next_protocol, **_tag(these.tag)}
    ethertype, ip = (inet.IPV4, "ipv4") if len(these.destination) == 4 else (inet.IPV6, "ipv6")
    target: of.Fields = {"eth_type": ethertype, f"{ip}_dst": these.destination}
    if isinstance(these, ArrivedFrames):
        return {"in_port": LOCAL, "eth_dst": these.router or bytes(6), **target, _TTL: these.ttl}
    sender: of.Fields = {"in_port": these.port, "eth_dst": these.next_hop}
    mark = {} if these.dscp is None else {"ip_dscp": these.dscp}
    return {**sender, **target, f"{ip}_src": these.source, "ttl": these.ttl, **mark}


def _tag(tag: int) -> of.Fields:
    return {"nsh_path": tag >> 8, "nsh_index": tag & 0xFF}


def _checks(flow: RememberedFlow) -> list[bytes]:
    serial, these, treatment = flow
    actions = [of.set_fields({_SERIAL: serial, _RESULT: of.NO_PORT})]
    if ports := [*treatment.dead_ports, *filter(None, [treatment.port])]:
        actions.append(of.first_live(ports, _RESULT))
    if not isinstance(treatment, Unwrap):
        longest = min(these.overhead + treatment.room, _LONGEST_FRAME)
        actions.append(of.check_length(longest, _RESULT))
    return [*actions, of.resubmit(tables.ACTIONS)]


def _actions(flow: RememberedFlow) -> list[bytes]:
    _, these, treatment = flow
    match treatment:
        case Forward():
            return _forward(these, treatment)
        case Deliver():
            return _deliver(treatment)
        case Unwrap():
            assert isinstance(these, LinkFrames)
            is_bare = these.next_protocol != labelled.ETHERNET
            return [
                of.decap() + of.decap(),
                of.encap(of.ETHERNET_PACKET) if is_bare else b"",
                of.set_fields({**_FROM_AGENT, _TTL: treatment.ttl}),
                of.resubmit(tables.CHECKS),
            ]


def _forward(these: Frames, forward: Forward) -> list[bytes]:
    if not isinstance(these, HostFrames):
        strip = of.decap() + of.decap()
    elif forward.is_for_router:
        strip = of.set_fields({"eth_src": bytes(6)}) + _CACHE_APART
    else:
        strip = of.decap() + _CACHE_APART
    items = [(labelled.CLASS, labelled.TYPE, piece) for piece in labelled.pieces(forward.header)]
    return [
        strip,
        of.encap(of.NSH_PACKET, of.nsh_properties(labelled.METADATA_TYPE, items)),
        of.set_fields(_tag(forward.tag)),
        of.encap(of.ETHERNET_PACKET),
        of.set_fields({"eth_dst": forward.heading, "eth_src": forward.stamp}),
        _TALLY["forwarded"],
        of.output(forward.port),
    ]


def _deliver(deliver: Deliver) -> list[bytes]:
    """The frame enters table 0 just as it would from the agent."""
    macs = {"eth_dst": deliver.mac, "eth_src": frames.TO_HOST + deliver.port.to_bytes(2)}
    return [
        of.set_fields({**macs, "ttl": deliver.ttl} if deliver.ttl else macs),
        _CACHE_APART,
        _TALLY["delivered"],
        of.set_fields({**_FROM_AGENT, _SERIAL: 0, _RESULT: 0, _TTL: 0}),
        of.resubmit(0),
    ]
