"""Builds on a sample by its name in Ryu, and takes each flow of priority 1 for that sample's."""

from ryu.app import learner
from ryu.controller import handler, ofp_event
from ryu.lib import hub


class Monitor(learner.Learner):
    def __init__(self, *arguments, **contexts):
        super().__init__(*arguments, **contexts)
        hub.spawn(self.poll)
        self.switches = self.prepare()

    def prepare(self):
        hub.sleep(0.05)
        return []

    def poll(self):
        switches = self.switches
        while not hub.Event().wait(timeout=0.3):
            for switch in switches:
                switch.send_msg(switch.ofproto_parser.OFPFlowStatsRequest(switch))

    @handler.set_ev_cls(ofp_event.EventOFPStateChange, handler.MAIN_DISPATCHER)
    def remember(self, event):
        self.switches.append(event.datapath)

    @handler.set_ev_cls(ofp_event.EventOFPFlowStatsReply, handler.MAIN_DISPATCHER)
    def report(self, event):
        learnt = [flow.match["eth_dst"] for flow in event.msg.body if flow.priority == 1]
        self.logger.info("learnt %s", learnt)

    @handler.set_ev_cls(ofp_event.EventOFPAggregateStatsReply, handler.MAIN_DISPATCHER)
    def wonder(self, event):
        raise AssertionError("an answer to a question that was never asked")
