"""Hosts: what any host needs in order to work with a userspace switch, and the lab's own."""

import socket
import sys
from collections.abc import Iterator
from contextlib import suppress
from ipaddress import IPv4Network
from pathlib import Path
from typing import Any, NamedTuple

from mininet.link import Intf, TCIntf
from mininet.node import Host

from ftroute_controller import _linux as linux
from ftroute_controller._programs import run
from ftroute_controller._wire.addressing import HOST_SUBNET

SHAPING = ("bw", "delay", "jitter", "loss", "max_queue_size")


class KernelRoute(NamedTuple):
    network: IPv4Network
    metric: int
    interface: str
    gateway: bytes
    """Empty if the network is on the interface's own link."""


def stop_offloading(intf: Any) -> None:
    """A packet socket would pass on the unfinished checksums and giant segments of offloading.

    `TCIntf.config` turns checksum offload on again, so agents finish checksums. Segmentation would
    come back with it, were it not turned off by name.
    """
    features = "tx", "off", "tso", "off", "tx-udp-segmentation", "off"
    with linux.network_of(intf.node.pid):
        run("ethtool", "-K", intf.name, *features)


def mac_of(holder: Any) -> bytes:
    """The Ethernet address of an interface, or of a host's default one."""
    return bytes.fromhex(holder.MAC().replace(":", ""))


def addresses_of(intf: Any) -> Iterator[bytes]:
    """The addresses that Mininet has given a host's interface."""
    if intf.IP():
        yield socket.inet_aton(intf.IP())
    if (ipv6 := intf.node.params.get("ip6")) and intf is intf.node.defaultIntf():
        yield socket.inet_pton(socket.AF_INET6, ipv6.partition("/")[0])


def next_hops_of(intf: Any) -> set[bytes]:
    """The gateways in a host's routes through an interface."""
    hops = set()
    with suppress(OSError):
        hops |= {route.gateway for route in routes_of(intf.node) if route.interface == intf.name}
        rows = _rows(intf.node, "ipv6_route")
        hops |= {bytes.fromhex(row[4]) for row in rows if row[-1] == intf.name}
    return {hop for hop in hops if any(hop)}


def routes_of(node: Any) -> list[KernelRoute]:
    """A host's IPv4 routes, in the order in which they are tried."""
    routes = []
    for name, target, gateway, _, _, _, metric, mask, *_ in _rows(node, "route")[1:]:
        start, via, bits = (
            int(text, 16).to_bytes(4, sys.byteorder) for text in (target, gateway, mask)
        )
        network = IPv4Network((start, int.from_bytes(bits).bit_count()))
        routes.append(KernelRoute(network, int(metric), name, via if any(via) else b""))
    return sorted(routes, key=lambda route: (-route.network.prefixlen, route.metric))


def _rows(node: Any, table: str) -> list[list[str]]:
    return list(map(str.split, Path(f"/proc/{node.pid}/net/{table}").read_text().splitlines()))


class EdgeHost(Host):  # type: ignore[misc]
    """An ordinary Linux host, with an IPv6 address too, and a route through its switch."""

    def config(
        self,
        *,
        gateway: str,
        mac: str | None = None,
        ip: str | None = None,
        ip6: str | None = None,
        **params: Any,
    ) -> Any:
        """Configure the host with one run of `ip`. Mininet's five runs would slow a large lab."""
        self._gateway, intf = gateway, self.defaultIntf()
        if intf is None:
            return super().config(**params)
        lines = ["link set lo up", f"address flush dev {intf} scope global"]
        if mac:
            intf.mac = mac
            lines.append(f"link set dev {intf} address {mac}")
        if ip:
            intf.ip, _, intf.prefixLen = (ip if "/" in ip else f"{ip}/8").partition("/")
            lines.append(f"address replace {intf.ip}/{intf.prefixLen} brd + dev {intf}")
        with linux.network_of(self.pid):
            linux.set_ipv6(
                intf.name, disable_ipv6=0, keep_addr_on_down=1, accept_dad=0, accept_ra=0
            )
            if ip6 and linux.has_ipv6():
                lines.append(f"address replace {ip6} dev {intf} nodad")
            run("ip", "-batch", "-", feed="\n".join([*lines, self._route(), ""]))
        return super().config(**params) if params.get("defaultRoute") else {}

    def restore_route(self) -> None:
        """Linux forgets an interface's routes when it goes down."""
        if hasattr(self, "_gateway"):
            self.cmd("ip", self._route())

    def _route(self) -> str:
        # All namespaces share one ARP table, of 1,024 entries by default. With a gateway a host
        # needs one entry, rather than one for every other host.
        return f"route replace {HOST_SUBNET} via {self._gateway} dev {self.defaultIntf()} onlink"


class ShapedIntf(TCIntf):  # type: ignore[misc]
    """Mininet's `TCIntf`, which runs no program unless it is shaped, and leaves offloading off."""

    def config(self, **params: Any) -> Any:
        if all(params.get(name) is None for name in SHAPING):
            return Intf.config(self, **params)
        return super().config(**{"txo": False, **params})

    def bwCmds(self, **params: Any) -> Any:
        """Mininet's hook. HTB would work out a quantum itself, and then warn that it is too big."""
        commands, parent = super().bwCmds(**params)
        return [x + " quantum 1514" if " htb rate " in x else x for x in commands], parent

    def isUp(self, setUp: bool = False) -> bool:
        if not setUp:
            return bool(super().isUp())
        with linux.network_of(self.node.pid):
            linux.set_interface(self.name, up=True)
        return True

    def ifconfig(self, *words: str) -> Any:
        """Mininet's `link` and `setMAC` both bring an interface up this way."""
        output = super().ifconfig(*words)
        if words == ("up",) and isinstance(self.node, EdgeHost):
            self.node.restore_route()
        return output
