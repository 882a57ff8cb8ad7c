"""Give ftroute the packets that an application sends to a later table, and no flow there takes.

A switch would drop them. So each such table gets a table-miss flow of ftroute's, for as long as the
application has none of its own there.
"""

from typing import Any

from os_ken.ofproto import ofproto_v1_3 as ofp
from os_ken.ofproto import ofproto_v1_3_parser as parser

from ftroute_controller._wire.openflow import SAME_PORT
from ftroute_controller._wire.tables import ACTIONS, ARRIVAL, COOKIE

OWN_TABLES = range(ARRIVAL, ACTIONS + 1)
TO_FTROUTE = parser.NXActionResubmitTable(in_port=SAME_PORT, table_id=ARRIVAL)
DELETIONS = ofp.OFPFC_DELETE, ofp.OFPFC_DELETE_STRICT

_LATER_TABLES = frozenset(range(1, ofp.OFPTT_MAX)).difference(OWN_TABLES)
_COOKIE = COOKIE + 0xFF


class Leftovers:
    """Follows what applications send over one connection."""

    def __init__(self, datapath: Any) -> None:
        self._datapath = datapath
        self._entered: set[int] = set()
        self._misses: dict[int, Any] = {}
        """The applications' own table-miss flows, by table."""

    def flows_after(self, message: Any) -> list[Any]:
        """The flow mods to send after an application's message."""
        if isinstance(message, parser.ONFBundleCtrlMsg):
            # The deletions in a bundle happen only when it is committed.
            due = self._entered
        elif not isinstance(message, parser.OFPFlowMod):
            return []
        elif message.command in DELETIONS:
            if message.match.items():
                return []
            self._misses = {t: x for t, x in self._misses.items() if not _deletes(message, x)}
            due = self._entered
        else:
            due = (next_tables(message) & _LATER_TABLES) - self._entered
            self._entered |= due
            if is_withheld(message) and self._misses.pop(message.table_id, None):
                due.add(message.table_id)
            elif _is_later_miss(message) and not is_withheld(message):
                self._misses[message.table_id] = message
        return [self._miss_flow(table) for table in sorted(due - self._misses.keys())]

    def _miss_flow(self, table: int) -> Any:
        steps = [parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, [TO_FTROUTE])]
        return parser.OFPFlowMod(
            self._datapath, cookie=_COOKIE, table_id=table, priority=0, instructions=steps
        )


def is_withheld(message: Any) -> bool:
    """Whether it asks for all that misses a later table, to flood it as a learning switch does."""
    return _is_later_miss(message) and ofp.OFPP_CONTROLLER in outputs_of(message)


def next_tables(flow: Any) -> set[int]:
    """The tables in which a flow leaves its packets' fate."""
    goto = {x.table_id for x in flow.instructions if isinstance(x, parser.OFPInstructionGotoTable)}
    actions = _actions_of(flow)
    tracked = {x.recirc_table for x in actions if isinstance(x, parser.NXActionCT)}
    onward = (goto | tracked) - {ofp.OFPTT_ALL}
    # A resubmit returns, so it is only a call if the flow goes on, or has an output of its own.
    is_call = onward or outputs_of(flow)
    if actions and isinstance(actions[-1], parser.NXActionResubmitTable) and not is_call:
        return {actions[-1].table_id}
    return onward


def outputs_of(flow: Any) -> set[int]:
    """The ports to which a flow outputs. A group counts as the port ANY."""
    kinds = parser.OFPActionOutput, parser.OFPActionGroup
    return {getattr(x, "port", ofp.OFPP_ANY) for x in _actions_of(flow) if isinstance(x, kinds)}


def _actions_of(flow: Any) -> list[Any]:
    return [action for each in flow.instructions for action in getattr(each, "actions", None) or ()]


def _is_later_miss(message: Any) -> bool:
    return (
        isinstance(message, parser.OFPFlowMod)
        and (message.command, message.priority) == (ofp.OFPFC_ADD, 0)
        and message.table_id in _LATER_TABLES
        and not message.match.items()
    )


def _deletes(deletion: Any, miss: Any) -> bool:
    """Whether a deletion with an empty match removes a table-miss flow."""
    return (
        deletion.table_id in (miss.table_id, ofp.OFPTT_ALL)
        and (deletion.command == ofp.OFPFC_DELETE or deletion.priority == 0)
        and not (deletion.cookie ^ miss.cookie) & deletion.cookie_mask
        and deletion.out_port in (ofp.OFPP_ANY, *outputs_of(miss))
        and deletion.out_group == ofp.OFPG_ANY
    )
