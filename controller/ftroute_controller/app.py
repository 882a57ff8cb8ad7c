"""ftroute's controller as an os-ken application. Load this module beside any others.

It does the I/O; a `Routing` decides what is sent.
"""

# mypy: allow-untyped-decorators

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVarTuple

from os_ken.base.app_manager import OSKenApp
from os_ken.controller import ofp_event
from os_ken.controller.event import EventBase
from os_ken.controller.handler import (
    DEAD_DISPATCHER,
    HANDSHAKE_DISPATCHER,
    MAIN_DISPATCHER,
    set_ev_cls,
)
from os_ken.lib import hub
from os_ken.ofproto import ofproto_v1_3 as ofp

from ftroute import Network
from ftroute_controller._control.method import label_routing
from ftroute_controller._control.notices import name_of
from ftroute_controller._control.routing import (
    AddFlows,
    Announce,
    CountFlows,
    Install,
    PacketOut,
    Port,
    Routing,
)
from ftroute_controller._control.sharing import Sharing
from ftroute_controller._wire import openflow as of
from ftroute_controller._wire.messages import Orders

__all__ = ["FtrouteApp"]

_TICK_SECONDS, _TICK_SECONDS_A_SWITCH = 0.02, 0.001

_Arguments = TypeVarTuple("_Arguments")

_log = logging.getLogger("ftroute.controller")


class _Tick(EventBase):  # type: ignore[misc]
    pass


@dataclass
class _Connection:
    """A switch's connection. `xids` are the IDs of a pending request, whose last gets the reply."""

    datapath: Any
    name: str
    xids: list[int] = field(default_factory=list)
    groups: list[int] | None = field(default_factory=list)
    """The groups that the switch has listed so far. None once the routing method has them."""
    refusal: str = ""
    counts: dict[int, int | None] = field(default_factory=dict)
    """The flow counts that were asked for, by their messages' IDs; None until each comes."""


class FtrouteApp(OSKenApp):  # type: ignore[misc]
    """The controller, as an os-ken application to run beside others.

    It routes between `FtrouteSwitch` switches whatever other applications' flows leave. As it is,
    it finds the network itself. A subclass may set `network`, `reconverge` and `settings`.

    Examples
    --------
    >>> from os_ken.base.app_manager import AppManager
    >>> AppManager.run_apps(["ftroute_controller.app", "firewall"])  # doctest: +SKIP
    """

    OFP_VERSIONS = (ofp.OFP_VERSION,)

    network: ClassVar[Network | None] = None
    """The network to serve. With None, it finds the switches and links itself."""
    reconverge: ClassVar[float | None] = None
    """The seconds that a change must last before it builds afresh, as for `run_controller`."""
    settings: ClassVar[Mapping[str, Any]] = {}
    """Keywords of `ftroute.build_network`, for the builds that it makes."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._routing: Routing = kwargs.get("ftroute_routing") or label_routing(
            self.network, self.reconverge, self.settings
        )
        self._connections: dict[int, _Connection] = {}
        self._datapaths: set[Any] = set()
        """All that have connected and not hung up, even if they have yet to say hello."""
        self._clashes: set[str] = set()
        self._sharing = Sharing(self.name)
        self._is_ticking = False
        self.register_handler(_Tick, self._tick)

    def start(self) -> None:
        """os-ken's hook."""
        self._sharing.start()
        super().start()
        self.threads.append(hub.spawn(self._keep_time))

    def _keep_time(self) -> None:
        while self.is_active:
            # A tick looks at every switch, so on a large network they are further apart.
            hub.sleep(max(_TICK_SECONDS, _TICK_SECONDS_A_SWITCH * len(self._connections)))
            for datapath in filter(_has_hung_up, self._datapaths.copy()):
                self._datapaths.discard(datapath)
                # os-ken reports the loss, and ends its threads, only when something is sent.
                datapath.close()
                datapath.send(b"")
            if not self._is_ticking:
                self._is_ticking = True
                self.send_event(self.name, _Tick())

    def _tick(self, _: _Tick) -> None:
        try:
            self._on(self._routing.tick)
        finally:
            self._is_ticking = False

    @set_ev_cls(ofp_event.EventOFPStateChange, HANDSHAKE_DISPATCHER)
    def _something_connected(self, event: Any) -> None:
        self._datapaths.add(event.datapath)

    @set_ev_cls(ofp_event.EventOFPStateChange, MAIN_DISPATCHER)
    def _switch_came(self, event: Any) -> None:
        datapath = event.datapath
        name = name_of(datapath)
        # The last network must be seen to have gone before the next one comes.
        for switch, connection in list(self._connections.items()):
            if _has_hung_up(connection.datapath):
                self._forget(switch)
        old = self._connections.get(datapath.id)
        if old and old.name != name:
            self._turn_away(datapath, f"{name} has the same datapath ID as {old.name}")
            return
        self._forget(datapath.id)
        xids = self._send(datapath, [of.LIST_GROUPS])
        self._connections[datapath.id] = _Connection(datapath, name, xids)

    def _turn_away(self, datapath: Any, fault: str) -> None:
        if fault not in self._clashes:
            self._clashes.add(fault)
            _log.error("not ready: %s; give each switch its own `dpid`", fault)
        (frame,) = Orders(fault=fault).frames()
        datapath.send(_packet_out(ofp.OFPP_LOCAL, frame), close_socket=True)

    @set_ev_cls(ofp_event.EventOFPStateChange, DEAD_DISPATCHER)
    def _switch_went(self, event: Any) -> None:
        if self._connection_of(event.datapath):
            self._forget(event.datapath.id)

    def _forget(self, switch: int) -> None:
        old = self._connections.pop(switch, None)
        if old and old.groups is None:
            self._on(self._routing.disconnected, switch)

    @set_ev_cls(ofp_event.EventOFPGroupDescStatsReply, MAIN_DISPATCHER)
    def _groups_listed(self, event: Any) -> None:
        reply, datapath = event.msg, event.msg.datapath
        connection = self._connection_of(datapath)
        if connection and connection.groups is not None and reply.xid in connection.xids:
            connection.groups += [group.group_id for group in reply.body]
            if not reply.flags & ofp.OFPMPF_REPLY_MORE:
                groups, connection.groups, connection.xids = connection.groups, None, []
                ports = {
                    x: _port(each) for x, each in {**datapath.ports}.items() if x < ofp.OFPP_MAX
                }
                self._on(self._routing.connected, datapath.id, connection.name, ports, groups)

    @set_ev_cls(ofp_event.EventOFPPortStatus, MAIN_DISPATCHER)
    def _port_changed(self, event: Any) -> None:
        status, number = event.msg, event.msg.desc.port_no
        if self._is_known(status.datapath) and number < ofp.OFPP_MAX:
            port = None if status.reason == ofp.OFPPR_DELETE else _port(status.desc)
            self._on(self._routing.port_changed, status.datapath.id, number, port)

    @set_ev_cls(ofp_event.EventOFPPacketIn, MAIN_DISPATCHER)
    def _packet_came(self, event: Any) -> None:
        message = event.msg
        if self._is_known(message.datapath):
            port = message.match.get("in_port", 0)
            self._on(self._routing.packet_in, message.datapath.id, port, bytes(message.data))

    @set_ev_cls(ofp_event.EventOFPErrorMsg, MAIN_DISPATCHER)
    def _switch_refused(self, event: Any) -> None:
        error = event.msg
        if (connection := self._connection_of(error.datapath)) and error.xid in connection.xids:
            connection.refusal = connection.refusal or _reason_for(error)

    @set_ev_cls(ofp_event.EventOFPBarrierReply, MAIN_DISPATCHER)
    def _switch_answered(self, event: Any) -> None:
        reply = event.msg
        connection = self._connection_of(reply.datapath)
        if connection and connection.xids[-1:] == [reply.xid]:
            refusal, connection.refusal, connection.xids = connection.refusal, "", []
            self._on(self._routing.installed, reply.datapath.id, refusal)

    @set_ev_cls(ofp_event.EventOFPAggregateStatsReply, MAIN_DISPATCHER)
    def _flows_counted(self, event: Any) -> None:
        reply = event.msg
        connection = self._connection_of(reply.datapath)
        if connection and reply.xid in connection.counts:
            connection.counts[reply.xid] = reply.body.flow_count
            if None not in connection.counts.values():
                counts = [count or 0 for count in connection.counts.values()]
                connection.counts = {}
                self._on(self._routing.counted, reply.datapath.id, counts)

    def _connection_of(self, datapath: Any) -> _Connection | None:
        connection = self._connections.get(datapath.id)
        return connection if connection and connection.datapath is datapath else None

    def _is_known(self, datapath: Any) -> bool:
        connection = self._connection_of(datapath)
        return connection is not None and connection.groups is None

    def _on(self, event: Callable[[*_Arguments], None], *arguments: *_Arguments) -> None:
        """Give the routing method an event, and carry out its commands."""
        routing = self._routing
        routing.now = time.monotonic()
        event(*arguments)
        commands = routing.outbox.copy()
        routing.outbox.clear()
        for command in commands:
            if not (connection := self._connections.get(command.switch)):
                continue
            datapath = connection.datapath
            match command:
                case Install(_, rules):
                    bundle = of.bundle(rules.messages())
                    connection.xids = self._send(datapath, [*bundle, of.BARRIER])
                case PacketOut(_, port, frames):
                    self._send(datapath, [_packet_out(port, frame) for frame in frames])
                case AddFlows(_, flows):
                    self._send(datapath, [flow.message() for flow in flows])
                case CountFlows(_, selections):
                    requests = list(map(of.count_request, selections))
                    connection.counts = dict.fromkeys(self._send(datapath, requests))
                case Announce(_, port, frame):
                    self._sharing.announce(datapath, port, frame)

    def _send(self, datapath: Any, messages: list[bytes]) -> list[int]:
        """Send messages in one write, since os-ken would switch threads for each. Returns IDs."""
        xids = [self._sharing.next_xid() for _ in messages]
        datapath.send(b"".join(map(of.with_xid, messages, xids)))
        return xids


def _packet_out(port: int, frame: bytes) -> bytes:
    return of.packet_out(ofp.OFPP_CONTROLLER, of.output(port), frame)


def _reason_for(error: Any) -> str:
    """Why a switch refused a message. An error of an extension, such as bundles, has no code."""
    if error.type != ofp.OFPET_EXPERIMENTER:
        return str(ofp.ofp_error_code_to_str(error.type, error.code))
    names = (name for name, value in vars(ofp).items() if value == error.exp_type)
    name = next((name for name in names if name.startswith("ONFERR_")), "an extension's error")
    return f"{name}({error.exp_type})"


def _has_hung_up(datapath: Any) -> bool:
    """os-ken closes its own end of a connection as soon as the switch does."""
    return bool(datapath.socket.fileno() < 0)


def _port(description: Any) -> Port:
    is_down = description.state & ofp.OFPPS_LINK_DOWN or description.config & ofp.OFPPC_PORT_DOWN
    return Port(description.hw_addr, not is_down, bool(description.state & ofp.OFPPS_LIVE))
