"""A firewall that starts shut, gives ARP to NORMAL, and is told over REST what else to do."""

import json
from typing import ClassVar

from ryu.app.wsgi import ControllerBase, Response, WSGIApplication
from ryu.base import app_manager
from ryu.controller import dpset, ofp_event
from ryu.controller.handler import MAIN_DISPATCHER, set_ev_cls
from ryu.exception import RyuException
from ryu.lib import ofctl_v1_3 as ofctl

SHUT = {"priority": 0xFFFF}


class NoSuchSwitchError(RyuException):
    message = "no switch %(number)s"


class Flows(ControllerBase):
    def switch(self, number):
        return self.data.switches.get(int(number))

    def show(self, request, number):
        if not (switch := self.switch(number)):
            return Response(status=404, body=str(NoSuchSwitchError(number=number)))
        flows = ofctl.get_flow_stats(switch, self.data.waiters)[number]
        return Response(content_type="application/json", body=json.dumps(flows))

    def change(self, request, number):
        ofp = self.switch(number).ofproto
        command = ofp.OFPFC_ADD if request.method == "POST" else ofp.OFPFC_DELETE_STRICT
        ofctl.mod_flow_entry(self.switch(number), request.json, command)
        return self.show(request, number)


class Wall(app_manager.RyuApp):
    _CONTEXTS: ClassVar = {"dpset": dpset.DPSet, "wsgi": WSGIApplication}

    def __init__(self, *arguments, **contexts):
        super().__init__(*arguments, **contexts)
        self.switches, self.waiters = contexts["dpset"], {}
        flows = type(f"{self.name}Flows", (Flows,), {})
        contexts["wsgi"].registory[flows.__name__] = self
        for action, methods in (("show", ["GET"]), ("change", ["POST", "DELETE"])):
            contexts["wsgi"].mapper.connect(
                f"/{self.name}/{{number}}",
                controller=flows,
                action=action,
                conditions={"method": methods},
            )

    @set_ev_cls(dpset.EventDP, dpset.DPSET_EV_DISPATCHER)
    def greet(self, event):
        arp = {"priority": 0xFFFE, "match": {"dl_type": 0x806}, "actions": output("NORMAL")}
        for flow in (SHUT, arp, {"priority": 0, "actions": output("CONTROLLER")}):
            if event.enter:
                ofctl.mod_flow_entry(event.dp, flow, event.dp.ofproto.OFPFC_ADD)

    @set_ev_cls(ofp_event.EventOFPFlowStatsReply, MAIN_DISPATCHER)
    def collect(self, event):
        waiters = self.waiters.get(event.msg.datapath.id, {})
        if waiter := waiters.pop(event.msg.xid, None):
            waiter[1].append(event.msg)
            waiter[0].set()


def output(port):
    return [{"type": "OUTPUT", "port": port}]
