"""Every OpenFlow 1.3 message that ftroute sends, from the controller, an agent or the lab.

os-ken's classes cannot write the metadata of a Network Service Header, remove a header or check a
frame's length, and they are many times slower. The layouts of Open vSwitch's own actions and fields
are those of its ofp-actions.c and ovs-fields(7).
"""

import struct
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

HELLO, ERROR, ECHO_REQUEST, ECHO_REPLY, PORT_STATUS, MULTIPART_REPLY = 0, 1, 2, 3, 12, 19
_EXPERIMENTER, _SET_CONFIG, _PACKET_OUT, _FLOW_MOD, _GROUP_MOD = 4, 9, 13, 14, 15
_MULTIPART_REQUEST, _BARRIER_REQUEST, _SET_ASYNC = 18, 20, 28
_AGGREGATE, _GROUP_DESCRIPTIONS, _PORT_DESCRIPTIONS = 2, 7, 13

ADD, MODIFY, DELETE, DELETE_STRICT = 0, 1, 3, 4
ALL_TABLES = 0xFF

CONTROLLER, LOCAL = 0xFFFFFFFD, 0xFFFFFFFE
"""Reserved ports. The local one joins a bridge to its agent."""
SAME_PORT = 0xFFF8
"""Stands for the port that a frame came in on."""
NO_PORT = 0xFFFF
"""What `first_live` gives if no port is live."""

ETHERNET_PACKET, NSH_PACKET = 0, 0x1894F

_HEADER = struct.Struct("!BBHI")  # version, kind, length, transaction ID
_VERSION, _ANY, _WHOLE_COOKIE = 4, 0xFFFFFFFF, 2**64 - 1
_NICIRA = 0x2320
_FAST_FAILOVER, _ADD_GROUP, _DELETE_GROUP = 3, 0, 2
_GOTO_TABLE, _APPLY_ACTIONS = 1, 4
_LONGEST_PACKET_IN = 0xFFE5
_PUSH_MPLS, _POP_MPLS, _MPLS = 19, 20, 0x8847

# OpenFlow 1.3 has bundles as an extension. Each message starts with its type and the bundle's ID.
_BUNDLE_CONTROL, _BUNDLE_ADD = (b"ONF\0" + kind.to_bytes(4) + b"ftro" for kind in (2300, 2301))
_OPEN, _COMMIT, _ATOMIC_AND_ORDERED = 0, 4, 3
_INNER_XID_AT = 28

_COUNTS = struct.Struct("!Q8xI4x")  # packets, flows
_PORT = struct.Struct("!I12x16s4xI24x")  # number, name, state
_LIVE, _FIRST_RESERVED_PORT = 4, 0xFFFFFF00

# Each field's class, number and bytes.
_FIELDS = {
    "in_port": (0x8000, 0, 4),
    "eth_dst": (0x8000, 3, 6),
    "eth_src": (0x8000, 4, 6),
    "eth_type": (0x8000, 5, 2),
    "vlan_vid": (0x8000, 6, 2),
    "ip_dscp": (0x8000, 8, 1),
    "ip_proto": (0x8000, 10, 1),
    "ipv4_src": (0x8000, 11, 4),
    "ipv4_dst": (0x8000, 12, 4),
    "ipv6_src": (0x8000, 26, 16),
    "ipv6_dst": (0x8000, 27, 16),
    "icmpv6_type": (0x8000, 29, 1),
    "short_in_port": (0, 0, 2),
    "ttl": (1, 29, 1),
    **{f"reg{number}": (1, number, 4) for number in range(16)},
    "nsh_next": (0xFFFF, 3, 1),
    "nsh_path": (0xFFFF, 4, 4),
    "nsh_index": (0xFFFF, 5, 1),
}
_NSH_VENDOR = (0x005AD650).to_bytes(4)

Value = int | bytes | tuple[bytes, bytes]
"""A field's value: a number, some bytes, or some bytes and their mask."""
Fields = Mapping[str, Value]


class FlowSelection(NamedTuple):
    """The flows that have this cookie, or any if it is None, and match on at least these fields."""

    cookie: int | None
    match: Fields = MappingProxyType({})
    table: int = ALL_TABLES
    out_port: int = _ANY


class FlowCounts(NamedTuple):
    """How many flows a selection has, and how many packets they have had."""

    packets: int
    flows: int


def message(kind: int, body: bytes = b"", xid: int = 0) -> bytes:
    return _HEADER.pack(_VERSION, kind, _HEADER.size + len(body), xid) + body


def _multipart_request(kind: int, body: bytes = b"") -> bytes:
    return message(_MULTIPART_REQUEST, struct.pack("!H6x", kind) + body)


BARRIER = message(_BARRIER_REQUEST)
LIST_GROUPS, LIST_PORTS = map(_multipart_request, (_GROUP_DESCRIPTIONS, _PORT_DESCRIPTIONS))

# A management connection hears of ports only once it has set a miss length. Then it asks for no
# packet-in, every port status, and no removed flow.
WATCH_PORTS = message(_SET_CONFIG, struct.pack("!HH", 0, 1)) + message(
    _SET_ASYNC, struct.pack("!6I", 0, 0, 0b111, 0b111, 0, 0)
)


def with_xid(whole: bytes, xid: int) -> bytes:
    """A message with this transaction ID. One that is in a bundle must have its wrapper's."""
    changed = bytearray(whole)
    changed[4:8] = xid.to_bytes(4)
    if whole[1] == _EXPERIMENTER and whole.startswith(_BUNDLE_ADD, _HEADER.size):
        changed[_INNER_XID_AT : _INNER_XID_AT + 4] = xid.to_bytes(4)
    return bytes(changed)


def split_messages(data: bytes) -> tuple[list[tuple[int, int, bytes]], bytes]:
    """The kind, ID and body of each whole message, and the bytes that are left."""
    found, at = [], 0
    while len(data) - at >= _HEADER.size:
        _, kind, size, xid = _HEADER.unpack_from(data, at)
        if len(data) - at < size:
            break
        found.append((kind, xid, data[at + _HEADER.size : at + size]))
        at += size
    return found, data[at:]


def bundle(changes: Iterable[bytes]) -> list[bytes]:
    """The messages that make these changes in order and at one stroke, so that no frame is lost."""

    def step(start: bytes, command: int, inner: bytes = b"") -> bytes:
        flags = struct.pack("!HH", command, _ATOMIC_AND_ORDERED)
        return message(_EXPERIMENTER, start + flags + inner)

    additions = (step(_BUNDLE_ADD, 0, change) for change in changes)
    return [step(_BUNDLE_CONTROL, _OPEN), *additions, step(_BUNDLE_CONTROL, _COMMIT)]


def flow_mod(
    command: int,
    cookie: int,
    table: int,
    match: Fields,
    actions: Iterable[bytes] = (),
    *,
    priority: int = 10,
    goto: int | None = None,
    timeouts: tuple[int, int] = (0, 0),
) -> bytes:
    """Add a flow, or change or delete those with this cookie. `timeouts` are idle and hard."""
    start = cookie, _WHOLE_COOKIE, table, command, *timeouts, priority, _ANY, _ANY, _ANY
    body = struct.pack("!QQBBHHHIII4x", *start) + _match(match)
    if applied := b"".join(actions):
        body += struct.pack("!HH4x", _APPLY_ACTIONS, 8 + len(applied)) + applied
    if goto is not None:
        body += struct.pack("!HHB3x", _GOTO_TABLE, 8, goto)
    return message(_FLOW_MOD, body)


def add_group(number: int, buckets: Iterable[tuple[int, bytes]]) -> bytes:
    """Add a fast-failover group. Each bucket is the port that it watches, and its actions."""
    body = struct.pack("!HBxI", _ADD_GROUP, _FAST_FAILOVER, number)
    for port, actions in buckets:
        body += struct.pack("!H2xII4x", 16 + len(actions), port, _ANY) + actions
    return message(_GROUP_MOD, body)


def delete_group(number: int) -> bytes:
    return message(_GROUP_MOD, struct.pack("!H2xI", _DELETE_GROUP, number))


def packet_out(in_port: int, actions: bytes, frame: bytes) -> bytes:
    """Apply actions to a frame, as if it had come in on this port."""
    start = struct.pack("!IIH6x", _ANY, in_port, len(actions))
    return message(_PACKET_OUT, start + actions + frame)


def count_request(selection: FlowSelection) -> bytes:
    """Ask for a selection's `FlowCounts`."""
    cookie, match, table, out_port = selection
    cookie_and_mask = (0, 0) if cookie is None else (cookie, _WHOLE_COOKIE)
    start = struct.pack("!B3xII4xQQ", table, out_port, _ANY, *cookie_and_mask)
    return _multipart_request(_AGGREGATE, start + _match(match))


def read_counts(answer: bytes) -> FlowCounts:
    return FlowCounts(*_COUNTS.unpack(answer))


def read_ports(descriptions: bytes) -> list[tuple[int, str, bool]]:
    """Each port's number and interface, and whether it is live. Reserved ports are left out."""
    return [
        (number, name.rstrip(b"\0").decode(), bool(state & _LIVE))
        for number, name, state in _PORT.iter_unpack(descriptions)
        if number < _FIRST_RESERVED_PORT
    ]


def _match(fields: Fields) -> bytes:
    entries = b"".join(_field(name, value) for name, value in fields.items())
    return _padded(struct.pack("!HH", 1, 4 + len(entries)) + entries)


def _name(field: str, has_mask: bool = False) -> bytes:
    kind, number, size = _FIELDS[field]
    vendor = _NSH_VENDOR if kind == 0xFFFF else b""
    length = len(vendor) + (2 * size if has_mask else size)
    return struct.pack("!HBB", kind, number << 1 | has_mask, length) + vendor


def _field(name: str, value: Value) -> bytes:
    if isinstance(value, tuple):
        return _name(name, has_mask=True) + b"".join(value)
    return _name(name) + (value if isinstance(value, bytes) else value.to_bytes(_FIELDS[name][2]))


def _action_name(field: str) -> bytes:
    """Open vSwitch's actions on runs of bits take the port of arrival in its 16-bit form."""
    return _name("short_in_port" if field == "in_port" else field)


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 8)


def _action(kind: int, body: bytes) -> bytes:
    body += bytes(-(4 + len(body)) % 8)
    return struct.pack("!HH", kind, 4 + len(body)) + body


def _extension(subtype: int, body: bytes) -> bytes:
    return _action(0xFFFF, struct.pack("!IH", _NICIRA, subtype) + body)


def output(port: int) -> bytes:
    return _action(0, struct.pack("!IH6x", port, _LONGEST_PACKET_IN))


def output_from(field: str, width: int) -> bytes:
    """Output to the port whose number is in the lowest `width` bits of a field."""
    return _extension(15, struct.pack("!H", width - 1) + _action_name(field) + bytes(8))


def group(number: int) -> bytes:
    return _action(22, number.to_bytes(4))


def move(source: str, width: int, target: str) -> bytes:
    """Copy the lowest `width` bits of one field to another."""
    return _extension(6, struct.pack("!H4x", width) + _action_name(source) + _action_name(target))


def load(field: str, value: Value) -> bytes:
    """Write an address, a number, or the one run of a field's bits that a mask covers."""
    if isinstance(value, bytes):
        return _action(25, _field(field, value))
    # Under OpenFlow 1.3, only Open vSwitch's own action may write the port, or part of a field.
    name = _action_name(field)
    whole = 256 ** name[-1] - 1  # A field's name ends with its size in bytes.
    bits, mask = map(int.from_bytes, value) if isinstance(value, tuple) else (value, whole)
    lowest = (mask & -mask).bit_length() - 1
    place = lowest << 6 | (mask.bit_count() - 1)
    return _extension(7, struct.pack("!H4sQ", place, name, bits >> lowest))


def set_fields(fields: Fields) -> bytes:
    """Write whole fields by Open vSwitch's `reg_load2`, which unlike `load` reaches an NSH's."""
    return b"".join(_extension(33, _field(name, value)) for name, value in fields.items())


def resubmit(table: int) -> bytes:
    """Look the frame up in a table, do what is found, and go on."""
    return _extension(14, struct.pack("!HB", SAME_PORT, table))


def first_live(ports: Sequence[int], register: str) -> bytes:
    """Put the first live port in a register's low half. It is live as for a fast-failover group."""
    start = bytes(6) + _name("short_in_port") + struct.pack("!HH", len(ports), 15)
    members = struct.pack(f"!4x{len(ports)}H", *ports)
    return _extension(13, start + _name(register) + members)


def check_length(longest: int, register: str) -> bytes:
    """Set the lowest bit of a register's high half if the frame is longer than this."""
    return _extension(49, struct.pack("!HH", longest, 16) + _name(register) + bytes(6))


def recirculate(ethertype: int) -> bytes:
    """Have the datapath look an Ethernet frame up afresh, before the next table, encap or decap.

    No action does just that. But Open vSwitch must once it has removed an MPLS label, and it does
    not touch the frame for a label that is added and removed at once.
    """
    return _action(_PUSH_MPLS, _MPLS.to_bytes(2)) + _action(_POP_MPLS, ethertype.to_bytes(2))


def decap() -> bytes:
    """Remove the outermost header."""
    return _extension(47, struct.pack("!2xI", 0xFFFE))


def encap(packet_type: int, properties: bytes = b"") -> bytes:
    """Add a header."""
    return _extension(46, struct.pack("!2xI", packet_type) + properties)


def nsh_properties(metadata_type: int, items: Iterable[tuple[int, int, bytes]]) -> bytes:
    """For `encap`: an NSH's metadata, each item as its class, type and value."""
    properties = struct.pack("!HBBB3x", 4, 1, 5, metadata_type)
    for item_class, item_type, value in items:
        padded = _padded(value)
        start = 4, 2, 8 + len(padded), item_class, item_type, len(value)
        properties += struct.pack("!HBBHBB", *start) + padded
    return properties
