"""What passes between other applications and a switch, with a list in the switch's place."""

import logging
from types import SimpleNamespace

import pytest

pytest.importorskip("os_ken")

from os_ken.base import app_manager
from os_ken.controller import handler, ofp_event
from os_ken.lib import ofctl_v1_3 as ofctl
from os_ken.ofproto import ofproto_v1_3 as ofp
from os_ken.ofproto import ofproto_v1_3_parser as parser

from ftroute_controller._control.sharing import Sharing
from ftroute_controller._wire import frames, inet, neighbours
from ftroute_controller._wire.tables import ARRIVAL, COOKIE

ARP = neighbours.announcement(bytes([10, 0, 0, 1]), bytes(range(6)), is_router=False)
TO_HOST = frames.ethernet(bytes(6), frames.TO_HOST + b"\0\1", inet.IPV4)
DELETE = {"command": ofp.OFPFC_DELETE, "out_port": ofp.OFPP_ANY, "out_group": ofp.OFPG_ANY}
goto = parser.OFPInstructionGotoTable


class Bench:
    """One switch and one application, with `Sharing` between them."""

    ofproto, ofproto_parser, id, xid = ofp, parser, 1, 0

    def __init__(self):
        self.ports = {ofp.OFPP_LOCAL: SimpleNamespace(name=b"s1")}
        self.sent = []
        self.source, self.app = app_manager.OSKenApp(), app_manager.OSKenApp()
        self.sharing = Sharing("ftroute")

    def set_xid(self, message):
        message.xid = 1

    def send_msg(self, message, close_socket=False):
        message.serialize()
        self.sent.append(message)

    def add(self, *steps, match=None, **fields):
        match = parser.OFPMatch(**match) if isinstance(match, dict) else match
        self.send_msg(parser.OFPFlowMod(self, match=match, instructions=list(steps), **fields))

    def filled(self):
        """The tables that ftroute has put a flow in since this was last asked."""
        sent, self.sent = self.sent, []
        return [flow.table_id for flow in sent if flow.cookie >> 8 == COOKIE >> 8]

    def report(self, message):
        message.xid = 0
        self.source.send_event_to_observers(ofp_event.ofp_msg_to_ev(message))

    def packet_in(self, port, frame):
        self.report(parser.OFPPacketIn(self, match=parser.OFPMatch(in_port=port), data=frame))

    def run(self, handle):
        """Have the application handle all that it has been sent."""
        for kind in self.source.observers:
            self.app.register_handler(kind, lambda event: handle(event.msg))
        self.app.is_active = False
        self.app._event_loop()


@pytest.fixture
def bench(monkeypatch, caplog):
    bench = Bench()
    bricks = {ofp_event.NAME: bench.source, "app": bench.app}
    monkeypatch.setattr(app_manager, "SERVICE_BRICKS", bricks)
    monkeypatch.setattr(app_manager.LOG, "filters", [])
    for kind in (ofp_event.EventOFPPacketIn, ofp_event.EventOFPPortStatus):
        bench.source.register_observer(kind, "app")
    bench.sharing.start()
    connected = ofp_event.EventOFPStateChange(bench)
    bench.source.send_event_to_observers(connected, handler.HANDSHAKE_DISPATCHER)
    caplog.set_level(logging.WARNING)
    return bench


def do(*actions):
    return parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, list(actions))


def output(port):
    return do(parser.OFPActionOutput(port))


def resubmit(table):
    return parser.NXActionResubmitTable(table_id=table)


@pytest.mark.parametrize(
    ("step", "tables"),
    [
        (goto(1), [1]),
        (goto(250), [250]),
        (goto(ARRIVAL), []),
        (do(resubmit(7)), [7]),
        (do(parser.NXActionCT(0, "", 0, 9, 0, [])), [9]),
        (do(resubmit(7), parser.OFPActionOutput(1)), []),
        (do(parser.OFPActionOutput(1), resubmit(7)), []),
    ],
)
def test_ftroute_takes_what_a_later_table_leaves(bench, step, tables):
    bench.add(step)
    bench.add(step)
    assert bench.filled() == tables


def test_an_applications_own_table_miss_flow_stands_until_it_is_deleted(bench):
    bench.add(table_id=1, priority=0, cookie=5)
    bench.add(goto(1))
    bench.add(table_id=2, **DELETE)
    bench.add(table_id=1, cookie=6, cookie_mask=0xF, **DELETE)
    bench.add(table_id=1, match={"in_port": 1}, **DELETE)
    bench.add(table_id=1, **{**DELETE, "out_port": 3})
    bench.add(table_id=1, **{**DELETE, "command": ofp.OFPFC_DELETE_STRICT})
    assert bench.filled() == []
    bench.add(table_id=ofp.OFPTT_ALL, **DELETE)
    assert bench.filled() == [1]


def test_a_learning_switch_in_a_later_table_gets_no_packets(bench, caplog):
    bench.add(goto(1))
    bench.add(output(ofp.OFPP_CONTROLLER), table_id=1, priority=0)
    assert len(bench.sent) == 2
    assert bench.filled() == [1]
    assert "table-miss flow will get no packets" in caplog.text


@pytest.mark.parametrize(
    ("steps", "fields", "notice"),
    [
        ([], {}, "drops every packet at s1,"),
        ([], {"match": {"in_port": 2}}, "drops every packet at s1 port 2,"),
        ([], {"match": {"eth_type": inet.IPV4}}, "drops every IPv4 packet at s1,"),
        ([], {"table_id": 3, "priority": 0}, "drops every packet at s1 that reaches table 3"),
        ([output(ofp.OFPP_FLOOD)], {}, "takes every packet at s1,"),
        ([goto(ARRIVAL + 2)], {}, "Those are ftroute's"),
        ([output(1)], {"table_id": ARRIVAL}, "Those are ftroute's"),
        ([], {"table_id": 3, "priority": 0, "match": {"in_port": 1}}, "may get no packets"),
    ],
)
def test_a_flow_that_stops_ftroute_is_sent_and_named_once(bench, caplog, steps, fields, notice):
    for _ in range(2):
        bench.add(*steps, **fields)
    (line,) = caplog.messages
    assert line.startswith(f"{__file__}, line ")
    assert notice in line
    assert len(bench.sent) == 2


def test_harmless_messages_get_no_notice(bench, caplog):
    older = parser.OFPMatch()
    older.set_dl_type(neighbours.ARP)
    bench.add(match=older)
    assert bench.sent[0].match.items() == [("eth_type", neighbours.ARP)]
    bench.add(match={"eth_type": inet.IPV4, "ipv4_dst": "10.0.0.1"})
    bench.add(output(ofp.OFPP_NORMAL))
    bench.add(goto(1))
    bench.add(**DELETE)
    bench.send_msg(parser.OFPPortMod(bench, 2, config=0, mask=0xFF))
    bench.send_msg(parser.OFPPortMod(bench, 2, config=ofp.OFPPC_NO_FWD, mask=0))
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("bit", "notice"),
    [
        (ofp.OFPPC_NO_FWD, "blocks s1 port 2"),
        (ofp.OFPPC_NO_RECV, "blocks s1 port 2"),
        (ofp.OFPPC_PORT_DOWN, "takes s1 port 2 down"),
    ],
)
def test_a_port_that_is_blocked_is_named(bench, caplog, bit, notice):
    bench.send_msg(parser.OFPPortMod(bench, 2, config=bit, mask=bit))
    assert notice in caplog.text


def test_an_announcement_is_whole_and_ftroutes_own_traffic_is_not_shown(bench):
    bench.packet_in(2, frames.ethernet(bytes(6), bytes(6), frames.NSH))
    bench.report(parser.OFPPortStatus(bench, desc=SimpleNamespace(port_no=ofp.OFPP_LOCAL)))
    bench.sharing.announce(bench, 3, ARP)
    shown = []
    bench.run(shown.append)
    (message,) = shown
    assert [(x.header, x.value) for x in message.match.fields] == [(ofp.OXM_OF_IN_PORT, 3)]
    assert (message.match["in_port"], message.data, len(message.buf)) == (3, ARP, message.msg_len)


def test_only_a_failure_on_a_packet_in_of_ftroutes_loses_its_traceback(bench, caplog):
    for _ in range(2):
        bench.sharing.announce(bench, 3, ARP)
    bench.packet_in(ofp.OFPP_LOCAL, TO_HOST)
    bench.packet_in(3, ARP)
    bench.run(lambda message: {}["ipv4"])
    announced, delivered, own_fault = caplog.records
    assert announced.message.startswith(f"{__file__}, line ")
    assert "KeyError: 'ipv4'; the application did not expect the packet-in" in announced.message
    assert "the port LOCAL" in delivered.message
    assert [bool(x.exc_info) for x in (announced, delivered, own_fault)] == [False, False, True]


def test_a_packet_that_was_being_delivered_goes_back_to_ftroute_by_normal(bench):
    normal = [parser.OFPActionOutput(ofp.OFPP_NORMAL)]
    bench.send_msg(parser.OFPPacketOut(bench, ofp.OFP_NO_BUFFER, ofp.OFPP_LOCAL, normal, TO_HOST))
    assert bench.sent[0].actions[0].table_id == ARRIVAL


def test_ftroutes_groups_can_be_printed(bench):
    bench.source.register_observer(ofp_event.EventOFPGroupDescStatsReply, "app")
    group = parser.OFPGroupDescStats(buckets=[parser.OFPBucket(actions=[resubmit(ARRIVAL)])])
    bench.report(parser.OFPGroupDescStatsReply(bench, body=[group]))
    printed = []
    bench.run(lambda reply: printed.append(ofctl.action_to_str(*reply.body[0].buckets[0].actions)))
    assert len(printed) == 1
