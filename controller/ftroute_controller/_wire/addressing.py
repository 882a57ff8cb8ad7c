"""The addresses of a lab that ftroute makes from a topology. Hosts and switches count from 1."""

_HOSTS = bytes([10, 0])
_SWITCHES = bytes([10, 1])
_IPV6_PREFIX = bytes([0xFD]) + bytes(11)

LOOPBACK = "127.0.0.1"
OPENFLOW_PORT = 6653
REST_PORT = 8080

HOST_MTU = 1500
HOST_SUBNET = "10.0.0.0/16"


def host_ip(number: int) -> bytes:
    """The host's IPv4 address: 10.0.0.1 for the first."""
    return _HOSTS + number.to_bytes(2)


def switch_ip(number: int) -> bytes:
    """The address that is its hosts' gateway and signs the switch's ICMP errors: 10.1.0.1."""
    return _SWITCHES + number.to_bytes(2)


def ipv6_of(ip: bytes) -> bytes:
    """The IPv6 address that goes with a host's or a switch's: fd00::1, or fd00::1:1."""
    return _IPV6_PREFIX + b"\0" + ip[1:]


def mac_of(ip: bytes) -> bytes:
    """The locally administered MAC address that goes with a host's or a switch's address."""
    return b"\x02\x00" + ip[-4:]
