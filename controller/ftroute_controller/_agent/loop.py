"""An agent's event loop.

The bridge hands frames over on its local port. The agent sends straight out of the links' ports,
so a frame crosses Open vSwitch once per switch whether or not the agent sees it.
"""

import errno
import math
import select
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from multiprocessing.connection import Connection

from ftroute_controller._agent import memory, queues
from ftroute_controller._agent.agent import Agent
from ftroute_controller._agent.bfd import BfdPolls
from ftroute_controller._agent.bridge import Bridge
from ftroute_controller._agent.cache_entries import Eviction
from ftroute_controller._agent.carriers import Carriers
from ftroute_controller._agent.links import Links
from ftroute_controller._agent.ports import Ports
from ftroute_controller._agent.setup import Setup
from ftroute_controller._agent.trunks import TrunkListener
from ftroute_controller._wire import sockets

_RECONNECT_SECONDS = 0.1

# Frames between looks at the ports: few enough that a failure is heard of within a millisecond.
_BURST = 64

# Each change of flows keeps Open vSwitch busy, which would hold up the first frames on a detour.
_GATHERING_SECONDS = 0.02

# Why a frame could not be sent. For any other reason, its port has only just failed.
_UNSENT = {errno.ENOBUFS: "congested", errno.EAGAIN: "congested", errno.EMSGSIZE: "too_big"}


class Loop:
    """Serves the bridge `name`, whose sockets are in `directory`, and answers its `owner`."""

    def __init__(self, name: str, directory: str, owner: Connection, memory_file: int) -> None:
        self._name, self._directory, self._owner = name, directory, owner
        self._setup: Setup = owner.recv()
        self._agent = Agent(self._setup)
        self._memory_file, self._saved = memory_file, memory.load(memory_file)
        self._agent.recall(self._saved, time.monotonic())
        self._bfd = BfdPolls(directory)
        self._chores = ThreadPoolExecutor(1)
        self._trunks, self._carriers = TrunkListener(), Carriers()
        self._links, self._drops = Links(self._setup.far_ends), queues.Drops()
        self._has_diverted = False
        """Whether the agent's logic has yet to be told of a port that was diverted."""
        self._own_drops = 0
        """How many of the queues' drops were the agent's own frames, which it has counted."""
        self._change_flows_at: float | None = None
        self._refusal = ""
        """Why the kernel would not let the agent open its bridge's sockets, if it would not."""

    def run(self) -> None:
        """Go on, waiting whenever the bridge is absent, until the owner hangs up."""
        with suppress(EOFError):
            while True:
                with suppress(OSError), closing(self._connect()) as bridge:
                    self._serve(bridge)
                self._set_ports(Ports())
                if self._owner.poll(_RECONNECT_SECONDS):
                    self._answer_owner()

    def _connect(self) -> Bridge:
        self._refusal = ""
        try:
            return Bridge(self._name, self._directory, self._links)
        except PermissionError as error:
            self._refusal = (
                f"the agent of {self._name} may not open its bridge's sockets ({error.strerror}); "
                "it needs root with CAP_NET_RAW"
            )
            raise

    def _serve(self, bridge: Bridge) -> None:
        # Until the bridge has listed its ports, a frame would find them all down.
        while not self._read_ports(bridge):
            pass
        with queues.shaping_listener() as shaping:
            # Events come in the order of registration, so news of a port precedes any frame.
            actions: dict[int, Callable[[], object]] = {
                self._carriers.fileno(): lambda: self._read_carriers(bridge),
                bridge.management.fileno(): lambda: self._read_ports(bridge),
                self._links.fileno(): lambda: self._read_links(bridge),
                bridge.local.fileno(): lambda: self._relay(bridge),
                self._trunks.fileno(): self._pass_on_probes,
                self._owner.fileno(): lambda: self._answer_owner(bridge),
            }
            if self._setup.has_bfd:
                actions[shaping.fileno()] = lambda: self._favour_bfd(queues.reshaped(shaping))
                self._favour_bfd(None)
            poller = select.poll()
            for descriptor in actions:
                poller.register(descriptor, select.POLLIN)
            due: float | None = 0.0
            widen_at: float | None = 0.0
            while True:
                timeout = None if due is None else max(0, 1000 * (due - time.monotonic()))
                for descriptor, _ in poller.poll(timeout):
                    actions[descriptor]()
                now = time.monotonic()
                due = self._tick(bridge, now)
                if self._agent.flow_changes:
                    self._change_flows_at = self._change_flows_at or now + _GATHERING_SECONDS
                    if now >= self._change_flows_at:
                        self._change_flows(bridge)
                    else:
                        due = min(due or math.inf, self._change_flows_at)
                if widen_at is not None and now >= widen_at:
                    is_wide = bridge.daemon_sockets.widen_sender()
                    widen_at = None if is_wide else now + _RECONNECT_SECONDS

    def _tick(self, bridge: Bridge, now: float) -> float | None:
        """Evict wrong cache entries before sending any frame, since its reply could match one."""
        if self._carriers.expire(now) and bridge.divert(self._carriers.lost.keys()):
            self._set_ports(bridge.ports())
        due = self._agent.tick(now)
        if any(isinstance(x, Eviction) and x.is_urgent for x in self._agent.flow_changes):
            self._change_flows(bridge)
            bridge.purge_cache()
        self._agent.outbox += self._bfd.take_due(now)
        self._flush(bridge)
        if (latest := self._agent.memory()) != self._saved:
            memory.save(self._memory_file, latest)
            self._saved = latest
        return min(
            filter(None, (due, self._bfd.deadline, *self._carriers.lost.values())), default=None
        )

    def _read_carriers(self, bridge: Bridge) -> None:
        """The rest can wait for a frame. Until the bridge has run, each one that comes is lost."""
        self._carriers.read(time.monotonic())
        self._has_diverted |= bridge.divert(self._carriers.lost.keys())

    def _read_ports(self, bridge: Bridge) -> bool:
        if has_news := bridge.read_ports():
            self._set_ports(bridge.ports())
        return has_news

    def _set_ports(self, ports: Ports) -> None:
        self._has_diverted = False
        self._agent.set_ports(ports)
        self._watch_trunks()
        if self._setup.has_bfd:
            self._bfd.set_ports(self._agent.trunks(), ports.live, time.monotonic())

    def _watch_trunks(self) -> None:
        self._trunks.listen_on(trunks := self._agent.trunks())
        self._carriers.watch(trunks)

    def _read_links(self, bridge: Bridge) -> None:
        if interfaces := self._links.changed():
            self._agent.links_changed(interfaces, time.monotonic())
            self._change_flows(bridge)

    def _pass_on_probes(self) -> None:
        for arrival in self._trunks.read():
            self._agent.tell(arrival)

    def _relay(self, bridge: Bridge) -> None:
        if self._has_diverted:
            self._set_ports(bridge.ports())
        now = time.monotonic()
        for _ in range(_BURST):
            try:
                frame = bridge.local.recv(sockets.MAX_FRAME_BYTES)
            except BlockingIOError:
                return
            self._agent.handle(frame, now)

    def _flush(self, bridge: Bridge) -> None:
        for port, frame in self._agent.outbox:
            try:
                bridge.send(port, frame)
            except (KeyError, OSError) as error:
                number = getattr(error, "errno", 0)
                self._agent.counters[_UNSENT.get(number, "lost")] += 1
                self._own_drops += number == errno.ENOBUFS
        self._agent.outbox.clear()

    def _change_flows(self, bridge: Bridge) -> None:
        changes, self._change_flows_at = self._agent.flow_changes.copy(), None
        self._agent.flow_changes.clear()
        if changes:
            bridge.change_flows(changes)

    def _favour_bfd(self, interfaces: set[str] | None) -> None:
        trunks = self._setup.trunks
        self._chores.submit(
            queues.let_bfd_pass, trunks if interfaces is None else trunks & interfaces
        )

    def _count_unseen(self, bridge: Bridge) -> None:
        """Count what the kernel and the bridge have dropped or refused since the last call."""
        on_links = max(0, self._drops.take(set(bridge.names.values())) - self._own_drops)
        congested = sockets.take_drops(bridge.local) + bridge.daemon_sockets.take_drops() + on_links
        self._agent.counters += Counter(congested=congested, refused=bridge.refusals)
        self._own_drops = bridge.refusals = 0

    def _answer_owner(self, bridge: Bridge | None = None) -> None:
        """Each request is a serial number and perhaps a new setup. The answer is the status."""
        try:
            serial, setup = self._owner.recv()
            if setup:
                self._setup = setup
                self._links.set_far_ends(setup.far_ends)
                self._agent.configure(setup)
                self._watch_trunks()
            if bridge:
                # The owner may take the status to mean that the bridge has been told.
                self._tick(bridge, time.monotonic())
                self._change_flows(bridge)
                self._count_unseen(bridge)
            status = self._agent.status()
            self._owner.send((serial, replace(status, fault=self._refusal or status.fault)))
        except ConnectionError:
            raise EOFError from None
