"""Mininet's switch and link for a lab in which each switch has an Open vSwitch of its own.

With the userspace datapath, one thread forwards for all of a daemon's bridges and re-reads all
their ports at any change. Under one daemon, delay and outage would measure the size of the lab.
Each daemon needs a network namespace of its own, since it makes an interface of a fixed name.
"""

import itertools
import os
import shlex
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from mininet.link import Link

from ftroute_controller import _linux as linux
from ftroute_controller._errors import LabError
from ftroute_controller._lab.openvswitch import Daemons, lab_directory
from ftroute_controller._lab.relay import SOCKET_NAME
from ftroute_controller._mininet.controllers import QuietController
from ftroute_controller._mininet.switch import FtrouteSwitch
from ftroute_controller._programs import run

# A daemon with one bridge needs no threads to spare, nor to write statistics every five seconds.
_SMALL_DAEMON = (
    *("--", "set", "Open_vSwitch", "."),
    "other_config:n-handler-threads=1",
    "other_config:n-revalidator-threads=1",
    "other_config:stats-update-interval=600000",
)

# Each daemon wakes to revalidate its cache, by default twice a second, and only then do its flows'
# counters move. That would keep a large lab's core busy, so all share this many wakings a second.
_WAKINGS_A_SECOND = 40
_USUAL_WAKING_MS = 500

_ADVICE = {"kernel": "run `modprobe openvswitch`", "user": "/dev/net/tun must exist"}


class LabSwitch(FtrouteSwitch):
    """A switch in a network namespace of its own, where its shell finds its own daemons."""

    def __init__(self, name: str, **params: Any) -> None:
        self.daemons = Daemons(lab_directory() / f"{name}.d")
        self.daemons.directory.mkdir()
        self._has_daemons = False
        super().__init__(name, **params)

    @classmethod
    def setup(cls) -> None:
        """Mininet's hook, which would look for a daemon that all switches share."""

    @classmethod
    def isOldOVS(cls) -> bool:
        return False

    @property
    def run_directory(self) -> str:
        return str(self.daemons.directory)

    @property
    def _log_directory(self) -> str:
        return self.run_directory

    def startShell(self, mnopts: str | None = None) -> None:
        """Mininet refuses an `OVSSwitch` that it knows to be in a namespace, so it is not told."""
        super().startShell("-cdn")
        with linux.network_of(self.pid):
            linux.set_ipv6("default", disable_ipv6=1)

    def _popen(self, command: list[str], **options: Any) -> Any:
        return super()._popen(command, **{"env": self.daemons.environment, **options})

    def start(self, controllers: list[Any]) -> None:
        is_alone = not (self._has_daemons or self.batch)
        # The bridge is put in the database before ovs-vswitchd starts, so it is configured once.
        self.batch: bool = not self._has_daemons
        super().start(controllers)
        if is_alone:
            self._start_daemons()

    @classmethod
    def batchStartup(cls, switches: Any, **options: Any) -> Any:
        """Mininet's hook: start the daemons of several switches at a time."""
        start = partial(cls._start_daemons, waking_ms=1000 * len(switches) // _WAKINGS_A_SECOND)
        with ThreadPoolExecutor(4 * len(os.sched_getaffinity(0))) as pool:
            list(pool.map(start, [switch for switch in switches if switch.batch]))
        return switches

    @classmethod
    def batchShutdown(cls, switches: Any, **options: Any) -> Any:
        """Mininet's hook. No one command reaches them all, so each is left to stop itself."""
        return []

    def _start_daemons(self, waking_ms: int = 0) -> None:
        daemons, socket = self.daemons, f"{self.name}.mgmt"
        # A daemon connects only to sockets in its own folder. And ovs-ofctl looks in the lab's.
        (daemons.directory / SOCKET_NAME).symlink_to(lab_directory() / SOCKET_NAME)
        (lab_directory() / socket).symlink_to(daemons.directory / socket)
        waking = f"other_config:max-revalidator={max(waking_ms, _USUAL_WAKING_MS)}"
        with linux.network_of(self.pid):
            # At each news of a link, the daemon would read every interface for each route of this.
            linux.set_interface("lo", up=False)
            daemons.start(*_SMALL_DAEMON, waking, *shlex.split(" ".join(self.commands)))
        if not (daemons.directory / socket).exists():
            raise LabError(
                f"Open vSwitch: {daemons.last_error()}. "
                f"For the {self.datapath} datapath, {_ADVICE[self.datapath]}"
            )
        self._has_daemons, self.batch = True, False
        for intf in self.intfList():
            self.TCReapply(intf)
        self.finish_starting()


class LabController(QuietController):
    """The relay's socket, in the form in which Mininet spells a controller's address."""

    def __init__(self, name: str) -> None:
        path, _, port = SOCKET_NAME.partition(":")
        super().__init__(name, ip=path, port=int(port), protocol="unix")

    def IP(self, intf: Any = None) -> str:
        return str(self.ip)


class LabLink(Link):  # type: ignore[misc]
    """A veth pair whose ends have different indexes.

    Each namespace counts its interfaces from 1. If both ends get the same number, Linux takes the
    pair for a physical card, and may report a lost carrier a whole second late.
    """

    _indexes = itertools.count(1000)

    @classmethod
    def makeIntfPair(
        cls, name1: str, name2: str, mac1: str, mac2: str, node1: Any, node2: Any, **_: Any
    ) -> None:
        near, far = (
            ["name", name, "index", str(next(cls._indexes)), "address", mac, "netns", str(node.pid)]
            for name, mac, node in ((name1, mac1, node1), (name2, mac2, node2))
        )
        run("ip", "link", "add", *near, "type", "veth", "peer", *far)
