"""Floods LLDP, in the switch and from the controller."""

from ryu.app import learner
from ryu.controller import handler, ofp_event


class Flooder(learner.Learner):
    @handler.set_ev_cls(ofp_event.EventOFPSwitchFeatures, handler.CONFIG_DISPATCHER)
    def greet(self, event):
        switch, ofp = event.msg.datapath, event.msg.datapath.ofproto
        learner.add_flow(switch, 0xFFFF, [ofp.OFPP_CONTROLLER, ofp.OFPP_FLOOD], eth_type=0x88CC)

    def floods(self, kind):
        return True
