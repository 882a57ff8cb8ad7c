"""The choices that are made once, when a lab starts, and the limits on what it can hold."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ftroute import __version__
from ftroute._arguments import look_up, whole_number
from ftroute._cli.reporting import check_outputs
from ftroute._errors import LimitError, ParameterError
from ftroute_controller._wire.addressing import HOST_MTU

if TYPE_CHECKING:
    from ftroute import Network

DATAPATHS = ("kernel", "user")

# BFD's interval when silent failures are asked for and no interval is.
DEFAULT_BFD_MS = 100
MIN_BFD_MS, MAX_BFD_MS = 10, 10_000

# Each switch costs three processes and two terminals, and one thread serves every bridge.
MAX_SWITCHES = 200
_MAX_MTU = 65535


@dataclass(frozen=True)
class LabSettings:
    """BFD's interval in milliseconds, the datapath, a baseline to run instead, a capture file."""

    bfd: int | None = None
    datapath: str | None = None
    baseline: str | None = None
    pcap: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        from ftroute_controller._control.baselines import BASELINES

        if self.bfd is not None:
            whole_number("bfd", self.bfd, MIN_BFD_MS, MAX_BFD_MS)
        if self.datapath is not None:
            look_up("datapath", self.datapath, dict.fromkeys(DATAPATHS))
        if self.baseline is not None:
            look_up("baseline", self.baseline, BASELINES)
        if self.pcap is not None:
            check_outputs([os.fspath(self.pcap)], [])

    def describe(self, network: Network) -> dict[str, Any]:
        """What is needed to start the same lab again, with ftroute's version."""
        built = {"f": network.f} if self.baseline else network._settings() | {"seed": network.seed}
        return {
            "version": __version__,
            "topology": network.graph.graph.get("name"),
            **built,
            "scheme": self.baseline or network.scheme,
            "live": True,
            "bfd": self.bfd,
            "baseline": self.baseline,
        }


def check_node_count(count: int) -> None:
    """Refuse a topology with too many nodes to run live."""
    if count > MAX_SWITCHES:
        raise LimitError(
            f"the live network takes at most {MAX_SWITCHES} nodes, and this one has {count:,}; "
            "`ftroute drill` runs the same switches in process"
        )


def check_network(network: Network) -> None:
    """Refuse what is not a network, or is too large to run live."""
    from ftroute import Network

    if not isinstance(network, Network):
        raise ParameterError(f"expected a Network from build_network, not {type(network).__name__}")
    check_node_count(len(network.nodes))
    if HOST_MTU + network.header_limit > _MAX_MTU:
        raise LimitError(
            f"a header of up to {network.header_limit:,} bytes does not fit a link's MTU of "
            f"{_MAX_MTU:,}; build with a smaller f"
        )
