"""The labs that OSPF cannot run."""

from contextlib import suppress
from pathlib import Path

from ftroute import LimitError, TopologyError
from ftroute_controller._plan.blueprint import Blueprint

_NEIGHBOUR_LIMIT = "net.ipv4.neigh.default.gc_thresh3"

# Each end of a link between routers has a neighbour, and two multicast groups.
_ENTRIES_A_LINK = 6


def check_fits_ospf(blueprint: Blueprint) -> None:
    """Refuse a lab that OSPF cannot run. Call it outside the lab, to read the machine's limit."""
    topo = blueprint.topo
    for host in topo.hosts() if topo else ():
        if len(topo.ports.get(host, ())) > 1:
            raise TopologyError(f"OSPF's lab takes only hosts with one link, and {host} has more")
    # All networks share one ARP table. If it filled up, the machine itself would lose packets.
    needed = _ENTRIES_A_LINK * len(blueprint.wiring.links) + len(blueprint.hosts)
    with suppress(OSError):
        room = int(Path("/proc/sys", *_NEIGHBOUR_LIMIT.split(".")).read_text())
        if needed > room:
            raise LimitError(
                f"these routers need {needed:,} entries in the machine's ARP table, which holds "
                f"{room:,}. To make room, run: sysctl {_NEIGHBOUR_LIMIT}={2 * needed}"
            )
