"""Let applications that expect to have a switch to themselves share it with ftroute.

They are not shown ftroute's frames, flows or answers, which they would flood, list as their own or
overwrite. And two kinds of their flows are changed on the way to a switch, and changed back in its
replies:

    priority 0 in table 0   would replace ftroute's flow there, so it is made to match nothing
    output to NORMAL        means "forward as this switch usually does", so it goes to ftroute

ftroute also forwards what their later tables leave (leftovers.py), and logs whatever they send that
cannot work beside it (notices.py).
"""

import copy
import itertools
import logging
import struct
import threading
from collections.abc import Callable
from typing import Any

from os_ken.base import app_manager
from os_ken.controller import ofp_event
from os_ken.controller.handler import MAIN_DISPATCHER
from os_ken.ofproto import ofproto_parser
from os_ken.ofproto import ofproto_v1_3 as ofp
from os_ken.ofproto import ofproto_v1_3_parser as parser

from ftroute_controller._control import notices
from ftroute_controller._control.leftovers import TO_FTROUTE, Leftovers, is_withheld
from ftroute_controller._ryu import blame
from ftroute_controller._wire import frames, inet, messages, neighbours
from ftroute_controller._wire.openflow import LOCAL
from ftroute_controller._wire.tables import ARRIVAL, COOKIE

# ftroute numbers its messages from the top quarter, and os-ken starts the others' in the lowest.
_QUARTER = 2**30
_FIRST_XID = 3 * _QUARTER
# A switch gives its own packet-ins the ID 0.
_ANNOUNCED = _FIRST_XID - 1

# Every packet starts table 0 with no metadata.
_NEVER = "metadata", COOKIE

_FOR_ONE_FLOW = ofp.OFPFC_ADD, ofp.OFPFC_MODIFY_STRICT, ofp.OFPFC_DELETE_STRICT
_CARRIED = None, inet.IPV4, inet.IPV6, neighbours.ARP

# Ryu's ofctl_rest, whose whole purpose is to show what a switch holds.
_SEES_ALL_FLOWS = "RestStatsApi"

_log = logging.getLogger("ftroute.controller")


class Sharing:
    """Stands between os-ken's connections and every application but the one called `own_name`."""

    def __init__(self, own_name: str) -> None:
        self._own_name = own_name
        self._serials = itertools.count()
        self._said: set[str] = set()

    def start(self) -> None:
        self._source = app_manager.lookup_service_brick(ofp_event.NAME)
        self._source.send_event_to_observers = self._distribute
        app_manager.LOG.addFilter(self._keeps_traceback)

    def next_xid(self) -> int:
        """The ID for a message of ftroute's. No other application is shown its answer."""
        return _FIRST_XID + next(self._serials) % _QUARTER

    def announce(self, datapath: Any, port: int, frame: bytes) -> None:
        """Show the other applications a frame, as if a table-miss flow had sent it."""
        event = ofp_event.ofp_msg_to_ev(_packet_in(datapath, port, frame))
        for name in self._source.get_observers(event, MAIN_DISPATCHER):
            if name != self._own_name:
                self._source.send_event(name, event, MAIN_DISPATCHER)

    def _distribute(self, event: Any, state: str | None = None) -> None:
        if isinstance(event, ofp_event.EventOFPStateChange):
            self._intercept(event.datapath)
        is_private = _is_private(getattr(event, "msg", None))
        for name in self._source.get_observers(event, state):
            if name == self._own_name:
                self._source.send_event(name, event, state)
            elif not is_private:
                self._source.send_event(name, _as_shown_to(name, event), state)

    def _intercept(self, datapath: Any) -> None:
        """Wrap `send_msg`. ftroute does not use it, so it carries only others' messages."""
        if "send_msg" in vars(datapath):
            return
        send, leftovers, lock = datapath.send_msg, Leftovers(datapath), threading.Lock()

        def send_msg(message: Any, close_socket: bool = False) -> Any:
            if message.xid is None:
                datapath.set_xid(message)
            message = _with_readable_match(message)
            content = message.message if isinstance(message, parser.ONFBundleAddMsg) else message
            if notice := notices.notice_of(content, notices.name_of(datapath)):
                self._say_once(f"{blame.caller()}: {notice}")
            # Another thread's table-miss flow must not come between a message and its sequel.
            with lock:
                is_sent = is_withheld(content) or send(_as_sent(message), close_socket)
                for flow in leftovers.flows_after(content):
                    flow.xid = self.next_xid()
                    send(flow)
            return is_sent

        datapath.xid %= _QUARTER
        datapath.send_msg = send_msg

    def _keeps_traceback(self, record: logging.LogRecord) -> bool:
        """A handler that fails on a packet-in of ftroute's making gets one line that says so."""
        _, error, trace = record.exc_info or (None, None, None)
        # os-ken logs only the class of the event, but its loop still holds the event.
        message = trace and getattr(trace.tb_frame.f_locals.get("ev"), "msg", None)
        if not (error and isinstance(message, parser.OFPPacketIn)):
            return True
        if message.xid == _ANNOUNCED:
            packet = "the packet-in by which ftroute announces a host"
        elif _is_to_host(message.match.get("in_port"), message.data):
            packet = "a packet that ftroute was delivering, which comes from the port LOCAL"
        else:
            return True
        self._say_once(f"{blame.describe(error)}; the application did not expect {packet}")
        return False

    def _say_once(self, notice: str) -> None:
        if notice not in self._said:
            self._said.add(notice)
            _log.warning("%s", notice)


def _packet_in(datapath: Any, port: int, frame: bytes) -> Any:
    """Parsed from bytes, as a switch's is, since only that fills in all that applications read."""
    match = bytearray()
    parser.OFPMatch(in_port=port).serialize(match, 0)
    start = ofp.OFP_NO_BUFFER, len(frame), ofp.OFPR_NO_MATCH, 0, 0
    body = struct.pack(ofp.OFP_PACKET_IN_PACK_STR, *start) + match + bytes(2) + frame
    header = ofp.OFP_VERSION, ofp.OFPT_PACKET_IN, ofp.OFP_HEADER_SIZE + len(body), _ANNOUNCED
    whole = struct.pack(ofp.OFP_HEADER_PACK_STR, *header) + body
    return ofproto_parser.msg(datapath, *header, whole)


def _with_readable_match(message: Any) -> Any:
    """A match that was made by Ryu's older setters, such as `set_dl_type`, seems to be empty."""
    if isinstance(message, parser.ONFBundleAddMsg):
        return _changed(message, message=_with_readable_match(message.message))
    if not isinstance(message, parser.OFPFlowMod) or message.match.items():
        return message
    written = bytearray()
    # Such a match can be written only once.
    copy.deepcopy(message.match).serialize(written, 0)
    return _changed(message, match=parser.OFPMatch.parser(bytes(written), 0))


def _as_sent(message: Any) -> Any:
    if isinstance(message, parser.ONFBundleAddMsg):
        return _changed(message, message=_as_sent(message.message))
    if isinstance(message, parser.OFPPacketOut) and (
        0 < message.in_port < ofp.OFPP_MAX or _is_to_host(message.in_port, message.data)
    ):
        return _changed(message, actions=list(map(_normal_to_ftroute, message.actions)))
    if not isinstance(message, parser.OFPFlowMod):
        return message
    if (message.table_id, message.priority) == (0, 0) and message.command in _FOR_ONE_FLOW:
        return _changed(message, match=parser.OFPMatch(**dict([*message.match.items(), _NEVER])))
    if _may_be_carried(message.match):
        return _with_actions(message, _normal_to_ftroute)
    return message


def _is_to_host(port: int, frame: bytes | None) -> bool:
    return port == LOCAL and bytes(frame or b"")[frames.STAMP].startswith(frames.TO_HOST)


def _is_private(message: Any) -> bool:
    if isinstance(message, parser.OFPPacketIn):
        frame = bytes(message.data)
        is_from_agent = message.match.get("in_port") == LOCAL and messages.is_control(frame)
        is_labelled = frames.ethertype_of(frame) in frames.WITH_LABELS
        return is_from_agent or is_labelled or frames.is_probe(frame)
    if isinstance(message, parser.OFPPortStatus):
        # An agent brings the local port up after its switch has connected.
        return bool(message.desc.port_no == LOCAL)
    return message is not None and message.xid >= _FIRST_XID


def _is_own(cookie: int) -> bool:
    return cookie >> 8 == COOKIE >> 8


def _as_shown_to(name: str, event: Any) -> Any:
    if isinstance(event, ofp_event.EventOFPGroupDescStatsReply):
        groups = list(map(_printable_group, event.msg.body))
        return _changed(event, msg=_changed(event.msg, body=groups))
    if not isinstance(event, ofp_event.EventOFPFlowStatsReply):
        return event
    flows = [x for x in event.msg.body if name == _SEES_ALL_FLOWS or not _is_own(x.cookie)]
    return _changed(event, msg=_changed(event.msg, body=list(map(_as_written, flows))))


def _as_written(flow: Any) -> Any:
    """A flow of a switch's reply, as its application wrote it."""
    if _NEVER in (fields := flow.match.items()):
        return _changed(flow, match=parser.OFPMatch(**dict(x for x in fields if x != _NEVER)))
    return _with_actions(flow, _printable if _is_own(flow.cookie) else _ftroute_to_normal)


def _may_be_carried(match: Any) -> bool:
    """False if all that matches is what ftroute would drop: not IP, on a VLAN, or for a group."""
    destination = match.get("eth_dst", "00")
    first_byte = int((destination[0] if isinstance(destination, tuple) else destination)[:2], 16)
    return match.get("eth_type") in _CARRIED and not match.get("vlan_vid") and not first_byte & 1


def _normal_to_ftroute(action: Any) -> Any:
    if isinstance(action, parser.OFPActionOutput) and action.port == ofp.OFPP_NORMAL:
        return TO_FTROUTE
    return action


def _ftroute_to_normal(action: Any) -> Any:
    if isinstance(action, parser.NXActionResubmitTable) and action.table_id == ARRIVAL:
        return parser.OFPActionOutput(ofp.OFPP_NORMAL)
    return action


def _printable(action: Any) -> Any:
    """os-ken's `ofctl` fails on an action that it cannot print, unless that has its bytes."""
    if isinstance(action, parser.NXAction):
        return _changed(action, data=bytes(action.serialize_body()))
    return action


def _printable_group(group: Any) -> Any:
    buckets = [_changed(x, actions=list(map(_printable, x.actions))) for x in group.buckets]
    return _changed(group, buckets=buckets)


def _with_actions(flow: Any, change: Callable[[Any], Any]) -> Any:
    instructions = [
        _changed(each, actions=list(map(change, each.actions)))
        if isinstance(each, parser.OFPInstructionActions)
        else each
        for each in flow.instructions
    ]
    return _changed(flow, instructions=instructions)


def _changed(original: Any, **attributes: Any) -> Any:
    """A copy, since an application may use its own object again."""
    changed = copy.copy(original)
    vars(changed).update(attributes)
    return changed
