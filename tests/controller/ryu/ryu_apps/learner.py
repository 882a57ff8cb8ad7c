"""A learning switch: it asks for every unmatched packet, and floods all that it is shown."""

from ryu.base.app_manager import RyuApp
from ryu.controller import handler, ofp_event
from ryu.lib.packet import ethernet, packet


def add_flow(switch, priority, ports, **fields):
    parser = switch.ofproto_parser
    outputs = [parser.OFPActionOutput(port) for port in ports]
    steps = [parser.OFPInstructionActions(switch.ofproto.OFPIT_APPLY_ACTIONS, outputs)]
    match = parser.OFPMatch(**fields)
    switch.send_msg(parser.OFPFlowMod(switch, priority=priority, match=match, instructions=steps))


class Learner(RyuApp):
    @handler.set_ev_cls(ofp_event.EventOFPSwitchFeatures, handler.CONFIG_DISPATCHER)
    def greet(self, event):
        add_flow(event.msg.datapath, 0, [event.msg.datapath.ofproto.OFPP_CONTROLLER])

    @handler.set_ev_cls(ofp_event.EventOFPPacketIn, handler.MAIN_DISPATCHER)
    def flood(self, event):
        message, switch = event.msg, event.msg.datapath
        assert message.msg_len >= message.total_len
        kind = packet.Packet(message.data).get_protocol(ethernet.ethernet).ethertype
        self.logger.info("shown %04x", kind)
        if self.floods(kind):
            everywhere = [switch.ofproto_parser.OFPActionOutput(switch.ofproto.OFPP_FLOOD)]
            place = message.buffer_id, message.match["in_port"]
            switch.send_msg(
                switch.ofproto_parser.OFPPacketOut(switch, *place, everywhere, message.data)
            )

    def floods(self, kind):
        return kind != 0x88CC
