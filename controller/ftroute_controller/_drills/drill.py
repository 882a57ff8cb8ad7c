"""A drill on the live network: fail, measure, ping every pair, repair, and ping them again."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Any

from ftroute import Network
from ftroute._internal.networks import Demands, LinkName, Node
from ftroute_controller._drills.plan import plan_drill
from ftroute_controller._drills.results import LiveDrill
from ftroute_controller._drills.script import run_plan
from ftroute_controller._drills.traffic import Between
from ftroute_controller._lab.settings import DEFAULT_BFD_MS, EVERY_ICMP_ERROR, LabSettings
from ftroute_controller._plan.rates import LinkRate


def live_drill(
    network: Network,
    failures: int | None = None,
    *,
    kind: str = "carrier",
    model: str = "path-hitting",
    failed: Iterable[LinkName] = (),
    failed_nodes: Iterable[Node] = (),
    pairs: int | None = None,
    flows: Iterable[str] = (),
    between: Between | None = None,
    demands: Demands | str | None = None,
    repeat: int = 1,
    kill_controller: bool = False,
    bfd: int | None = None,
    datapath: str | None = None,
    baseline: str | None = None,
    pcap: str | os.PathLike[str] | None = None,
    reconverge: float | None = None,
    control_delay: float = 0,
    link_rate: LinkRate = None,
    delay: str | None = None,
    topo: Any = None,
    seed: int = 0,
    log: Callable[[str], None] | None = None,
) -> LiveDrill:
    """Run `network` on Mininet and Open vSwitch, break it, and check it with real pings.

    It needs root. The lab has namespaces of its own, and is gone when this returns.

    Parameters
    ----------
    network
        From `ftroute.build_network` or `ftroute.load_network`.
    failures
        How many to draw. By default the network's f, or one switch, or none if any are named.
    kind
        "carrier", "silent" (found by BFD), "flap" or "switch".
    model
        How failed links are drawn, as for `ftroute.drill`.
    failed, failed_nodes
        Links and whole switches to fail, before any that are drawn.
    pairs
        How many pairs of hosts to ping; by default all.
    flows
        Such as "tcp" or "udp:50M". After the pings, they run together through the same failures.
    between
        The flows' source and target, or a list of such pairs, each of which gets every flow. By
        default, two hosts whose path the failures are on.
    demands
        A traffic matrix as from `ftroute.load_demands`, "topology" for the topology's own, or
        "uniform" for all pairs. Its pairs share each flow's rate, which is by default 10 Mbit/s,
        or half the slowest link's if that is less. With no `flows`, there is one of UDP.
    repeat
        How many times to time the failures and run the flows. From two, figures have intervals.
    kill_controller
        Kill the controller before the first failure.
    bfd
        Milliseconds between BFD packets. By default BFD runs only for silent failures, at 100.
    datapath
        "user", the default, or "kernel".
    baseline
        What to run in place of ftroute: "fast-failover" or "reactive"; or FRRouting, as "ospf"
        with its default timers or as "ospf-fast".
    pcap
        A file in which to save every frame that crosses a link between switches.
    reconverge
        Have the controller build afresh once a change has lasted this many seconds. The drill
        waits for that after each failure.
    control_delay
        Milliseconds between a switch and the controller, each way.
    link_rate
        As for `FtrouteTopo`.
    delay
        What each link takes, each way: a time such as "5ms", or "auto" for the topology's delays
        or distances. By default nothing, unless a `Topo` says otherwise.
    topo
        A Mininet `Topo` to run, if `network` was built on its `topo_graph`.
    seed
        The same seed draws the same failures and pairs.
    log
        Called with a line of text as each stage begins, and with each notice.

    Returns
    -------
    A `LiveDrill`, with every ping, outage and flow. Its `LiveDrill.faults` says what went wrong.

    Examples
    --------
    >>> network = ftroute.build_network(ftroute.load_topology("sndlib/geant"))  # doctest: +SKIP
    >>> ftroute_controller.live_drill(network, failures=3).faults()  # doctest: +SKIP
    []
    """
    bfd = bfd_for(kind, bfd)
    settings = LabSettings(
        bfd, datapath, baseline, pcap, reconverge, control_delay, EVERY_ICMP_ERROR, kill_controller
    )
    plan = plan_drill(
        network,
        failures,
        kind=kind,
        model=model,
        failed=failed,
        failed_nodes=failed_nodes,
        pairs=pairs,
        flows=flows,
        between=between,
        demands=demands,
        repeat=repeat,
        link_rate=link_rate,
        delay=delay,
        topo=topo,
        seed=seed,
        reconverges=reconverge is not None and not kill_controller,
    )
    tell = log or (lambda _: None)
    for text in plan.notices:
        tell(f"notice: {text}")
    return run_plan(plan, settings, tell)


def bfd_for(kind: str | None, bfd: int | None) -> int | None:
    """Nothing else would find a silent failure."""
    return DEFAULT_BFD_MS if bfd is None and kind == "silent" else bfd
