"""The little of OpenFlow 1.3 that is spoken on a bridge's management socket.

os-ken takes a second and 50 MB to import, which is too much for a process per switch, and it cannot
spell a Network Service Header. The layouts of Open vSwitch's own actions and fields are those of
its ofp-actions.c and ovs-fields(7).
"""

import struct
from collections.abc import Iterable, Mapping, Sequence

HELLO, ERROR, ECHO_REQUEST, ECHO_REPLY, SET_CONFIG = 0, 1, 2, 3, 9
PORT_STATUS, PACKET_OUT, FLOW_MOD, MULTIPART_REQUEST, MULTIPART_REPLY = 12, 13, 14, 18, 19
SET_ASYNC = 28
ADD, MODIFY, DELETE, DELETE_STRICT = 0, 1, 3, 4
ALL_TABLES, PRIORITY = 0xFF, 10

NO_PORT = 0xFFFF
"""What `first_live` gives if no port is."""

ETHERNET_PACKET, NSH_PACKET = 0, 0x1894F

_HEADER = struct.Struct("!BBHI")
_VERSION, _ANY, _WHOLE_COOKIE = 4, 0xFFFFFFFF, 2**64 - 1
_NICIRA, _SAME_PORT = 0x2320, 0xFFF8
_AGGREGATE = 2
_COUNTS = struct.Struct("!8xQ8xI")  # packets, flows

# Each field's class, number and bytes.
_FIELDS = {
    "in_port": (0x8000, 0, 4),
    "eth_dst": (0x8000, 3, 6),
    "eth_src": (0x8000, 4, 6),
    "eth_type": (0x8000, 5, 2),
    "ip_dscp": (0x8000, 8, 1),
    "ipv4_src": (0x8000, 11, 4),
    "ipv4_dst": (0x8000, 12, 4),
    "ipv6_src": (0x8000, 26, 16),
    "ipv6_dst": (0x8000, 27, 16),
    "short_in_port": (0, 0, 2),
    "ttl": (1, 29, 1),
    **{f"reg{number}": (1, number, 4) for number in range(16)},
    "nsh_next": (0xFFFF, 3, 1),
    "nsh_path": (0xFFFF, 4, 4),
    "nsh_index": (0xFFFF, 5, 1),
}
_NSH_VENDOR = (0x005AD650).to_bytes(4)

Fields = Mapping[str, int | bytes]


def message(kind: int, body: bytes = b"", xid: int = 0) -> bytes:
    return _HEADER.pack(_VERSION, kind, _HEADER.size + len(body), xid) + body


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


def flow_mod(
    command: int,
    cookie: int,
    table: int,
    match: Fields,
    actions: Iterable[bytes] = (),
    timeouts: tuple[int, int] = (0, 0),
) -> bytes:
    """Add a flow, or change or delete those with this cookie. `timeouts` are idle and hard."""
    start = cookie, _WHOLE_COOKIE, table, command, *timeouts, PRIORITY, _ANY, _ANY, _ANY
    applied = b"".join(actions)
    instruction = struct.pack("!HH4x", 4, 8 + len(applied)) + applied if applied else b""
    return message(FLOW_MOD, struct.pack("!QQBBHHHIII4x", *start) + _match(match) + instruction)


def count_request(cookie: int, table: int, match: Fields) -> bytes:
    """Ask for the packets that some flows have had, and how many flows they are."""
    start = struct.pack("!H6xB3xII4xQQ", _AGGREGATE, table, _ANY, _ANY, cookie, _WHOLE_COOKIE)
    return message(MULTIPART_REQUEST, start + _match(match))


def read_counts(body: bytes) -> tuple[int, int]:
    """The packets and the flows in the answer to a `count_request`."""
    packets, flows = _COUNTS.unpack_from(body)
    return packets, flows


def _match(fields: Fields) -> bytes:
    spelt = b"".join(_field(name, value) for name, value in fields.items())
    return _padded(struct.pack("!HH", 1, 4 + len(spelt)) + spelt)


def _name(field: str) -> bytes:
    kind, number, size = _FIELDS[field]
    vendor = _NSH_VENDOR if kind == 0xFFFF else b""
    return struct.pack("!HBB", kind, number << 1, len(vendor) + size) + vendor


def _field(name: str, value: int | bytes) -> bytes:
    return _name(name) + (value if isinstance(value, bytes) else value.to_bytes(_FIELDS[name][2]))


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 8)


def _action(kind: int, body: bytes) -> bytes:
    body += bytes(-(4 + len(body)) % 8)
    return struct.pack("!HH", kind, 4 + len(body)) + body


def _extension(subtype: int, body: bytes) -> bytes:
    return _action(0xFFFF, struct.pack("!IH", _NICIRA, subtype) + body)


def output(port: int) -> bytes:
    return _action(0, struct.pack("!I8x", port))


def set_fields(fields: Fields) -> bytes:
    # Open vSwitch's `reg_load2`, which unlike OpenFlow's own action may write any field.
    return b"".join(_extension(33, _field(name, value)) for name, value in fields.items())


def resubmit(table: int) -> bytes:
    """Look the frame up in a table, do what is found, and go on."""
    return _extension(14, struct.pack("!HB", _SAME_PORT, table))


def first_live(ports: Sequence[int], register: str) -> bytes:
    """Put the first live port in a register's low half. It is live as for a fast-failover group."""
    start = bytes(6) + _name("short_in_port") + struct.pack("!HH", len(ports), 15)
    members = struct.pack(f"!4x{len(ports)}H", *ports)
    return _extension(13, start + _name(register) + members)


def check_length(longest: int, register: str) -> bytes:
    """Set the lowest bit of a register's high half if the frame is longer than this."""
    return _extension(49, struct.pack("!HH", longest, 16) + _name(register) + bytes(6))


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
