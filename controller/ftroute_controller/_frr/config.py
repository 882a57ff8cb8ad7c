"""OSPF's timers, and the configuration of one router: a single area of point-to-point links."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Timers:
    """In milliseconds. An LSA is a router's advertisement, and SPF its search for paths."""

    hello: int
    dead: int
    """The silence after which a neighbour is given up."""
    retransmit: int
    lsa_interval: int
    """The least time between two versions of an LSA that a router sends."""
    lsa_arrival: int
    """A version that comes sooner than this after the last is dropped, and must be sent again."""
    spf_delay: int
    spf_hold: int
    """The least time between two searches. It grows while changes go on, up to `spf_max_hold`."""
    spf_max_hold: int
    zebra_hold: int
    """How long zebra gathers changes to routes before it gives them to the kernel."""


TIMERS = {
    "ospf": Timers(
        hello=10_000,
        dead=40_000,
        retransmit=5000,
        lsa_interval=5000,
        lsa_arrival=1000,
        spf_delay=0,
        spf_hold=50,
        spf_max_hold=5000,
        zebra_hold=10,
    ),
    "ospf-fast": Timers(
        hello=250,
        dead=1000,
        retransmit=1000,
        lsa_interval=0,
        lsa_arrival=0,
        spf_delay=0,
        spf_hold=1,
        spf_max_hold=100,
        zebra_hold=0,
    ),
}
"""FRRouting's defaults, and its settings for the quickest repair."""


def _hello_lines(timers: Timers) -> list[str]:
    if timers.hello < 1000:
        # This form has a dead interval of one second.
        return [f"ip ospf dead-interval minimal hello-multiplier {1000 // timers.hello}"]
    return [
        f"ip ospf hello-interval {timers.hello // 1000}",
        f"ip ospf dead-interval {timers.dead // 1000}",
    ]


def configuration(
    router_id: str,
    costs: Mapping[str, int],
    host_ports: Iterable[str],
    timers: Timers,
    *,
    bfd: int | None,
    is_overloaded: bool,
) -> dict[str, list[str]]:
    """The lines for each daemon that must run. `costs` has each interface to another router."""
    # With the kernel's next-hop objects, zebra 8.4 leaves a healed link out of equal-cost routes.
    daemons = {"zebra": ["no zebra nexthop kernel enable", f"zebra work-queue {timers.zebra_hold}"]}
    if bfd:
        intervals = f"transmit-interval {bfd}", f"receive-interval {bfd}"
        daemons["bfdd"] = ["bfd", "profile lab", *intervals]
    lines = [
        "router ospf",
        f"ospf router-id {router_id}",
        f"timers throttle spf {timers.spf_delay} {timers.spf_hold} {timers.spf_max_hold}",
        f"timers throttle lsa all {timers.lsa_interval}",
        f"timers lsa min-arrival {timers.lsa_arrival}",
    ]
    if is_overloaded:
        lines.append("max-metric router-lsa administrative")
    for name in host_ports:
        # With dmvpn the router advertises the far end's address, though its own is a /32. As an
        # external route, a host would wait a second longer for each repair.
        lines += ["exit", f"interface {name}", "ip ospf network point-to-point dmvpn"]
        lines += ["ip ospf passive", "ip ospf area 0"]
    for name, cost in costs.items():
        lines += ["exit", f"interface {name}", "ip ospf network point-to-point"]
        lines += [f"ip ospf cost {cost}", *_hello_lines(timers)]
        lines.append(f"ip ospf retransmit-interval {timers.retransmit // 1000}")
        if bfd:
            lines += ["ip ospf bfd", "ip ospf bfd profile lab"]
        lines.append("ip ospf area 0")
    return daemons | {"ospfd": lines}
