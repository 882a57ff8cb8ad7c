"""Flows and groups as plain values, which can be compared and tested without a switch."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ftroute_controller._wire import openflow as of
from ftroute_controller._wire import tables

# OpenFlow will not send a frame out of the port that it came in on, but a repair often must.
# Open vSwitch lets a flow overwrite the port of arrival, after which every port is allowed.
ALLOW_U_TURN: of.Fields = {"in_port": 0}


class Bits(NamedTuple):
    """The lowest `width` bits of a field."""

    field: str
    width: int


@dataclass(frozen=True)
class FlowRule:
    """Match, copy, rewrite; then output to a port, hand to a group or go on to another table.

    A rewrite with a mask changes one run of bits. The output port may be read from the frame.
    """

    table: int
    priority: int
    match: of.Fields
    rewrite: of.Fields = field(default_factory=dict)
    output: int | Bits | None = None
    group: int | None = None
    goto: int | None = None
    copies: tuple[tuple[Bits, str], ...] = ()
    """Each puts some bits at the low end of another field."""
    cookie: int = tables.COOKIE

    def message(self) -> bytes:
        """The message that adds this flow, or overwrites the one with its match and priority."""
        actions = [of.move(*bits, target) for bits, target in self.copies]
        actions += [of.load(name, value) for name, value in self.rewrite.items()]
        if isinstance(self.output, Bits):
            actions.append(of.output_from(*self.output))
        elif self.output is not None:
            actions.append(of.output(self.output))
        if self.group is not None:
            actions.append(of.group(self.group))
        goto = self.goto
        if goto is not None and goto <= self.table:
            # OpenFlow's own instruction may go only to a later table.
            actions.append(of.resubmit(goto))
            goto = None
        return of.flow_mod(
            of.ADD, self.cookie, self.table, self.match, actions, priority=self.priority, goto=goto
        )


@dataclass(frozen=True)
class Rules:
    """A change to a bridge. Each group is fast failover: the first live port of its tuple.

    In a group, `LOCAL` means a look in the flow cache, and then the agent. Such a group outputs by
    way of `ACTIONS`, where the agent can take over a port that the bridge has yet to find dead.
    """

    flows: list[FlowRule]
    groups: dict[int, tuple[int, ...]] = field(default_factory=dict)
    stale_cookie: int | None = None
    """The flows that have this cookie are deleted first."""
    stale_groups: Collection[int] = ()
    """These groups are deleted first too, and with them every flow that uses one."""
    selection: of.FlowSelection | None = None
    """Picks out just `flows`, so that a bridge can be asked how many of them it still has."""

    def messages(self) -> Iterator[bytes]:
        if self.stale_cookie is not None:
            yield of.flow_mod(of.DELETE, self.stale_cookie, of.ALL_TABLES, {})
        yield from map(of.delete_group, self.stale_groups)
        for group, ports in self.groups.items():
            yield of.add_group(group, (_bucket(port, of.LOCAL in ports) for port in ports))
        yield from map(FlowRule.message, self.flows)


def _bucket(port: int, has_agent: bool) -> tuple[int, bytes]:
    if not has_agent:
        return port, of.output(port)
    if port == of.LOCAL:
        return port, of.resubmit(tables.CHECKS)
    choice = of.load(tables.RESULT_REGISTER, tables.BY_TREE | port)
    return port, choice + of.resubmit(tables.ACTIONS)
