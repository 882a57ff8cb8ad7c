"""Follow the links between Mininet's objects. It does not import Mininet."""

from collections.abc import Iterator
from typing import Any


def number_of(switch: Any) -> int:
    """The datapath ID of Mininet's switch."""
    return int(switch.dpid, 16)


def far_end(intf: Any) -> Any:
    """The interface at the other end of Mininet's link, if there is one."""
    ends = (getattr(intf.link, name, None) for name in ("intf1", "intf2"))
    return next((end for end in ends if end is not None and end is not intf and end.link), None)


def peers_of(node: Any) -> Iterator[Any]:
    """The interfaces at the far ends of a node's links."""
    return filter(None, map(far_end, node.intfList()))


def nodes_joined_to(start: Any) -> list[Any]:
    """All that Mininet's links join to a node, whether or not they are up."""
    found, seen = [start], {start}
    for node in found:
        fresh = dict.fromkeys(peer.node for peer in peers_of(node) if peer.node not in seen)
        found += fresh
        seen.update(fresh)
    return found
