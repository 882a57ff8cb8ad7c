"""What a switch needs of its interfaces and of its Open vSwitch, and what it says if refused."""

import threading
from typing import Any

from mininet.log import warn
from mininet.node import Switch

from ftroute_controller import _linux as linux
from ftroute_controller._mininet.links import far_end
from ftroute_controller._wire.addressing import HOST_MTU

# Room for a jumbo frame, and for a header many times longer than any seen in a drill. The userspace
# datapath slows as it grows.
ROOMY_MTU = 12_000

_warnings: set[str] = set()
_warning_lock = threading.Lock()


def warn_once(text: str) -> None:
    """Warn only once of what all the switches would report, perhaps from several threads."""
    with _warning_lock:
        if text not in _warnings:
            _warnings.add(text)
            warn(f"*** {text}\n")


def is_multihomed(node: Any) -> bool:
    """Whether a node is a host with several links, such as a router."""
    return not isinstance(node, Switch) and len(node.intfs) > 1


def silence_ipv6(pid: int, *names: str) -> None:
    """Keep the machine's own stack from sending on these interfaces, in a process's network."""
    with linux.network_of(pid):
        try:
            for name in names:
                linux.set_ipv6(name, disable_ipv6=1)
        except OSError as error:
            warn_once(
                f"cannot turn off IPv6 on the switches' ports ({error.strerror}), "
                "so hosts may hear this machine's own neighbour discovery"
            )


def admit_long_frames(intf: Any) -> int:
    """Raise the MTU of a port that leads to a host, unless it was lowered on purpose. Returns it.

    The port would drop a longer frame unseen, where the agent can carry it or answer with ICMP.
    """
    peer = far_end(intf)
    with linux.network_of(peer.node.pid):
        hosts_own = linux.mtu_of(peer.name)
    with linux.network_of(intf.node.pid):
        if (mtu := linux.mtu_of(intf.name)) >= HOST_MTU:
            mtu = max(mtu, hosts_own, ROOMY_MTU)
            linux.set_mtu(intf.name, mtu)
    return mtu
