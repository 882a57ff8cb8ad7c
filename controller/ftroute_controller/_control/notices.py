"""What to tell the user of an application's message that cannot work beside ftroute, or stops it.

A block is reported and still obeyed, since it may be a firewall's.
"""

from typing import Any

from os_ken.ofproto import ofproto_v1_3 as ofp
from os_ken.ofproto import ofproto_v1_3_parser as parser

from ftroute_controller._control.leftovers import (
    DELETIONS,
    OWN_TABLES,
    is_withheld,
    next_tables,
    outputs_of,
)
from ftroute_controller._wire import frames, inet

_FAMILIES = {None: "packet", inet.IPV4: "IPv4 packet", inet.IPV6: "IPv6 packet"}
_FAMILIES |= dict.fromkeys(frames.WITH_LABELS, "labelled frame")


def notice_of(message: Any, switch: str) -> str:
    """A sentence, or nothing if the message is harmless."""
    if isinstance(message, parser.OFPPortMod):
        return _of_port(message.config & message.mask, f"{switch} port {message.port_no}")
    if isinstance(message, parser.OFPFlowMod) and message.command not in DELETIONS:
        return _of_flow(message, switch)
    return ""


def name_of(datapath: Any) -> str:
    """A switch's name, which is known once it has listed its ports."""
    local = getattr(datapath, "ports", {}).get(ofp.OFPP_LOCAL)
    return local.name.decode(errors="replace") if local else f"datapath {datapath.id or 0:x}"


def _of_port(config: int, port: str) -> str:
    if config & ofp.OFPPC_PORT_DOWN:
        return f"the application takes {port} down, which ftroute treats as a failure"
    if config & (ofp.OFPPC_NO_RECV | ofp.OFPPC_NO_FWD):
        return (
            f"the application blocks {port}, as a spanning tree does. The port stays up, so "
            "ftroute does not repair this, and loses the packets that cross it"
        )
    return ""


def _of_flow(flow: Any, switch: str) -> str:
    onward = next_tables(flow)
    if flow.table_id in OWN_TABLES or onward.intersection(OWN_TABLES[1:]):
        return (
            f"the application uses a table from {OWN_TABLES[0]} to {OWN_TABLES[-1]}. "
            "Those are ftroute's, so packets may be lost"
        )
    if (flow.table_id, flow.priority) == (0, 0) or is_withheld(flow):
        return (
            "the application's table-miss flow will get no packets: "
            "ftroute forwards all that no flow of priority 1 or more takes"
        )
    fields = dict(flow.match.items())
    if flow.priority == 0 and fields:
        return (
            f"the application's flow of priority 0 in table {flow.table_id} may get no packets, "
            "since ftroute's flow for what that table leaves has the same priority"
        )
    port, family = fields.pop("in_port", None), _FAMILIES.get(fields.pop("eth_type", None))
    outputs = outputs_of(flow)
    if fields or not family or onward or ofp.OFPP_NORMAL in outputs:
        return ""
    place = switch if port is None else f"{switch} port {port}"
    table = f" that reaches table {flow.table_id}" if flow.table_id else ""
    return (
        f"the application {'takes' if outputs else 'drops'} every {family} at {place}{table}, "
        "unless a higher priority says otherwise. ftroute cannot forward or repair those"
    )
