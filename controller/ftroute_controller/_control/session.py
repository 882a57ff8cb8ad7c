"""The controller's state for one connected switch: the rules installed and the messages sent."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from ftroute_controller._control.routing import Command, CountFlows, Install, PacketOut
from ftroute_controller._control.rules import Rules
from ftroute_controller._wire.messages import Message, Reassembler
from ftroute_controller._wire.openflow import LOCAL, FlowSelection

RETRY_SECONDS = 3.0


class _Part(NamedTuple):
    version: object
    selection: FlowSelection | None
    flow_count: int


class Session:
    """Rules go in named parts. A part is sent again when its version, any value, changes."""

    def __init__(self, switch: int, groups: Collection[int], outbox: list[Command]) -> None:
        self.groups = set(groups)
        self.reassembler = Reassembler()
        self.refusal = ""
        self.asked_at: float | None = None
        """When the oldest request that the agent has not answered was sent."""
        self.probed: dict[int, float] = {}
        """When LLDP last left each port."""
        self.may_have_lost_report = False
        """Whether flows were deleted, perhaps with the one that carries the agent's reports."""
        self._switch, self._outbox = switch, outbox
        self._installed: dict[str, _Part] = {}
        self._audited: dict[str, _Part] = {}
        """The parts whose flows the switch is counting."""
        self._audit_at = 0.0
        self._pending: tuple[str, object, Rules] | None = None
        self._refused_at = -RETRY_SECONDS
        self._said: dict[type, tuple[bytes, float]] = {}

    def ensure(self, part: str, version: object, rules: Callable[[], Rules], now: float) -> bool:
        """Whether the switch has confirmed this version of a part. If not, it is sent in turn."""
        if part in self._installed and self._installed[part].version == version:
            return True
        if self._pending is None and now >= self._refused_at + RETRY_SECONDS:
            self._installed.pop(part, None)
            self._pending = part, version, rules()
            self._outbox.append(Install(self._switch, self._pending[2]))
        return False

    def answered(self, refusal: str, now: float) -> None:
        """The switch has taken, or refused, the rules that were last sent."""
        if self._pending is None:
            return
        (part, version, rules), self._pending, self.refusal = self._pending, None, refusal
        if refusal:
            # Some of a bundle's messages may be refused and the rest committed.
            self._refused_at, self.groups = now, self.groups | rules.groups.keys()
        else:
            self._installed[part] = _Part(version, rules.selection, len(rules.flows))
            self.groups = self.groups.difference(rules.stale_groups) | rules.groups.keys()

    def audit(self, now: float, interval: float) -> None:
        """Every so often, have the switch count the flows that it has confirmed.

        That finds deleted groups too, since a group takes the flows that use it along.
        """
        if self._audited or now < self._audit_at:
            return
        # Intervals differ a little, so that the switches do not all answer at once.
        self._audit_at = now + interval * (1 - self._switch % 16 / 64)
        self._audited = {name: part for name, part in self._installed.items() if part.selection}
        if selections := [part.selection for part in self._audited.values() if part.selection]:
            self._outbox.append(CountFlows(self._switch, selections))

    def counted(self, counts: Sequence[int]) -> int:
        """Take the answer to an audit, and return how many flows are lost. `ensure` sends them."""
        audited, self._audited = self._audited, {}
        lost = 0
        for (name, part), count in zip(audited.items(), counts, strict=True):
            if count < part.flow_count and self._installed.get(name) is part:
                del self._installed[name]
                lost += part.flow_count - count
                self.may_have_lost_report = True
        return lost

    def tell(self, message: Message) -> None:
        self._outbox.append(PacketOut(self._switch, LOCAL, message.frames()))

    def request(self, message: Message, now: float) -> None:
        """Send a message that the agent must answer, unless it was only just sent."""
        digest, sent_at = self._said.get(type(message), (b"", now))
        if digest != message.digest or now >= sent_at + RETRY_SECONDS:
            self._said[type(message)] = message.digest, now
            self.asked_at = now if self.asked_at is None else self.asked_at
            self.tell(message)

    def start_afresh(self) -> None:
        """Forget which requests were sent, since the agent has restarted and lost them."""
        self._said.clear()
