"""ICMP (RFC 792) and ICMPv6 (RFC 4443): the errors and answers that a switch sends."""

from ftroute_controller._wire import inet

ECHO_REPLY, ECHO_REQUEST = 0, 8
_ECHO_REQUEST_6, _ECHO_REPLY_6 = 128, 129

# Each cause, with its type and code in ICMP and in ICMPv6.
ERRORS = {
    "unreachable": ((3, 1), (1, 3)),  # host, or address, unreachable
    "gave-up": ((3, 0), (1, 0)),  # no route to it
    "withheld": ((3, 13), (1, 1)),  # administratively prohibited
    "expired": ((11, 0), (3, 0)),  # time exceeded
    "too_big": ((3, 4), (2, 0)),  # fragmentation needed, or packet too big
    "closed": ((3, 3), (1, 4)),  # port unreachable
}

_ERROR_TYPES = frozenset({3, 4, 5, 11, 12})

# An error quotes as much as fits in 576 bytes (RFC 1812), or in IPv6's least MTU.
_QUOTED_BYTES, _QUOTED_BYTES_6 = 576 - 28, 1280 - 48


def message_in(packet: bytes) -> bytes:
    """The ICMP or ICMPv6 message in a packet. Empty if it has none."""
    protocol, body = inet.contents(packet)
    return (
        body if body and protocol == (inet.ICMPV6 if inet.is_ipv6(packet) else inet.ICMP) else b""
    )


def message(kind: int, code: int, rest: bytes, covered: bytes = b"") -> bytes:
    """A message. `rest` is all that follows the checksum, which also takes in `covered`."""
    head = bytes([kind, code])
    return head + inet.checksum(covered + head + rest).to_bytes(2) + rest


def packet(
    source: bytes, target: bytes, kind: int, code: int, rest: bytes, hops: int = 64
) -> bytes:
    """A message in a packet of the addresses' version."""
    if len(source) == 4:
        return inet.packet_of(source, target, inet.ICMP, message(kind, code, rest), hops)
    covered = inet.pseudo_header(source, target, inet.ICMPV6, 4 + len(rest))
    return inet.packet_of(source, target, inet.ICMPV6, message(kind, code, rest, covered), hops)


def error(cause: str, reporter: bytes, about: bytes, mtu: int = 0) -> bytes | None:
    """The packet that tells the sender of `about`, unless RFC 1122 or RFC 4443 forbids one."""
    source, is_ipv6 = inet.ends(about)[0], inet.is_ipv6(about)
    inner = message_in(about)
    is_error = bool(inner) and (inner[0] < 128 if is_ipv6 else inner[0] in _ERROR_TYPES)
    if is_error or inet.contents(about)[0] == inet.IPV6_FRAGMENT or not inet.is_unicast(source):
        return None
    quote = about[: _QUOTED_BYTES_6 if is_ipv6 else _QUOTED_BYTES]
    return packet(reporter, source, *ERRORS[cause][is_ipv6], mtu.to_bytes(4) + quote)


def echo_reply(request: bytes) -> bytes | None:
    """The answer to a packet, if that is a whole echo request with the right checksum."""
    (source, target), inner = inet.ends(request), message_in(request)
    asks, answers, covered = ECHO_REQUEST, ECHO_REPLY, b""
    if inet.is_ipv6(request):
        asks, answers = _ECHO_REQUEST_6, _ECHO_REPLY_6
        covered = inet.pseudo_header(source, target, inet.ICMPV6, len(inner))
    if len(inner) < 8 or inner[0] != asks or inet.checksum(covered + inner):
        return None
    return packet(target, source, answers, 0, inner[4:])
