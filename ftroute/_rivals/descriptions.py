"""What each scheme is, in words for a reader who knows networks and has not met ftroute."""

from collections.abc import Mapping
from typing import Any

DESCRIPTIONS = {
    "cover": "ftroute's default, which plans a way round failures from short labels in the packet",
    "balanced": "ftroute's labels, with those of a very large switch left with its neighbours",
    "shortest": "ftroute's labels on one tree of shortest paths for each target",
    "igp-labels": "the routes of OSPF or IS-IS, with ftroute's labels only to get past a failure",
    "dory-parter": "Dory and Parter's labels, with which a blocked packet returns to its source",
    "fcp": "Failure-Carrying Packets, which list dead links for switches that hold the whole map",
    "fcp-rounded": "Failure-Carrying Packets on a smaller map, whose costs are rounded",
    "fcp-presuming": "Failure-Carrying Packets that guess when a whole router is dead",
    "max-dag": "several stored trees for each target, with spare links added to each",
    "arborescences": "several stored trees for each target, which a packet tries in turn",
    "ti-lfa": "the fast reroute of today's routers, with a stored detour round each link",
    "ti-lfa-node": "the fast reroute of today's routers, with a stored detour round each router",
    "lfa": "loop-free alternates, or stored neighbours that will not send a packet back",
    "ecmp": "the equal-cost shortest paths that routers take once they have learnt of a failure",
    "thorup-zwick": "Thorup and Zwick's routing with small tables, and no protection",
    "none": "plain shortest paths, with no protection",
    # These run only on the live network.
    "ospf": "the routing protocol OSPF, as FRRouting runs it with its usual timers",
    "ospf-fast": "the routing protocol OSPF, as FRRouting runs it with its quickest timers",
    "fast-failover": "OpenFlow's own backup ports, each leading to a stored neighbour",
    "reactive": "a central controller that computes new shortest paths after each failure",
}


def description_of(parameters: Mapping[str, Any]) -> str:
    """What the scheme of a result is. A user's router brings the first line of its docstring."""
    if own := str(parameters.get("description") or "").removesuffix("."):
        return own
    return DESCRIPTIONS.get(parameters.get("scheme", ""), "a router of the user's own")


def introduced(name: str, parameters: Mapping[str, Any]) -> str:
    """A run's name, and what its scheme is."""
    return f"{name} ({description_of(parameters)})"
