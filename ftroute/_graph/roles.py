"""Nodes that are not plain routers: hosts, LANs, and routers that carry no transit."""

from collections.abc import Mapping
from typing import Any


def is_lan(node: Mapping[str, Any]) -> bool:
    """Whether a node's attributes make it a LAN, which joins routers and is none itself."""
    return "kind" in node and str(node["kind"]).lower() == "lan"


def is_host(node: Mapping[str, Any]) -> bool:
    return str(node.get("kind")).lower() == "host"


def is_overloaded(node: Mapping[str, Any]) -> bool:
    """Whether a node's attributes make it a router that carries no traffic for others."""
    return "overload" in node and is_yes(node["overload"])


def is_yes(value: object) -> bool:
    return str(value).lower() in ("true", "yes", "1", "1.0")
